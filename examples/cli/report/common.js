// What every part of a page needs. Text from files only ever goes into text nodes.

const STATE_COLOURS = { free: "#ff6b6b", weak: "#f5c04a", constrained: "#5ccf9a", unknown: "#6b7688" };
const WORST_FIRST = ["free", "unknown", "weak", "constrained"];
const INK = { bright: "#e6eaf0", dim: "#97a3b6", line: "#4d6a99", grid: "#2a3342" };

const byId = (/** @type {string} */ id) => document.getElementById(id);

/** @type {(value: number, low: number, high: number) => number} */
const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

/** The state of its worst direction. @type {(scan: object) => string} */
function stateOf(scan) {
  return WORST_FIRST.find((state) => scan.directions.some((direction) => direction.state === state)) ?? "unknown";
}

/** The first of those whose state is worst. @type {(indices: number[], stateAt: (i: number) => string) => number} */
const worstOf = (indices, stateAt) =>
  indices.reduce((worst, i) => (WORST_FIRST.indexOf(stateAt(i)) < WORST_FIRST.indexOf(stateAt(worst)) ? i : worst));

/** @type {(tag: string, properties: object, ...children: (string|Node)[]) => HTMLElement} */
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** An entry of a key. @type {(colour: string, ...words: (string|Node)[]) => HTMLElement} */
const keyEntry = (colour, ...words) => element("span", {}, element("b", { style: `color: ${colour}` }, "\u25A0 "), ...words);

/** Sizes a canvas for the screen, and clears it. @type {(canvas: HTMLCanvasElement) => CanvasRenderingContext2D} */
function prepare(canvas) {
  canvas.width = Math.max(1, canvas.clientWidth * devicePixelRatio);
  canvas.height = Math.max(1, canvas.clientHeight * devicePixelRatio);
  const context = canvas.getContext("2d");
  context.scale(devicePixelRatio, devicePixelRatio);
  context.font = "12px system-ui, sans-serif";
  return context;
}

/** @type {(context: CanvasRenderingContext2D, points: number[][], dashes?: number[]) => void} */
function stroke(context, points, dashes = []) {
  context.setLineDash(dashes);
  context.beginPath();
  for (const [x, y] of points) context.lineTo(x, y);
  context.stroke();
}
