/** The side panel: the minimap, and a tab of controls for each kind of task. */

import { el, iconButton } from "../core/dom.js";
import { controlsIn } from "./commands.js";

/** @import { Viewer } from "../viewer.js" */

const TABS = /** @type {const} */ (["Show", "Compare", "Arrange", "Row", "Files"]);
/** @typedef {typeof TABS[number]} Tab */

/** Below these widths it starts closed: alone, and beside the mutations or sequence space. */
const NARROW = 900;
const CROWDED = 1600;
/** Below this one there is room for it or for them. */
const EXCLUSIVE = 1100;

export class SidePanel {
  #tabs = TABS.map((name) =>
    el("button", { type: "button", role: "tab", onclick: () => this.#select(name) }, name),
  );
  #pages = TABS.map((name) => el("div", { role: "tabpanel", "aria-label": name }));
  element = el(
    "aside",
    { class: "side", "aria-label": "Side panel" },
    el("div", { class: "tabs", role: "tablist" }, ...this.#tabs),
    el("div", { class: "pages", tabindex: 0, "data-own-keys": true }, ...this.#pages),
  );
  /** Where the mutations and sequence space go. */
  dock = el("div", { class: "dock" });
  #state;
  #docked = "";
  #width;

  /** @param {Viewer} viewer */
  constructor({ state, host, signal }) {
    this.#state = state;
    this.#width = host.root.clientWidth;
    this.button = iconButton("panel", "Side panel", () => this.toggle(), "P");
    state.addEventListener("change", () => this.#follow());
    const resized = () => {
      this.#width = host.root.clientWidth;
      this.#follow();
    };
    addEventListener("resize", resized, { signal });
    this.#tabs[0].parentElement?.addEventListener("keydown", (event) => {
      const step = { ArrowRight: 1, ArrowLeft: TABS.length - 1 }[event.key];
      if (!step) return;
      const at = (this.#pages.findIndex(({ hidden }) => !hidden) + step) % TABS.length;
      this.#select(TABS[at]);
      this.#tabs[at].focus();
      event.stopPropagation();
    });
    this.#select(TABS[0]);
    this.#follow();
  }

  /** Whether it would leave the cells little room, so that only the user should open it. */
  get unwelcome() {
    return this.#width < (this.#docked ? EXCLUSIVE : NARROW);
  }

  toggle() {
    this.#state.set({ panel: this.element.hidden ? "1" : "0" });
  }

  /** @param {Tab} name @param {...HTMLElement} content */
  add(name, ...content) {
    const page = this.#pages[TABS.indexOf(name)];
    page.append(...content);
    return page;
  }

  /** @param {Tab} name */
  open(name) {
    this.#select(name);
    if (this.element.hidden) this.toggle();
  }

  /** Turn to a tab that has news, and open the panel if there is room. @param {Tab} name */
  suggest(name) {
    if (this.unwelcome) this.#select(name);
    else this.open(name);
  }

  /** @param {Tab} name */
  shows(name) {
    return !this.element.hidden && !this.#pages[TABS.indexOf(name)].hidden;
  }

  commands() {
    return this.#pages.flatMap((page, at) =>
      TABS[at] === "Row" ? [] : controlsIn(page, () => this.open(TABS[at])),
    );
  }

  #follow() {
    const state = this.#state;
    const docked = ["space", "mutations", "compare"].map((name) => state.get(name)).join("");
    const exclusive = this.#width < EXCLUSIVE;
    if (exclusive && docked && docked !== this.#docked && state.get("panel") === "1")
      state.note({ panel: "" });
    this.#docked = docked;
    const chosen = state.get("panel");
    this.element.hidden = chosen ? chosen === "0" : this.#width < (docked ? CROWDED : NARROW);
    this.dock.hidden = !docked || (exclusive && !this.element.hidden);
    this.button.setAttribute("aria-pressed", String(!this.element.hidden));
  }

  /** @param {Tab} chosen */
  #select(chosen) {
    TABS.forEach((name, at) => {
      this.#tabs[at].setAttribute("aria-selected", String(name === chosen));
      this.#tabs[at].tabIndex = name === chosen ? 0 : -1;
      this.#pages[at].hidden = name !== chosen;
    });
    this.element.dispatchEvent(new Event("select"));
  }
}
