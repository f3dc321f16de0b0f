/** A corner on each cell whose residue was changed. */

import { Shape } from "../stage/overlays.js";

/** @import { Grid } from "../types.js" */

/** @param {import("../workbench.js").Workbench} bench */
export function installMarks({ stage, tooltip }) {
  const { scene } = stage;
  const shown = (detail = scene.detail) => detail.cells && scene.layout.edits.marked;
  scene.needs.push((detail) => [shown(detail) && "edited"]);
  stage.overlays.push((pen) => {
    if (!shown()) return;
    const { rows, cols } = scene.camera;
    const size = Math.round(Math.min(7 * cols.ratio, 0.6 * cols.scale, 0.6 * rows.scale)) || 1;
    let corners = "";
    scene.tiles.each("edited", scene.camera.box(), (/** @type {Grid} */ tile, part, top, left) => {
      for (let row = part.row_start; tile && row < part.row_end; row++) {
        const first = (row - top) * tile.shape[1] - left;
        for (let col = part.col_start; col < part.col_end; col++)
          if (tile.values[first + col])
            corners += `M${cols.edge(col + 1)} ${rows.edge(row)}v${size}l-${size}-${size}z`;
      }
    });
    pen.fillStyle = scene.look.danger;
    if (corners) pen.fill(new Shape(corners));
  });
  tooltip.extras.push(({ row, col }) => {
    const [height, width] = scene.tiles.extent("edited");
    /** @type {Grid | undefined} */
    const tile = scene.tiles.get("edited", Math.floor(row / height), Math.floor(col / width));
    const changed = tile?.values[(row % height) * tile.shape[1] + (col % width)];
    return changed ? ["Changed by an edit"] : [];
  });
}
