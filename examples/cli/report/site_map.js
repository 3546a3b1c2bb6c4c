// A surveyed site from above: cells, route, walls and landmarks. Needs common.js.

const SITE_MARGIN = 20;       // Pixels around what was surveyed.
const LEAST_CELL = 2;         // Pixels, so that a blind cell of a large site still shows.
const SNAP = 8;               // Pixels within which a click takes a pose of the route, or the worst of some small cells.
const DRAG_FROM = 4;          // Pixels. A shorter drag is a click.
const LANDMARK_COLOUR = "#7fb2ff";

class SiteMap {
  /** @param {HTMLCanvasElement} canvas @param {object} site @param {(spot: number) => void} onChoose */
  constructor(canvas, site, onChoose) {
    Object.assign(this, { canvas, site, onChoose, zoom: 1, pan: [0, 0] });
    const bound = (pick, k) => site.spots.reduce((best, spot) => pick(best, spot.position[k]), site.spots[0].position[k]);
    const border = Math.max(site.grid?.spacing ?? 0, 3);
    this.middle = [0, 1].map((k) => (bound(Math.min, k) + bound(Math.max, k)) / 2);
    this.size = [0, 1].map((k) => bound(Math.max, k) - bound(Math.min, k) + 2 * border);
    this.connectGestures();
    new ResizeObserver(() => this.stateAt && this.draw()).observe(canvas);
  }

  /** @param {number} chosen @param {number} yaw in degrees @param {(spot: number) => string} stateAt */
  show(chosen, yaw, stateAt) {
    Object.assign(this, { chosen, yaw, stateAt });
    this.draw();
  }

  /** Pixels a metre. @returns {number} */
  scale() {
    const { clientWidth, clientHeight } = this.canvas;
    return this.zoom * Math.min((clientWidth - 2 * SITE_MARGIN) / this.size[0], (clientHeight - 2 * SITE_MARGIN) / this.size[1]);
  }

  /** From the map to the canvas. @returns {(place: number[]) => number[]} */
  projection() {
    const scale = this.scale();
    const [left, top] = [this.canvas.clientWidth / 2 + this.pan[0], this.canvas.clientHeight / 2 + this.pan[1]];
    return ([x, y]) => [left + scale * (x - this.middle[0]), top - scale * (y - this.middle[1])];
  }

  /** In the map: a cell's middle, or a pose's place. @param {object} spot @returns {number[]} */
  middleOf({ cell, position }) {
    return cell ? cell.map((index, k) => this.site.grid.corner[k] + (index + 0.5) * this.site.grid.spacing) : position;
  }

  draw() {
    const context = prepare(this.canvas);
    const project = this.projection();
    const { spots, grid, walls, landmarks } = this.site;
    const square = (place, side) => context.fillRect(...project(place).map((value) => value - side / 2), side, side);
    const paint = (isWanted, side, colourOf) => {
      for (const state of WORST_FIRST.toReversed()) {  // The worst state wins a pixel.
        context.fillStyle = colourOf(state);
        spots.forEach((spot, i) => isWanted(spot) && this.stateAt(i) === state && square(this.middleOf(spot), side));
      }
    };
    if (grid) paint((spot) => spot.cell, Math.max(LEAST_CELL, this.scale() * grid.spacing + 0.5), (state) => STATE_COLOURS[state]);
    context.fillStyle = "rgb(230 234 240 / 55%)";
    for (let i = 0; i < walls.length; i += 2) square([walls[i], walls[i + 1]], 1.2);
    paint((spot) => !spot.cell, 7, () => "#0d1117");
    paint((spot) => !spot.cell, 4, (state) => STATE_COLOURS[state]);
    context.fillStyle = LANDMARK_COLOUR;
    for (const { centre } of landmarks) square(centre, 10);
    this.drawChoice(context, project(this.middleOf(spots[this.chosen])));
    this.drawScale(context);
  }

  /** A ring, with a line along the sensor's x. @param {CanvasRenderingContext2D} context @param {number[]} place */
  drawChoice(context, [x, y]) {
    const angle = this.yaw * Math.PI / 180;
    for (const [colour, width] of [["#0d1117", 5], ["#fff", 2]]) {
      Object.assign(context, { strokeStyle: colour, lineWidth: width });
      stroke(context, [9, 22].map((reach) => [x + reach * Math.cos(angle), y - reach * Math.sin(angle)]));
      context.beginPath();
      context.arc(x, y, 9, 0, 2 * Math.PI);
      context.stroke();
    }
  }

  /** @param {CanvasRenderingContext2D} context */
  drawScale(context) {
    const metres = 10 ** Math.floor(Math.log10(200 / this.scale()));
    const bottom = this.canvas.clientHeight - 6;
    context.strokeStyle = context.fillStyle = INK.bright;
    stroke(context, [[8, bottom], [8 + metres * this.scale(), bottom]]);
    context.fillText(`${+metres.toPrecision(1)} m; x to the right, y up`, 8, bottom - 6);
  }

  /** @param {number[]} pixel @returns {number} */
  spotAt([x, y]) {
    const project = this.projection();
    const { spots, grid } = this.site;
    const distances = spots.map((spot) => project(this.middleOf(spot))).map(([u, v]) => Math.hypot(u - x, v - y));
    const byDistance = [...spots.keys()].sort((a, b) => distances[a] - distances[b]);
    const near = byDistance.filter((i) => distances[i] < SNAP / 2);
    const poses = near.filter((i) => !spots[i].cell);
    if (poses.length > 0) return worstOf(poses, this.stateAt);
    return near.length > 0 && this.scale() * grid.spacing < SNAP ? worstOf(near, this.stateAt) : byDistance[0];
  }

  /** Zooms, and moves what lay under one pixel to another. @param {number[]} from @param {number[]} to @param {number} factor */
  carry(from, to, factor) {
    const zoom = clamp(this.zoom * factor, 0.2, 500);
    const middle = [this.canvas.clientWidth / 2, this.canvas.clientHeight / 2];
    this.pan = this.pan.map((pan, k) => to[k] - middle[k] - (from[k] - middle[k] - pan) * zoom / this.zoom);
    this.zoom = zoom;
    this.draw();
  }

  connectGestures() {
    const { canvas } = this;
    const pointers = new Map();
    const pixelOf = (event) => [event.clientX - canvas.getBoundingClientRect().left, event.clientY - canvas.getBoundingClientRect().top];
    const apart = (a, b) => Math.max(1, Math.hypot(a[0] - b[0], a[1] - b[1]));
    let hasDragged = false;
    canvas.onpointerdown = (event) => {
      canvas.setPointerCapture(event.pointerId);
      hasDragged = pointers.size > 0;
      pointers.set(event.pointerId, pixelOf(event));
    };
    canvas.onpointermove = (event) => {
      const [from, to] = [pointers.get(event.pointerId), pixelOf(event)];
      if (!from || (!hasDragged && apart(from, to) < DRAG_FROM)) return;
      hasDragged = true;
      pointers.set(event.pointerId, to);
      const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
      if (other) this.carry(other, other, apart(to, other) / apart(from, other));
      else this.carry(from, to, 1);
    };
    canvas.onpointerup = (event) => pointers.delete(event.pointerId) && !hasDragged && this.onChoose(this.spotAt(pixelOf(event)));
    canvas.onpointercancel = (event) => pointers.delete(event.pointerId);
    canvas.onwheel = (event) => {
      event.preventDefault();
      this.carry(pixelOf(event), pixelOf(event), 1.2 ** -Math.sign(event.deltaY));
    };
  }
}
