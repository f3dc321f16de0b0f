/** Sets of rows that the server holds, as the page has them in tiles. */

/** @import { Grid, Pen, Scene } from "../types.js" */

/** The level of halvings at which a block of rows is at least a pixel. @param {Scene} scene */
export const rowLevel = ({ camera, layout }) =>
  Math.max(
    0,
    Math.min(Math.ceil(Math.log2(1 / camera.rows.size)), Math.ceil(Math.log2(layout.rows))),
  );

/** @param {Scene} scene @param {string} id */
export const marksLayer = (scene, id) => `marks/${id}/${rowLevel(scene)}`;

/** Whether a row on screen is drawn as one of a set. @param {Scene} scene @param {string} id @param {number} row */
export function isMarked(scene, id, row) {
  const layer = marksLayer(scene, id);
  const [height] = scene.tiles.extent(layer);
  const tile = scene.tiles.get(layer, Math.floor(row / height), 0);
  return Boolean(tile?.values[(row % height) >> rowLevel(scene)]);
}

/** Fill the rows of a selection across a canvas. @param {Pen} pen @param {Scene} scene @param {string} id @param {number} width */
export function fillMarked(pen, scene, id, width) {
  const { rows } = scene.camera;
  const step = 2 ** rowLevel(scene);
  scene.tiles.each(
    marksLayer(scene, id),
    scene.camera.box(),
    (/** @type {Grid | undefined} */ tile, part, top) => {
      const last = (part.row_end - top) / step;
      for (let at = Math.floor((part.row_start - top) / step); tile && at < last; at++) {
        if (!tile.values[at]) continue;
        const y = rows.edge(top + at * step);
        while (at + 1 < last && tile.values[at + 1]) at++;
        pen.fillRect(
          0,
          y,
          width,
          Math.max(1, rows.edge(Math.min(rows.count, top + (at + 1) * step)) - y),
        );
      }
    },
  );
}
