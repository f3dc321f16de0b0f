/** The entropy of the whole width. It shows where the screen is, and jumps on a press. */

import { el, onDrag, pointIn } from "../core/dom.js";
import { hint } from "../core/swatches.js";
import { boxOf } from "../stage/camera.js";
import { levelFor } from "../stage/detail.js";
import { Bars } from "./bars.js";
import { eachBlock, profileLayer } from "./profile.js";

/**
 * @import { Track } from "../stage/margin.js"
 * @import { Stage } from "../stage/stage.js"
 * @import { Pen, Scene } from "../types.js"
 */

/** @implements {Track} */
export class Strip {
  name = "Whole width";
  label = el("span", { class: "name" }, "Entropy, whole width");
  size = 30;
  least = 16;
  rank = 4;
  /** The mean entropy of the tallest bar. */
  #highest = 0;
  #stage;
  /** @type {{ inputs: unknown[], image: ImageData } | null} */
  #drawn = null;
  #drawnFor = "";

  /** @param {Stage} stage */
  constructor(stage) {
    this.#stage = stage;
  }

  /** @param {Scene} scene */
  idle({ camera: { cols } }) {
    return cols.span >= cols.count - 0.5;
  }

  legend() {
    const top = `${Number(this.#highest.toPrecision(2))} bits`;
    return [
      hint(`Height: mean entropy, to ${top}. Colour: highest entropy. Both on square-root scales.`),
    ];
  }

  /** @param {HTMLCanvasElement} canvas */
  attach(canvas) {
    canvas.classList.add("strip");
    canvas.title = "Entropy along the whole alignment. Click to go there.";
    const move = (/** @type {PointerEvent} */ event) =>
      this.#stage.move(({ cols }) =>
        cols.centreOn((pointIn(event, canvas).x / cols.length) * cols.count),
      );
    onDrag(canvas, (down) => {
      move(down);
      return { move };
    });
  }

  /** @param {Pen} pen @param {Scene} scene */
  paint(pen, scene) {
    const {
      camera: { cols },
      layout,
      look,
      tiles,
    } = scene;
    const { width, height } = pen.canvas;
    const level = levelFor(cols.length / cols.count, layout.top_level[1]);
    const region = { ...boxOf([0, 1], [0, cols.count]), layers: [profileLayer(level)] };
    this.#stage.stand("strip", region);
    const held = tiles.covers(region.layers[0], region);
    const inputs = [tiles, look, width, height, held];
    // An edit changes it little, so the last picture stays until the next has come.
    const stays = !held && this.#drawnFor && this.#drawnFor !== layout.id;
    if (held) this.#drawnFor = layout.id;
    if (!stays && inputs.some((input, index) => input !== this.#drawn?.inputs[index])) {
      this.#drawn = { inputs, image: this.#bars(pen, scene, level) };
    }
    if (this.#drawn) pen.putImageData(this.#drawn.image, 0, 0);

    const line = Math.round(cols.ratio);
    const size = Math.min(width, Math.max(5 * line, Math.round((width * cols.span) / cols.count)));
    const left = Math.min(width - size, Math.round((width * cols.start) / cols.count));
    pen.fillStyle = pen.strokeStyle = look.accent;
    pen.globalAlpha = 0.14;
    pen.fillRect(left, 0, size, height);
    pen.globalAlpha = 1;
    pen.lineWidth = line;
    pen.strokeRect(left + line / 2, line / 2, size - line, height - line);
  }

  /** Heights are relative to the highest block. @param {Pen} pen @param {Scene} scene @param {number} level */
  #bars(pen, scene, level) {
    const { width, height } = pen.canvas;
    const {
      layout: { columns },
      look,
    } = scene;
    const bars = new Bars(pen);
    let highest = 0;
    eachBlock(scene, level, [0, columns], (_start, _end, mean) => {
      highest = Math.max(highest, mean || 0);
    });
    this.#highest = highest;
    eachBlock(scene, level, [0, columns], (start, end, mean, most, occupancy) => {
      const tall = Math.max(1, Math.round((height - 4) * Math.sqrt(mean / highest || 0)));
      const [left, right] = [start, end].map((col) => Math.floor((col * width) / columns));
      bars.fill(
        left,
        right,
        height - tall,
        height,
        look.entropyColour(Math.max(0.06 * look.mostBits, most || 0), occupancy),
      );
    });
    return bars.image;
  }
}
