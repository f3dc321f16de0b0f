/** Names the marks under the pointer. */

import { el } from "../core/dom.js";
import { boxBetween, boxOf } from "../stage/camera.js";
import { MARK_WIDTH, readBlocks, widthOf } from "../stage/changes.js";

/** @import { Cell, Region, Scene } from "../types.js" */

/** @typedef {{ changes: [name: string, kind: string][], more: boolean }} NamedTile */

/** How far from a mark the pointer may be, in CSS pixels. */
const TOLERANCE = 2 + MARK_WIDTH / 2;
const MOST_LINES = 10;

/**
 * The blocks near a cell that have a mark, or else its own if that has a ground, with the layer of their names.
 * @param {Scene} scene @param {Cell} cell @returns {Region | null}
 */
export function marksNear(scene, { row, col }) {
  const { layer, marked } = scene.detail;
  if (!marked || row < 0 || col < 0) return null;
  const { count, size } = scene.camera.cols;
  const width = widthOf(layer);
  const [first, last] = [-1, 1].map((way) =>
    Math.floor(Math.max(0, Math.min(count - 1, col + (way * TOLERANCE) / size)) / width),
  );
  const [ground, changes] = readBlocks(scene, layer, [row, row + 1], first, last - first + 1);
  const shown = changes.some(Boolean) ? changes : ground;
  const [start, end] = [shown.findIndex(Boolean), shown.findLastIndex(Boolean) + 1];
  if (start < 0) return null;
  const box = boxOf(
    [row, row + 1],
    [(first + start) * width, Math.min(count, (first + end) * width)],
  );
  return { ...box, layers: [layer.replace("changes", "named")] };
}

/** @param {Scene} scene @param {Cell} cell */
export function describeChanges(scene, cell) {
  const { tiles, detail } = scene;
  const onCells = cell.row >= 0 && cell.col >= 0;
  if (!detail.marked || !onCells || !tiles.covers(detail.layer, boxBetween(cell, cell))) return [];
  const near = marksNear(scene, cell);
  const against = (detail.translated && detail.translation?.against) || detail.baseline;
  if (!near) return [el("p", { class: "hint" }, `No change found against ${against}`)];
  if (!tiles.covers(near.layers[0], near)) return [el("p", { class: "hint" }, "…")];
  /** @type {Map<string, string>} */
  const kinds = new Map();
  let more = false;
  tiles.each(near.layers[0], near, (/** @type {NamedTile} */ tile) => {
    for (const [name, kind] of tile.changes) kinds.set(name, kind);
    more ||= tile.more;
  });
  return [
    ...[...kinds]
      .slice(0, MOST_LINES)
      .map(([name, kind]) => el("p", {}, el("code", {}, name), ` ${kind}`)),
    (more || kinds.size > MOST_LINES) && el("p", {}, "Zoom in for the changes not named here."),
    el(
      "p",
      { class: "hint" },
      `${kinds.size || more ? "Against" : "Not comparable with"} ${against}`,
      against.startsWith("the consensus") && ", numbered by column",
    ),
  ];
}
