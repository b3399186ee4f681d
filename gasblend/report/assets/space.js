// A raster of what a label must not touch. Lengths are CSS pixels.

class Space {
  static CELL = 2;
  static SIDES = [[0, -1], [0, 1], [1, 0], [-1, 0], [0.7, -0.7], [-0.7, -0.7], [0.7, 0.7], [-0.7, 0.7]];
  static STEPS = [3, 7, 16, 28];
  static LEADER_FROM = 10;
  static DRAWN = 1;
  static WRITTEN = 2;

  constructor(width, height) {
    [this.width, this.height] = [width, height];
    [this.columns, this.rows] = [Math.ceil(width / Space.CELL), Math.ceil(height / Space.CELL)];
    this.cells = new Uint8Array(this.columns * this.rows);
  }

  // The cells under a box, row by row.
  *under({ x, y }, halfWidth, halfHeight) {
    const cell = (length) => Math.floor(length / Space.CELL);
    const left = Math.max(cell(x - halfWidth), 0), right = Math.min(cell(x + halfWidth), this.columns - 1);
    const last = left > right ? -1 : Math.min(cell(y + halfHeight), this.rows - 1);
    for (let row = Math.max(cell(y - halfHeight), 0); row <= last; row++) {
      yield this.cells.subarray(row * this.columns + left, row * this.columns + right + 1);
    }
  }

  holds(kind, ...box) {
    for (const row of this.under(...box)) if (row.some((cell) => cell >= kind)) return true;
    return false;
  }

  take(centre, halfWidth, halfHeight = halfWidth, kind = Space.DRAWN) {
    for (const row of this.under(centre, halfWidth + 1, halfHeight + 1)) row.fill(kind);
  }

  // Points along a line, close enough to stand for it. Far off the canvas they are left out.
  *dots(path) {
    for (let i = 1; i < path.length; i++) {
      const a = path[i - 1], b = path[i], length = Math.hypot(b.x - a.x, b.y - a.y) || 1;
      for (let run = 0; run <= length;) {
        const x = a.x + (b.x - a.x) * run / length, y = a.y + (b.y - a.y) * run / length;
        const away = Math.max(-x, -y, x - this.width, y - this.height);
        if (away < 8) yield { x, y };
        run += Math.max(away - 8, Space.CELL);
      }
    }
  }

  takeLine(path, reach) {
    for (const dot of this.dots(path)) this.take(dot, reach);
  }

  // The centre of a free box beside a junction, with a leader if it stands far off; or null.
  claim(node, halfWidth, halfHeight) {
    for (const step of Space.STEPS) {
      for (const [dx, dy] of Space.SIDES) {
        const at = (run) => ({ x: node.x + dx * run, y: node.y + dy * run }), tip = at(node.reach + step);
        const x = tip.x + Math.sign(dx) * halfWidth, y = tip.y + Math.sign(dy) * halfHeight;
        if (x < halfWidth || y < halfHeight || x + halfWidth > this.width || y + halfHeight > this.height) continue;
        if (this.holds(Space.DRAWN, { x, y }, halfWidth, halfHeight)) continue;
        const leader = step < Space.LEADER_FROM ? null : [at(node.reach), at(node.reach + step - 2)];
        if (leader && [...this.dots(leader)].some((dot) => this.holds(Space.WRITTEN, dot, 1, 1))) continue;
        if (leader) this.takeLine(leader, 0);
        this.take({ x, y }, halfWidth + 2, halfHeight, Space.WRITTEN);
        return { x, y, leader };
      }
    }
    return null;
  }
}
