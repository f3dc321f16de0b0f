/** The whole alignment at a glance, with the screen as a frame that can be dragged. */

import { css, gradient } from "../core/colour.js";
import { el, fill, onDrag, pointIn, say } from "../core/dom.js";
import { atLeast } from "../core/numbers.js";
import { scale, swatch } from "../core/swatches.js";
import { boxOf } from "../stage/camera.js";
import { levelFor } from "../stage/detail.js";
import { blockOf, Shading } from "../stage/shading.js";
import { Surface } from "../stage/surface.js";

/**
 * @import { Stage } from "../stage/stage.js"
 * @import { Grid, Pen, Scene } from "../types.js"
 */

const WIDTH = 256;
const HEIGHT = 120;
const LEAST_FRAME = 6;

export class Minimap {
  #stage;
  #surface = new Surface("Minimap");
  #frame = el("div", { class: "frame" });
  #note = el("p", { class: "hint" });
  #map = el("div", { class: "minimap" }, this.#surface.canvas, this.#note, this.#frame);
  #key = el("div", { class: "map-key" });
  element = el("div", { class: "map" }, this.#map, this.#key);
  /** Each draws over the map, in its pixels. @type {((pen: Pen, scene: Scene) => void)[]} */
  overlays = [];
  /** @type {unknown[]} */
  #drawnWith = [];
  #drawnFor = "";

  /** @param {Stage} stage */
  constructor(stage) {
    this.#stage = stage;
    stage.addEventListener("frame", () => this.#update());
    onDrag(this.#map, (down) => {
      const { rows, cols } = stage.scene.camera;
      const cellsAt = (/** @type {PointerEvent} */ event) => {
        const { x, y } = pointIn(event, this.#map);
        return [(y / HEIGHT) * rows.count, (x / WIDTH) * cols.count];
      };
      const [row, col] = cellsAt(down);
      const grip = down.target === this.#frame ? [rows.centre - row, cols.centre - col] : [0, 0];
      const move = (/** @type {PointerEvent} */ event) => {
        const cells = cellsAt(event);
        stage.move((camera) => {
          for (const [index, axis] of camera.axes.entries())
            axis.centreOn(cells[index] + grip[index]);
        });
      };
      move(down);
      return { move };
    });
  }

  /** Why there is no map yet. @param {string} text */
  say(text) {
    say(this.#note, text);
  }

  redraw() {
    this.#drawnWith = [];
    this.#stage.request();
  }

  #update() {
    const { scene } = this.#stage;
    const {
      layout,
      tiles,
      look,
      camera: { rows, cols },
    } = scene;
    const levels = [HEIGHT / rows.count, WIDTH / cols.count].map((size, axis) =>
      levelFor(size, layout.top_level[axis]),
    );
    const layer = scene.detail.overviewAt(levels);
    const all = boxOf([0, rows.count], [0, cols.count]);
    this.#stage.stand("minimap", { ...all, layers: [layer] });
    this.#stage.raster.backdrop = layer;

    /** @type {Grid | undefined} */
    const tile = tiles.get(layer, 0, 0);
    const inputs = [tile, look, cols.ratio, scene.detail.shadedAgainst];
    // An edit changes it little, so the last picture stays until the next has come.
    const stays = !tile && this.#drawnFor && this.#drawnFor !== layout.id;
    if (tile) this.#drawnFor = layout.id;
    if (!stays && inputs.some((input, index) => input !== this.#drawnWith[index])) {
      this.#drawnWith = inputs;
      this.#draw(scene, layer, tile);
    }
    const [height, top] = frameAlong(rows, HEIGHT);
    const [width, left] = frameAlong(cols, WIDTH);
    const style = this.#frame.style;
    if (style.width !== `${width}px` || style.height !== `${height}px`) {
      Object.assign(style, { width: `${width}px`, height: `${height}px` });
    }
    style.transform = `translate(${left}px, ${top}px)`;
  }

  /** @param {Scene} scene @param {string} layer @param {Grid | undefined} tile */
  #draw(scene, layer, tile) {
    const { ratio } = scene.camera.cols;
    const { pen, canvas } = this.#surface;
    this.#surface.size(Math.round(WIDTH * ratio), Math.round(HEIGHT * ratio), ratio);
    pen.clearRect(0, 0, canvas.width, canvas.height);
    if (tile) this.#drawTile(scene, layer, tile);
    for (const overlay of this.overlays) overlay(pen, scene);
  }

  /** @param {Scene} scene @param {string} layer @param {Grid} tile */
  #drawTile(scene, layer, tile) {
    const {
      layout: { rows, columns },
      look,
    } = scene;
    const { pen, canvas } = this.#surface;
    const block = blockOf(layer);
    const shading = new Shading(scene, layer, boxOf([0, rows], [0, columns]), true);
    const title = `Cells that differ from ${scene.detail.shadedAgainst}`;
    fill(
      this.#key,
      el("p", { title }, title),
      scale(gradient(look.minimapRamp), "0", atLeast(shading.contrast.high)),
      swatch(css(look.pixels.missing), "gap, unknown"),
    );
    const [, height, width] = tile.shape;
    const colours = new Int32Array(height * width);
    for (let y = 0; y < height; y++)
      shading.line(colours.subarray(y * width), width, look, tile, y * width, y * block[0], 0);
    const source = new OffscreenCanvas(width, height);
    source
      .getContext("2d")
      ?.putImageData(new ImageData(new Uint8ClampedArray(colours.buffer), width), 0, 0);
    pen.imageSmoothingEnabled = false;
    pen.drawImage(
      source,
      0,
      0,
      columns / block[1],
      rows / block[0],
      0,
      0,
      canvas.width,
      canvas.height,
    );
  }
}

/** @param {Scene["camera"]["rows"]} axis @param {number} length */
function frameAlong(axis, length) {
  const size = Math.round(
    Math.min(length, Math.max(LEAST_FRAME, (length * axis.span) / axis.count)),
  );
  const start = (length * axis.centre) / axis.count - size / 2;
  return [size, Math.round(Math.max(0, Math.min(length - size, start)))];
}
