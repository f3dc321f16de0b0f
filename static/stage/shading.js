/** The colour of an overview block, from its counts of differing and of missing cells. */

import { blend } from "../core/colour.js";
import { clamp } from "../core/numbers.js";

/**
 * @import { Look } from "./look.js"
 * @import { Box, Grid, Scene } from "../types.js"
 */

/** The shares of differing cells at the two ends of the colour ramp. @typedef {{ low: number, high: number }} Contrast */

const SAMPLES_A_TILE = 800;
const ABOVE_MEDIAN = 10;
const GREYS = 32;
/** Counts up to this have their step of the ramp kept. */
const KEPT_COUNTS = 1 << 16;

/** The rows and columns in a block of a layer. @param {string} layer */
export const blockOf = (layer) =>
  layer
    .split("/")
    .slice(1, 3)
    .map((steps) => 4 ** Number(steps));

/**
 * The range that shows the structure of what is in a box, however sparse or dense it is.
 * It sets only the colours: every block that differs at all is drawn.
 * @param {Scene} scene @param {string} layer @param {Box} box
 * @param {boolean} proportional See `Shading`.
 * @returns {Contrast}
 */
function contrastFor({ tiles, layout }, layer, box, proportional) {
  const [height, width] = blockOf(layer);
  const cells = Math.min(height, layout.rows) * Math.min(width, layout.columns);
  /** @type {number[]} */
  const counts = [];
  let sampled = 0;
  tiles.each(layer, box, (/** @type {Grid | undefined} */ tile) => {
    if (!tile || cells === 1) return;
    const blocks = tile.values.length / 2;
    const step = Math.ceil(blocks / SAMPLES_A_TILE) | 1;
    sampled += blocks / step;
    for (let at = 0; at < blocks; at += step) if (tile.values[at]) counts.push(tile.values[at]);
  });
  const sorted = Uint32Array.from(counts).sort();
  const at = (/** @type {number} */ share) => sorted[Math.floor(share * sorted.length)] ?? 1;
  // The usual block is then pale. Where most are blank, those that differ may use the whole ramp.
  const ceiling = 2 * counts.length > sampled ? Infinity : at(0.99);
  const high = proportional ? Math.min(ceiling, ABOVE_MEDIAN * at(0.5)) : at(0.99);
  return { low: at(0.02) / cells, high: Math.min(1, high / cells) };
}

/** @type {WeakMap<Int32Array, Int32Array>} */
const tables = new WeakMap();

/** By grey, then by step of the ramp, 0 being no difference. @param {Look} look @param {Int32Array} ramp */
function tableOf(look, ramp) {
  let table = tables.get(ramp);
  if (!table) {
    table = new Int32Array(GREYS << 8);
    for (let grey = 0; grey < GREYS; grey++) {
      const weight = grey && Math.round(24 + (232 * grey) / (GREYS - 1));
      const ground = blend(look.pixels.same, look.pixels.missing, weight);
      // Mostly missing blocks stay greyish, but never lose their difference.
      for (let step = 0; step < 256; step++)
        table[(grey << 8) | step] = step ? blend(ramp[step], ground, weight >> 1) : ground;
    }
    tables.set(ramp, table);
  }
  return table;
}

export class Shading {
  #steps = new Uint8Array(KEPT_COUNTS);
  #block;
  #shape;
  #proportional;

  /**
   * @param {Scene} scene @param {string} layer @param {Box} box Where to fit the contrast.
   * @param {boolean} proportional Whether colours fade to nothing with the share. Where blocks are
   *   so large that nearly all differ, only that tells them apart.
   */
  constructor(scene, layer, box, proportional = false) {
    this.contrast = contrastFor(scene, layer, box, proportional);
    this.#proportional = proportional;
    this.#block = blockOf(layer);
    this.#shape = [scene.layout.rows, scene.layout.columns];
  }

  /** @param {number} share */
  #stepOf(share) {
    const { low, high } = this.contrast;
    const place = high > low ? Math.log(share / low) / Math.log(high / low) : 0.7;
    return 1 + Math.round(254 * clamp(this.#proportional ? share / high : place, 0, 1));
  }

  /**
   * Colour a run of blocks in one line of a tile.
   * @param {Int32Array} out @param {number} count @param {Look} look @param {Grid} tile
   * @param {number} from The first block's place in the tile.
   * @param {number} row @param {number} col Its first cell.
   */
  line(out, count, look, { values }, from, row, col) {
    const table = tableOf(look, this.#proportional ? look.minimapRamp : look.differenceRamp);
    const steps = this.#steps;
    const [height, width] = this.#block;
    const [rows, columns] = this.#shape;
    const plane = values.length >> 1;
    const whole = Math.min(height, rows) * Math.min(width, columns);
    const greyOf = (GREYS - 1) / whole;
    const blank = table[0];
    for (let at = 0; at < count; at++) {
      const differing = values[from + at];
      const missing = values[plane + from + at];
      if (!differing && !missing) out[at] = blank;
      else {
        let step = differing && differing < KEPT_COUNTS ? steps[differing] : 0;
        if (differing && !step) {
          step = this.#stepOf(differing / whole);
          if (differing < KEPT_COUNTS) steps[differing] = step;
        }
        out[at] = table[(Math.ceil(missing * greyOf - 1e-9) << 8) | step];
      }
    }
    // Blocks at the alignment's edge may have fewer cells.
    const tall = Math.min(height, rows - row);
    for (let at = tall < Math.min(height, rows) ? 0 : count - 1; at < count; at++) {
      const cells = tall * Math.min(width, columns - col - at * width);
      const step = values[from + at] && this.#stepOf(values[from + at] / cells);
      out[at] = table[(Math.ceil((values[plane + from + at] * (GREYS - 1)) / cells) << 8) | step];
    }
  }
}
