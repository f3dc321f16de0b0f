/** Paints overview tiles, and finds the lone differences that need a mark. */

import { edgesOf, repeatLine } from "./cells.js";
import { blockOf, Shading } from "./shading.js";

/**
 * @import { Picture } from "./cells.js"
 * @import { Box, Grid, Scene } from "../types.js"
 */

/** More differing blocks than this on screen are a pattern, and need no marks. */
const MOST_MARKS = 250;

export class OverviewPainter {
  /** @type {WeakMap<Grid, number[]>} */
  #marks = new WeakMap();
  /** @type {Map<string, Shading>} */
  #shadings = new Map();
  #colours = new Int32Array(256);

  /** For another alignment or view. */
  forget() {
    this.#shadings.clear();
  }

  /** @param {string} layer */
  contrast(layer) {
    return this.#shadings.get(layer)?.contrast;
  }

  /** Fit the contrast to the screen if it is far off, and say so. @param {Scene} scene @param {string} layer */
  refit(scene, layer) {
    const now = this.contrast(layer);
    const fitted = new Shading(scene, layer, scene.camera.box());
    const near = (/** @type {"low" | "high"} */ end) =>
      now && Math.abs(Math.log(now[end] / fitted.contrast[end])) < 0.4;
    if (near("low") && near("high")) return false;
    this.#shadings.set(layer, fitted);
    return true;
  }

  /** @param {Picture} picture @param {Scene} scene @param {string} layer @param {Box} box */
  paint(picture, scene, layer, box) {
    const { camera, tiles, look } = scene;
    const [height, width] = blockOf(layer);
    tiles.each(layer, box, (/** @type {Grid | undefined} */ tile, part, top, left) => {
      if (!tile) return;
      const shading = this.#shadings.get(layer) ?? new Shading(scene, layer, camera.box());
      this.#shadings.set(layer, shading);
      const [row, col] = [Math.floor(part.row_start / height), Math.floor(part.col_start / width)];
      const ys = edgesOf(camera.rows, row, Math.ceil(part.row_end / height) - row, height);
      const xs = edgesOf(camera.cols, col, Math.ceil(part.col_end / width) - col, width);
      // The alignment's last block may be thinner than a pixel, and must still show.
      for (const edges of [xs, ys]) if (edges.at(-1) === edges.at(-2)) edges[edges.length - 1]++;
      const [from, to] = [Math.max(0, xs[0]), Math.min(picture.width, xs[xs.length - 1])];
      const sources = new Uint16Array(Math.max(0, to - from));
      for (let x = 0, block = 0; x < sources.length; x++) {
        while (xs[block + 1] <= from + x) block++;
        sources[x] = block;
      }
      for (let line = 0; sources.length && line + 1 < ys.length; line++) {
        const y = Math.max(0, ys[line]);
        const bottom = Math.min(picture.height, ys[line + 1]);
        if (y >= bottom) continue;
        const first = (row + line - top / height) * tile.shape[2] + col - left / width;
        shading.line(
          this.#colours,
          xs.length - 1,
          look,
          tile,
          first,
          (row + line) * height,
          col * width,
        );
        spread(picture.pixels, y * picture.width + from, this.#colours, sources);
        repeatLine(picture, y, bottom, from, to);
      }
    });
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

/** @param {Int32Array} pixels @param {number} to @param {Int32Array} colours @param {Uint16Array} sources */
function spread(pixels, to, colours, sources) {
  for (let x = 0; x < sources.length; x++) pixels[to + x] = colours[sources[x]];
}
