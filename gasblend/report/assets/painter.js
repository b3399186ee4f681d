// Draws the network on a canvas, and finds what lies at a point of it. Lengths are CSS pixels.

const scene = JSON.parse(document.getElementById("scene").textContent);
const { inks, outlines } = scene;
const nodes = scene.nodes.map(([name, east, north, role, rings, terminals], row) => (
  { table: "junction", row, name, east, north, role, rings, terminals }
));
const edges = scene.edges.map(([table, row, start, end, lane, heading, weight, stroke, isBuilt]) => (
  { table, row, start: nodes[start], end: nodes[end], lane, heading, weight, stroke, isBuilt }
));
const DASHES = { live: [], idle: [], closed: [6, 4], out: [1.5, 3], candidate: [10, 3, 2, 3] };
const ROLE_ORDER = ["junction", "delivery", "exchange", "hydrogen", "supply"];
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

function along({ start, end, bow }, part) {
  const swell = 4 * part * (1 - part);
  return {
    x: start.x + (end.x - start.x) * part + bow.x * swell,
    y: start.y + (end.y - start.y) * part + bow.y * swell,
  };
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
    for (const node of nodes) {
      node.x = this.width / 2 + (node.east - view.east) * view.scale;
      node.y = this.height / 2 - (node.north - view.north) * view.scale;
    }
    for (const edge of edges) {
      const dx = edge.end.x - edge.start.x, dy = edge.end.y - edge.start.y;
      const bow = 3.2 * this.radius * edge.lane;
      edge.length = Math.hypot(dx, dy);
      edge.angle = Math.atan2(dy, dx);
      edge.bow = { x: bow * Math.sin(edge.angle), y: -bow * Math.cos(edge.angle) };
    }
  }

  isInSight(a, b = a) {
    return Math.max(a.x, b.x) > -60 && Math.min(a.x, b.x) < this.width + 60
      && Math.max(a.y, b.y) > -60 && Math.min(a.y, b.y) < this.height + 60;
  }

  paint(chosen) {
    const pen = (this.pen = sharpPen(this.canvas, this.width, this.height));
    const seenEdges = edges.filter((edge) => this.isInSight(edge.start, edge.end));
    const seenNodes = stacked.filter((node) => this.isInSight(node));
    if (chosen?.start) this.trace(chosen, "#ffe08a", 2 * this.radius + 4);
    else if (chosen) drawRing(pen, chosen, 1.5 * this.radius + 3, "#ffe08a", this.radius + 6);
    for (const edge of seenEdges) if (edge.isBuilt) this.trace(edge, inks.halo, this.lineWidth(edge) + 9);
    for (const edge of seenEdges) this.drawEdge(edge);
    for (const edge of seenEdges) this.drawEdgeSymbols(edge);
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
    return palette[Math.round(first + (last - first) * (isCarried ? edge.heading < 0 : part))];
  }

  lineWidth(edge) {
    return 0.6 + 0.12 * this.radius + (2.4 + 0.25 * this.radius) * (this.mark(edge).weight ?? edge.weight);
  }

  trace({ start, end, bow }, ink, width) {
    this.pen.beginPath();
    this.pen.moveTo(start.x, start.y);
    this.pen.quadraticCurveTo((start.x + end.x) / 2 + 2 * bow.x, (start.y + end.y) / 2 + 2 * bow.y, end.x, end.y);
    finish(this.pen, null, ink, width);
  }

  drawEdge(edge) {
    const stroke = this.lookUp(edge, "marks") ? "live" : edge.stroke;
    let ink = stroke === "live" ? this.ink(edge, 0.5) : inks.faint;
    if (stroke === "live" && edge.length > 20 && this.ink(edge, 0) !== this.ink(edge, 1)) {
      ink = this.pen.createLinearGradient(edge.start.x, edge.start.y, edge.end.x, edge.end.y);
      for (const part of [0, 0.25, 0.5, 0.75, 1]) ink.addColorStop(part, this.ink(edge, part));
    }
    this.pen.setLineDash(DASHES[stroke]);
    this.trace(edge, ink, this.lineWidth(edge));
    this.pen.setLineDash([]);
  }

  drawEdgeSymbols(edge) {
    const isUnit = edge.table in outlines, radius = this.radius;
    const reach = 0.4 * radius + this.lineWidth(edge) + 1.5;
    if (edge.heading && edge.length > (isUnit ? 4 * radius + 8 * reach : 2 * radius + 3 * reach)) {
      const part = isUnit ? 0.74 : 0.5;
      drawSymbol(this.pen, "arrow", along(edge, part), reach * edge.heading, edge.angle, this.ink(edge, part));
    }
    if (isUnit) {
      const size = Math.max(Math.min(0.9 * radius, 0.22 * edge.length), 2);
      const fill = edge.stroke === "closed" ? inks.text : "#fff";
      drawSymbol(this.pen, edge.table, along(edge, 0.5), size, edge.angle, fill, inks.text, 0.3 + 0.1 * radius);
    }
  }

  // Rings for limits that merely bind wait until there is room for them.
  shownRings() {
    return this.radius >= 3 || nodes.length <= 100 ? this.zoomedRings() : scene.urgentRings;
  }

  zoomedRings() {
    return [...scene.urgentRings, this.colours?.ring, "candidate"];
  }

  drawNode(node) {
    const fill = this.ownInk(node);
    // Tiny blank junctions would hide the colours of the edges between them.
    if (!fill && this.radius < 3 && Object.keys(this.colours?.starts ?? {}).length > 1) return;
    const isSupply = node.role === "supply" || node.role === "hydrogen";
    const size = Math.max(this.radius, isSupply ? 2.6 : 0);
    const ring = this.shownRings().find((name) => node.rings.includes(name));
    const isOutlined = isSupply || !fill || size >= 3;
    if (ring) drawRing(this.pen, node, 1.8 * Math.max(size, 2.6), inks[ring], 0.6 + 0.12 * size);
    drawSymbol(this.pen, node.role, node, size, 0, fill ?? "#fff", isOutlined && inks.text, 0.3 + 0.08 * size);
  }

  drawLabels(seenNodes, seenEdges) {
    const pen = this.pen, space = new Space(this.width, this.height), reach = 1.7 * this.radius + 2;
    for (const edge of seenEdges) {
      const steps = Math.min(Math.ceil(edge.length / 4), 1000);
      for (let step = 1; step < steps; step++) space.take(along(edge, step / steps), 0, 0, 1);
      if (edge.table in outlines) space.take(along(edge, 0.5), this.radius, this.radius, 6);
    }
    for (const node of seenNodes) space.take(node, 1.3 * this.radius, 1.3 * this.radius, 6);
    Object.assign(pen, { textAlign: "center", textBaseline: "middle", lineWidth: 3, strokeStyle: "#fff" });
    pen.fillStyle = inks.text;
    for (const node of [...seenNodes].reverse()) {
      if (node.x < 0 || node.x > this.width || node.y < 0 || node.y > this.height) continue;
      const lines = [node.name, this.lookUp(node, "labels"), ...this.mark(node).lines].filter(Boolean);
      pen.font = "600 11px system-ui, sans-serif";
      const claim = () => {
        const half = Math.max(...lines.map((line) => pen.measureText(line).width)) / 2;
        return space.claim(node, reach, half, 6.5 * lines.length);
      };
      const centre = claim() ?? (lines.splice(2).length ? claim() : null);
      if (!centre) continue;
      lines.forEach((line, row) => {
        const y = centre.y + 13 * (row - (lines.length - 1) / 2);
        if (row) pen.font = "11px system-ui, sans-serif";
        pen.strokeText(line, centre.x, y);
        pen.fillText(line, centre.x, y);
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
      const run = (x - edge.start.x) * Math.cos(edge.angle) + (y - edge.start.y) * Math.sin(edge.angle);
      const foot = along(edge, clamp(run / edge.length, 0, 1));
      const distance = Math.hypot(foot.x - x, foot.y - y);
      if (distance < nearest) [found, nearest] = [edge, distance];
    }
    return found;
  }
}

// A raster of what a label would hide.
class Space {
  static CELL = 4;
  static SIDES = [[0, -1], [0, 1], [1, 0], [-1, 0], [0.7, -0.7], [-0.7, -0.7], [0.7, 0.7], [-0.7, 0.7]];

  constructor(width, height) {
    [this.columns, this.rows] = [Math.ceil(width / Space.CELL), Math.ceil(height / Space.CELL)];
    this.costs = new Uint8Array(this.columns * this.rows);
  }

  // The cells under a box; -1 for those off the canvas.
  cells({ x, y }, halfWidth, halfHeight) {
    const cell = (length) => Math.floor(length / Space.CELL), found = [];
    for (let row = cell(y - halfHeight); row <= cell(y + halfHeight); row++) {
      for (let column = cell(x - halfWidth); column <= cell(x + halfWidth); column++) {
        const isInside = row >= 0 && row < this.rows && column >= 0 && column < this.columns;
        found.push(isInside ? row * this.columns + column : -1);
      }
    }
    return found;
  }

  take(centre, halfWidth, halfHeight, cost) {
    for (const cell of this.cells(centre, halfWidth, halfHeight)) if (cell >= 0) this.costs[cell] = cost;
  }

  claim(anchor, reach, halfWidth, halfHeight) {
    let best = null, lowest = 0.25;
    for (const [dx, dy] of Space.SIDES) {
      const centre = {
        x: anchor.x + dx * reach + Math.sign(dx) * halfWidth,
        y: anchor.y + dy * reach + Math.sign(dy) * halfHeight,
      };
      const cells = this.cells(centre, halfWidth, halfHeight);
      const cost = cells.reduce((sum, cell) => sum + (this.costs[cell] ?? 2), 0) / cells.length;
      if (cost < lowest) [best, lowest] = [centre, cost];
    }
    if (best) this.take(best, halfWidth, halfHeight, 6);
    return best;
  }
}
