/** Changes of view: makes them on the server, keeps the place, and shows them as chips. */

import { button, el, fill, iconButton } from "../core/dom.js";
import { counted, percent, whole } from "../core/numbers.js";
import { merged, sizeOf } from "../core/ranges.js";
import { columnNumber, hidesColumns } from "../stage/numbering.js";
import { describeFilter, describeSort } from "./wording.js";

/**
 * @import { Child } from "../core/dom.js"
 * @import { Ranges } from "../core/ranges.js"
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

/** A row of the store, to keep so many rows below the top. @typedef {{ row: number, offset: () => number }} Anchor */

/** The store's columns that are hidden by name. @param {Spec} spec @returns {Ranges} */
const hiddenIn = ({ columns }) =>
  (columns?.hidden ?? []).map((/** @type {import("../types.js").Box} */ each) => [
    each.col_start,
    each.col_end,
  ]);

export class Views {
  element = el("div", { class: "chips", hidden: true });
  /** A chip that another feature keeps here. @type {Child} */
  extra = null;
  #bench;
  /** Of the view that is being made. @type {AbortController | null} */
  #making = null;

  /** @param {Workbench} bench */
  constructor(bench) {
    this.#bench = bench;
    bench.viewer.addEventListener("layout", () => this.showChips());
    bench.commands.push(() => ({
      title: "View",
      commands: Array.from(this.element.querySelectorAll("button"), (control) => {
        const title = control.getAttribute("aria-label") ?? control.textContent;
        const worded =
          title === "Restore original" ? `${title}: unhide and unsort everything` : title;
        return title !== "Undo" && { title: worded, run: () => control.click() };
      }),
    }));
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

  /** The id, as a selection, of the view's rows that pass some filters. @param {...Rule} rules @returns {Promise<string>} */
  async rowsOf(...rules) {
    const view = (await this.make({ filter: [...(this.spec.filter ?? []), ...rules] })).id;
    return this.rowsAt([[0, this.#bench.stage.scene.layout.store_shape[0]]], { view });
  }

  /** The id, as a selection, of rows at some places in a view. @param {Ranges} rows @returns {Promise<string>} */
  async rowsAt(rows, query = this.#bench.viewer.query) {
    const ranges = rows.map(([row_start, row_end]) => ({ row_start, row_end }));
    return (await this.#bench.viewer.api.post("/selections", query, { ranges })).id;
  }

  /** The store's rows at some places in a view. @param {number} row_start @param {number} row_end @param {import("../client/api.js").Query[string]} view @returns {Promise<number[]>} */
  async storeRows(row_start, row_end, view = this.#bench.viewer.query.view) {
    const reply = await this.#bench.viewer.api.json("/window", {
      view,
      row_start,
      row_end,
      col_end: 0,
    });
    return reply.store_rows ?? Array.from(reply.names, (_, at) => row_start + at);
  }

  /** The view's mask, with some more of its columns hidden. @param {Ranges} cols */
  async hiding(cols) {
    const { viewer, stage } = this.#bench;
    const inStore = async (/** @type {number} */ col) => {
      if (!hidesColumns(stage.scene)) return col;
      const cell = { row_end: 1, col_start: col, col_end: col + 1 };
      return (await viewer.api.json("/window", { ...viewer.query, ...cell })).store_cols[0];
    };
    const added = await Promise.all(
      cols.map(async ([start, end]) => [await inStore(start), (await inStore(end - 1)) + 1]),
    );
    const hidden = merged([...hiddenIn(this.spec), ...added]);
    return {
      ...this.spec.columns,
      hidden: hidden.map(([col_start, col_end]) => ({ col_start, col_end })),
    };
  }

  /** Stop making a view, and say whether one was being made. */
  abandon() {
    const making = this.#making;
    making?.abort();
    this.#making = null;
    return Boolean(making);
  }

  /**
   * @param {Spec} spec
   * @param {{ anchor?: Anchor, step?: boolean }} [how] Without `step`, Undo and Back pass over it.
   */
  async apply(spec, { anchor, step = true } = {}) {
    this.abandon();
    const making = new AbortController();
    this.#making = making;
    try {
      const changes = await this.#prepare(spec, anchor, making);
      if (making.signal.aborted) return;
      const { stage, viewer } = this.#bench;
      stage.dispatchEvent(new Event("leave"));
      if (step) viewer.state.set(changes, true);
      else viewer.state.adjust(changes);
    } finally {
      if (this.#making === making) this.#making = null;
    }
  }

  /** Make a view, and find the place in it. @param {Spec} spec @param {Anchor | undefined} anchor @param {AbortController} making */
  async #prepare(spec, anchor, making) {
    const { viewer, stage } = this.#bench;
    const { scene } = stage;
    const { cols, rows } = scene.camera;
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
    const rules = (/** @type {Spec} */ { filter = [], columns = {} }) =>
      JSON.stringify([filter, columns]);
    const sorted =
      rules(spec) === rules(this.spec) &&
      (made?.rows ?? scene.layout.store_shape[0]) === scene.layout.rows;
    const kept = sorted ? await this.#bench.selection.carried() : { select: "" };
    return { view, row, col, ...kept };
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
        max_end_gap_fraction: `Ends with at most ${percent(Number(value))} gaps`,
        informative: "Parsimony-informative columns",
        codons: "In whole codons",
        variable: least ? `Columns that vary in at least ${percent(least)}` : "Variable columns",
        reference:
          value === true
            ? "Columns of the reference"
            : `Columns of row ${whole(Number(value) + 1)}`,
        hidden: `${counted(sizeOf(hiddenIn(spec)), "column")} hidden`,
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
      spec.excerpt && chip("An excerpt of the rows", () => this.change({ excerpt: [] })),
    ];
    const { viewer } = this.#bench;
    const restore = () => {
      this.#bench.stage.dispatchEvent(new Event("restore"));
      viewer.attempt(() => this.apply({}));
    };
    const { undo } = this.#bench;
    fill(
      this.element,
      ...chips,
      undo.possible && button("Undo", () => undo.undo(), "link"),
      layout.view &&
        button(layout.edits.undo ? "Remove the view" : "Restore original", restore, "link"),
    );
    this.element.hidden = !chips.some(Boolean);
  }
}
