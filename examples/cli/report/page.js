// The page's state and controls. Text from files only ever goes into textContent.

const byId = (/** @type {string} */ id) => document.getElementById(id);
const { scans, planar, stretches } = JSON.parse(byId("data").textContent);
const CAMERAS = { turn: { yaw: 0.5, pitch: 0.5 }, top: { yaw: 0, pitch: Math.PI / 2 }, side: { yaw: 0, pitch: 0 } };
const state = { scan: 0, view: planar ? "top" : "turn", colour: "class", direction: 0, camera: { zoom: 1 } };
const scanAt = {};

/** @type {(tag: string, className: string, ...children: (string|Node)[]) => HTMLElement} */
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

/** @type {(scan: object) => void} */
function showDirections(scan) {
  byId("directions").replaceChildren(...scan.directions.map((direction, i) => {
    const bar = element("span", `bar ${direction.state}`);
    bar.style.width = `${2 + 150 * Math.sqrt(direction.strength)}px`;
    const button = element("button", "", `${direction.strength.toFixed(4)} `, element("span", direction.state, direction.state),
                           bar, element("small", "", direction.text));
    button.title = direction.text;
    button.setAttribute("aria-pressed", state.colour === "hold" && state.direction === i);
    button.onclick = () => update({ colour: "hold", direction: i });
    return button;
  }));
}

/** @type {(scan: object) => void} */
function showDetectors(scan) {
  byId("detectors").replaceChildren(...Object.entries(scan.detectors).map(([name, verdict]) => {
    const words = verdict.status === "warming_up" ? "needs more scans" : verdict.status !== "ok" ? verdict.status
                : verdict.free > 0 ? `${verdict.free} flagged` : "held";
    return element("tr", "", element("td", "", name), element("td", stateOfVerdict(verdict), words),
                   element("td", "", verdict.score.toPrecision(3)));
  }));
}

function showLegend() {
  const entries = { class: CLASSES, hold: [["resists the motion", HOLDS], ["lets it pass", SLIDES]],
                    weight: [["DAMM-LOAM weight 0", weightColour(0)], ["0.5", weightColour(0.5)], ["1", weightColour(1)]] };
  byId("legend").replaceChildren(...entries[state.colour].map(([name, rgb]) => {
    const swatch = element("b", "", "\u25A0 ");
    swatch.style.color = `rgb(${rgb.map(Math.round)})`;
    return element("span", "", swatch, name);
  }), "Drag to turn, scroll to zoom.");
}

/** @type {(changes: object) => void} */
function update(changes) {
  Object.assign(state, changes);
  Object.assign(state.camera, CAMERAS[changes.view]);
  state.scan = Math.max(0, Math.min(scans.length - 1, state.scan));
  const scan = scans[state.scan];
  byId("file").textContent = scan.file;
  byId("verdict").textContent = scan.verdict;
  byId("verdict").className = stateOf(scan);
  for (const button of document.querySelectorAll("nav button")) {
    button.setAttribute("aria-pressed", button.value === state.view || button.value === state.colour);
  }
  showDirections(scan);
  showDetectors(scan);
  showLegend();
  drawCloud(byId("cloud"), scan, state);
  if (scans.length < 2) return;
  byId("slider").value = state.scan;
  scanAt.timeline = drawTimeline(byId("timeline"), scans, state.scan);
  scanAt.trajectory = drawTrajectory(byId("trajectory"), scans, state.scan);
}

/** An address can end in #scan=3&view=top&colour=hold&direction=0. @type {() => object} */
function stateFromAddress() {
  const given = new URLSearchParams(location.hash.slice(1));
  const oneOf = (key, choices) => (choices.includes(given.get(key)) ? given.get(key) : state[key]);
  return { scan: parseInt(given.get("scan")) || 0, direction: parseInt(given.get("direction")) || 0,
           view: oneOf("view", Object.keys(CAMERAS)), colour: oneOf("colour", ["class", "weight", "hold"]) };
}

function connectControls() {
  byId("views").onclick = ({ target }) => target.value && update({ view: target.value });
  byId("colours").onclick = ({ target }) => target.value && update({ colour: target.value });
  byId("slider").oninput = ({ target }) => update({ scan: +target.value });
  for (const id of ["timeline", "trajectory"]) {
    byId(id).onclick = (event) => update({ scan: scanAt[id](event.offsetX, event.offsetY) });
  }
  byId("cloud").onpointermove = (event) => {
    if (!event.buttons) return;
    state.view = "turn";
    state.camera.yaw -= event.movementX / 150;
    state.camera.pitch = Math.max(-Math.PI / 2, Math.min(Math.PI / 2, state.camera.pitch + event.movementY / 150));
    update({});
  };
  byId("cloud").onwheel = (event) => {
    event.preventDefault();
    state.camera.zoom = Math.max(0.05, Math.min(100, state.camera.zoom * (event.deltaY < 0 ? 1.15 : 1 / 1.15)));
    update({});
  };
  onkeydown = ({ key, target }) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
    if (step && target !== byId("slider")) update({ scan: state.scan + step });
  };
  onresize = () => update({});
  onhashchange = () => update(stateFromAddress());
}

byId("run").hidden = scans.length < 2;
byId("slider").max = scans.length - 1;
byId("summary").textContent =
  `${scans.filter((scan) => stateOf(scan) === "free").length} of ${scans.length} scans have a free direction; click to open one`;
byId("stretches").replaceChildren(...stretches.map(({ first, text }) =>
  Object.assign(element("button", "", text), { onclick: () => update({ scan: first }) })));
connectControls();
update(stateFromAddress());
