// Draws one scan. A point is nine bytes: x, y and z as 16-bit steps, its class, its weight, and a bit for each
// direction that it holds.

const STATE_COLOURS = { free: "#ff6b6b", weak: "#f5c04a", constrained: "#5ccf9a", unknown: "#6b7688" };
const CLASSES = [["unknown", [107, 118, 136]], ["ground", [92, 190, 130]], ["wall", [110, 165, 250]],
                 ["roof", [180, 140, 235]], ["edge", [240, 165, 90]]];
const HOLDS = [255, 215, 90];
const SLIDES = [72, 86, 108];

/** @typedef {{yaw: number, pitch: number, zoom: number}} Camera */

/** @type {(a: number[], b: number[]) => number} */
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/** @type {(a: number[], b: number[], factor: number) => number[]} */
const along = (a, b, factor) => a.map((value, k) => value + factor * b[k]);

/** @type {(weight: number) => number[]} */
const weightColour = (weight) => along([60, 70, 170], [190, 160, -80], weight);

/** Sizes a canvas for the screen, and clears it. @type {(canvas: HTMLCanvasElement) => CanvasRenderingContext2D} */
function prepare(canvas) {
  canvas.width = Math.max(1, canvas.clientWidth * devicePixelRatio);
  canvas.height = Math.max(1, canvas.clientHeight * devicePixelRatio);
  const context = canvas.getContext("2d");
  context.scale(devicePixelRatio, devicePixelRatio);
  context.font = "12px system-ui, sans-serif";
  return context;
}

/** @type {(scan: object) => DataView} */
function pointsOf(scan) {
  scan.decoded ??= new DataView(Uint8Array.from(atob(scan.points), (c) => c.charCodeAt(0)).buffer);
  return scan.decoded;
}

/** Maps a point to canvas x, y and depth. @type {(canvas: HTMLCanvasElement, scan: object, camera: Camera) => Function} */
function projection(canvas, scan, { yaw, pitch, zoom }) {
  const right = [Math.cos(yaw), -Math.sin(yaw), 0];
  const up = [Math.sin(yaw) * Math.sin(pitch), Math.cos(yaw) * Math.sin(pitch), Math.cos(pitch)];
  const away = [Math.sin(yaw) * Math.cos(pitch), Math.cos(yaw) * Math.cos(pitch), -Math.sin(pitch)];
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  const scale = zoom * Math.min(width, 1.4 * height) / (2 * scan.radius);
  return (p) => [width / 2 + scale * dot(p, right), height / 2 - scale * dot(p, up), dot(p, away)];
}

/** @type {(context: CanvasRenderingContext2D, scan: object, project: Function, state: object) => void} */
function drawPoints(context, scan, project, { colour, direction }) {
  const { width, height } = context.canvas;
  const image = context.createImageData(width, height);
  const depths = new Float32Array(width * height).fill(Infinity);
  const data = pointsOf(scan);
  const size = Math.round((data.byteLength > 9 * 5000 ? 1.6 : 3) * devicePixelRatio);
  for (let at = 0; at < data.byteLength; at += 9) {
    const [x, y, depth] = project([0, 2, 4].map((k) => data.getInt16(at + k, true) * scan.step));
    const holds = colour === "hold" && (data.getUint8(at + 8) >> direction) & 1;
    const rgb = colour === "class" ? CLASSES[data.getUint8(at + 6)][1]
              : colour === "weight" ? weightColour(data.getUint8(at + 7) / 255) : holds ? HOLDS : SLIDES;
    const order = holds ? depth - 1e6 : depth;  // The few that hold must not hide behind the many.
    const [left, top] = [Math.round(x * devicePixelRatio), Math.round(y * devicePixelRatio)];
    if (left < 0 || top < 0 || left + size > width || top + size > height) continue;
    for (let k = 0; k < size * size; ++k) {
      const pixel = (top + Math.floor(k / size)) * width + left + k % size;
      if (order >= depths[pixel]) continue;
      depths[pixel] = order;
      image.data.set(rgb, 4 * pixel);
      image.data[4 * pixel + 3] = 255;
    }
  }
  context.putImageData(image, 0, 0);
}

/** @type {(context: CanvasRenderingContext2D, points: number[][], dashes?: number[]) => void} */
function stroke(context, points, dashes = []) {
  context.setLineDash(dashes);
  context.beginPath();
  for (const [x, y] of points) context.lineTo(x, y);
  context.stroke();
}

/** A path with a head at each end. @type {(context: CanvasRenderingContext2D, points: number[][]) => void} */
function strokeArrow(context, points) {
  stroke(context, points);
  for (const [tip, before] of [[points[0], points[1]], [points.at(-1), points.at(-2)]]) {
    const angle = Math.atan2(tip[1] - before[1], tip[0] - before[0]);
    const barb = (turn) => [tip[0] - 13 * Math.cos(angle + turn), tip[1] - 13 * Math.sin(angle + turn)];
    stroke(context, [barb(-0.45), tip, barb(0.45)]);
  }
}

/** A translation is an arrow; a turn is its axis, with an arc. @type {(context: CanvasRenderingContext2D, scan: object, project: Function, direction: object) => void} */
function drawDirection(context, scan, project, { state, axis, through }) {
  context.strokeStyle = STATE_COLOURS[state];
  context.lineWidth = 3;
  const ends = [-0.6, 0.6].map((side) => project(along(through ?? [0, 0, 0], axis, side * scan.radius)));
  if (!through) return strokeArrow(context, ends);
  stroke(context, ends, [9, 6]);
  const other = Math.abs(axis[2]) < 0.7 ? [0, 0, 1] : [1, 0, 0];
  const slanted = along(other, axis, -dot(other, axis));
  const u = slanted.map((value) => value / Math.hypot(...slanted));
  const v = [0, 1, 2].map((k) => axis[(k + 1) % 3] * u[(k + 2) % 3] - axis[(k + 2) % 3] * u[(k + 1) % 3]);
  const onArc = (angle) => along(along(through, u, 0.2 * scan.radius * Math.cos(angle)), v, 0.2 * scan.radius * Math.sin(angle));
  strokeArrow(context, Array.from({ length: 40 }, (_, i) => project(onArc(i / 8))));
}

/** The sensor's axes, and a bar of round length. @type {(context: CanvasRenderingContext2D, scan: object, project: Function, camera: Camera) => void} */
function drawBearings(context, scan, project, camera) {
  context.strokeStyle = context.fillStyle = "#e6eaf0";
  context.lineWidth = 1.5;
  const origin = project([0, 0, 0]);
  const length = 10 ** Math.floor(Math.log10(scan.radius / camera.zoom / 2));
  const pixels = project([length * Math.cos(camera.yaw), -length * Math.sin(camera.yaw), 0])[0] - origin[0];
  const bottom = context.canvas.clientHeight - 8;
  stroke(context, [[8, bottom], [8 + pixels, bottom]]);
  context.fillText(`${+length.toPrecision(1)} m`, 8, bottom - 6);
  context.fillRect(origin[0] - 3, origin[1] - 3, 6, 6);
  [..."xyz"].forEach((name, k) => {
    const offset = along(project([0, 1, 2].map((i) => (i === k ? length : 0))), origin, -1);
    const tip = (reach) => [45 + reach * offset[0] / pixels, bottom - 70 + reach * offset[1] / pixels];
    stroke(context, [tip(0), tip(26)]);
    if (Math.hypot(offset[0], offset[1]) > 0.1 * pixels) context.fillText(name, tip(36)[0] - 3, tip(36)[1] + 3);
  });
}

/** @type {(canvas: HTMLCanvasElement, scan: object, state: object) => void} */
function drawCloud(canvas, scan, state) {
  const context = prepare(canvas);
  const project = projection(canvas, scan, state.camera);
  drawPoints(context, scan, project, state);
  scan.directions.forEach((direction, i) => {
    const chosen = state.colour === "hold" && i === state.direction;
    if (direction.state === "free" || chosen) drawDirection(context, scan, project, direction);
  });
  drawBearings(context, scan, project, state.camera);
}
