/** Turns what is selected into edits. The selection moves at once, so that keys can run ahead. */

import { clamp } from "../core/numbers.js";
import { sizeOf } from "../core/ranges.js";
import { boxOf } from "../stage/camera.js";
import { GAPS } from "../stage/look.js";
import { hidesColumns } from "../stage/numbering.js";

/**
 * @import { Ranges } from "../core/ranges.js"
 * @import { Box } from "../types.js"
 * @import { Workbench } from "../workbench.js"
 * @import { Edit, Versions } from "./versions.js"
 */

const APPLY = "Remove the view first, or choose “Apply the view” under Rows.";
const STEADY_RULES = ["tree", "clade", "metadata", "row", "selection", "name"];
/** Each of these rows is one edit. */
const MOST_CLEARED = 1000;

export class Actions {
  #bench;
  #versions;

  /** @param {Workbench} bench @param {Versions} versions */
  constructor(bench, versions) {
    this.#bench = bench;
    this.#versions = versions;
  }

  /** The selected columns, if they are consecutive. */
  get #span() {
    const { selection, stage } = this.#bench;
    if (hidesColumns(stage.scene)) throw new Error(`This view hides columns. ${APPLY}`);
    const { filter = [], sort = [], columns } = this.#bench.views.spec;
    if (columns || [...filter, ...sort].some(({ by }) => !STEADY_RULES.includes(by)))
      throw new Error(`This view depends on the cells, so they would move as you edit. ${APPLY}`);
    if (selection.cols.length !== 1) throw new Error("Select neighbouring columns for this.");
    return selection.cols[0];
  }

  /** Some of the view's rows, as an edit names them. @param {Ranges} rows @returns {Promise<{ rows?: unknown[], selection?: string }>} */
  async #named(rows, chosen = "") {
    const { views, stage } = this.#bench;
    if (chosen) return { selection: chosen };
    if (!stage.scene.layout.view)
      return { rows: rows.map(([row_start, row_end]) => ({ row_start, row_end })) };
    if (rows.length > 1 || sizeOf(rows) > MOST_CLEARED)
      return { selection: await views.rowsAt(rows) };
    return { rows: await this.#storeRows(rows[0]) };
  }

  /** @param {number[]} range */
  async #storeRows([start, end]) {
    const { views, stage } = this.#bench;
    const places = Array.from({ length: end - start }, (_, at) => start + at);
    if (!stage.scene.layout.view) return places;
    const held = places.map((row) => stage.scene.tiles.label(row));
    const rows = held.flatMap((label) => (label ? [label.tile.rows[label.at]] : []));
    return rows.length === places.length ? rows : views.storeRows(start, end);
  }

  /**
   * @param {(named: object) => Edit[] | Promise<Edit[]>} edits Given the selected rows, or all.
   * @param {{ next?: [Ranges, Ranges], label?: string }} [how] With the selection afterwards.
   */
  #run(edits, { next, label } = {}) {
    const { selection, stage } = this.#bench;
    if (this.#versions.upheavals)
      throw new Error("The rows are about to change, so this was not done. Try again afterwards.");
    const { rows, cols, chosen, empty } = selection;
    const failed = () => next && (chosen ? selection.choose(chosen) : selection.take(rows, cols));
    // Whole rows stay whole, and whole columns likewise, though the alignment grows.
    const [someRows, someCols] = [selection.someRows, selection.someCols];
    const shown = () => {
      if (next || empty || chosen || this.#versions.pending > 1) return;
      const { layout } = stage.scene;
      selection.take(someRows ? rows : [[0, layout.rows]], someCols ? cols : [[0, layout.columns]]);
    };
    const done = this.#versions.edit(
      async () => edits(empty ? {} : await this.#named(rows, chosen)),
      { label, failed, shown },
    );
    if (next) selection.take(...next, false);
    if (next?.[1].length && someCols) stage.move(({ cols: axis }) => axis.reveal(next[1][0][0]));
    return done;
  }

  /** The selection, so many columns along. @param {number} by @returns {[Ranges, Ranges]} */
  #along(by) {
    const [[start, end], { columns }] = [this.#span, this.#bench.stage.scene.layout];
    const first = clamp(start + by, 0, columns - 1);
    return [this.#bench.selection.rows, [[first, Math.min(columns, first + end - start)]]];
  }

  /** In the case of the row's nearest letter. @param {string} letter */
  type(letter) {
    const { selection, stage } = this.#bench;
    const [[column], { row }] = [this.#span, selection];
    if (row < 0) throw new Error("Select one row's cell to type in.");
    const near = Array.from({ length: 40 }, (_, at) => column + (at % 2 ? -(at + 1) : at) / 2);
    const model = near.map((col) => stage.scene.tiles.residue(row, col) ?? "").join("");
    const text = /^[^A-Z]*[a-z]/.test(model) ? letter.toLowerCase() : letter.toUpperCase();
    const next = Math.min(column + 1, stage.scene.layout.columns - 1);
    return this.#run(
      async () => [{ do: "set", row: (await this.#storeRows([row, row + 1]))[0], column, text }],
      { next: [selection.rows, [[next, next + 1]]] },
    );
  }

  clearResidues() {
    const [[column, end], { rows }] = [this.#span, this.#bench.selection];
    if (sizeOf(rows) > MOST_CLEARED)
      throw new Error(`Select at most ${MOST_CLEARED} rows for this.`);
    const text = "-".repeat(end - column);
    return this.#run(async () => {
      const found = await Promise.all(rows.map((range) => this.#storeRows(range)));
      return found.flat().map((row) => ({ do: "set", row, column, text }));
    });
  }

  insertGap() {
    const [column] = this.#span;
    const next = this.#bench.selection.someCols ? this.#along(1) : undefined;
    return this.#run((named) => [{ do: "insert_gaps", ...named, column, count: 1 }], { next });
  }

  deleteGapBefore() {
    const [col_end] = this.#span;
    if (!col_end) throw new Error("There is no column before the selection.");
    const edit = { do: "delete_gaps", col_start: col_end - 1, col_end };
    return this.#run((named) => [{ ...edit, ...named }], { next: this.#along(-1) });
  }

  deleteGaps() {
    const [col_start, col_end] = this.#span;
    return this.#run((named) => [{ do: "delete_gaps", ...named, col_start, col_end }]);
  }

  /** @param {number} by */
  slide(by) {
    const [[col_start, col_end], { rows }] = [this.#span, this.#bench.selection];
    const inside = col_start + by >= 0 && col_end + by <= this.#bench.stage.scene.layout.columns;
    return this.#run((named) => [{ do: "shift", ...named, col_start, col_end, by }], {
      next: inside ? this.#along(by) : [rows, [[col_start, col_end]]],
    });
  }

  /** How far the selection could slide one way, as far as the tiles that are held show. @param {Box} box @param {1 | -1} way @param {number} most */
  room(box, way, most) {
    const { tiles, camera, layout } = this.#bench.stage.scene;
    const [top, bottom] = camera.rows.between();
    const near = boxOf([Math.max(top, box.row_start), Math.min(bottom, box.row_end)], [0, 0]);
    for (let free = 0; free < most; free++) {
      const col = way > 0 ? box.col_end + free : box.col_start - 1 - free;
      if (col < 0 || col >= layout.columns) return free;
      for (let row = near.row_start; row < near.row_end; row++)
        if (!GAPS.includes(tiles.residue(row, col) ?? "-")) return free;
    }
    return most;
  }

  /** @param {number} to Where the first of them ends up. */
  moveRows(to) {
    const { selection, stage } = this.#bench;
    if (stage.scene.layout.view) throw new Error(`This view sets the rows' order. ${APPLY}`);
    const [count] = selection.shape;
    const place = clamp(to, 0, stage.scene.layout.rows - count);
    if (selection.rows.length === 1 && place === selection.rows[0][0]) return Promise.resolve();
    const cols = selection.chosen ? [[0, stage.scene.layout.columns]] : selection.cols;
    stage.move(({ rows }) => rows.reveal(place));
    return this.#run((named) => [{ do: "move_rows", ...named, to: place }], {
      next: [[[place, place + count]], cols],
    });
  }

  deleteRows() {
    return this.#run((named) => [{ do: "delete_rows", ...named }], { next: [[], []] });
  }

  deleteColumns() {
    const { selection, stage } = this.#bench;
    if (hidesColumns(stage.scene)) throw new Error(`This view hides columns. ${APPLY}`);
    const edits = selection.cols
      .map(([col_start, col_end]) => ({ do: "delete_columns", col_start, col_end }))
      .reverse();
    return this.#run(() => edits, { next: [[], []] });
  }

  insertColumn() {
    const [column] = this.#span;
    return this.#run(() => [{ do: "insert_columns", column, count: 1 }]);
  }

  /** @param {number} row In the view. @param {string} name */
  rename(row, name) {
    return this.#run(async () => [
      { do: "rename", row: (await this.#storeRows([row, row + 1]))[0], name },
    ]);
  }

  /** For the selected rows, or else all. @param {"reverse_complement" | "fill_ends" | "clear_ends"} verb */
  onRows(verb) {
    // A view may put other rows in their places.
    const how = this.#bench.stage.scene.layout.view
      ? { next: /** @type {[Ranges, Ranges]} */ ([[], []]) }
      : {};
    return this.#run((named) => [{ do: verb, ...named }], how);
  }

  addConsensus() {
    return this.#adding({ do: "add_consensus" }, "Editing");
  }

  /** @param {string} fasta @param {boolean} keep_columns */
  addSequences(fasta, keep_columns) {
    return this.#adding({ do: "add_sequences", fasta, keep_columns }, "Aligning");
  }

  /** Show the new rows afterwards. @param {Edit} edit @param {string} label */
  #adding(edit, label) {
    const { stage, selection } = this.#bench;
    let count = 0;
    const edits = () => {
      count = stage.scene.layout.rows;
      return [edit];
    };
    const shown = () => {
      const { rows, view } = stage.scene.layout;
      if (view) return;
      selection.selectRows(count, rows);
      stage.move((camera) => camera.rows.reveal(Math.min(rows - 1, count + 5)));
    };
    return this.#versions.edit(edits, { label, shown });
  }

  /** @param {{ translate?: boolean, code?: number }} options */
  align(options) {
    const shown = () => this.#bench.selection.select(null);
    return this.#versions.edit(() => [{ do: "align", ...options }], { label: "Aligning", shown });
  }

  realign() {
    const [col_start, col_end] = this.#bench.selection.someCols ? this.#span : [];
    return this.#run((named) => [{ do: "align", ...named, col_start, col_end }], {
      label: "Aligning",
      next: [[], []],
    });
  }

  /** Make a view's rows and columns the alignment's own. @param {object} view @param {string} after The view to show then. */
  applyView(view, after = "") {
    const shown = () => this.#bench.selection.select(null);
    return this.#versions.edit(() => [{ do: "apply_view", view }], { view: after, shown });
  }
}
