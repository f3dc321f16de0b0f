/** Paints each row's changes as marks, when rows are legible and columns are not. */

import { blend, pixel } from "../core/colour.js";
import { boxOf } from "./camera.js";
import { edgesOf, repeatLine } from "./cells.js";
import { markColours } from "./symbols.js";

/**
 * @import { Picture } from "./cells.js"
 * @import { Box, Grid, Scene } from "../types.js"
 */

/** The least width of a mark, and the least height of a row that has a rule, in CSS pixels. */
export const MARK_WIDTH = 3;
const RULED_HEIGHT = 8;

/** The columns in a block of a layer. @param {string} layer */
export const widthOf = (layer) => 4 ** Number(layer.split("/")[1]);

/**
 * One row's ground, first change and second change in some blocks, from whichever tiles are held.
 * @param {Scene} scene @param {string} layer @param {number} row @param {number} first The first block.
 * @param {Uint8Array[]} planes They are filled.
 */
export function readRow({ tiles, layout }, layer, row, first, planes) {
  const width = widthOf(layer);
  const end = Math.min(layout.columns, (first + planes[0].length) * width);
  for (const plane of planes) plane.fill(0);
  const box = boxOf([row, row + 1], [first * width, end]);
  tiles.each(layer, box, (/** @type {Grid | undefined} */ tile, part, top, left) => {
    if (!tile) return;
    const count = Math.ceil((part.col_end - part.col_start) / width);
    planes.forEach((plane, index) => {
      const line = index * tile.shape[1] + row - top;
      const from = line * tile.shape[2] + (part.col_start - left) / width;
      plane.set(tile.values.subarray(from, from + count), part.col_start / width - first);
    });
  });
  return planes;
}

/** @param {Picture} picture @param {Scene} scene @param {string} layer @param {Box} box */
export function paintChanges(picture, scene, layer, box) {
  const { camera, tiles, look } = scene;
  const { rows, cols } = camera;
  const colours = markColours(look, layer.split("/")[3] !== "0");
  const rule = rows.size >= RULED_HEIGHT ? Math.round(rows.ratio) : 0;
  const ruleColour = blend(look.pixels.same, pixel(look.line), 150);
  const [width, least] = [widthOf(layer), Math.round(MARK_WIDTH * cols.ratio)];
  const blocks = Math.ceil(cols.count / width);
  // A mark is wider than its block, so those just outside a part reach into it.
  const reach = Math.ceil(least / (width * cols.scale));
  const line = new Int32Array(picture.width);

  tiles.each(layer, box, (/** @type {Grid | undefined} */ tile, part) => {
    if (!tile) return;
    const [start, end] = [Math.floor(part.col_start / width), Math.ceil(part.col_end / width)];
    const first = Math.max(0, start - reach);
    const count = Math.min(blocks, end + reach) - first;
    const xs = edgesOf(cols, first, count, width);
    // The alignment's last block may be thinner than a pixel, and must still show.
    if (xs[count] === xs[count - 1]) xs[count - 1]--;
    const [left, right] = [Math.max(0, xs[start - first]), Math.min(line.length, xs[end - first])];
    const planes = [0, 1, 2].map(() => new Uint8Array(count));
    /** @type {(from: number, to: number) => void} */
    const stamp = (from, to) => {
      const [top, bottom] = [Math.max(0, from), Math.min(picture.height, to)];
      if (top >= bottom) return;
      picture.pixels.set(line.subarray(left, right), top * picture.width + left);
      repeatLine(picture, top, bottom, left, right);
    };

    for (let row = part.row_start; left < right && row < part.row_end; row++) {
      const [ground, upper, lower] = readRow(scene, layer, row, first, planes);
      const [top, bottom] = [rows.edge(row), rows.edge(row + 1) - rule];
      /** @type {number[]} */
      const marked = [];
      line.fill(colours[0], left, right);
      for (let at = 0; at < count; at++) {
        if (ground[at]) span(line, xs[at], xs[at + 1], colours[ground[at]]);
        if (upper[at]) marked.push(at);
      }
      drawMarks(line, xs, least, marked, (at) => colours[upper[at]]);
      if (marked.some((at) => lower[at])) {
        // A block of several changes is broken in two.
        const gap = Math.max(1, Math.round((bottom - top) / 9));
        const middle = (top + bottom - gap) >> 1;
        stamp(top, middle);
        drawMarks(line, xs, least, marked, (at) => colours[lower[at] ? 0 : upper[at]]);
        stamp(middle, middle + gap);
        drawMarks(line, xs, least, marked, (at) => colours[lower[at] || upper[at]]);
        stamp(middle + gap, bottom);
      } else stamp(top, bottom);
      line.fill(ruleColour, left, right);
      stamp(bottom, bottom + rule);
    }
  });
}

/** @param {Int32Array} line @param {number} from @param {number} to @param {number} colour */
function span(line, from, to, colour) {
  for (let x = Math.max(0, from), end = Math.min(line.length, to); x < end; x++) line[x] = colour;
}

/**
 * Widened, then each in its own block again, so that no neighbour hides it.
 * @param {Int32Array} line @param {Int32Array} xs @param {number} least @param {number[]} marked
 * @param {(at: number) => number} colourOf
 */
function drawMarks(line, xs, least, marked, colourOf) {
  for (const at of marked) {
    const from = (xs[at] + xs[at + 1] - least + 1) >> 1;
    span(line, from, from + least, colourOf(at));
  }
  for (const at of marked) span(line, xs[at], xs[at + 1], colourOf(at));
}
