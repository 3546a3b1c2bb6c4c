// The detectors' verdicts on a scan. Only the default one tells weak from constrained.

/** @type {(scan: object, name: string) => string} */
function stateBy(scan, name) {
  const verdict = scan.detectors[name];
  if (verdict?.status !== "ok") return "unknown";
  return name === "default" ? stateOf(scan) : verdict.free > 0 ? "free" : "constrained";
}

/** @type {(scan: object, name: string) => string} */
function verdictInWords(scan, name) {
  const { status, free } = scan.detectors[name];
  if (status !== "ok") return status === "warming_up" ? "needs more scans" : status.replaceAll("_", " ");
  if (name !== "default") return free > 0 ? `${free} flagged` : "none flagged";
  const worst = stateOf(scan);
  return `${scan.directions.filter(({ state }) => state === worst).length} ${worst}`;
}

/** @type {(table: HTMLElement, scan: object) => void} */
function showDetectors(table, scan) {
  table.replaceChildren(...Object.entries(scan.detectors).map(([name, { score }]) =>
    element("tr", {}, element("td", {}, name), element("td", { className: stateBy(scan, name) }, verdictInWords(scan, name)),
            element("td", {}, score?.toPrecision(3) ?? ""))));
}
