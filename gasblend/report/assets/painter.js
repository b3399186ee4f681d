// Draws the network on a canvas, and finds what lies at a point of it. Lengths are CSS pixels.

const scene = JSON.parse(document.getElementById("scene").textContent);
const { inks, outlines } = scene;
const nodes = scene.nodes.map(([name, east, north, role, rings, terminals, givesHydrogen], row) => (
  { table: "junction", row, name, east, north, role, rings, terminals, givesHydrogen }
));
const edges = scene.edges.map(([table, row, start, end, lane, heading, weight, stroke, isBuilt, route]) => (
  { table, row, start: nodes[start], end: nodes[end], lane, heading, weight, stroke, isBuilt, route }
));
const DASHES = { live: [], idle: [], closed: [6, 4], out: [1.5, 3], candidate: [10, 3, 2, 3] };
const ROLE_ORDER = ["junction", "delivery", "exchange", "supply"];
const stacked = [...nodes].sort((a, b) => ROLE_ORDER.indexOf(a.role) - ROLE_ORDER.indexOf(b.role));
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

function sharpPen(canvas, width, height) {
  canvas.width = Math.round(width * devicePixelRatio);
  canvas.height = Math.round(height * devicePixelRatio);
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.lineJoin = "round";
  return pen;
}

function finish(pen, fill, ink, width) {
  if (fill) Object.assign(pen, { fillStyle: fill }).fill();
  if (ink) Object.assign(pen, { strokeStyle: ink, lineWidth: width }).stroke();
}

function drawSymbol(pen, name, { x, y }, size, angle, ...style) {
  const cos = size * Math.cos(angle), sin = size * Math.sin(angle);
  pen.beginPath();
  for (const [a, b] of outlines[name]) pen.lineTo(x + a * cos + b * sin, y + a * sin - b * cos);
  pen.closePath();
  finish(pen, ...style);
}

function drawRing(pen, { x, y }, radius, ink, width) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  finish(pen, null, ink, width);
}

// The place and the direction at a part of an edge's length.
function along({ path, length }, part) {
  const run = part * length, next = Math.max(path.findIndex((point) => point.run >= run), 1);
  const [a, b] = [path[next - 1], path[next]], share = (run - a.run) / (b.run - a.run || 1);
  return { x: a.x + (b.x - a.x) * share, y: a.y + (b.y - a.y) * share, angle: Math.atan2(b.y - a.y, b.x - a.x) };
}

// Through the corners, bowed aside by so many pixels. Each point knows its run from the start.
function pathOf(corners, bow) {
  const [a, b] = [corners[0], corners.at(-1)], angle = Math.atan2(b.y - a.y, b.x - a.x);
  const between = (_, i) => ({ x: a.x + (b.x - a.x) * i / 16, y: a.y + (b.y - a.y) * i / 16 });
  const points = bow && corners.length === 2 ? Array.from({ length: 17 }, between) : corners;
  let last = null;
  return points.map((point, i) => {
    const part = i / (points.length - 1), swell = 4 * bow * part * (1 - part);
    const x = point.x + swell * Math.sin(angle), y = point.y - swell * Math.cos(angle);
    return (last = { x, y, run: last ? last.run + Math.hypot(x - last.x, y - last.y) : 0 });
  });
}

class Painter {
  constructor(canvas) {
    this.canvas = canvas;
    this.color = scene.color;
    this.frame = 0;
  }

  get colours() {
    return scene.colourings[this.color];
  }

  // The view gives the place at the centre, and the pixels to one unit of the layout.
  project(view) {
    [this.width, this.height] = [this.canvas.clientWidth, this.canvas.clientHeight];
    this.radius = clamp((nodes.length <= 100 ? 0.2 : 0.26) * scene.gap * view.scale, 1.3, 9);
    const place = ([east, north]) => ({
      x: this.width / 2 + (east - view.east) * view.scale,
      y: this.height / 2 - (north - view.north) * view.scale,
    });
    for (const node of nodes) Object.assign(node, place([node.east, node.north]));
    for (const edge of edges) {
      edge.path = pathOf([edge.start, ...edge.route.map(place), edge.end], 3.2 * this.radius * edge.lane);
      edge.length = edge.path.at(-1).run;
    }
  }

  isInSight(points) {
    return points.some(({ x }) => x > -60) && points.some(({ x }) => x < this.width + 60)
      && points.some(({ y }) => y > -60) && points.some(({ y }) => y < this.height + 60);
  }

  paint(chosen) {
    const pen = (this.pen = sharpPen(this.canvas, this.width, this.height));
    this.space = new Space(this.width, this.height);
    const seenEdges = edges.filter((edge) => this.isInSight(edge.path));
    const seenNodes = stacked.filter((node) => this.isInSight([node]));
    if (chosen?.start) this.trace(chosen, "#ffe08a", 2 * this.radius + 4);
    else if (chosen) drawRing(pen, chosen, 1.5 * this.radius + 3, "#ffe08a", this.radius + 6);
    for (const edge of seenEdges) if (edge.isBuilt) this.trace(edge, inks.halo, this.lineWidth(edge) + 9);
    for (const edge of seenEdges) this.drawEdge(edge);
    for (const edge of seenEdges) this.drawEdgeSymbols(edge);
    for (const node of seenNodes) this.drawHalos(node);
    for (const node of seenNodes) this.drawNode(node);
    if (this.radius >= 4.5 || nodes.length <= 100) this.drawLabels(seenNodes, seenEdges);
  }

  // The shade or the label of a junction or an edge, where the colours are those of its table.
  lookUp(item, list) {
    const start = this.colours?.starts[item.table];
    return start === undefined ? null : this.colours[list]?.[this.frame * this.colours.stride + start + item.row] ?? null;
  }

  // What a scan says of it.
  mark(item) {
    const [fill, weight, lines = [], facts = []] = this.lookUp(item, "marks") ?? [];
    return { fill, weight, lines, facts };
  }

  ownInk(item) {
    return this.colours?.palette[this.lookUp(item, "shades")] ?? inks[this.mark(item).fill];
  }

  ink(edge, part) {
    if (!this.colours) return inks.plain;
    const { starts, palette, isCarried } = this.colours;
    if (edge.table in starts || !("junction" in starts)) return this.ownInk(edge) ?? inks.faint;
    const first = this.lookUp(edge.start, "shades"), last = this.lookUp(edge.end, "shades");
    if (first === null || last === null) return inks.faint;
    const tier = (shade) => Math.floor(shade / scene.shadesOfScale);
    const share = isCarried ? edge.heading < 0 : tier(first) === tier(last) ? part : part > 0.5;
    return palette[Math.round(first + (last - first) * share)];
  }

  lineWidth(edge) {
    return 0.6 + 0.12 * this.radius + (2.4 + 0.25 * this.radius) * (this.mark(edge).weight ?? edge.weight);
  }

  trace({ path }, ink, width) {
    this.pen.beginPath();
    for (const { x, y } of path) this.pen.lineTo(x, y);
    finish(this.pen, null, ink, width);
  }

  drawEdge(edge) {
    const stroke = this.lookUp(edge, "marks") ? "live" : edge.stroke;
    let ink = stroke === "live" ? this.ink(edge, 0.5) : inks.faint;
    if (stroke === "live" && edge.length > 20 && this.ink(edge, 0) !== this.ink(edge, 1)) {
      ink = this.pen.createLinearGradient(edge.start.x, edge.start.y, edge.end.x, edge.end.y);
      for (const part of [0, 0.25, 0.5, 0.51, 0.75, 1]) ink.addColorStop(part, this.ink(edge, part));
    }
    this.pen.setLineDash(DASHES[stroke]);
    this.trace(edge, ink, this.lineWidth(edge));
    this.pen.setLineDash([]);
  }

  drawEdgeSymbols(edge) {
    const isUnit = edge.table in outlines, radius = this.radius;
    const reach = 0.4 * radius + this.lineWidth(edge) + 1.5;
    if (edge.heading && edge.length > (isUnit ? 4 * radius + 8 * reach : 2 * radius + 3 * reach)) {
      const part = isUnit ? 0.74 : 0.5, at = along(edge, part);
      drawSymbol(this.pen, "arrow", at, reach * edge.heading, at.angle, this.ink(edge, part));
      this.space.take(at, reach);
    }
    if (isUnit) {
      const size = Math.max(Math.min(0.9 * radius, 0.22 * edge.length), 2);
      const fill = edge.stroke === "closed" ? inks.text : "#fff", at = along(edge, 0.5);
      drawSymbol(this.pen, edge.table, at, size, at.angle, fill, inks.text, 0.3 + 0.1 * radius);
      this.space.take(at, 1.3 * size);
    }
  }

  // Rings for limits that merely bind wait until there is room for them.
  shownRings() {
    return this.radius >= 3 || nodes.length <= 100 ? this.zoomedRings() : scene.urgentRings;
  }

  zoomedRings() {
    return [...scene.urgentRings, this.colours?.ring, "candidate"];
  }

  // The mark of a hydrogen source, and the ring of a limit.
  drawHalos(node) {
    const size = Math.max(this.radius, 2.6), width = 0.6 + 0.12 * size;
    const ring = this.shownRings().find((name) => node.rings.includes(name));
    node.reach = size * ((node.givesHydrogen ? 2.3 : 1.45) + (ring ? 0.35 : 0));
    if (node.givesHydrogen) drawSymbol(this.pen, "hydrogen", node, size, 0, inks.glow, inks.hydrogen, Math.max(width, 1.4));
    if (ring) drawRing(this.pen, node, node.reach, inks[ring], width);
    this.space.take(node, node.reach);
  }

  drawNode(node) {
    const fill = this.ownInk(node), isSupply = node.role === "supply";
    // Tiny blank junctions would hide the colours of the edges between them.
    if (!fill && !isSupply && this.radius < 3 && this.colours?.isOfEdges) return;
    const size = Math.max(this.radius, isSupply ? 2.6 : 0);
    const isOutlined = isSupply || !fill || size >= 3;
    drawSymbol(this.pen, node.role, node, size, 0, fill ?? "#fff", isOutlined && inks.text, 0.3 + 0.08 * size);
  }

  drawLabels(seenNodes, seenEdges) {
    const { pen, space } = this;
    for (const edge of seenEdges) space.takeLine(edge.path, this.lineWidth(edge) / 2 + (edge.isBuilt ? 4.5 : 0));
    Object.assign(pen, { textAlign: "center", textBaseline: "middle", fillStyle: inks.text });
    const setFont = (row) => (pen.font = `${row ? 400 : 600} 11px system-ui, sans-serif`);
    for (const node of [...seenNodes].reverse()) {
      if (node.x < 0 || node.x > this.width || node.y < 0 || node.y > this.height) continue;
      const lines = [node.name, this.lookUp(node, "labels"), ...this.mark(node).lines].filter(Boolean);
      const widths = lines.map((line, row) => setFont(row) && pen.measureText(line).width);
      let centre = null;
      while (lines.length && !(centre = space.claim(node, Math.max(...widths) / 2, 6.5 * lines.length))) {
        lines.pop();
        widths.pop();
      }
      if (centre?.leader) this.trace({ path: centre.leader }, inks.muted, 0.6);
      lines.forEach((line, row) => {
        setFont(row);
        pen.fillText(line, centre.x, centre.y + 13 * (row - (lines.length - 1) / 2));
      });
    }
  }

  // A junction if one is near, or else an edge.
  find(x, y) {
    let found = null, nearest = Math.max(1.4 * this.radius, 5);
    for (const node of nodes) {
      const distance = Math.hypot(node.x - x, node.y - y);
      if (distance < nearest) [found, nearest] = [node, distance];
    }
    if (found) return found;
    nearest = 7;
    for (const edge of edges) {
      for (let i = 1; i < edge.path.length; i++) {
        const a = edge.path[i - 1], b = edge.path[i], dx = b.x - a.x, dy = b.y - a.y;
        const share = clamp(((x - a.x) * dx + (y - a.y) * dy) / (dx * dx + dy * dy || 1), 0, 1);
        const distance = Math.hypot(a.x + share * dx - x, a.y + share * dy - y);
        if (distance < nearest) [found, nearest] = [edge, distance];
      }
    }
    return found;
  }
}
