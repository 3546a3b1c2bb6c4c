// A page's runs, one for each log or recording, and the list of their stretches in which something is free.

/** @type {(runs: object[], scan: number) => object} */
const runOf = (runs, scan) => runs.findLast(({ first }) => first <= scan);

/** Its number in its own run, and its time if that means anything. @type {(scan: object, run: object) => string} */
const scanLabel = (scan, run) => `${scan.number}${run.timed && "time" in scan ? ` (${scan.time.toFixed(1)} s)` : ""}`;

class StretchList {
  /** @param {HTMLElement} root @param {object[]} stretches @param {object[]} runs @param {(scan: number) => void} onChoose */
  constructor(root, stretches, runs, onChoose) {
    Object.assign(this, { root, stretches });
    root.replaceChildren(...stretches.map(({ first, text }) => {
      const split = text.indexOf(": free") + 2;
      const run = runs.length > 1 ? [element("small", {}, `${runOf(runs, first).name.split("/").at(-1)}, `)] : [];
      return element("button", { title: text, onclick: () => onChoose(first) },
                     ...run, text.slice(0, split), element("small", {}, text.slice(split).split("; weak")[0]));
    }));
  }

  /** Marks the stretch that a scan lies in, and scrolls only the list to it. @param {number} chosen */
  show(chosen) {
    const { root } = this;
    this.stretches.forEach(({ first, last }, i) => {
      const button = root.children[i];
      const isCurrent = first <= chosen && chosen <= last;
      button.setAttribute("aria-pressed", isCurrent);
      if (isCurrent) root.scrollTop = clamp(root.scrollTop, button.offsetTop + button.offsetHeight - root.clientHeight, button.offsetTop);
    });
  }
}
