/** Numbers along the columns. */

import { roundStep, whole } from "../core/numbers.js";
import { hint } from "../core/swatches.js";
import { hidesColumns, seams } from "../stage/numbering.js";
import { Shape } from "../stage/overlays.js";
import {
  codonsLayer,
  DIGIT_WIDTH,
  every,
  positionsLayer,
  roomOf,
  roundTicks,
  ticks,
} from "../stage/ticks.js";

/**
 * @import { Track } from "../stage/margin.js"
 * @import { Tick } from "../stage/ticks.js"
 * @import { Pen, Scene } from "../types.js"
 */

/** @param {Pen} pen @param {Scene} scene @param {Tick[]} labelled @param {Tick[]} minor @param {string} colour */
function draw(pen, { camera: { cols }, look }, labelled, minor, colour) {
  const { ratio } = cols;
  const { width, height } = pen.canvas;
  const middle = (/** @type {number} */ col) => (cols.edge(col) + cols.edge(col + 1)) >> 1;
  const tick = (/** @type {number} */ col, /** @type {number} */ length) =>
    pen.fillRect(middle(col), height - length * ratio, Math.round(ratio), length * ratio);
  pen.fillStyle = colour;
  pen.globalAlpha = 0.5;
  for (const { col } of minor) tick(col, 3);
  pen.globalAlpha = 1;
  pen.font = `${11 * ratio}px ${look.sans}`;
  let free = 0;
  for (const { col, number } of labelled) {
    tick(col, 6);
    const text = whole(number);
    const size = pen.measureText(text).width;
    const x = Math.max(0, Math.min(width - size, middle(col) - size / 2));
    // A label that an edge pushes inwards may reach its neighbour.
    if (x < free) continue;
    pen.fillText(text, Math.round(x), height - 10 * ratio);
    free = x + size + DIGIT_WIDTH * ratio;
  }
}

/** @type {Track} */
export const ruler = {
  name: "Column",
  size: 24,
  least: 20,
  rank: 9,
  paint(pen, scene) {
    const step = roundStep(roomOf(scene));
    const labelled = ticks(scene);
    const plain = !hidesColumns(scene);
    if (plain && scene.camera.cols.start < 1 && step > 2) labelled.unshift({ col: 0, number: 1 });
    const minor = plain ? every(scene, Math.max(1, step / (String(step)[0] === "2" ? 2 : 5))) : [];
    draw(pen, scene, labelled, minor, scene.look.muted);
    const { ratio } = scene.camera.cols;
    const [size, base] = [3 * ratio, pen.canvas.height];
    const notches = seams(scene).map(
      (col) =>
        `M${scene.camera.cols.edge(col) + ratio / 2} ${base}l${-size} ${-1.5 * size}h${2 * size}z`,
    );
    pen.fillStyle = scene.look.ink;
    if (notches.length) pen.fill(new Shape(notches.join("")));
  },
  legend: (scene) => [hidesColumns(scene) && hint("A notch marks hidden columns.")],
};

/** @type {Track} */
export const referenceRuler = {
  name: "Reference position",
  size: 22,
  least: 20,
  paint(pen, scene) {
    const layer = positionsLayer(scene);
    if (layer) draw(pen, scene, roundTicks(scene, layer, 1), [], scene.look.accent);
  },
};

/** @param {HTMLElement} label @returns {Track} */
export const codonRuler = (label) => ({
  name: "Codon",
  size: 22,
  least: 20,
  rank: 6,
  label,
  paint(pen, scene) {
    const layer = codonsLayer(scene.detail);
    if (layer) draw(pen, scene, roundTicks(scene, layer, 3), [], scene.look.ink);
  },
});
