/** The numbers that people see for a view's columns: the store's own, and the reference's. */

/**
 * @import { Detail } from "./detail.js"
 * @import { Grid, Scene } from "../types.js"
 */

/** The rows of the store listed under a name in the URL, where they count from 1. @param {Scene} scene @param {string} name */
export function rowsIn({ state, layout }, name) {
  const rows = state
    .get(name)
    .split(",")
    .map((text) => Number(text) - 1);
  return rows.filter((row) => Number.isInteger(row) && row >= 0 && row < layout.store_shape[0]);
}

/** The reference's row, if it is one: the URL's, or else the default. @param {Scene} scene @returns {number | undefined} */
export const referenceRow = (scene) =>
  rowsIn(scene, "ref")[0] ?? scene.layout.reference?.row ?? undefined;

/**
 * The reference in the keys of tiles, where the row after the last is an attached sequence.
 * @param {Scene} scene @returns {number | undefined}
 */
export const referenceOf = (scene) =>
  referenceRow(scene) ?? (scene.layout.reference ? scene.layout.store_shape[0] : undefined);

/** Whether a row is the reference without the URL saying so. @param {Scene} scene @param {number} row */
export const isDefaultReference = (scene, row) =>
  row === referenceOf(scene) && !rowsIn(scene, "ref").length;

/** @param {Scene} scene */
export const hidesColumns = ({ layout }) => layout.columns !== layout.store_shape[1];

/** The layer of numbers, if any that are shown differ from the columns' places. @param {Scene} scene @param {Detail} detail */
export function numbersLayer(scene, detail = scene.detail) {
  const reference = referenceOf(scene);
  const needed = (reference !== undefined && !detail.level[1]) || hidesColumns(scene);
  return needed && `numbers/${(reference ?? -1) + 1}/${detail.level[1]}`;
}

/**
 * A column's number, its position in the reference, and whether that has a residue there.
 * Zoomed out, they are those of the first column of its block.
 * @param {Scene} scene @param {number} col @returns {number[] | undefined}
 */
export function numbersAt(scene, col) {
  const layer = numbersLayer(scene);
  if (!layer) return [col + 1];
  const width = scene.tiles.extent(layer)[1];
  /** @type {Grid | undefined} */
  const tile = scene.tiles.get(layer, 0, Math.floor(col / width));
  const at = Math.floor((col % width) / 4 ** scene.detail.level[1]);
  return (
    tile &&
    Array.from({ length: tile.shape[0] }, (_, line) => tile.values[line * tile.shape[1] + at])
  );
}

/** The columns on screen that come just after hidden ones; zoomed out, the blocks. @param {Scene} scene */
export function seams(scene) {
  if (!hidesColumns(scene)) return [];
  const step = 4 ** scene.detail.level[1];
  const layer = String(numbersLayer(scene));
  const width = scene.tiles.extent(layer)[1];
  const [start, end] = scene.camera.cols.between();
  const found = [];
  /** @type {Grid | undefined} */
  let tile;
  // Every frame asks about each block, so a tile is looked up once.
  for (let col = start - (start % step), last = 0; col < end; col += step) {
    if (!tile || col % width === 0) tile = scene.tiles.get(layer, 0, Math.floor(col / width));
    const number = tile?.values[(col % width) / step] ?? 0;
    if (last && number - last > step) found.push(col);
    last = number;
  }
  return found;
}

/** The store's own number for a column, from 1. @param {Scene} scene @param {number} col */
export const columnNumber = (scene, col) =>
  hidesColumns(scene) ? numbersAt(scene, col)?.[0] : col + 1;
