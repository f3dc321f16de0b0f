/** Paints residues into a picture: a colour for each cell, then its letter. */

import { blend } from "../core/colour.js";
import { Glyphs } from "./glyphs.js";

/**
 * @import { Axis } from "./camera.js"
 * @import { Palette } from "./look.js"
 * @import { Box, Grid, Scene } from "../types.js"
 */

/** @typedef {{ pixels: Int32Array, width: number, height: number, lettering?: import("../types.js").Lettering }} Picture */

/** Where each block from one to another begins, in device pixels. @param {Axis} axis @param {number} first @param {number} count */
export function edgesOf(axis, first, count, block = 1) {
  const { scale, origin } = axis;
  const edges = new Int32Array(count + 1);
  for (let index = 0; index <= count; index++) {
    const edge = Math.round(Math.min(axis.count, (first + index) * block) * scale) - origin;
    edges[index] = Math.max(-1e6, Math.min(1e6, edge));
  }
  return edges;
}

/** Copy a line's pixels to the lines below it. @param {Picture} picture @param {number} top @param {number} bottom @param {number} left @param {number} right */
export function repeatLine({ pixels, width }, top, bottom, left, right) {
  const from = top * width;
  for (let y = top + 1; y < bottom; y++)
    pixels.copyWithin(y * width + left, from + left, from + right);
}

/** @param {Scene} scene @param {number} height Of a row, in device pixels. */
function glyphsFor({ camera: { cols }, look }, height) {
  const least = 8 * cols.ratio;
  const size = Math.max(least, Math.min(cols.scale * 0.93, height * 0.74));
  // Large sizes go in coarser steps, so that a zoom draws few new fonts.
  const step = size > 2 * least ? 2 : 1;
  return Glyphs.of(step * Math.round(size / step), look.mono);
}

/** One line of cells outside the matrix. @param {Picture} picture @param {Scene} scene @param {number} first @param {Uint8Array} bytes @param {Palette[]} palettes @param {number} y0 @param {number} y1 @param {boolean} letters */
export function paintLine(picture, scene, first, bytes, palettes, y0, y1, letters) {
  const xs = edgesOf(scene.camera.cols, first, bytes.length);
  fillRow(picture, bytes, palettes, xs, y0, y1);
  if (letters) letterRow(picture, bytes, palettes, xs, y0, y1, glyphsFor(scene, y1 - y0));
}

/**
 * @param {Picture} picture
 * @param {Scene} scene
 * @param {Box} box
 * @param {boolean} letters
 */
export function paintCells(picture, scene, box, letters) {
  const { camera, tiles } = scene;
  const glyphs = letters && glyphsFor(scene, camera.rows.scale);
  tiles.each("cells", box, (/** @type {Grid | undefined} */ tile, part, top, left) => {
    if (!tile) return;
    const count = part.col_end - part.col_start;
    const xs = edgesOf(camera.cols, part.col_start, count);
    const ys = edgesOf(camera.rows, part.row_start, part.row_end - part.row_start);
    const palettes = Array.from({ length: count }, (_, index) =>
      paletteAt(scene, part.col_start + index, true),
    );
    for (let row = part.row_start; row < part.row_end; row++) {
      const first = (row - top) * tile.shape[1] + part.col_start - left;
      const bytes = /** @type {Uint8Array} */ (tile.values.subarray(first, first + count));
      const [y0, y1] = [ys[row - part.row_start], ys[row - part.row_start + 1]];
      fillRow(picture, bytes, palettes, xs, y0, y1);
      if (glyphs) letterRow(picture, bytes, palettes, xs, y0, y1, glyphs);
    }
  });
  for (const painter of scene.painters) painter(picture, scene, box);
}

/** @param {Scene} scene @param {number} col @param {boolean} compared Whether the differences mode applies. */
export function paletteAt({ look, tiles, baseline }, col, compared) {
  const palette = look.variesByColumn ? look.palette(tiles.column(col)) : look.plain;
  const letter = compared && baseline?.(col);
  return letter ? look.without(palette, letter) : palette;
}

/** @param {Picture} picture @param {Uint8Array} bytes @param {Palette[]} palettes @param {Int32Array} xs @param {number} y0 @param {number} y1 */
function fillRow(picture, bytes, palettes, xs, y0, y1) {
  const { pixels, width, height } = picture;
  const [top, bottom] = [Math.max(0, y0), Math.min(height, y1)];
  if (top >= bottom) return;
  const line = top * width;
  const left = Math.max(0, xs[0]);
  let x = left;
  for (let index = 0; index < bytes.length; index++) {
    const colour = palettes[index].fills[bytes[index]];
    for (const end = Math.min(width, xs[index + 1]); x < end; x++) pixels[line + x] = colour;
  }
  repeatLine(picture, top, bottom, left, x);
}

/** @param {Picture} picture @param {Uint8Array} bytes @param {Palette[]} palettes @param {Int32Array} xs @param {number} y0 @param {number} y1 @param {Glyphs} glyphs */
function letterRow(picture, bytes, palettes, xs, y0, y1, glyphs) {
  const { pixels, width, height, lettering } = picture;
  const middle = (y0 + y1) >> 1;
  const [top, bottom] = [Math.max(0, y0), Math.min(height, y1)];
  for (let index = 0; index < bytes.length; index++) {
    const byte = bytes[index];
    const palette = palettes[index];
    const fill = palette.fills[byte];
    const ink = palette.inks[byte];
    const centre = (xs[index] + xs[index + 1]) >> 1;
    if (lettering) {
      lettering(palette.glyphs[byte], centre, middle, glyphs.size, ink);
      continue;
    }
    const glyph = glyphs.get(palette.glyphs[byte]);
    const left = Math.max(0, xs[index]);
    const right = Math.min(width, xs[index + 1]);
    for (let at = 0; at < glyph.length; at += 3) {
      const x = centre + glyph[at];
      const y = middle + glyph[at + 1];
      if (x >= left && x < right && y >= top && y < bottom) {
        pixels[y * width + x] = blend(fill, ink, glyph[at + 2]);
      }
    }
  }
}
