/** Tracks of one character a column: the consensus, pinned rows, a file's annotation lines. */

import { paintLine, paletteAt } from "../stage/cells.js";
import { Bars } from "./bars.js";

/**
 * @import { Track } from "../stage/margin.js"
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
  const idle = (/** @type {Scene} */ { detail }) => !detail.glyphs && !(detail.cells && coloured);
  return {
    name,
    size: coloured ? 20 : 16,
    least: coloured ? 16 : 14,
    idle,
    paint(pen, scene) {
      const {
        camera: { cols },
        detail,
        look,
      } = scene;
      if (idle(scene)) {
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
      const { width, height } = pen.canvas;
      const picture = { pixels: bars.pixels, width, height, lettering: pen.lettering };
      const bottom = picture.height - (coloured ? Math.round(2 * cols.ratio) : 0);
      paintLine(picture, scene, start, bytes, palettes, 0, bottom, detail.glyphs);
      bars.show();
    },
  };
}

/** @param {string} name @returns {Track} */
export function annotationTrack(name) {
  /** @type {Parameters<typeof letterTrack>[1]} */
  const letterOf = (col, { tiles }) => {
    const column = tiles.column(col);
    return column?.stats.tracks[name][column.at];
  };
  return { ...letterTrack(name, letterOf, false), id: `line ${name}`, rank: 2 };
}
