// The map's controls, legend and tooltip.

const canvas = document.getElementById("map");
const tip = document.getElementById("tip");
const painter = new Painter(canvas);
const view = { east: 0, north: 0, scale: 1, fitted: 1 };
const pointers = new Map();
const [PADDING, MOST_TERMINALS] = [nodes.length <= 100 ? 48 : 16, 2];
let chosen = null, isDue = false;

function redraw() {
  painter.project(view);
  if (isDue) return;
  isDue = true;
  requestAnimationFrame(() => {
    isDue = false;
    painter.paint(chosen);
  });
}

function fit() {
  const [width, height] = scene.extent;
  const sides = Math.min(3 * PADDING, 0.16 * canvas.clientWidth);
  const across = Math.min(Math.max(canvas.clientWidth - sides, 50) / width, 240 * nodes.length || 240);
  const tallest = Math.max(innerHeight - 170, 420);
  const wanted = Math.min(across * height + 2 * PADDING, 320 + 14 * nodes.length);
  canvas.style.height = `${Math.round(clamp(wanted, 180, tallest))}px`;
  view.fitted = Math.min(across, (canvas.clientHeight - 2 * PADDING) / height);
  Object.assign(view, { east: width / 2, north: height / 2, scale: view.fitted });
  choose(null);
  redraw();
}

// The place under (x, y) stays there.
function zoom(factor, x = painter.width / 2, y = painter.height / 2) {
  const scale = clamp(view.scale * factor, view.fitted, Math.max(400 / scene.gap, view.fitted));
  if (scale === view.fitted) return fit();
  view.east += (x - painter.width / 2) * (1 / view.scale - 1 / scale);
  view.north -= (y - painter.height / 2) * (1 / view.scale - 1 / scale);
  view.scale = scale;
  choose(null);
  redraw();
}

function pan(dx, dy) {
  view.east -= dx / view.scale;
  view.north += dy / view.scale;
  choose(null);
  redraw();
}

function tipLine(name, value) {
  const line = element("div");
  line.append(element("span", name, "muted"), element("span", value));
  return line;
}

function tipLines(table, row, most) {
  const { id, facts } = tables.get(table).describe(row);
  const lines = facts.filter(([name]) => name !== "Junction").slice(0, most).map((fact) => tipLine(...fact));
  return [element("b", `${table[0].toUpperCase()}${table.slice(1).replace("_", " ")} ${id}`), ...lines];
}

function fillTip(item) {
  const terminals = item.terminals ?? [];
  tip.replaceChildren(...tipLines(item.table, item.row));
  const label = painter.lookUp(item, "labels");
  tip.firstChild.after(...painter.mark(item).facts.map((fact) => element("div", fact)));
  if (label && !painter.colours.isInTable) tip.firstChild.after(tipLine(painter.colours.name, label));
  for (const [table, row] of terminals.slice(0, MOST_TERMINALS)) tip.append(...tipLines(table, row, 3));
  if (terminals.length > MOST_TERMINALS) tip.append(element("b", `and ${terminals.length - MOST_TERMINALS} more`));
}

function choose(item, x, y) {
  tip.hidden = !item;
  if (item !== chosen) {
    chosen = item;
    redraw();
    if (item) fillTip(item);
  }
  if (!item) return;
  const left = x + 18 + tip.offsetWidth < painter.width ? x + 18 : x - 18 - tip.offsetWidth;
  const top = canvas.getBoundingClientRect().top;
  tip.style.left = `${Math.max(left, 0)}px`;
  tip.style.top = `${Math.max(Math.min(y + 12, innerHeight - top - tip.offsetHeight - 8), -top)}px`;
}

function locate(item) {
  const { x, y } = item.path ? along(item, 0.5) : item;
  const east = view.east + (x - painter.width / 2) / view.scale, north = view.north - (y - painter.height / 2) / view.scale;
  const scale = Math.max(view.scale, nodes.length > 100 ? 30 / scene.gap : 0);
  Object.assign(view, { east, north, scale });
  canvas.scrollIntoView({ block: "center" });
  redraw();
  choose(item, painter.width / 2, painter.height / 2);
}

function showScale() {
  const { title, palette, scales } = painter.colours, count = scene.shadesOfScale;
  const ramps = scales.map(([ticks, remark], tier) => {
    const [box, ramp, marks] = ["tier", "ramp", "ticks"].map((name) => element("div", "", name));
    ramp.style.background = `linear-gradient(to right, ${palette.slice(tier * count, (tier + 1) * count).join()})`;
    for (const [part, label] of ticks) marks.appendChild(element("span", label)).style.left = `${100 * part}%`;
    box.append(element("div", remark, "muted"), ramp, marks);
    return box;
  });
  document.getElementById("scale").replaceChildren(element("b", title), ...ramps);
}

function keyEntry([kind, name, label]) {
  const needsZoom = kind === "ring" && !painter.shownRings().includes(name);
  const entry = element("span", needsZoom ? `${label} (zoom in)` : label), sample = element("canvas");
  const pen = sharpPen(sample, 20, 20), centre = { x: 10, y: 10 };
  if (kind === "fill") drawSymbol(pen, "junction", centre, 8, 0, inks[name], inks.text, 1);
  else if (kind === "ring") drawRing(pen, centre, 7.5, inks[name], 1.5);
  else if (kind === "source") drawSymbol(pen, name, centre, 3.8, 0, inks.glow, inks[name], 1.4);
  else if (kind !== "stroke") drawSymbol(pen, name, centre, 6, 0, "#fff", inks.text, 1);
  else {
    pen.setLineDash(DASHES[name] ?? []);
    pen.moveTo(0, 10);
    pen.lineTo(20, 10);
    finish(pen, null, ...(name === "built" ? [inks.halo, 9] : [inks.faint, 2]));
  }
  entry.prepend(sample);
  return entry;
}

function showLegend() {
  if (painter.colours?.palette.length) showScale();
  else document.getElementById("scale").replaceChildren();
  const applies = ([kind, name]) => kind !== "ring" || painter.zoomedRings().includes(name);
  const entries = [...painter.colours?.key ?? [], ...scene.key.filter(applies)];
  document.getElementById("key").replaceChildren(...entries.map(keyEntry));
}

function drag(event) {
  const last = pointers.get(event.pointerId), now = { x: event.offsetX, y: event.offsetY };
  const other = [...pointers.values()].find((pointer) => pointer !== last);
  const span = ({ x, y }) => Math.hypot(x - other.x, y - other.y) || 1;
  pointers.set(event.pointerId, now);
  if (other) zoom(span(now) / span(last), other.x, other.y);
  else pan(now.x - last.x, now.y - last.y);
}

const hover = ({ offsetX: x, offsetY: y }) => choose(painter.find(x, y), x, y);
const KEYS = {
  "+": () => zoom(1.6), "-": () => zoom(1 / 1.6), 0: fit,
  ArrowLeft: () => pan(60, 0), ArrowRight: () => pan(-60, 0), ArrowUp: () => pan(0, 60), ArrowDown: () => pan(0, -60),
};

canvas.addEventListener("pointerdown", (event) => {
  pointers.set(event.pointerId, { x: event.offsetX, y: event.offsetY });
  canvas.setPointerCapture(event.pointerId);
  hover(event);
});
canvas.addEventListener("pointermove", (event) => (pointers.has(event.pointerId) ? drag : hover)(event));
for (const end of ["pointerup", "pointercancel"]) {
  canvas.addEventListener(end, (event) => pointers.delete(event.pointerId));
}
canvas.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && choose(null));
canvas.addEventListener("dblclick", (event) => zoom(2, event.offsetX, event.offsetY));
canvas.addEventListener("wheel", (event) => {
  if (event.deltaY >= 0 && view.scale === view.fitted) return; // Fully out, the page scrolls on.
  event.preventDefault();
  const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
  zoom(Math.exp(-pixels / 400), event.offsetX, event.offsetY);
}, { passive: false });
canvas.addEventListener("keydown", (event) => {
  if (!(event.key in KEYS) || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  KEYS[event.key]();
});
for (const [name, key] of [["in", "+"], ["out", "-"], ["fit", "0"]]) {
  document.getElementById(`zoom-${name}`).addEventListener("click", KEYS[key]);
}
document.getElementById("colours")?.addEventListener("change", (event) => {
  painter.color = Number(event.target.value);
  choose(null);
  showLegend();
  redraw();
});
document.querySelector("main").addEventListener("click", (event) => {
  const place = event.target.closest("tr[data-place] td:first-child")?.parentNode.dataset.place;
  if (place) locate(nodes[place] ?? edges[place - nodes.length]);
});
addEventListener("resize", () => canvas.clientWidth !== painter.width && fit());

fit();
showLegend();
