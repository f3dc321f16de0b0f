/** The selection: some of the view's rows by some of its columns, or rows that the server holds. */

import { whole } from "../core/numbers.js";
import { complement, holds, parsed, sizeOf, spelt } from "../core/ranges.js";
import { boxOf } from "../stage/camera.js";
import { isMarked, marksLayer } from "./marks.js";

/**
 * @import { Query } from "../client/api.js"
 * @import { Ranges } from "../core/ranges.js"
 * @import { Box } from "../types.js"
 * @import { Workbench } from "../workbench.js"
 */

/** Sends "change" once it has settled, and "show" whenever it should be shown anew. */
export class Selection extends EventTarget {
  /** @type {Ranges} */
  rows = [];
  /** @type {Ranges} */
  cols = [];
  /** The id of a set of rows, in the place of both. */
  chosen = "";
  #chosenRows = 0;
  #bench;
  #read = "";

  /** @param {Workbench} bench */
  constructor(bench) {
    super();
    this.#bench = bench;
    const { viewer, stage } = bench;
    viewer.addEventListener("restyle", () => this.#fromAddress());
    stage.scene.needs.push(() => [this.chosen && marksLayer(stage.scene, this.chosen)]);
  }

  get empty() {
    return !this.rows.length && !this.chosen;
  }

  /** The cells, if they are one block. */
  get box() {
    const { rows, cols } = this;
    return rows.length === 1 && cols.length === 1 ? boxOf(rows[0], cols[0]) : null;
  }

  /** The least block around the cells. */
  get bounds() {
    const ends = (/** @type {Ranges} */ ranges) => [ranges[0][0], ranges[ranges.length - 1][1]];
    return this.rows.length ? boxOf(ends(this.rows), ends(this.cols)) : null;
  }

  /** How many rows and columns. */
  get shape() {
    const { columns } = this.#bench.stage.scene.layout;
    return this.chosen ? [this.#chosenRows, columns] : [this.rows, this.cols].map(sizeOf);
  }

  /** Whether it has some of the rows, but not all. */
  get someRows() {
    return !this.empty && this.shape[0] < this.#bench.stage.scene.layout.rows;
  }

  get someCols() {
    return !this.empty && this.shape[1] < this.#bench.stage.scene.layout.columns;
  }

  /** The view's row, if there is only one, and else -1. */
  get row() {
    return sizeOf(this.rows) === 1 ? this.rows[0][0] : -1;
  }

  get col() {
    return sizeOf(this.cols) === 1 ? this.cols[0][0] : -1;
  }

  /** @param {number} row */
  hasRow(row) {
    return this.chosen
      ? isMarked(this.#bench.stage.scene, this.chosen, row)
      : holds(this.rows, row);
  }

  /** @param {number} col */
  hasCol(col) {
    return Boolean(this.chosen) || holds(this.cols, col);
  }

  /** @param {Box | null} box */
  select(box) {
    if (box) this.take([[box.row_start, box.row_end]], [[box.col_start, box.col_end]]);
    else this.take([], []);
  }

  /** @param {Ranges} rows @param {Ranges} cols @param {boolean} [settled] False in the midst of a drag. */
  take(rows, cols, settled = true) {
    const some = rows.length > 0 && cols.length > 0;
    [this.rows, this.cols, this.chosen] = some ? [rows, cols, ""] : [[], [], ""];
    if (!settled) {
      this.dispatchEvent(new Event("show"));
      return;
    }
    this.#bench.viewer.state.note(this.inAddress());
    this.#read = "";
    this.#fromAddress();
  }

  /** What the URL should say of it. */
  inAddress() {
    const { rows, cols, chosen } = this;
    return { select: rows.length ? [rows, cols].map(spelt).join() : "", chosen };
  }

  /** Settle it, if it is not. */
  settle() {
    const { state } = this.#bench.viewer;
    if (state.get("select") !== this.inAddress().select) this.take(this.rows, this.cols);
  }

  /** @param {number} start @param {number} end */
  selectRows(start, end) {
    this.take([[start, end]], [[0, this.#bench.stage.scene.layout.columns]]);
  }

  /** @param {number} start @param {number} end */
  selectCols(start, end) {
    this.take([[0, this.#bench.stage.scene.layout.rows]], [[start, end]]);
  }

  /** @param {string} chosen */
  choose(chosen) {
    this.#bench.viewer.state.set({ select: "", chosen });
  }

  /** The id of the selected rows as a set. @returns {Promise<string>} */
  async id() {
    return this.chosen || (this.empty ? "" : this.#bench.views.rowsAt(this.rows));
  }

  /** What the URL should say of it after a sort, which whole rows or columns outlast. @returns {Promise<Record<string, string>>} */
  async carried() {
    if (this.someRows === this.someCols) return { select: "" };
    return this.someRows ? { select: "", chosen: await this.id() } : {};
  }

  /** The selected rows as a set to compare. @returns {Promise<import("./comparing.js").Side>} */
  async side() {
    const title = `${whole(this.shape[0])} selected`;
    return { title, rule: { by: "selection", id: await this.id() } };
  }

  /** The first few of its rows, as the store numbers them. @param {number} most */
  async storeRows(most) {
    const query = await this.query();
    const start = Number(query.row_start ?? 0);
    const end = Math.min(start + most, Number(query.row_end ?? Infinity));
    return this.#bench.views.storeRows(start, end, query.view);
  }

  /** What names the selection to /export. @returns {Promise<Query>} */
  async query() {
    const { viewer, views, stage } = this.#bench;
    const { rows, cols, box } = this;
    if (box) return { ...viewer.query, ...box };
    const others = cols.length > 1 ? complement(cols, stage.scene.layout.columns) : [];
    const excerpt = [
      ...(views.spec.excerpt ?? []),
      ...(rows.length === 1 ? [] : [await this.id()]),
    ];
    const { id } = await views.make({
      ...views.spec,
      excerpt,
      columns: await views.hiding(others),
    });
    return {
      view: id,
      ...(rows.length === 1 && { row_start: rows[0][0], row_end: rows[0][1] }),
      ...(cols.length === 1 && { col_start: cols[0][0], col_end: cols[0][1] }),
    };
  }

  #fromAddress() {
    const { viewer, stage } = this.#bench;
    const { state } = viewer;
    const { layout } = stage.scene;
    const read = [state.get("select"), state.get("chosen"), layout.revision].join();
    if (read === this.#read) return;
    this.#read = read;
    const [down, across = ""] = state.get("select").split(",");
    const [rows, cols] = [parsed(down, layout.rows), parsed(across, layout.columns)];
    this.chosen = /^\d{15}$/.test(state.get("chosen")) ? state.get("chosen") : "";
    [this.rows, this.cols] = rows.length && cols.length && !this.chosen ? [rows, cols] : [[], []];
    for (const type of ["show", "change"]) this.dispatchEvent(new Event(type));
    if (!this.chosen) return;
    viewer.attempt(async () => {
      const counted = await viewer.api.post("/selections", viewer.query, {
        selections: [this.chosen],
      });
      if (read !== this.#read) return;
      this.#chosenRows = counted.rows;
      for (const type of ["show", "change"]) this.dispatchEvent(new Event(type));
    });
  }
}
