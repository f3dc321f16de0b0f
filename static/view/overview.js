/** Paints overview tiles: blocks coloured by their share of differences and of missing cells. */

import { clamp } from "../numbers.js";
import { edgesOf, repeatLine } from "./cells.js";
import { blend } from "./colour.js";

/**
 * @import { Picture } from "./cells.js"
 * @import { Look } from "./look.js"
 * @import { Box, Grid, Scene } from "../types.js"
 */

/** The shares of differing cells at the two ends of the colour ramp. @typedef {{ low: number, high: number }} Contrast */

/** More differing blocks than this on screen are a pattern, and need no marks. */
const MOST_MARKS = 250;
const SAMPLES_A_TILE = 1500;
/** The rows and columns in a block of a layer. @param {string} layer */
export const blockOf = (layer) =>
  layer
    .split("/")
    .slice(1)
    .map((steps) => 4 ** Number(steps));

/**
 * The range that shows the structure of what is in a box, however sparse or dense it is.
 * It sets only the colours: every block that differs at all is drawn.
 * @param {Scene} scene @param {string} layer @param {Box} box @returns {Contrast}
 */
export function contrastFor({ tiles, layout }, layer, box) {
  const [height, width] = blockOf(layer);
  const cells = Math.min(height, layout.rows) * Math.min(width, layout.columns);
  /** @type {number[]} */
  const counts = [];
  tiles.each(layer, box, (/** @type {Grid | undefined} */ tile) => {
    const blocks = tile ? tile.values.length / 2 : 0;
    const step = Math.ceil(blocks / SAMPLES_A_TILE) | 1;
    for (let at = 0; tile && at < blocks; at += step)
      if (tile.values[at]) counts.push(tile.values[at]);
  });
  const sorted = Float64Array.from(counts).sort();
  const at = (/** @type {number} */ share) => sorted[Math.floor(share * sorted.length)] ?? 1;
  return { low: at(0.02) / cells, high: Math.min(1, Math.max(at(0.99), at(0.02)) / cells) };
}

/** The colour of a block of so many cells. @param {Look} look @param {Contrast} contrast @param {number} cells @param {number} differing @param {number} missing */
function colourOf(look, { low, high }, cells, differing, missing) {
  const grey = missing ? Math.round(24 + 232 * Math.min(1, missing / cells)) : 0;
  const ground = blend(look.pixels.same, look.pixels.missing, grey);
  if (!differing) return ground;
  const place = high > low ? Math.log(differing / cells / low) / Math.log(high / low) : 0.7;
  // Mostly missing blocks stay greyish, but never lose their difference.
  return blend(look.differenceRamp[Math.round(255 * clamp(place, 0, 1))], ground, grey >> 1);
}

/**
 * A tile's colours, one a block.
 * @param {Grid} tile @param {Look} look @param {Contrast} contrast
 * @param {number[]} block @param {number[]} room The rows and columns from the tile's corner to the alignment's edge.
 */
export function colourise({ shape, values }, look, contrast, block, room) {
  const [, height, width] = shape;
  const blocks = height * width;
  const colours = new Int32Array(blocks);
  const whole = Math.min(block[0], room[0]) * Math.min(block[1], room[1]);
  // Few pairs of counts recur very often, and a logarithm for each block is slow.
  const known = new Int32Array(1 << 14);
  for (let at = 0; at < blocks; at++) {
    const differing = values[at];
    const missing = values[blocks + at];
    if (differing < 256 && missing < 64) {
      known[(missing << 8) | differing] ||= colourOf(look, contrast, whole, differing, missing);
      colours[at] = known[(missing << 8) | differing];
    } else colours[at] = colourOf(look, contrast, whole, differing, missing);
  }
  // Blocks at the alignment's edge may have fewer cells.
  const recolour = (/** @type {number} */ y, /** @type {number} */ x) => {
    const cells =
      Math.min(block[0], room[0] - y * block[0]) * Math.min(block[1], room[1] - x * block[1]);
    const at = y * width + x;
    if (cells !== whole)
      colours[at] = colourOf(look, contrast, cells, values[at], values[blocks + at]);
  };
  for (let x = 0; x < width; x++) recolour(height - 1, x);
  for (let y = 0; y < height; y++) recolour(y, width - 1);
  return colours;
}

export class OverviewPainter {
  /** Colours of the tiles on screen. @type {Map<Grid, Int32Array>} */
  #colours = new Map();
  /** @type {WeakMap<Grid, number[]>} */
  #marks = new WeakMap();
  /** @type {Map<string, Contrast>} */
  #contrasts = new Map();

  forget() {
    this.#colours.clear();
  }

  /** @param {string} layer */
  contrast(layer) {
    return this.#contrasts.get(layer);
  }

  /** Fit the contrast to the screen if it is far off, and say so. @param {Scene} scene @param {string} layer */
  refit(scene, layer) {
    const now = this.#contrasts.get(layer);
    const fitted = contrastFor(scene, layer, scene.camera.box());
    const near = (/** @type {number} */ a, /** @type {number} */ b) =>
      Math.abs(Math.log(a / b)) < 0.4;
    if (now && near(now.low, fitted.low) && near(now.high, fitted.high)) return false;
    this.#contrasts.set(layer, fitted);
    this.forget();
    return true;
  }

  /** @param {Picture} picture @param {Scene} scene @param {string} layer @param {Box} box */
  paint(picture, scene, layer, box) {
    const { camera, tiles, look, layout } = scene;
    const block = blockOf(layer);
    tiles.each(layer, box, (/** @type {Grid | undefined} */ tile, part, top, left) => {
      if (!tile) return;
      const contrast = this.#contrasts.get(layer) ?? contrastFor(scene, layer, camera.box());
      this.#contrasts.set(layer, contrast);
      const room = [layout.rows - top, layout.columns - left];
      const colours = this.#colours.get(tile) ?? colourise(tile, look, contrast, block, room);
      this.#colours.delete(tile);
      this.#colours.set(tile, colours);

      const [row, col] = [
        Math.floor(part.row_start / block[0]),
        Math.floor(part.col_start / block[1]),
      ];
      const ys = edgesOf(camera.rows, row, Math.ceil(part.row_end / block[0]) - row, block[0]);
      const xs = edgesOf(camera.cols, col, Math.ceil(part.col_end / block[1]) - col, block[1]);
      const corner = (row - top / block[0]) * tile.shape[2] + col - left / block[1];
      stretch(picture, colours, corner, tile.shape[2], xs, ys);
    });
    const kept = 8 + (2 * picture.pixels.length) / (256 * camera.rows.ratio) ** 2;
    for (const tile of this.#colours.keys())
      if (this.#colours.size > kept) this.#colours.delete(tile);
  }

  /** The centre of each differing block on screen, if they are few. @param {Scene} scene @param {string} layer */
  marks({ tiles, camera }, layer) {
    const [height, width] = blockOf(layer);
    /** @type {number[][]} */
    const centres = [];
    let crowded = false;
    tiles.each(layer, camera.box(), (/** @type {Grid | undefined} */ tile, _, top, left) => {
      if (!tile || crowded) return;
      const places = this.#marks.get(tile) ?? fewDifferences(tile);
      this.#marks.set(tile, places);
      crowded = centres.length + places.length > MOST_MARKS;
      for (const at of crowded ? [] : places) {
        const row = top + Math.floor(at / tile.shape[2]) * height;
        const col = left + (at % tile.shape[2]) * width;
        centres.push([
          (row + Math.min(row + height, camera.rows.count)) / 2,
          (col + Math.min(col + width, camera.cols.count)) / 2,
        ]);
      }
    });
    return crowded ? [] : centres;
  }
}

/** @param {Grid} tile */
function fewDifferences({ values }) {
  const places = [];
  for (let at = 0; at < values.length / 2 && places.length <= MOST_MARKS; at++) {
    if (values[at]) places.push(at);
  }
  return places;
}

/** Draw blocks between their edges. @param {Picture} picture @param {Int32Array} colours @param {number} corner @param {number} stride @param {Int32Array} xs @param {Int32Array} ys */
function stretch(picture, colours, corner, stride, xs, ys) {
  const { pixels, width, height } = picture;
  // The alignment's last block may be thinner than a pixel, and must still show.
  for (const [edges, limit] of /** @type {const} */ ([
    [xs, width],
    [ys, height],
  ])) {
    const last = edges.length - 1;
    if (edges[last] === edges[last - 1] && edges[last] < limit) edges[last]++;
  }
  const left = Math.max(0, xs[0]);
  const count = Math.min(width, xs[xs.length - 1]) - left;
  if (count <= 0) return;
  const sources = new Int32Array(count);
  for (let x = 0, index = 0; x < count; x++) {
    while (xs[index + 1] <= left + x) index++;
    sources[x] = index;
  }
  for (let index = 0; index + 1 < ys.length; index++) {
    const top = Math.max(0, ys[index]);
    const bottom = Math.min(height, ys[index + 1]);
    if (top >= bottom) continue;
    const from = corner + index * stride;
    const to = top * width + left;
    for (let x = 0; x < count; x++) pixels[to + x] = colours[from + sources[x]];
    repeatLine(picture, top, bottom, left, left + count);
  }
}
