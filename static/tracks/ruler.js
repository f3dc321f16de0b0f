/** Column numbers, at whatever round step leaves them room. */

import { roundStep, whole } from "../numbers.js";

/**
 * @import { Track } from "../view/stage.js"
 * @import { Scene } from "../types.js"
 */

const DIGIT_WIDTH = 7;
const BETWEEN_LABELS = 42;

/** @param {Scene} scene */
function stepOf({ camera }) {
  const room = whole(camera.cols.count).length * DIGIT_WIDTH + BETWEEN_LABELS;
  return roundStep(room / camera.cols.size);
}

/** The labelled columns on screen. @param {Scene} scene */
export function ticks(scene) {
  const step = stepOf(scene);
  const [start, end] = scene.camera.cols.between();
  const found = [];
  for (let number = Math.ceil((start + 1) / step) * step; number <= end; number += step) {
    found.push({ col: number - 1, number });
  }
  return found;
}

/** @type {Track} */
export const ruler = {
  name: "Column",
  size: 24,
  paint(pen, scene) {
    const {
      camera: { cols },
      look,
    } = scene;
    const { ratio } = cols;
    const { width, height } = pen.canvas;
    const middle = (/** @type {number} */ col) => (cols.edge(col) + cols.edge(col + 1)) >> 1;
    const tick = (/** @type {number} */ col, /** @type {number} */ length) =>
      pen.fillRect(middle(col), height - length * ratio, Math.round(ratio), length * ratio);
    const step = stepOf(scene);
    const minor = Math.max(1, step / (String(step)[0] === "2" ? 2 : 5));
    const [start, end] = cols.between();
    pen.fillStyle = look.muted;
    pen.globalAlpha = 0.5;
    for (let number = Math.ceil((start + 1) / minor) * minor; number <= end; number += minor) {
      tick(number - 1, 3);
    }
    pen.globalAlpha = 1;
    pen.font = `${11 * ratio}px ${look.sans}`;
    const labelled = ticks(scene);
    if (start === 0 && step > 2) labelled.push({ col: 0, number: 1 });
    for (const { col, number } of labelled) {
      tick(col, 6);
      const text = whole(number);
      const size = pen.measureText(text).width;
      const x = Math.max(0, Math.min(width - size, middle(col) - size / 2));
      pen.fillText(text, Math.round(x), height - 10 * ratio);
    }
  },
};
