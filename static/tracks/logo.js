/** The sequence logo. Where columns are too narrow for letters, entropy and occupancy stand in. */

import { blend, css, pixel } from "../core/colour.js";
import { el, fill, pointIn } from "../core/dom.js";
import { swatch } from "../core/swatches.js";
import { Bars } from "./bars.js";
import { columnsLayer, eachOnScreen } from "./profile.js";

/**
 * @import { Track } from "../stage/margin.js"
 * @import { Column, Pen, Scene } from "../types.js"
 */

const HEIGHT = 76;
/** Room above and below, for the axis's end labels. */
const MARGIN = 6;
/** Columns are drawn in strips of so many, and the strips are kept. */
const STRIP = 8;
const KEPT_STRIPS = 120;
const FRAME_BUDGET_MS = 6;

/**
 * A column's letters and their heights in bits, smallest first.
 * @param {Scene} scene @param {Column} column
 */
function stackOf({ layout, state }, { stats, at }) {
  const counts = [...layout.standard].map((letter) => ({
    letter,
    count: stats.counts[letter][at],
  }));
  const present = counts.reduce((sum, { count }) => sum + count, 0);
  const correction = state.get("correction") ? (counts.length - 1) / (2 * Math.LN2 * present) : 0;
  const information = Math.max(0, (stats.information[at] ?? 0) - correction);
  return counts
    .filter(({ count }) => count)
    .sort((a, b) => a.count - b.count)
    .map(({ letter, count }) => ({
      letter,
      bits: (information * count) / (stats.rows ?? layout.rows),
    }));
}

/** @type {Map<string, TextMetrics>} */
const metrics = new Map();

/**
 * Draw a stack, each letter stretched to fill its share exactly.
 * @param {Pen | OffscreenCanvasRenderingContext2D} pen @param {Scene} scene
 * @param {{ letter: string, bits: number }[]} stack
 * @param {number[]} place The left, top, width and height of the whole axis.
 */
function drawStack(pen, { look }, stack, [x, top, width, height]) {
  let y = top + height;
  for (const { letter, bits } of stack) {
    const tall = (bits / look.mostBits) * height;
    y -= tall;
    if (tall < 0.1) continue;
    pen.fillStyle = look.strong(letter);
    if (tall < 2) {
      pen.fillRect(x + 0.1 * width, y, 0.8 * width, tall * 0.7);
      continue;
    }
    const box = metrics.get(letter) ?? pen.measureText(letter);
    metrics.set(letter, box);
    // An I as wide as the others would be a plain block.
    const inked = box.actualBoundingBoxLeft + box.actualBoundingBoxRight;
    const sx = (0.92 * width) / Math.max(inked, letter === "I" ? 60 : 0);
    const sy = (tall - 0.4) / (box.actualBoundingBoxAscent + box.actualBoundingBoxDescent);
    const left = x + (width - inked * sx) / 2 + box.actualBoundingBoxLeft * sx;
    pen.setTransform(sx, 0, 0, sy, left, y + box.actualBoundingBoxAscent * sy);
    pen.fillText(letter, 0, 0);
    pen.resetTransform();
  }
}

const LOGO_FONT = "bold 100px Arial, Helvetica, 'Liberation Sans', sans-serif";

/** @implements {Track} */
export class Logo {
  name = "Sequence logo";
  size = HEIGHT;
  least = 44;
  rank = 5;
  #title = el("div", { class: "name" });
  #axis = el("div", { class: "axis" });
  label = el("div", { class: "spread tall" }, this.#title, this.#axis);
  /** @type {Map<number, { canvas: OffscreenCanvas, width: number }>} */
  #strips = new Map();
  /** @type {unknown[]} */
  #drawnWith = [];
  #labelled = "";

  /** Hears of a click on a letter. @type {((col: number, letter: string) => void) | null} */
  onLetter = null;
  /** @type {Scene | null} */
  #scene = null;
  #layer;
  #view;
  #group;

  /** @param {string} view The id of the rows, if they are not those on screen. @param {string} group Their name. */
  constructor(view = "", group = "") {
    this.#layer = columnsLayer(view);
    this.#view = view;
    this.#group = group;
    if (group) this.name = `Logo of ${group}`;
  }

  /** @param {HTMLCanvasElement} canvas */
  attach(canvas) {
    const letterAt = (/** @type {MouseEvent} */ event) => {
      const { x, y } = pointIn(event, canvas);
      const scene = this.#scene;
      const col = scene?.detail.glyphs ? scene.camera.cols.cellAt(x) : -1;
      const column = col >= 0 && scene?.tiles.column(col, this.#layer);
      const share = (canvas.clientHeight - MARGIN - y) / (canvas.clientHeight - 2 * MARGIN);
      return {
        col,
        letter: scene && column && this.onLetter && this.#letterAt(scene, column, share),
      };
    };
    canvas.addEventListener("pointermove", (event) =>
      canvas.classList.toggle("pointed", Boolean(letterAt(event).letter)),
    );
    canvas.addEventListener("click", (event) => {
      const { col, letter } = letterAt(event);
      if (letter) this.onLetter?.(col, letter);
    });
  }

  /** The letter at a height in a column. @param {Scene} scene @param {Column} column @param {number} share Of the axis. */
  #letterAt(scene, column, share) {
    let bits = scene.look.mostBits * share;
    const stack = stackOf(scene, column);
    return stack.find((entry) => {
      bits -= entry.bits;
      return bits <= 0;
    })?.letter;
  }

  /** @param {Pen} pen @param {Scene} scene */
  paint(pen, scene) {
    const inputs = [scene.look, scene.tiles, scene.state.get("correction"), pen.canvas.height];
    if (inputs.some((input, index) => input !== this.#drawnWith[index])) {
      this.#strips.clear();
      this.#labelled = "";
    }
    this.#drawnWith = inputs;
    this.#scene = scene;
    this.#relabel(scene);
    return scene.detail.glyphs ? this.#paintLetters(pen, scene) : this.#paintSummary(pen, scene);
  }

  /** @param {Scene} scene */
  #relabel({ detail, look, state, layout }) {
    const key = String(detail.glyphs);
    if (key === this.#labelled) return;
    this.#labelled = key;
    const provisional = layout.provisional && el("small", { class: "caution" }, "first rows only");
    const kind = state.get("correction") ? "corrected" : "uncorrected";
    const name = this.#group || (detail.glyphs ? "Information" : "Entropy, bits");
    const [ground, most, mean] = summaryColours(look).map(css);
    const parts = [
      el(
        "small",
        {},
        swatch(most, this.#group ? "greatest entropy" : "greatest"),
        swatch(mean, "mean"),
      ),
      provisional || el("small", {}, swatch(ground, "occupancy, 0–100%")),
    ];
    const notes = detail.glyphs ? [provisional || el("small", {}, `bits, ${kind}`)] : parts;
    fill(this.#title, el("div", { title: name }, name), ...notes);
    const every = look.mostBits > 2 ? 2 : 1;
    const marks = Array.from({ length: Math.floor(look.mostBits) + 1 }, (_, bits) =>
      el(
        "span",
        { style: { bottom: `${(100 * bits) / look.mostBits}%` } },
        bits % every === 0 && String(bits),
        el("i"),
      ),
    );
    fill(this.#axis, ...marks);
  }

  /** @param {Pen} pen @param {Scene} scene */
  #paintLetters(pen, scene) {
    const { cols } = scene.camera;
    const margin = Math.round(MARGIN * cols.ratio);
    const height = pen.canvas.height - 2 * margin;
    const width = Math.ceil(cols.scale);
    const deadline = performance.now() + FRAME_BUDGET_MS;
    const [start, end] = cols.between();
    if (pen.lettering) {
      // A figure wants letters, not pictures of them.
      this.#drawColumns(pen, scene, start, end, (col) => [
        cols.edge(col),
        margin,
        cols.scale,
        height,
      ]);
      return false;
    }
    let unfinished = false;
    for (let first = start - (start % STRIP); first < end; first += STRIP) {
      if (!scene.tiles.column(first, this.#layer)) continue;
      let strip = this.#strips.get(first);
      // During a zoom a strip of another width is stretched, until there is time to redraw it.
      const fits = strip && strip.width >= width && strip.width < 1.6 * width;
      if (!strip || (!fits && performance.now() < deadline)) {
        strip = { canvas: this.#drawStrip(scene, first, width, height), width };
      } else unfinished ||= !fits;
      this.#strips.delete(first);
      this.#strips.set(first, strip);
      const x = cols.edge(first);
      pen.drawImage(strip.canvas, x, margin, cols.edge(first + STRIP) - x, height);
    }
    for (const first of this.#strips.keys()) {
      if (this.#strips.size > KEPT_STRIPS) this.#strips.delete(first);
    }
    return unfinished;
  }

  /** @param {Scene} scene @param {number} first @param {number} width @param {number} height */
  #drawStrip(scene, first, width, height) {
    const canvas = new OffscreenCanvas(STRIP * width, height);
    const pen = /** @type {OffscreenCanvasRenderingContext2D} */ (canvas.getContext("2d"));
    const end = Math.min(first + STRIP, scene.layout.columns);
    this.#drawColumns(pen, scene, first, end, (col) => [(col - first) * width, 0, width, height]);
    return canvas;
  }

  /**
   * @param {Pen | OffscreenCanvasRenderingContext2D} pen @param {Scene} scene
   * @param {number} start @param {number} end @param {(col: number) => number[]} placeOf
   */
  #drawColumns(pen, scene, start, end, placeOf) {
    pen.font = LOGO_FONT;
    for (let col = start; col < end; col++) {
      const column = scene.tiles.column(col, this.#layer);
      if (column) drawStack(pen, scene, stackOf(scene, column), placeOf(col));
    }
  }

  /** @param {Pen} pen @param {Scene} scene */
  #paintSummary(pen, scene) {
    const {
      camera: { cols },
      look,
    } = scene;
    const base = pen.canvas.height - Math.round(MARGIN * cols.ratio);
    const height = 2 * base - pen.canvas.height;
    const colours = summaryColours(look);
    const { width } = pen.canvas;
    // For each line of pixels, the bars that begin there. Every other line is a copy of the last.
    /** @type {number[][]} */
    const beginning = Array.from({ length: height + 1 }, () => []);
    eachOnScreen(
      scene,
      (start, end, mean, most, occupancy) => {
        const left = Math.max(0, cols.edge(start));
        const right = Math.min(width, Math.max(left + 1, cols.edge(end)));
        const top = (/** @type {number} */ share) =>
          height - Math.min(height, Math.ceil(height * (share || 0)));
        beginning[top(occupancy)].push(left, right, 1);
        beginning[top(most / look.mostBits)].push(left, right, 2);
        beginning[top(mean / look.mostBits)].push(left, right, 3);
      },
      this.#view,
    );
    const bars = new Bars(pen);
    const [line, ranks] = [new Int32Array(width), new Uint8Array(width)];
    for (let y = 0; y < height; y++) {
      const begun = beginning[y];
      for (let at = 0; at < begun.length; at += 3) {
        for (let x = begun[at]; x < begun[at + 1]; x++) {
          ranks[x] = Math.max(ranks[x], begun[at + 2]);
          line[x] = colours[ranks[x] - 1];
        }
      }
      bars.pixels.set(line, (base - height + y) * width);
    }
    bars.show();
    return false;
  }
}

/** For occupancy, the greatest entropy and the mean. @param {Scene["look"]} look */
function summaryColours(look) {
  const ground = blend(look.pixels.paper, pixel(look.muted), 34);
  return [ground, look.entropyRamp[110], look.entropyRamp[225]];
}
