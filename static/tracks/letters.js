/** Tracks of one character a column: the consensus, and a file's own annotation lines. */

import { paintLine } from "../view/cells.js";
import { Bars } from "./bars.js";

/**
 * @import { Track } from "../view/stage.js"
 * @import { Column, Scene } from "../types.js"
 */

/**
 * @param {string} name
 * @param {(column: Column, scene: Scene) => string} letterOf
 * @param {boolean} coloured
 * @returns {Track}
 */
export function letterTrack(name, letterOf, coloured) {
  return {
    name,
    size: coloured ? 20 : 16,
    paint(pen, scene) {
      const {
        camera: { cols },
        detail,
        tiles,
        look,
      } = scene;
      if (!detail.glyphs && !(detail.cells && coloured)) {
        pen.font = `italic ${11 * cols.ratio}px ${look.sans}`;
        pen.fillStyle = look.muted;
        pen.textBaseline = "middle";
        pen.fillText("Zoom in to read", 6 * cols.ratio, pen.canvas.height / 2);
        return;
      }
      const [start, end] = cols.between();
      const columns = Array.from({ length: end - start }, (_, index) =>
        tiles.column(start + index),
      );
      const bytes = Uint8Array.from(columns, (column) =>
        (column ? letterOf(column, scene) : " ").charCodeAt(0),
      );
      const palettes = columns.map((column) => (coloured ? look.palette(column) : look.bare));
      const bars = new Bars(pen);
      const picture = { pixels: bars.pixels, width: pen.canvas.width, height: pen.canvas.height };
      paintLine(
        picture,
        scene,
        start,
        bytes,
        palettes,
        0,
        picture.height - (coloured ? Math.round(2 * cols.ratio) : 0),
      );
      bars.show();
    },
  };
}

export const consensusTrack = letterTrack(
  "Consensus",
  ({ stats, at }) => stats.consensus[at],
  true,
);

/** @param {string} name */
export const annotationTrack = (name) =>
  letterTrack(name, ({ stats, at }) => stats.tracks[name][at], false);
