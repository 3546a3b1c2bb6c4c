// Keeps a page's state after the # of its address, so that a copy of the address opens the same view.

const ADDRESS_BURST = 30;   // Writes in a row. Browsers refuse more than about 100 in ten seconds, which a drag exceeds.
const ADDRESS_PAUSE = 350;  // Milliseconds that earn one more.

class Address {
  /** `onChange` hears of the user's edits, and not of write(). @param {(given: Object<string, string>) => void} onChange */
  constructor(onChange) {
    this.allowance = ADDRESS_BURST;
    this.countedAt = performance.now();
    addEventListener("hashchange", () => onChange(this.read()));
  }

  /** @returns {Object<string, string>} */
  read() {
    return Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
  }

  /** Adds nothing to the history, so that Back leaves the page. @param {Object<string, string|number>} values */
  write(values) {
    clearTimeout(this.retry);
    const now = performance.now();
    this.allowance = Math.min(ADDRESS_BURST, this.allowance + (now - this.countedAt) / ADDRESS_PAUSE);
    this.countedAt = now;
    if (this.allowance < 1) {
      this.retry = setTimeout(() => this.write(values), ADDRESS_PAUSE);
      return;
    }
    --this.allowance;
    history.replaceState(null, "", `#${new URLSearchParams(values)}`);
  }
}
