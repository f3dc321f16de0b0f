/** Row numbers and names. When rows are too thin, every 2nd, 4th, 8th ... is named. */

import { whole } from "../core/numbers.js";
import { fitted } from "./fitting.js";

/**
 * @import { Track } from "../stage/margin.js"
 * @import { Pen, Scene } from "../types.js"
 */

const PADDING = 8;
/** Narrower than this, the names have no numbers. */
const NUMBERED_WIDTH = 130;

/** @implements {Track} */
export class Names {
  name = "Names";
  size = 200;
  least = 90;
  rank = 9;

  /** @param {Scene} scene */
  inputs({ hover, detail }) {
    return [hover?.row, detail.labelSize];
  }

  /** @param {Pen} pen @param {Scene} scene */
  paint(pen, scene) {
    const {
      camera: { rows },
      detail,
      tiles,
      look,
      hover,
    } = scene;
    const { ratio } = rows;
    const { width } = pen.canvas;
    const step = 2 ** detail.namesLevel;
    const size = detail.labelSize * ratio;
    const [start, end] = rows.between();
    if (hover && hover.row >= 0 && step === 1) {
      Object.assign(pen, { fillStyle: look.muted, globalAlpha: 0.18 });
      pen.fillRect(0, rows.edge(hover.row), width, Math.ceil(rows.scale));
      pen.globalAlpha = 1;
    }
    /** @type {{ row: number, y: number }[]} */
    const lines = [];
    for (let row = start - (start % step); row < end; row += step) {
      const middle = Math.max(rows.edge(row + 0.5), row ? -size : rows.edge(0) + size / 2);
      lines.push({ row, y: Math.round(middle + 0.35 * size) });
    }

    pen.font = `${Math.min(size, 10 * ratio)}px ${look.sans}`;
    const longest = whole(scene.layout.store_shape[0]).replace(/\d/g, "0");
    const numbers =
      width < NUMBERED_WIDTH * ratio ? 0 : pen.measureText(longest).width + PADDING * ratio;
    pen.textAlign = "right";
    pen.fillStyle = look.muted;
    for (const { row, y } of lines) {
      const label = tiles.label(row);
      if (label && numbers)
        pen.fillText(whole(label.tile.rows[label.at] + 1), Math.round(numbers), y);
    }

    pen.font = `${size}px ${look.sans}`;
    pen.textAlign = "left";
    pen.fillStyle = look.ink;
    const left = Math.round(numbers + PADDING * ratio);
    for (const { row, y } of lines) {
      const label = tiles.label(row);
      if (!label) continue;
      pen.fillText(
        fitted(pen, label.tile.names[label.at], width - left - 4 * ratio, size),
        left,
        y,
      );
      if (step > 1) pen.fillRect(width - 3 * ratio, rows.edge(row), 3 * ratio, 1);
    }
  }
}
