/** The rules for trimming, with what they would take. They make a view, which an edit can apply. */

import { isAbort, messageOf } from "../client/api.js";
import { button, checkbox, el, field, iconButton, say, section } from "../core/dom.js";
import { counted, whole } from "../core/numbers.js";
import { hint } from "../core/swatches.js";
import { installShading } from "./shading.js";

/**
 * @import { Spec } from "../types.js"
 * @import { Workbench } from "../workbench.js"
 * @import { Editor } from "./editor.js"
 */

const TYPING_MS = 200;

/** A tick, and the number that goes with it. @param {string} label @param {number} usual @param {string} unit */
function threshold(label, usual, unit) {
  const [tick, share] = [checkbox(), unit === "%"];
  const limits = { min: 0, max: share && 100, step: "any", required: true };
  const oninput = () => {
    tick.checked = true;
  };
  const name = `${label}, ${share ? "percent" : "residues"}`;
  const attributes = { type: "number", class: "short", value: usual, "aria-label": name, oninput };
  const input = el("input", { ...attributes, ...limits });
  return {
    tick,
    input,
    element: el("div", { class: "rule" }, field(label, tick), input, el("span", {}, unit)),
    /** Null unless it is ticked. */
    read() {
      if (tick.checked && !input.validity.valid)
        throw new Error(`“${label}” needs a number ${share ? "from 0 to 100" : "of 0 or more"}.`);
      return tick.checked ? Number(input.value) / (share ? 100 : 1) : null;
    },
  };
}

export class Trim {
  #gaps = threshold("Gaps over", 50, "%");
  #ends = threshold("Ends: gaps over", 10, "%");
  #constant = checkbox();
  #uninformative = checkbox();
  #codons = checkbox();
  #length = threshold("Shorter than", 0, "");
  #unknown = threshold("Unknown over", 10, "%");
  #identity = threshold("Identity under", 80, "%");
  #outcome = el("p", { class: "outcome", role: "status" });
  #hide = button("Hide", () => this.#finish(false));
  #remove = button("Delete", () => this.#finish(true), "primary");
  #element;
  #bench;
  #editor;
  #shade;
  #timer = 0;
  /** @type {AbortController | null} */
  #asking = null;

  /** @param {Workbench} bench @param {Editor} editor */
  constructor(bench, editor) {
    const { viewer, stage } = bench;
    const { alphabet, store_shape } = stage.scene.layout;
    this.#bench = bench;
    this.#editor = editor;
    this.#shade = installShading(bench);
    this.#gaps.tick.checked = true;
    this.#length.input.value = String(store_shape[1] >> 1);
    this.#identity.input.value = alphabet === "protein" ? "30" : "80";
    this.#hide.title = "Make a view without them. The alignment stays as it is.";
    this.#remove.title = "Delete them, as an edit that can be undone.";
    const oninput = () => {
      clearTimeout(this.#timer);
      this.#hide.disabled = this.#remove.disabled = true;
      this.#timer = setTimeout(() => this.#preview(), TYPING_MS);
    };
    this.#element = el(
      "div",
      { class: "trim", role: "group", "aria-label": "Trim", oninput },
      el(
        "header",
        {},
        el("h2", {}, "Trim"),
        iconButton("close", "Close Trim", () => this.close()),
      ),
      el(
        "div",
        { class: "rules" },
        section(
          "Columns",
          this.#gaps.element,
          this.#ends.element,
          field("Constant", this.#constant),
          field("Not parsimony-informative", this.#uninformative),
          alphabet !== "protein" && field("In whole codons", this.#codons),
        ),
        section(
          "Rows",
          this.#length.element,
          this.#unknown.element,
          this.#identity.element,
          hint("Identity is to the consensus. Rows go first, and columns are judged on the rest."),
        ),
      ),
      el("footer", {}, this.#outcome, this.#hide, !viewer.host.readOnly && this.#remove),
    );
    viewer.addEventListener("layout", () => {
      this.#shade("");
      if (this.#element.isConnected) oninput();
    });
  }

  open() {
    const { side, viewer } = this.#bench;
    viewer.notices.clear("failure");
    side.element.append(this.#element);
    if (side.element.hidden) side.toggle();
    this.#gaps.tick.focus();
    return this.#preview();
  }

  close() {
    clearTimeout(this.#timer);
    this.#asking?.abort();
    this.#element.remove();
    this.#shade("");
    this.#bench.stage.cells.focus();
  }

  /** The view on screen with these rules too, and without its order. @returns {Spec} */
  #spec() {
    const { filter = [], columns = {} } = this.#bench.views.spec;
    const rows = [
      { by: "length", min: this.#length.read() },
      { by: "unknown_fraction", max: this.#unknown.read() },
      { by: "identity", to: "consensus", min: this.#identity.read() },
    ];
    const mask = {
      max_gap_fraction: this.#gaps.read(),
      max_end_gap_fraction: this.#ends.read(),
      variable: this.#constant.checked || null,
      informative: this.#uninformative.checked || null,
      codons: this.#codons.checked || null,
    };
    const set = Object.entries(mask).filter(([, value]) => value !== null);
    return {
      filter: [...filter, ...rows.filter(({ min, max }) => (min ?? max ?? null) !== null)],
      columns: { ...columns, ...Object.fromEntries(set) },
    };
  }

  async #preview() {
    const { views, stage } = this.#bench;
    this.#asking?.abort();
    const asking = new AbortController();
    this.#asking = asking;
    this.#hide.disabled = this.#remove.disabled = true;
    try {
      const { id, rows, columns } = await views.make(this.#spec(), asking);
      if (asking.signal.aborted) return;
      const [height, width] = stage.scene.layout.store_shape;
      const going = [
        rows < height && `${whole(height - rows)} of ${counted(height, "row")}`,
        columns < width && `${whole(width - columns)} of ${counted(width, "column")}`,
      ].filter(Boolean);
      const { filter, columns: mask } = views.spec;
      const also = filter || mask ? ", including all that the view already hides" : "";
      const left = rows && columns ? `${whole(rows)}\u00a0×\u00a0${whole(columns)}` : "nothing";
      const text = `${going.join(" and ")} would go${also}, leaving ${left}.`;
      say(this.#outcome, going.length ? text : "Nothing would go.");
      this.#hide.disabled = this.#remove.disabled = !(going.length && rows && columns);
      this.#shade(id);
    } catch (error) {
      if (isAbort(error)) return;
      say(this.#outcome, messageOf(error).replace(/^columns\.codons/, "“In whole codons”"));
      this.#shade("");
    }
  }

  /** @param {boolean} deleting */
  #finish(deleting) {
    const { viewer, views } = this.#bench;
    const spec = this.#spec();
    this.close();
    if (!deleting) return views.change(spec);
    return viewer.attempt(async () => {
      const { sort, group, bin } = views.spec;
      const order = sort || group ? (await views.make({ sort, group, bin })).id : "";
      await this.#editor.turn(true).actions.applyView(spec, order);
    });
  }
}
