/** Changes of view: makes them on the server, keeps the place, and shows them as chips. */

import { button, el, fill, iconButton } from "../core/dom.js";
import { counted, percent, whole } from "../core/numbers.js";
import { columnNumber } from "../stage/numbering.js";
import { describeFilter, describeSort } from "./wording.js";

/**
 * @import { Child } from "../core/dom.js"
 * @import { Rule, Spec } from "../types.js"
 * @import { Workbench } from "../workbench.js"
 */

/** @param {string} text @param {() => void} remove */
export const chip = (text, remove) =>
  el(
    "span",
    { class: "chip" },
    el("span", { title: text }, text),
    iconButton("close", `Remove: ${text}`, remove),
  );

export class Views {
  element = el("div", { class: "chips", hidden: true });
  /** A chip that another feature keeps here. @type {Child} */
  extra = null;
  #bench;
  #making = new AbortController();

  /** @param {Workbench} bench */
  constructor(bench) {
    this.#bench = bench;
    bench.viewer.addEventListener("layout", () => this.showChips());
  }

  /** @returns {Spec} */
  get spec() {
    return this.#bench.stage.scene.layout.view?.spec ?? {};
  }

  /** @param {Spec} changes */
  change(changes) {
    const spec = { ...this.spec, ...("group" in changes && { bin: undefined }), ...changes };
    if (spec.columns && !spec.columns.variable)
      spec.columns = { ...spec.columns, min_proportion: null };
    return this.#bench.viewer.attempt(() => this.apply(spec));
  }

  /** @param {Rule} filter */
  keep(filter) {
    const others = (this.spec.filter ?? []).filter(
      (rule) => JSON.stringify(rule) !== JSON.stringify(filter),
    );
    return this.change({ filter: [...others, filter] });
  }

  /** Dates are grouped by month, unless another bin is chosen. @param {string} name */
  groupBy(name, bin = "month") {
    const about = this.#bench.stage.scene.layout.fields.find((field) => field.name === name);
    return this.change({ group: about?.name, ...(about?.type === "date" && bin && { bin }) });
  }

  /** The id of a view, without showing it. @param {Spec} spec @param {AbortController} [stopper] @returns {Promise<{ id: string, rows: number, columns: number }>} */
  make(spec, stopper) {
    const { viewer } = this.#bench;
    return viewer.task(
      "Making the view",
      (task, signal) => viewer.api.post("/views", { task }, spec, signal),
      stopper,
    );
  }

  /** The id, as a selection, of the view's rows or of those that pass a filter. @param {Rule} [rule] @returns {Promise<string>} */
  async rowsOf(rule) {
    const { viewer, stage } = this.#bench;
    const filter = [...(this.spec.filter ?? []), ...(rule ? [rule] : [])];
    const view = (await this.make({ filter })).id;
    const ranges = [{ row_start: 0, row_end: stage.scene.layout.store_shape[0] }];
    return (await viewer.api.post("/selections", { view }, { ranges })).id;
  }

  /**
   * @param {Spec} spec
   * @param {{ anchor?: { row: number, offset: () => number }, remember?: boolean }} [how]
   *   `anchor` is a row of the store to keep so many rows below the top.
   */
  async apply(spec, { anchor, remember = true } = {}) {
    const { viewer, stage } = this.#bench;
    const { scene } = stage;
    const { cols, rows } = scene.camera;
    this.#making.abort();
    const making = new AbortController();
    this.#making = making;
    const plain = Object.values(spec).every((part) => !Object.values(part ?? {}).some(Boolean));
    const made = plain ? null : await this.make(spec, making);
    if (made && !(made.rows && made.columns)) {
      throw new Error(
        `No ${made.rows ? "column" : "row"} would be left, so the view stays as it was.`,
      );
    }
    const view = made?.id ?? "";
    const sameColumns = (made?.columns ?? scene.layout.store_shape[1]) === scene.layout.columns;
    const middle = Math.floor(cols.centre);
    const column = sameColumns ? null : (columnNumber(scene, middle) ?? 1) - 1;
    const found =
      anchor || column !== null
        ? await viewer.api.json("/locate", { view, column, row: anchor?.row })
        : {};
    if (making.signal.aborted) return;
    const order = (/** @type {Spec} */ { filter, sort, group, bin }) =>
      JSON.stringify([filter, sort, group, bin]);
    const top = anchor
      ? (found.row ?? 0) - anchor.offset()
      : order(spec) === order(this.spec)
        ? rows.start
        : 0;
    const left = sameColumns ? cols.start : Math.round(found.column - cols.span / 2);
    const [row, col] = [top, left].map((start) =>
      String(Number((Math.max(0, start) + 1).toFixed(2))),
    );
    stage.dispatchEvent(new Event("leave"));
    viewer.state.set({ view, row, col, select: "" }, remember);
  }

  showChips() {
    const { spec } = this;
    const { layout } = this.#bench.stage.scene;
    /** @type {(key: "filter" | "sort", describe: (rule: Rule) => string) => Child[]} */
    const rules = (key, describe) =>
      (spec[key] ?? []).map(
        (rule) =>
          rule.by !== "focus" &&
          chip(describe(rule), () =>
            this.change({ [key]: spec[key]?.filter((other) => other !== rule) }),
          ),
      );
    const { min_proportion: least, ...hiding } = spec.columns ?? {};
    const masks = Object.entries(hiding).map(([key, value]) => {
      const text = {
        max_gap_fraction: `Columns with at most ${percent(Number(value))} gaps`,
        variable: least ? `Columns that vary in at least ${percent(least)}` : "Variable columns",
        reference: `Columns of row ${whole(Number(value) + 1)}`,
      }[key];
      return chip(text ?? key, () => this.change({ columns: { ...spec.columns, [key]: null } }));
    });
    const chips = [
      this.extra,
      ...rules("filter", describeFilter),
      spec.group &&
        chip(`Grouped by ${spec.bin ? `${spec.bin} of ` : ""}${spec.group}`, () =>
          this.change({ group: undefined }),
        ),
      ...rules("sort", describeSort),
      spec.collapse &&
        chip(`${counted(spec.collapse.length, "clade")} collapsed`, () =>
          this.change({ collapse: [] }),
        ),
      ...masks,
    ];
    const { viewer } = this.#bench;
    const restore = () => {
      this.#bench.stage.dispatchEvent(new Event("restore"));
      viewer.attempt(() => this.apply({}));
    };
    fill(this.element, ...chips, layout.view && button("Restore original", restore, "link"));
    this.element.hidden = !chips.some(Boolean);
  }
}
