/** What is under the pointer: the cell, its row and its column's frequencies. */

import { el, fill, pointIn } from "../core/dom.js";
import { counted, percent, range, whole } from "../core/numbers.js";
import { boxOf } from "../stage/camera.js";
import { columnNumber } from "../stage/numbering.js";
import { outline } from "../stage/overlays.js";
import { describeChanges, marksNear } from "./changes.js";

/**
 * @import { Child } from "../core/dom.js"
 * @import { Stage } from "../stage/stage.js"
 * @import { Cell, Column, Grid, Scene } from "../types.js"
 */

const MOST_SYMBOLS = 7;
const OFFSET = 16;

export class Tooltip {
  element = el("div", { class: "tooltip", role: "tooltip", hidden: true });
  /** Each adds lines about a cell. @type {((cell: Cell, scene: Scene) => Child[])[]} */
  extras = [];
  #stage;
  #numbered;
  /** @type {PointerEvent | null} */
  #pointer = null;
  #shown = "";

  /** @param {Stage} stage @param {(cell: Cell, scene: Scene) => Child} numbered A residue's own number. */
  constructor(stage, numbered) {
    this.#stage = stage;
    this.#numbered = numbered;
    const follow = (/** @type {PointerEvent} */ event) => {
      const over = event.target instanceof HTMLCanvasElement || event.target === stage.cells;
      const strip = /** @type {Element} */ (event.target).matches(".strip");
      this.#pointer = over && !strip && !event.buttons && event.button < 1 ? event : null;
      this.#update();
    };
    stage.element.addEventListener("pointermove", follow);
    stage.element.addEventListener("pointerup", follow);
    stage.element.addEventListener("pointerleave", (event) => {
      // A finger leaves as it lifts, and its tap should stay explained.
      if (event.pointerType !== "touch") this.hide();
    });
    // While the cells move under a still pointer, the tooltip would only flicker.
    stage.addEventListener("move", () => this.#show(null));
    stage.addEventListener("rest", () => this.#update());
    stage.addEventListener("frame", () => stage.scene.hover && this.#update());
    stage.overlays.push((pen, scene) => {
      const { hover, detail } = scene;
      const near = hover && marksNear(scene, hover);
      if (near) outline(pen, scene, near, scene.look.ink, 0, 7 * scene.camera.cols.ratio);
      if (!hover || hover.row < 0 || hover.col < 0 || !detail.cells) return;
      outline(
        pen,
        scene,
        boxOf([hover.row, hover.row + 1], [hover.col, hover.col + 1]),
        scene.look.ink,
      );
    });
  }

  hide() {
    this.#pointer = null;
    this.#update();
  }

  #update() {
    if (!this.#pointer) {
      this.#show(null);
      return;
    }
    const { rows, cols } = this.#stage.scene.camera;
    const { x, y } = pointIn(this.#pointer, this.#stage.cells);
    const cell = { row: y < 0 ? -1 : rows.cellAt(y), col: x < 0 ? -1 : cols.cellAt(x) };
    const outside = (y >= 0 && cell.row < 0) || (x >= 0 && cell.col < 0);
    this.#show(outside ? null : cell);
    if (outside) return;
    const { clientX, clientY } = this.#pointer;
    const { offsetWidth, offsetHeight } = this.element;
    const left =
      clientX + OFFSET + offsetWidth > innerWidth
        ? clientX - OFFSET - offsetWidth
        : clientX + OFFSET;
    const top =
      clientY + OFFSET + offsetHeight > innerHeight
        ? clientY - OFFSET - offsetHeight
        : clientY + OFFSET;
    const origin = this.#stage.element.getBoundingClientRect();
    this.element.style.transform = `translate(${Math.max(0, left) - origin.left}px, ${Math.max(0, top) - origin.top}px)`;
  }

  /** @param {Cell | null} cell */
  #show(cell) {
    const stage = this.#stage;
    const { scene } = stage;
    const named = cell && cell.row >= 0 && scene.tiles.label(cell.row);
    const near = cell && marksNear(scene, cell);
    const held = [
      Boolean(named),
      stage.raster.complete,
      near && scene.tiles.covers(near.layers[0], near),
    ];
    const key = cell ? [cell.row, cell.col, ...held, scene.detail.layer].join() : "";
    if (key === this.#shown) return;
    this.#shown = key;
    scene.hover = cell;
    this.element.hidden = !cell;
    if (cell)
      fill(
        this.element,
        ...describe(scene, cell, this.#numbered(cell, scene)),
        ...this.extras.flatMap((more) => more(cell, scene)),
      );
    const wanted = cell && cell.row >= 0 && scene.detail.namesLevel > 0;
    stage.stand(
      "hover",
      wanted ? { ...boxOf([cell.row, cell.row + 1], [0, 1]), layers: ["names/0"] } : null,
    );
    stage.stand("names of changes", near);
    stage.request();
  }
}

/** @param {Scene} scene @param {Cell} cell @param {Child} numbered @returns {Child[]} */
function describe(scene, { row, col }, numbered) {
  const { tiles, detail } = scene;
  if (!detail.cells && row >= 0 && col >= 0 && detail.level.some(Boolean))
    return describeBlock(scene, { row, col });
  const label = row >= 0 ? tiles.label(row) : undefined;
  const column = col >= 0 ? tiles.column(col) : undefined;
  const residue = row >= 0 && col >= 0 && tiles.residue(row, col);
  const number = col >= 0 && columnNumber(scene, col);
  const place = [
    label && `row ${whole(label.tile.rows[label.at] + 1)}`,
    number && `column ${whole(number)}`,
  ];
  const description = label?.tile.descriptions[label.at];
  return [
    label && el("strong", {}, label.tile.names[label.at] || "(no name)"),
    description && el("p", { class: "hint" }, description),
    el(
      "p",
      { class: "place" },
      residue && el("b", { class: "residue" }, residue),
      place.filter(Boolean).join(", "),
    ),
    numbered,
    ...(residue ? describeInsertions(scene, { row, col }) : []),
    ...describeChanges(scene, { row, col }),
    ...(column ? describeColumn(scene, column) : []),
  ];
}

/** @param {Scene} scene @param {Column} column */
function describeColumn({ layout, look }, { stats, at }) {
  const present = Object.entries(stats.counts)
    .map(([symbol, counts]) => ({ symbol, count: counts[at] }))
    .filter(({ count }) => count)
    .sort((a, b) => b.count - a.count);
  const others = present.splice(MOST_SYMBOLS);
  if (others.length) {
    present.push({
      symbol: `${others.length} more`,
      count: others.reduce((sum, { count }) => sum + count, 0),
    });
  }
  const lines = present.flatMap(({ symbol, count }) => {
    const share = count / layout.rows;
    const style = { width: `${100 * share}%`, background: look.strong(symbol) };
    return [
      el("span", {}, symbol === "-" ? "gap" : symbol),
      el("span", { class: "bar" }, el("i", { style })),
      el("span", {}, percent(share)),
      el("small", {}, whole(count)),
    ];
  });
  const bits = stats.entropy[at];
  const entropy = bits === null ? "No standard residue" : `Entropy ${bits.toFixed(3)} bits`;
  return [
    el("div", { class: "frequencies" }, ...lines),
    el("p", { class: "hint" }, entropy, layout.provisional && ", of the first rows only"),
  ];
}

/** @param {Scene} scene @param {Cell} cell */
function describeInsertions({ tiles, layout }, { row, col }) {
  /** @type {HTMLElement[]} */
  const lines = [];
  const box = boxOf([row, row + 1], [col, Math.min(layout.columns, col + 2)]);
  tiles.each(
    "insertions",
    box,
    (/** @type {[number, number, string][][] | undefined} */ tile, _, top) => {
      for (const [before, length, residues] of tile?.[row - top] ?? []) {
        if (before !== col && before !== col + 1) continue;
        const text = `${counted(length, "residue")} inserted ${before === col ? "before" : "after"}: `;
        lines.push(
          el("p", {}, text, el("code", {}, residues + (length > residues.length ? "…" : ""))),
        );
      }
    },
  );
  return lines;
}

/** @param {Scene} scene @param {Cell} cell */
function describeBlock(scene, { row, col }) {
  const { tiles, detail, layout } = scene;
  const [height, width] = detail.level.map((steps) => 4 ** steps);
  const [top, left] = [row - (row % height), col - (col % width)];
  const [bottom, right] = [
    Math.min(layout.rows, top + height),
    Math.min(layout.columns, left + width),
  ];
  const label = height === 1 && tiles.label(row);
  const lines = [
    label && el("strong", {}, label.tile.names[label.at]),
    el(
      "p",
      { class: "place" },
      layout.view && "this view's ",
      `${height > 1 ? "rows" : "row"} ${range(top, bottom)}, ${width > 1 ? "columns" : "column"} ${range(left, right)}`,
    ),
  ];
  if (detail.marked) return [...lines, ...describeChanges(scene, { row, col })];
  const cells = (bottom - top) * (right - left);
  tiles.each(
    detail.layer,
    boxOf([row, row + 1], [col, col + 1]),
    (/** @type {Grid | undefined} */ tile, _, y, x) => {
      if (!tile) return;
      const at = ((top - y) / height) * tile.shape[2] + (left - x) / width;
      const [differing, missing] = [tile.values[at], tile.values[tile.values.length / 2 + at]];
      lines.push(
        el(
          "p",
          {},
          `${whole(differing)} of ${counted(cells, "cell")} ${differing === 1 ? "differs" : "differ"} from ${detail.baseline}`,
        ),
        el("p", { class: "hint" }, `${whole(missing)} gap or unknown`),
      );
    },
  );
  return lines;
}
