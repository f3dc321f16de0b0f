/** Which layers of tiles a screen needs. */

/**
 * @import { Detail } from "./detail.js"
 * @import { Scene } from "../types.js"
 */

/** @param {Scene} scene @param {Detail} detail */
export function layersOf(scene, detail = scene.detail) {
  const { layout } = scene;
  const layers = [
    detail.layer,
    `names/${detail.namesLevel}`,
    detail.cells || detail.glyphs ? "columns" : `profile/${detail.level[1]}`,
    detail.cells && layout.has_insertions && "insertions",
    ...scene.needs.flatMap((need) => need(detail)),
  ];
  const named = /** @type {string[]} */ (layers.filter(Boolean));
  return [...new Set(named)];
}
