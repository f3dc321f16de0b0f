/** What is drawn over the cells. All lengths are in device pixels. */

import { css } from "../core/colour.js";
import { seams } from "./numbering.js";
import { ticks } from "./ticks.js";

/** @import { Box, Pen, Scene } from "../types.js" */

/** The least room, in CSS pixels, that the lines for hidden columns have on average. */
const SEAM_ROOM = 60;

/** A path that keeps its SVG data, so that a figure can have it as a shape. */
export class Shape extends Path2D {
  /** @param {string} data */
  constructor(data) {
    super(data);
    this.data = data;
  }
}

/** A box on screen, at least so large, and cut off just outside it. @param {Scene} scene @param {Box} box @returns {[number, number, number, number]} */
export function rectOf({ camera: { rows, cols } }, box, least = 1) {
  /** @type {(axis: typeof rows, start: number, end: number) => number[]} */
  const along = (axis, start, end) => {
    const from = Math.max(-8, axis.edge(start));
    const size = Math.min(axis.pixels + 8, axis.edge(end)) - from;
    return size >= least || size < 0
      ? [from, Math.max(0, size)]
      : [Math.round(from + (size - least) / 2), least];
  };
  const [x, width] = along(cols, box.col_start, box.col_end);
  const [y, height] = along(rows, box.row_start, box.row_end);
  return [x, y, width, height];
}

/** @param {Pen} pen @param {Scene} scene @param {Box} box @param {string} colour */
export function outline(pen, scene, box, colour, wash = 0, least = 0) {
  const line = Math.max(1, Math.round(1.5 * scene.camera.cols.ratio));
  const rect = rectOf(scene, box, Math.max(line, Math.round(least)));
  if (!rect[2] || !rect[3]) return;
  pen.fillStyle = pen.strokeStyle = colour;
  pen.globalAlpha = wash;
  if (wash) pen.fillRect(...rect);
  pen.globalAlpha = 1;
  pen.lineWidth = line;
  pen.strokeRect(...rect);
}

/** @param {Pen} pen @param {Scene} scene */
export function drawGrid(pen, scene) {
  const { camera, look } = scene;
  const bottom = Math.min(camera.rows.pixels, camera.rows.edge(camera.rows.count));
  pen.fillStyle = look.ink;
  pen.globalAlpha = 0.09;
  for (const { col } of ticks(scene)) pen.fillRect(camera.cols.edge(col + 1), 0, 1, bottom);
  // Where a rule hides columns everywhere, lines would be all that is seen. The ruler has them all.
  const hidden = seams(scene);
  pen.globalAlpha = 0.7;
  if (hidden.length * SEAM_ROOM < camera.cols.length)
    for (const col of hidden)
      pen.fillRect(camera.cols.edge(col), 0, Math.round(camera.cols.ratio), bottom);
  pen.globalAlpha = 1;
}

/** @param {Pen} pen @param {Scene} scene @param {number[][]} centres */
export function drawMarks(pen, { camera, look, detail }, centres) {
  const size = Math.round(detail.markSize * camera.cols.ratio);
  pen.fillStyle = css(look.differenceRamp[200]);
  for (const [row, col] of centres) {
    const [x, y] = [camera.cols.edge(col), camera.rows.edge(row)];
    pen.fillRect(x - (size >> 1), y - (size >> 1), size, size);
  }
}

/** A bar between the cells wherever a row has an insertion. @param {Pen} pen @param {Scene} scene */
export function drawInsertions(pen, { camera, tiles, look }) {
  const { rows, cols } = camera;
  const width = Math.max(1, Math.round(Math.min(2, cols.size / 4) * cols.ratio));
  pen.fillStyle = look.ink;
  tiles.each(
    "insertions",
    camera.box(),
    (/** @type {number[][][] | undefined} */ tile, part, top) => {
      for (let row = part.row_start; tile && row < part.row_end; row++) {
        const y = rows.edge(row);
        const height = rows.edge(row + 1) - y;
        for (const [col] of tile[row - top]) {
          const x = Math.min(
            cols.pixels - width,
            Math.max(col ? -9 : 0, cols.edge(col) - (width >> 1)),
          );
          if (col > part.col_end || col < part.col_start) continue;
          pen.fillRect(x, y + 1, width, height - 1);
          if (width > 1) pen.fillRect(x - width, y + 1, 3 * width, width);
        }
      }
    },
  );
}
