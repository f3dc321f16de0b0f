/** The view's settings, kept in the URL's fragment. */

/**
 * @typedef {object} Address
 * @property {() => string} read
 * @property {(text: string, remember: boolean) => void} write `remember` makes a step for Back.
 * @property {(changed: () => void, signal: AbortSignal) => void} watch
 */

/** @type {Address} */
export const pageAddress = {
  read: () => location.hash.slice(1),
  write: (text, remember) => history[remember ? "pushState" : "replaceState"](null, "", `#${text}`),
  watch: (changed, signal) => addEventListener("hashchange", changed, { signal }),
};

export class State extends EventTarget {
  #address;
  #values = new URLSearchParams();

  /** @param {Address} address @param {AbortSignal} signal */
  constructor(address, signal) {
    super();
    this.#address = address;
    this.#values = new URLSearchParams(address.read());
    address.watch(() => {
      if (signal.aborted) return;
      this.#values = new URLSearchParams(address.read());
      this.dispatchEvent(new Event("navigate"));
      this.dispatchEvent(new Event("change"));
    }, signal);
  }

  /** @param {string} name */
  get(name) {
    return this.#values.get(name) ?? "";
  }

  /** @param {string} name @param {number} otherwise */
  number(name, otherwise) {
    const value = Number.parseFloat(this.get(name));
    return Number.isFinite(value) ? value : otherwise;
  }

  /** An empty value removes its name. @param {Record<string, string>} changes */
  set(changes, remember = false) {
    this.note(changes, remember);
    this.dispatchEvent(new Event("change"));
  }

  /** Like `set`, for what the screen shows already. @param {Record<string, string>} changes */
  note(changes, remember = false) {
    const values = { row: "1", col: "1", ...Object.fromEntries(this.#values), ...changes };
    this.#values = new URLSearchParams(Object.entries(values).filter(([, value]) => value));
    this.#address.write(String(this.#values).replaceAll("%2C", ","), remember);
  }
}
