/** The side panel: the minimap, and tabs of controls under it. */

import { el, iconButton } from "../core/dom.js";

/** @import { State } from "../core/state.js" */

/** Below this width the panel starts closed. */
const NARROW = 900;
/** And below this one it gives way to the mutations. */
const CROWDED = 1600;

export class SidePanel {
  #tabs = el("div", { class: "tabs", role: "tablist" });
  #pages = el("div", { class: "pages" });
  element = el("aside", { class: "side", "aria-label": "Side panel" }, this.#tabs, this.#pages);
  /** @type {Map<string, { tab: HTMLElement, page: HTMLElement }>} */
  #entries = new Map();
  #state;

  /** @param {State} state @param {HTMLElement} root */
  constructor(state, root) {
    this.#state = state;
    this.button = iconButton("panel", "Side panel", () => this.toggle(), "P");
    const width = root.clientWidth;
    const follow = () => {
      const narrow = width < (state.get("mutations") ? CROWDED : NARROW);
      this.element.hidden = state.get("panel") ? state.get("panel") === "0" : narrow;
      this.button.setAttribute("aria-pressed", String(!this.element.hidden));
    };
    state.addEventListener("change", follow);
    follow();
  }

  toggle() {
    this.#state.set({ panel: this.element.hidden ? "1" : "0" });
  }

  /** @param {string} name @param {...HTMLElement} content */
  add(name, ...content) {
    const tab = el(
      "button",
      { type: "button", role: "tab", onclick: () => this.#select(name) },
      name,
    );
    const page = el("div", { role: "tabpanel", "aria-label": name }, ...content);
    this.#entries.set(name, { tab, page });
    this.#tabs.append(tab);
    this.#pages.append(page);
    this.#select([...this.#entries.keys()][0]);
    return page;
  }

  /** @param {string} name */
  open(name) {
    this.#select(name);
    if (this.element.hidden) this.toggle();
  }

  /** @param {string} chosen */
  #select(chosen) {
    for (const [name, { tab, page }] of this.#entries) {
      tab.setAttribute("aria-selected", String(name === chosen));
      page.hidden = name !== chosen;
    }
    this.element.dispatchEvent(new Event("select"));
  }
}
