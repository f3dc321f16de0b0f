/** Which columns get a number, at whatever round step leaves them room. */

import { roundStep, whole } from "../core/numbers.js";
import { boxOf } from "./camera.js";
import { hidesColumns, numbersAt, referenceOf } from "./numbering.js";

/**
 * @import { Detail } from "./detail.js"
 * @import { Scene } from "../types.js"
 */

/** @typedef {{ col: number, number: number }} Tick */

/** @typedef {{ name: string, against: string | null, ticks: [col: number, number: number, rank: number][] }} TicksTile */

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

/** Ticks at even distances, with whatever numbers are there. @param {Scene} scene */
function sampled(scene) {
  const step = 2 ** Math.max(0, Math.ceil(Math.log2(0.7 * roomOf(scene))));
  const [start, end] = scene.camera.cols.between();
  const found = [];
  for (let col = Math.ceil(start / step) * step; col < end; col += step) {
    const number = numbersAt(scene, col)?.[0];
    if (number) found.push({ col, number });
  }
  return found;
}

/** The labelled columns on screen. @param {Scene} scene @returns {Tick[]} */
export function ticks(scene) {
  return hidesColumns(scene) ? sampled(scene) : every(scene, roundStep(roomOf(scene)));
}

/** The layer of the reference's positions. @param {Scene} scene @param {Detail} detail */
export function positionsLayer(scene, detail = scene.detail) {
  const reference = referenceOf(scene);
  return reference !== undefined && `ticks/${detail.level[1]}/${reference + 1}/0/0`;
}

/** The layer of the translation's codon numbers. @param {Detail} detail */
export const codonsLayer = ({ translation, level }) =>
  translation && `ticks/${level[1]}/${translation.levels}`;

/**
 * The round numbers of a layer that are on screen, from left to right.
 * @param {Scene} scene @param {string} layer @param {number} each The columns that a number takes.
 * @returns {Tick[]}
 */
export function roundTicks(scene, layer, each) {
  const { cols } = scene.camera;
  const [room, [start, end]] = [roomOf(scene), cols.between()];
  // Where columns are hidden, numbers go unevenly, so any may have to do.
  const [step, apart] = hidesColumns(scene) ? [1, 1.2 * room] : [roundStep(room / each), room / 2];
  // Those just off screen compete too, so that labels stay as they are in a scroll.
  const [low, high] = [Math.max(0, start - 2 * room), Math.min(cols.count, end + 2 * room)];
  /** @type {TicksTile["ticks"]} */
  const offered = [];
  scene.tiles.each(
    layer,
    boxOf([0, 1], [low, high]),
    (/** @type {TicksTile | undefined} */ tile) => {
      for (const tick of tile?.ticks ?? []) {
        const round = tick[1] % step === 0 || (each > 1 && tick[1] === 1);
        if (round && tick[0] >= low && tick[0] < high) offered.push(tick);
      }
    },
  );
  /** @type {Tick[]} */
  const chosen = [];
  for (const [col, number] of offered.sort((a, b) => b[2] - a[2])) {
    if (chosen.every((other) => Math.abs(other.col - col) >= apart)) chosen.push({ col, number });
  }
  return chosen.filter(({ col }) => col >= start && col < end).sort((a, b) => a.col - b.col);
}
