/** Brushed selections: their colours, their key, and their track beside the names. */

import { entries, swatch } from "../core/swatches.js";
import { fillMarked } from "../views/marks.js";

/**
 * @import { Track } from "../stage/margin.js"
 * @import { Scene } from "../types.js"
 */

/** Brighter than any colour of a field. */
export const BRUSHES = ["#ff2bd6", "#5fe000", "#00e0f0", "#ff2a2a", "#8f5bff", "#ffe600"];

/** The ids of the brushed selections. A later one covers an earlier. @param {Scene} scene */
export const brushesOf = ({ state }) =>
  state
    .get("brushes")
    .split(",")
    .filter((id) => /^\d{15}$/.test(id))
    .slice(0, BRUSHES.length);

/** @param {Scene} scene */
export const brushKey = (scene) =>
  entries(...brushesOf(scene).map((_, at) => swatch(BRUSHES[at], `Brush ${at + 1}`)));

/** @type {Track} */
export const brushTrack = {
  name: "Brushed rows",
  size: 8,
  rank: 7,
  legend: (scene) => [brushKey(scene)],
  paint(pen, scene) {
    for (const [at, id] of brushesOf(scene).entries()) {
      pen.fillStyle = BRUSHES[at];
      fillMarked(pen, scene, id, 0.75 * pen.canvas.width);
    }
  },
};
