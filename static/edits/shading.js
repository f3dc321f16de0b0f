/** Shades the rows and columns that another view lacks, on the cells and on the minimap. */

import { css } from "../core/colour.js";
import { boxOf } from "../stage/camera.js";
import { levelFor } from "../stage/detail.js";
import { rowLevel } from "../views/marks.js";

/**
 * @import { Box, Grid, Pen, Scene } from "../types.js"
 * @import { Workbench } from "../workbench.js"
 */

/** @typedef {(place: number) => number} Edge */

const LEAST_HATCHED = 6;

/** @param {string} view @param {number} rowSteps @param {number} colSteps */
const layersFor = (view, rowSteps, colSteps) => [
  `trimmed_rows/${view}/${rowSteps}`,
  `trimmed_columns/${view}/${colSteps}`,
];

/** Any plain colour would be some scheme's too. @param {Scene["look"]} look @param {number} ratio */
function hatching(look, ratio) {
  const size = Math.round(7 * ratio);
  const canvas = new OffscreenCanvas(size, size);
  const pen = /** @type {OffscreenCanvasRenderingContext2D} */ (canvas.getContext("2d"));
  Object.assign(pen, { fillStyle: css(look.pixels.paper), globalAlpha: 0.66 });
  pen.fillRect(0, 0, size, size);
  Object.assign(pen, { strokeStyle: look.danger, lineWidth: ratio, globalAlpha: 0.6 });
  for (const start of [0, size, 2 * size]) {
    pen.moveTo(start + size, -size);
    pen.lineTo(-size, start + size);
  }
  pen.stroke();
  return canvas;
}

/** A block that goes only in part is shaded by that part. @param {Pen} pen @param {Scene} scene @param {string[]} layers @param {Box} box @param {Edge[]} edges */
function shade(pen, { tiles, look, layout, camera }, layers, box, edges) {
  const veil = pen.createPattern(hatching(look, camera.cols.ratio), "repeat");
  const counts = [layout.rows, layout.columns];
  const whole = edges.map((edge, axis) => Math.min(1e5, edge(counts[axis])));
  layers.forEach((layer, axis) => {
    const step = (axis ? 4 : 2) ** Number(layer.split("/")[2]);
    tiles.each(layer, box, (/** @type {Grid | undefined} */ tile, part, ...corner) => {
      const ends = axis ? [part.col_start, part.col_end] : [part.row_start, part.row_end];
      const [first, last] = ends.map((place) => (place - corner[axis]) / step);
      const edge = (/** @type {number} */ at) =>
        edges[axis](Math.min(counts[axis], corner[axis] + at * step));
      for (let at = Math.floor(first); tile && at < last; at++) {
        const [share, from] = [tile.values[at] / 255, edge(at)];
        while (at + 1 < last && tile.values[at + 1] === tile.values[at]) at++;
        if (!share) continue;
        const size = Math.max(1, edge(at + 1) - from);
        /** @type {[number, number, number, number]} */
        const rect = axis ? [from, 0, size, whole[0]] : [0, from, whole[1], size];
        // Hatching needs room, and so does not show where rows or columns go one by one.
        const fine = size < LEAST_HATCHED * camera.cols.ratio;
        pen.fillStyle = (!fine && veil) || look.danger;
        pen.globalAlpha = (fine ? 0.6 : 1) * (0.4 + 0.6 * share);
        pen.fillRect(...rect);
      }
    });
  });
  pen.globalAlpha = 1;
}

/** Gives the function that sets the view, or with "" ends the shading. @param {Workbench} bench */
export function installShading({ stage, minimap }) {
  const { scene } = stage;
  let [view, mapped] = ["", false];
  const all = () => boxOf([0, scene.layout.rows], [0, scene.layout.columns]);
  const onScreen = (detail = scene.detail) => layersFor(view, rowLevel(scene), detail.level[1]);
  const onMap = () => {
    const { rows, columns, top_level } = scene.layout;
    const down = Math.max(0, Math.ceil(Math.log2(rows / 128)));
    return layersFor(view, down, levelFor(256 / columns, top_level[1]));
  };
  scene.needs.push((detail) => (view ? onScreen(detail) : []));
  stage.overlays.push((pen) => {
    const edges = scene.camera.axes.map((axis) => axis.edge.bind(axis));
    // A figure is of the alignment, and its pen has no patterns.
    if (view && !pen.lettering) shade(pen, scene, onScreen(), scene.camera.box(), edges);
  });
  minimap.overlays.push((pen) => {
    const { rows, columns } = scene.layout;
    const scales = [pen.canvas.height / rows, pen.canvas.width / columns];
    /** @type {Edge[]} */
    const edges = scales.map((scale) => (place) => Math.round(place * scale));
    if (view) shade(pen, scene, onMap(), all(), edges);
  });
  stage.addEventListener("frame", () => {
    if (mapped || !view || !onMap().every((layer) => scene.tiles.covers(layer, all()))) return;
    mapped = true;
    minimap.redraw();
  });
  return (/** @type {string} */ id) => {
    [view, mapped] = [id, false];
    stage.stand("trim", view ? { ...all(), layers: onMap() } : null);
    minimap.redraw();
  };
}
