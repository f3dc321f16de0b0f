/** The view's settings, kept in the URL's fragment. */

/**
 * @typedef {object} Address
 * @property {() => string} read
 * @property {(text: string, remember: boolean) => void} write `remember` makes a step for Back.
 * @property {(changed: () => void, signal: AbortSignal) => void} watch
 */

let retry = 0;
/** A path that the address does not have yet. */
let owed = "";

/** Change the path along with the next fragment, since each change takes milliseconds. @param {string} path */
export function movePage(path) {
  owed = path;
}

/** @type {Address["write"]} */
function write(text, remember) {
  clearTimeout(retry);
  try {
    history[remember ? "pushState" : "replaceState"](null, "", `${owed}#${text}`);
    owed = "";
  } catch {
    // WebKit and Firefox refuse a stream of changes, as when an arrow key is held.
    const { pathname } = location;
    retry = setTimeout(() => {
      if (pathname === location.pathname) write(text, false);
      else owed = "";
    }, 1000);
  }
}

/** @type {Address} */
export const pageAddress = {
  read: () => location.hash.slice(1),
  write,
  watch: (changed, signal) => addEventListener("hashchange", changed, { signal }),
};

/** Sends "change", after "step" if the user may undo it, and "navigate" if the address brought it. */
export class State extends EventTarget {
  #address;
  #values = new URLSearchParams();
  /** All the values before the last step. @type {Record<string, string>} */
  previous = {};
  /** Whether the address brought that step. */
  navigated = false;

  /** @param {Address} address @param {AbortSignal} signal */
  constructor(address, signal) {
    super();
    this.#address = address;
    this.#values = new URLSearchParams(address.read());
    address.watch(() => {
      if (signal.aborted) return;
      [this.previous, this.navigated] = [this.all, true];
      this.#values = new URLSearchParams(address.read());
      for (const type of ["step", "navigate", "change"]) this.dispatchEvent(new Event(type));
    }, signal);
  }

  get all() {
    return Object.fromEntries(this.#values);
  }

  get fragment() {
    return String(this.#values).replaceAll("%2C", ",");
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
    [this.previous, this.navigated] = [this.all, false];
    this.note(changes, remember);
    for (const type of ["step", "change"]) this.dispatchEvent(new Event(type));
  }

  /** Like `set`, for what is no step to undo. @param {Record<string, string>} changes */
  adjust(changes) {
    this.note(changes);
    this.dispatchEvent(new Event("change"));
  }

  /** Like `set`, for what the screen shows already. @param {Record<string, string>} changes */
  note(changes, remember = false) {
    const values = { row: "1", col: "1", ...this.all, ...changes };
    this.#values = new URLSearchParams(Object.entries(values).filter(([, value]) => value));
    this.#address.write(this.fragment, remember);
  }
}
