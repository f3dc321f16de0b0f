/** The panel of mutations: its tabs, the controls that they share, and asking for each. */

import { ApiError, isAbort, messageOf } from "../client/api.js";
import { el, fill, iconButton } from "../core/dom.js";
import { legend } from "../panels/legend.js";
import { scope } from "./asking.js";
import { compareTab } from "./panel/compare.js";
import { Settings } from "./panel/settings.js";
import { heatTab, spreadTab } from "./panel/spread.js";
import { tableTab } from "./panel/table.js";

/**
 * @import { Child } from "../core/dom.js"
 * @import { Workbench } from "../workbench.js"
 */

/** Gives a tab's content for a width. @typedef {(width: number) => Child[]} Painter */

/**
 * @typedef {object} Tab
 * @property {string} title
 * @property {HTMLElement[]} controls
 * @property {() => unknown[]} inputs What its answer depends on, beside the view and the reference.
 * @property {(stopper: AbortController) => Promise<Painter>} load
 * @property {() => void} [follow] Called at every change, whether it is shown or not.
 */

export class Panel {
  #bench;
  #settings;
  /** @type {Record<string, Tab>} */
  #tabs;
  #buttons;
  #controls = el("div", { class: "controls" });
  #content = el("div", { class: "content", role: "tabpanel" });
  /** For when the side panel, which has it too, has given way. */
  #key = el("details", { open: innerHeight >= 800 && innerWidth >= 760 });
  /** @type {Painter} */
  #painter = () => [];
  #asked = "";
  #painted = "";
  #shown = "";
  #stopper = new AbortController();

  /** @param {Workbench} bench */
  constructor(bench) {
    this.#bench = bench;
    const { viewer, side, stage } = bench;
    const settings = new Settings(bench);
    this.#settings = settings;
    this.#tabs = {
      table: tableTab(bench, settings),
      spread: spreadTab(bench, settings),
      heat: heatTab(bench, settings),
      compare: compareTab(bench, settings),
    };
    this.#buttons = Object.entries(this.#tabs).map(([name, { title }]) => {
      const onclick = () => viewer.state.set({ mutations: name });
      return el("button", { type: "button", role: "tab", value: name, onclick }, title);
    });
    const close = () => viewer.state.set({ mutations: "", compare: "" });
    this.element = el(
      "aside",
      { class: "mutations", "aria-label": "Mutations panel" },
      el(
        "header",
        {},
        el("div", { class: "tabs", role: "tablist" }, ...this.#buttons),
        iconButton("close", "Close the mutations", close),
      ),
      this.#controls,
      this.#content,
      this.#key,
    );
    this.#key.append(el("summary", {}, "Key to the alignment"), legend(stage));
    stage.request();
    side.dock.append(this.element);
    const observer = new ResizeObserver(() => this.#paint());
    observer.observe(this.#content);
    viewer.signal.addEventListener("abort", () => observer.disconnect());
  }

  follow() {
    const { viewer, stage } = this.#bench;
    const name = viewer.state.get("mutations") || (viewer.state.get("compare") && "compare");
    const tab = Object.hasOwn(this.#tabs, name) ? this.#tabs[name] : this.#tabs.table;
    this.element.hidden = !name;
    this.#key.hidden = !this.#bench.side.element.hidden;
    this.#settings.follow();
    for (const each of Object.values(this.#tabs)) each.follow?.();
    const key =
      name && JSON.stringify([name, scope(this.#bench), stage.scene.layout.revision, tab.inputs()]);
    if (key === this.#asked) return this.#paint();
    this.#asked = key;
    this.#stopper.abort();
    if (!name) return;
    if (this.#shown !== name) {
      this.#shown = name;
      for (const each of this.#buttons) each.ariaSelected = String(this.#tabs[each.value] === tab);
      this.#content.ariaLabel = tab.title;
      fill(this.#controls, ...tab.controls);
      this.#show(() => [el("p", { class: "hint" }, "Counting…")]);
    }
    this.#load(tab);
  }

  /** @param {Tab} tab */
  async #load(tab) {
    const stopper = new AbortController();
    this.#stopper = stopper;
    this.#content.ariaBusy = "true";
    const painter = await tab.load(stopper).catch((error) => {
      const cause = isAbort(error) ? "The count was cancelled." : messageOf(error);
      // It is asked again at the next change, if it may then succeed.
      if (stopper === this.#stopper && !(error instanceof ApiError && error.status === 400))
        this.#asked = "";
      return () => [el("p", { class: "caution", role: "alert" }, cause)];
    });
    if (stopper !== this.#stopper) return;
    this.#content.ariaBusy = "false";
    this.#show(painter);
  }

  /** @param {Painter} painter */
  #show(painter) {
    [this.#painter, this.#painted] = [painter, ""];
    this.#paint();
  }

  #paint() {
    const width = this.#content.clientWidth - 24;
    const key = [width, this.#bench.stage.scene.look.dark].join();
    if (key === this.#painted || width < 0) return;
    this.#painted = key;
    fill(this.#content, ...this.#painter(width));
  }
}
