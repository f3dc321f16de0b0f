/** Light or dark: the system's choice until the user makes one. */

const KEY = "alignview-theme";

export class Theme extends EventTarget {
  #root;
  #system = matchMedia("(prefers-color-scheme: dark)");
  /** @type {string | null} */
  #chosen = null;

  /** @param {HTMLElement} root */
  constructor(root) {
    super();
    this.#root = root;
    try {
      this.#chosen = localStorage.getItem(KEY);
    } catch {
      // Storage can be barred, as in another site's frame.
    }
    this.#system.addEventListener("change", () => this.#apply());
    this.#apply();
  }

  get dark() {
    return this.#chosen ? this.#chosen === "dark" : this.#system.matches;
  }

  toggle() {
    this.#chosen = this.dark ? "light" : "dark";
    try {
      localStorage.setItem(KEY, this.#chosen);
    } catch {
      // The choice then lasts as long as the page.
    }
    this.#apply();
  }

  /** Reads the CSS variables, without their dashes. @returns {(name: string) => string} */
  variables() {
    const style = getComputedStyle(this.#root);
    return (name) => style.getPropertyValue(`--${name}`).trim();
  }

  #apply() {
    this.#root.dataset.theme = this.dark ? "dark" : "light";
    this.dispatchEvent(new Event("change"));
  }
}
