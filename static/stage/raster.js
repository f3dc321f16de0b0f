/**
 * The picture of the cells on screen, kept between frames.
 *
 * A scroll shifts it and paints only the strips that come into view. Where tiles are lacking,
 * whatever other level is held shows through until they arrive.
 */

import { boxOf } from "./camera.js";
import { paintCells } from "./cells.js";
import { paintChanges } from "./changes.js";
import { layersOf } from "./layers.js";
import { OverviewPainter } from "./overview.js";

/** @import { Box, Pen, Scene } from "../types.js" */

/** A stand-in that would take more tiles than this is too fine to be worth drawing. */
const MOST_STAND_IN_TILES = 120;

export class Raster {
  overview = new OverviewPainter();
  /** Whether every cell on screen is painted at its own level. */
  complete = false;
  /** A coarse layer of the whole alignment that is always held. */
  backdrop = "";
  #image = new ImageData(1, 1);
  /** @type {import("./cells.js").Picture} */
  #picture = { pixels: new Int32Array(1), width: 0, height: 0 };
  #painted = { key: "", x: 0, y: 0 };
  #settled = false;
  #lastComplete = "";

  invalidate() {
    this.#painted.key = "";
  }

  /** @param {Pen} pen @param {Scene} scene */
  draw(pen, scene) {
    const { camera, detail, tiles } = scene;
    const [width, height] = [camera.cols.pixels, camera.rows.pixels];
    if (width !== this.#picture.width || height !== this.#picture.height) {
      this.#image = new ImageData(width, height);
      this.#picture = { pixels: new Int32Array(this.#image.data.buffer), width, height };
    }
    const key = [
      width,
      height,
      camera.cols.scale,
      camera.rows.scale,
      detail.layer,
      detail.letters,
    ].join();
    const [x, y] = [camera.cols.origin, camera.rows.origin];
    const [dx, dy] = [x - this.#painted.x, y - this.#painted.y];
    const box = camera.box();
    const loaded = tiles.covers(detail.layer, box);
    // Colours may depend on other layers, such as the columns' statistics.
    const settled = loaded && layersOf(scene).every((layer) => tiles.covers(layer, box));
    const reusable = this.#settled && settled && key === this.#painted.key && !pen.lettering;
    this.#picture.lettering = pen.lettering;

    if (reusable && Math.abs(dx) < width / 2 && Math.abs(dy) < height / 2)
      this.#shift(scene, dx, dy);
    else {
      this.#clear(scene, loaded);
      if (!loaded) this.#paintStandIns(scene, box);
      this.#paint(scene, detail.layer, box);
    }
    this.complete = loaded;
    this.#settled = settled;
    if (loaded) this.#lastComplete = detail.layer;
    // A figure leaves the picture without its letters.
    this.#painted = { key: pen.lettering ? "" : key, x, y };
    pen.putImageData(this.#image, 0, 0);
  }

  /** @param {Scene} scene @param {number} dx @param {number} dy */
  #shift(scene, dx, dy) {
    const { pixels, width, height } = this.#picture;
    const { rows, cols } = scene.camera;
    // One copy moves both ways. What wraps round a line's end lands in a strip painted below.
    const offset = dy * width + dx;
    if (offset) pixels.copyWithin(Math.max(0, -offset), Math.max(0, offset));
    /** @type {(moved: number, size: number) => [number, number]} */
    const strip = (moved, size) => (moved > 0 ? [size - moved - 1, size] : [0, 1 - moved]);
    const layer = scene.detail.layer;
    if (dy) this.#paint(scene, layer, boxOf(rows.between(...strip(dy, height)), cols.between()));
    if (dx) this.#paint(scene, layer, boxOf(rows.between(), cols.between(...strip(dx, width))));
  }

  /** @param {Scene} scene @param {boolean} loaded */
  #clear({ camera, look }, loaded) {
    const { pixels, width, height } = this.#picture;
    const right = Math.min(width, camera.cols.edge(camera.cols.count));
    const bottom = Math.min(height, camera.rows.edge(camera.rows.count));
    if (right < width || bottom < height) pixels.fill(look.pixels.paper);
    for (let y = 0; !loaded && y < bottom; y++) {
      pixels.fill(look.pixels.waiting, y * width, y * width + right);
    }
  }

  /** @param {Scene} scene @param {Box} box */
  #paintStandIns(scene, box) {
    const { tiles, detail } = scene;
    // Behind residues or marks, the whole alignment's blocks would only flash a colour that means nothing.
    const bare = detail.marked || (detail.cells && this.#lastComplete === "cells");
    const backdrop = bare ? "" : this.backdrop;
    const layers = [backdrop, this.#lastComplete].filter((layer) => {
      if (!layer || layer === detail.layer) return false;
      // Differences from something else would not be what the key says.
      if (!detail.agreesWith(layer)) return false;
      const [height, width] = tiles.extent(layer);
      const [down, across] = [box.row_end - box.row_start, box.col_end - box.col_start];
      return (1 + down / height) * (1 + across / width) < MOST_STAND_IN_TILES;
    });
    if (layers.length > 1 && tiles.covers(layers[1], box)) layers.shift();
    for (const layer of layers) this.#paint(scene, layer, box);
  }

  /** @param {Scene} scene @param {string} layer @param {Box} box */
  #paint(scene, layer, box) {
    if (layer === "cells") paintCells(this.#picture, scene, box, scene.detail.letters);
    else if (layer.startsWith("changes")) paintChanges(this.#picture, scene, layer, box);
    else this.overview.paint(this.#picture, scene, layer, box);
  }
}
