/** Draws the selection: over its cells, and behind its names and its part of the ruler. */

import { boxOf } from "../stage/camera.js";
import { outline, rectOf } from "../stage/overlays.js";
import { ruler } from "../tracks/ruler.js";
import { fillMarked } from "./marks.js";

/**
 * @import { Ranges } from "../core/ranges.js"
 * @import { Pen } from "../types.js"
 * @import { Workbench } from "../workbench.js"
 */

/** @param {Workbench} bench */
export function installHighlight({ stage, selection, names }) {
  const { scene } = stage;
  /** @type {(ranges: Ranges, axis: "rows" | "cols") => Ranges} */
  const onScreen = (ranges, axis) => {
    const [first, last] = scene.camera[axis].between();
    return scene.unselected ? [] : ranges.filter(([start, end]) => end > first && start < last);
  };
  /** @type {(pen: Pen, alpha: number, draw: () => void) => void} */
  const wash = (pen, alpha, draw) => {
    Object.assign(pen, { fillStyle: scene.look.accent, globalAlpha: alpha });
    draw();
    pen.globalAlpha = 1;
  };
  const fillChosen = (/** @type {Pen} */ pen) => {
    if (selection.chosen && !scene.unselected)
      fillMarked(pen, scene, selection.chosen, pen.canvas.width);
  };
  stage.overlays.push((pen) => {
    for (const rows of onScreen(selection.rows, "rows"))
      for (const cols of onScreen(selection.cols, "cols"))
        outline(pen, scene, boxOf(rows, cols), scene.look.accent, 0.16);
    wash(pen, 0.28, () => fillChosen(pen));
  });
  stage.beside.underlays.push((pen, _, track) => {
    if (track !== names) return;
    wash(pen, 0.22, () => {
      fillChosen(pen);
      for (const rows of selection.someRows || !selection.someCols
        ? onScreen(selection.rows, "rows")
        : []) {
        const [, y, , height] = rectOf(scene, boxOf(rows, [0, 1]));
        pen.fillRect(0, y, pen.canvas.width, height);
      }
    });
  });
  stage.above.underlays.push((pen, _, track) => {
    if (track !== ruler || !selection.someCols) return;
    wash(pen, 0.22, () => {
      for (const cols of onScreen(selection.cols, "cols")) {
        const [x, , width] = rectOf(scene, boxOf([0, 1], cols), 2);
        pen.fillRect(x, 0, width, pen.canvas.height);
      }
    });
  });
  selection.addEventListener("show", () => stage.refreshTracks());
}
