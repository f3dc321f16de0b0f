/** Row numbers and names. When rows are too thin, every 2nd, 4th, 8th ... is named. */

import { whole } from "../core/numbers.js";

/**
 * @import { Track } from "../stage/stage.js"
 * @import { Pen, Scene } from "../types.js"
 */

const PADDING = 8;

/** @implements {Track} */
export class Names {
  name = "Names";
  size = 200;
  /** Names cut to fit, for one font and width. @type {Map<string, string>} */
  #cut = new Map();
  #cutFor = "";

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
      pen.fillStyle = look.line;
      pen.fillRect(0, rows.edge(hover.row), width, Math.ceil(rows.scale));
    }
    /** @type {{ row: number, y: number }[]} */
    const lines = [];
    for (let row = start - (start % step); row < end; row += step) {
      const middle = Math.max(rows.edge(row + 0.5), row ? -size : rows.edge(0) + size / 2);
      lines.push({ row, y: Math.round(middle + 0.35 * size) });
    }

    pen.font = `${Math.min(size, 10 * ratio)}px ${look.sans}`;
    const numbers =
      pen.measureText(whole(scene.layout.store_shape[0]).replace(/\d/g, "0")).width +
      PADDING * ratio;
    pen.textAlign = "right";
    pen.fillStyle = look.muted;
    for (const { row, y } of lines) {
      const label = tiles.label(row);
      if (label) pen.fillText(whole(label.tile.rows[label.at] + 1), Math.round(numbers), y);
    }

    pen.font = `${size}px ${look.sans}`;
    pen.textAlign = "left";
    pen.fillStyle = look.ink;
    const left = Math.round(numbers + PADDING * ratio);
    for (const { row, y } of lines) {
      const label = tiles.label(row);
      if (!label) continue;
      pen.fillText(
        this.#fitted(pen, label.tile.names[label.at], width - left - 4 * ratio, size),
        left,
        y,
      );
      if (step > 1) pen.fillRect(width - 3 * ratio, rows.edge(row), 3 * ratio, 1);
    }
  }

  /** @param {Pen} pen @param {string} name @param {number} room @param {number} size */
  #fitted(pen, name, room, size) {
    if (name.length * size * 0.7 < room) return name;
    const key = `${size} ${room}`;
    if (key !== this.#cutFor || this.#cut.size > 2000) this.#cut.clear();
    this.#cutFor = key;
    let text = this.#cut.get(name);
    if (text === undefined) {
      text = name;
      let keep = name.length;
      for (
        let wide = pen.measureText(text).width;
        wide > room && keep > 0;
        wide = pen.measureText(text).width
      ) {
        keep = Math.min(keep - 1, Math.floor((keep * room) / wide));
        text = `${name.slice(0, Math.max(0, keep))}…`;
      }
      this.#cut.set(name, text);
    }
    return text;
  }
}
