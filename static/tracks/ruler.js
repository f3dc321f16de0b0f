/** Numbers along the columns, at whatever round step leaves them room. */

import { roundStep, whole } from "../core/numbers.js";
import { hidesColumns, numbersAt } from "../stage/numbering.js";

/**
 * @import { Track } from "../stage/stage.js"
 * @import { Pen, Scene } from "../types.js"
 */

/** @typedef {{ col: number, number: number }} Tick */

const DIGIT_WIDTH = 7;
const BETWEEN_LABELS = 42;

/** How many columns a label needs. @param {Scene} scene */
function roomOf({ camera, layout }) {
  return (whole(layout.store_shape[1]).length * DIGIT_WIDTH + BETWEEN_LABELS) / camera.cols.size;
}

/** Every so many columns, counting from 1. @param {Scene} scene @param {number} step */
function every({ camera }, step) {
  const [start, end] = camera.cols.between();
  const found = [];
  for (let number = Math.ceil((start + 1) / step) * step; number <= end; number += step) {
    found.push({ col: number - 1, number });
  }
  return found;
}

/** Ticks at even distances, with whatever numbers are there. @param {Scene} scene @param {number} line */
function sampled(scene, line) {
  const step = 2 ** Math.max(0, Math.ceil(Math.log2(0.7 * roomOf(scene))));
  const [start, end] = scene.camera.cols.between();
  const found = [];
  for (let col = Math.ceil(start / step) * step; col < end; col += step) {
    const number = numbersAt(scene, col)?.[line];
    if (number) found.push({ col, number });
  }
  return found;
}

/** The labelled columns on screen. @param {Scene} scene @returns {Tick[]} */
export function ticks(scene) {
  return hidesColumns(scene) ? sampled(scene, 0) : every(scene, roundStep(roomOf(scene)));
}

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
  paint(pen, scene) {
    const step = roundStep(roomOf(scene));
    const labelled = ticks(scene);
    const plain = !hidesColumns(scene);
    if (plain && scene.camera.cols.start < 1 && step > 2) labelled.unshift({ col: 0, number: 1 });
    const minor = plain ? every(scene, Math.max(1, step / (String(step)[0] === "2" ? 2 : 5))) : [];
    draw(pen, scene, labelled, minor, scene.look.muted);
  },
};

/** @type {Track} */
export const referenceRuler = {
  name: "Reference position",
  size: 22,
  paint(pen, scene) {
    const step = roundStep(roomOf(scene));
    const round = !scene.detail.level[1] && !hidesColumns(scene);
    const labelled = round ? [] : sampled(scene, 1);
    for (const { col } of round ? every(scene, 1) : []) {
      const [, number, isResidue] = numbersAt(scene, col) ?? [];
      if (isResidue && number % step === 0) labelled.push({ col, number });
    }
    draw(pen, scene, labelled, [], scene.look.accent);
  },
};
