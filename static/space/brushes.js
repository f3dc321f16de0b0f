/** Brushed selections: their colours, and their track beside the names. */

import { CATEGORIES } from "../attachments/tables/shades.js";
import { fillMarked } from "../views/selection.js";

/**
 * @import { Track } from "../stage/stage.js"
 * @import { Scene } from "../types.js"
 */

export const BRUSHES = [5, 2, 3, 1, 6, 4].map((index) => CATEGORIES[index]);

/** The ids of the brushed selections. A later one covers an earlier. @param {Scene} scene */
export const brushesOf = ({ state }) =>
  state
    .get("brushes")
    .split(",")
    .filter((id) => /^\d{15}$/.test(id))
    .slice(0, BRUSHES.length);

/** @type {Track} */
export const brushTrack = {
  name: "Brushed rows",
  size: 8,
  paint(pen, scene) {
    for (const [at, id] of brushesOf(scene).entries()) {
      pen.fillStyle = BRUSHES[at];
      fillMarked(pen, scene, id, 0.75 * pen.canvas.width);
    }
  },
};
