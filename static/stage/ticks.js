/** Which columns get a number, at whatever round step leaves them room. */

import { roundStep, whole } from "../core/numbers.js";
import { hidesColumns, numbersAt } from "./numbering.js";

/** @import { Scene } from "../types.js" */

/** @typedef {{ col: number, number: number }} Tick */

export const DIGIT_WIDTH = 7;
const BETWEEN_LABELS = 42;

/** How many columns a label needs. @param {Scene} scene */
export function roomOf({ camera, layout }) {
  return (whole(layout.store_shape[1]).length * DIGIT_WIDTH + BETWEEN_LABELS) / camera.cols.size;
}

/** Every so many columns, counting from 1. @param {Scene} scene @param {number} step */
export function every({ camera }, step) {
  const [start, end] = camera.cols.between();
  const found = [];
  for (let number = Math.ceil((start + 1) / step) * step; number <= end; number += step) {
    found.push({ col: number - 1, number });
  }
  return found;
}

/** Ticks at even distances, with whatever numbers are there. @param {Scene} scene @param {number} line */
export function sampled(scene, line) {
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
