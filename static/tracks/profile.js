/** Entropy and occupancy along the columns, from whichever tiles the zoom has. */

import { boxOf } from "../stage/camera.js";

/** @import { ColumnsTile, Grid, Scene } from "../types.js" */

/** @typedef {(start: number, end: number, mean: number, most: number, occupancy: number) => void} Visit */

/** @param {number} level @param {string} group */
export const profileLayer = (level, group = "") =>
  group ? `group_profile/${group}/${level}` : `profile/${level}`;

/** @param {string} group */
export const columnsLayer = (group) => (group ? `group/${group}` : "columns");

/**
 * Visit each block of a profile level in some columns. Entropy is NaN where there is none.
 * @param {Scene} scene @param {number} level @param {number[]} cols @param {Visit} visit
 * @param {string} group The id of a view whose rows count, if not those on screen.
 */
export function eachBlock({ tiles, layout }, level, cols, visit, group = "") {
  const size = 4 ** level;
  tiles.each(
    profileLayer(level, group),
    boxOf([0, 1], cols),
    (/** @type {Grid | undefined} */ tile, part, _, left) => {
      if (!tile) return;
      const {
        values,
        shape: [, stride],
      } = tile;
      for (
        let at = Math.floor((part.col_start - left) / size);
        left + at * size < part.col_end;
        at++
      ) {
        const start = left + at * size;
        const end = Math.min(layout.columns, start + size);
        const defined = values[2 * stride + at];
        const most = defined ? values[stride + at] : Number.NaN;
        visit(start, end, values[at] / defined, most, values[3 * stride + at] / (end - start));
      }
    },
  );
}

/** The share of rows with a standard residue. @param {Scene} scene @param {ColumnsTile} stats @param {number} at */
export function occupancyOf({ layout }, stats, at) {
  let count = 0;
  for (const letter of layout.standard) count += stats.counts[letter][at];
  return count / (stats.rows ?? layout.rows);
}

/** Visit each column on screen, or each block of them when they are too narrow. @param {Scene} scene @param {Visit} visit */
export function eachOnScreen(scene, visit, group = "") {
  const { camera, detail, tiles } = scene;
  if (!detail.cells && !detail.glyphs) {
    eachBlock(scene, detail.level[1], camera.cols.between(), visit, group);
    return;
  }
  tiles.each(
    columnsLayer(group),
    camera.box(),
    (/** @type {ColumnsTile | undefined} */ stats, part, _, left) => {
      for (let col = part.col_start; stats && col < part.col_end; col++) {
        const bits = stats.entropy[col - left] ?? Number.NaN;
        visit(col, col + 1, bits, bits, occupancyOf(scene, stats, col - left));
      }
    },
  );
}
