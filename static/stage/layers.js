/** Which layers of tiles a screen needs. */

/**
 * @import { Detail } from "./detail.js"
 * @import { Layout, Scene } from "../types.js"
 */

/** The first level that a store keeps. */
const FIRST_STORED = 3;

/** A view lacks most overviews until its summary is made. The server has the same rule. @param {Layout} layout @param {string} layer */
export function offers({ view }, layer) {
  const [kind, down, across] = layer.split("/");
  if (!view || view.summarised || (kind !== "overview" && kind !== "profile")) return true;
  return view.whole && (kind === "profile" || down === "0" || Number(across) >= FIRST_STORED);
}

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
  return [...new Set(named)].filter((layer) => offers(layout, layer));
}
