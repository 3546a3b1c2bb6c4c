// Draws a run of scans: the timeline and the trajectory. Each returns a function from a click to a scan's index.

const LABEL_WIDTH = 118;

/** @type {(scan: object) => string} */
function stateOf(scan) {
  const states = scan.directions.map((direction) => direction.state);
  return ["free", "weak", "constrained"].find((state) => states.includes(state)) ?? "unknown";
}

/** @type {(verdict: ?object) => string} */
const stateOfVerdict = (verdict) => (verdict?.status !== "ok" ? "unknown" : verdict.free > 0 ? "free" : "constrained");

/** @type {(canvas: HTMLCanvasElement, scans: object[], chosen: number) => (x: number, y: number) => number} */
function drawTimeline(canvas, scans, chosen) {
  const context = prepare(canvas);
  const names = Object.keys(scans.find((scan) => scan.detectors.default)?.detectors ?? {});
  const step = (canvas.clientWidth - LABEL_WIDTH) / scans.length;
  const plotHeight = canvas.clientHeight - 13 * names.length - 14;
  const xOf = (i) => LABEL_WIDTH + (i + 0.5) * step;
  const yOf = (strength) => 6 + plotHeight * Math.min(1, -Math.log10(Math.max(strength, 1e-9)) / 4);
  context.fillStyle = "#97a3b6";
  context.fillText("strength", 0, 16);
  context.textAlign = "right";
  context.strokeStyle = "#2a3342";
  for (const level of [1, 0.01, 0.0001]) {
    context.fillText(String(level), LABEL_WIDTH - 6, yOf(level) + 4);
    stroke(context, [[LABEL_WIDTH, yOf(level)], [canvas.clientWidth, yOf(level)]]);
  }
  for (let k = 5; k >= 0; --k) {
    context.strokeStyle = k === 0 ? "#e6eaf0" : "#4d6a99";
    stroke(context, scans.flatMap((scan, i) => (scan.directions[k] ? [[xOf(i), yOf(scan.directions[k].strength)]] : [])));
  }
  names.forEach((name, row) => {
    const top = plotHeight + 14 + 13 * row;
    context.fillStyle = "#97a3b6";
    context.fillText(name, LABEL_WIDTH - 6, top + 10);
    scans.forEach((scan, i) => {
      context.fillStyle = STATE_COLOURS[row === 0 ? stateOf(scan) : stateOfVerdict(scan.detectors[name])];
      context.fillRect(xOf(i - 0.5), top, step + 0.6, 11);
    });
  });
  context.strokeStyle = "#fff";
  stroke(context, [[xOf(chosen), 0], [xOf(chosen), canvas.clientHeight]], [3, 3]);
  return (x) => Math.floor((x - LABEL_WIDTH) / step);
}

/** @type {(canvas: HTMLCanvasElement, scans: object[], chosen: number) => (x: number, y: number) => number} */
function drawTrajectory(canvas, scans, chosen) {
  const context = prepare(canvas);
  const size = [canvas.clientWidth, canvas.clientHeight];
  const bound = (pick) => [0, 1].map((k) => scans.reduce((best, scan) => pick(best, scan.position[k]), scans[0].position[k]));
  const [low, high] = [bound(Math.min), bound(Math.max)];
  const scale = Math.min(...[0, 1].map((k) => (size[k] - 30) / Math.max(high[k] - low[k], 1)));
  const places = scans.map((scan) => [0, 1].map((k) => size[k] / 2 + (1 - 2 * k) * scale * (scan.position[k] - (low[k] + high[k]) / 2)));
  context.strokeStyle = "#4d6a99";
  stroke(context, places);
  const radius = scans.length > 200 ? 1.5 : 3;
  places.forEach(([x, y], i) => {
    context.fillStyle = STATE_COLOURS[stateOf(scans[i])];
    context.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
  });
  context.strokeStyle = "#fff";
  context.strokeRect(places[chosen][0] - 6, places[chosen][1] - 6, 12, 12);
  context.fillStyle = "#97a3b6";
  context.fillText(`${(high[0] - low[0]).toFixed(1)} m by ${(high[1] - low[1]).toFixed(1)} m`, 0, size[1] - 2);
  return (x, y) => {
    const distance = (i) => Math.hypot(places[i][0] - x, places[i][1] - y);
    return places.reduce((best, _, i) => (distance(i) < distance(best) ? i : best), 0);
  };
}
