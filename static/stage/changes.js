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
 * The grounds, first changes and second changes of some blocks, row after row, from whichever tiles are held.
 * @param {Scene} scene @param {string} layer @param {number[]} rows @param {number} first @param {number} count
 */
export function readBlocks({ tiles, layout }, layer, rows, first, count) {
  const width = widthOf(layer);
  const box = boxOf(rows, [first * width, Math.min(layout.columns, (first + count) * width)]);
  const planes = [0, 1, 2].map(() => new Uint8Array((rows[1] - rows[0]) * count));
  tiles.each(layer, box, (/** @type {Grid | undefined} */ tile, part, top, left) => {
    if (!tile) return;
    const { values, shape } = tile;
    const size = Math.ceil((part.col_end - part.col_start) / width);
    planes.forEach((plane, index) => {
      for (let row = part.row_start; row < part.row_end; row++) {
        const from = (index * shape[1] + row - top) * shape[2] + (part.col_start - left) / width;
        const to = (row - rows[0]) * count + part.col_start / width - first;
        plane.set(values.subarray(from, from + size), to);
      }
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
  const { pixels, width: stride, height } = picture;

  tiles.each(layer, box, (/** @type {Grid | undefined} */ tile, part) => {
    if (!tile) return;
    const [start, end] = [Math.floor(part.col_start / width), Math.ceil(part.col_end / width)];
    const first = Math.max(0, start - reach);
    const count = Math.min(blocks, end + reach) - first;
    const xs = edgesOf(cols, first, count, width);
    // The alignment's last block may be thinner than a pixel, and must still show.
    if (first + count === blocks && xs[count] === xs[count - 1]) xs[count - 1]--;
    const [left, right] = [Math.max(0, xs[start - first]), Math.min(stride, xs[end - first])];
    if (left >= right) return;
    const lines = [part.row_start, part.row_end];
    const [ground, upper, lower] = readBlocks(scene, layer, lines, first, count);
    /** @type {(x0: number, x1: number, y0: number, y1: number, colour: number) => void} */
    const rectangle = (x0, x1, y0, y1, colour) => {
      const [from, to] = [Math.max(left, x0), Math.min(right, x1)];
      const last = Math.min(y1, height) * stride;
      for (let line = Math.max(0, y0) * stride; line < last; line += stride) {
        if (to - from > 32) pixels.fill(colour, line + from, line + to);
        else for (let x = line + from; x < line + to; x++) pixels[x] = colour;
      }
    };

    for (let row = part.row_start, offset = 0; row < part.row_end; row++, offset += count) {
      const [top, bottom] = [rows.edge(row), rows.edge(row + 1) - rule];
      const y = Math.max(0, top);
      /** @type {number[]} */
      const marked = [];
      rectangle(left, right, y, y + 1, colours[0]);
      for (let at = 0; at < count; at++) {
        if (ground[offset + at])
          rectangle(xs[at], xs[at + 1], y, y + 1, colours[ground[offset + at]]);
        if (upper[offset + at]) marked.push(at);
      }
      repeatLine(picture, y, Math.min(height, bottom), left, right);
      rectangle(left, right, bottom, bottom + rule, ruleColour);
      // A block of several changes is broken in two.
      const gap = Math.max(1, Math.round((bottom - top) / 9));
      const middle = (top + bottom - gap) >> 1;
      /** @type {(at: number, from: number, to: number) => void} */
      const mark = (at, from, to) => {
        const [one, other] = [upper[offset + at], lower[offset + at]];
        rectangle(from, to, top, other ? middle : bottom, colours[one]);
        if (!other) return;
        rectangle(from, to, middle, middle + gap, colours[0]);
        rectangle(from, to, middle + gap, bottom, colours[other]);
      };
      // Widened, then each in its own block again, so that no neighbour hides it.
      for (const at of marked) {
        const from = (xs[at] + xs[at + 1] - least + 1) >> 1;
        mark(at, from, from + least);
      }
      for (const at of marked) mark(at, xs[at], xs[at + 1]);
    }
  });
}
