/** Tracks of one character a column: the consensus, pinned rows, a file's annotation lines. */

import { paintLine, paletteAt } from "../stage/cells.js";
import { Bars } from "./bars.js";

/**
 * @import { Track } from "../stage/stage.js"
 * @import { Scene } from "../types.js"
 */

/**
 * @param {string} name
 * @param {(col: number, scene: Scene) => string | undefined} letterOf
 * @param {boolean} coloured
 * @param {boolean} compared Whether the differences mode applies to it.
 * @returns {Track}
 */
export function letterTrack(name, letterOf, coloured, compared = false) {
  return {
    name,
    size: coloured ? 20 : 16,
    paint(pen, scene) {
      const {
        camera: { cols },
        detail,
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
      const columns = Array.from({ length: end - start }, (_, index) => start + index);
      const bytes = Uint8Array.from(columns, (col) => (letterOf(col, scene) ?? " ").charCodeAt(0));
      const palettes = columns.map((col) =>
        coloured ? paletteAt(scene, col, compared) : look.bare,
      );
      const bars = new Bars(pen);
      const picture = { pixels: bars.pixels, width: pen.canvas.width, height: pen.canvas.height };
      const bottom = picture.height - (coloured ? Math.round(2 * cols.ratio) : 0);
      paintLine(picture, scene, start, bytes, palettes, 0, bottom, detail.glyphs);
      bars.show();
    },
  };
}

/** @param {string} name */
export const annotationTrack = (name) =>
  letterTrack(
    name,
    (col, { tiles }) => {
      const column = tiles.column(col);
      return column?.stats.tracks[name][column.at];
    },
    false,
  );
