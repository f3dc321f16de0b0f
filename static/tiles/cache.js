/** The tiles that the page holds, within a budget of bytes, and the way to a cell in them. */

/** @import { Box, Column, ColumnsTile, Grid, Layout, Region } from "../types.js" */

const BUDGET_BYTES = 24 << 20;
/** What a tile costs beside its data, so that many small ones are evicted too. */
const OVERHEAD_BYTES = 4096;

/** @param {string} key */
export const layerOf = (key) => key.split("/").slice(0, -2).join("/");

export class Tiles {
  /** Oldest first. @type {Map<string, { value: any, bytes: number }>} */
  #held = new Map();
  /** @type {Map<string, [number, number]>} */
  #extents = new Map();
  /** By layer, the share done of a tile that the server is still making. @type {Map<string, number>} */
  waiting = new Map();
  bytes = 0;

  /** @param {Layout} layout */
  constructor(layout) {
    this.layout = layout;
  }

  /** The rows and columns that each tile of a layer covers. @param {string} layer */
  extent(layer) {
    let extent = this.#extents.get(layer);
    if (!extent) {
      extent = this.#measure(layer);
      this.#extents.set(layer, extent);
    }
    return extent;
  }

  /** @param {string} layer @returns {[number, number]} */
  #measure(layer) {
    const [kind, ...levels] = layer.split("/");
    const [height, width] = this.layout.extents[kind].map(
      ([size, level, base]) => size * (base > 1 ? base ** Number(levels[level]) : 1),
    );
    return [height, width];
  }

  /** @param {string} layer @param {number} down @param {number} across @returns {any} */
  get(layer, down, across) {
    return this.#held.get(`${layer}/${down}/${across}`)?.value;
  }

  /**
   * Visit each place of a layer in a box, whether its tile is held or not.
   * @param {string} layer
   * @param {Box} box
   * @param {(tile: any, part: Box, top: number, left: number) => void} visit
   */
  each(layer, box, visit) {
    const [height, width] = this.extent(layer);
    for (let down = Math.floor(box.row_start / height); down * height < box.row_end; down++) {
      for (let across = Math.floor(box.col_start / width); across * width < box.col_end; across++) {
        const [top, left] = [down * height, across * width];
        const part = {
          row_start: Math.max(top, box.row_start),
          row_end: Math.min(top + height, box.row_end),
          col_start: Math.max(left, box.col_start),
          col_end: Math.min(left + width, box.col_end),
        };
        visit(this.get(layer, down, across), part, top, left);
      }
    }
  }

  /** @param {string} layer @param {Box} box */
  covers(layer, box) {
    let all = true;
    this.each(layer, box, (tile) => {
      all &&= tile !== undefined;
    });
    return all;
  }

  /** @param {number} row @param {number} col */
  residue(row, col) {
    const [height, width] = this.extent("cells");
    /** @type {Grid | undefined} */
    const tile = this.get("cells", Math.floor(row / height), Math.floor(col / width));
    return tile && String.fromCharCode(tile.values[(row % height) * tile.shape[1] + (col % width)]);
  }

  /** @param {number} col @returns {Column | undefined} */
  column(col, layer = "columns") {
    const size = this.extent(layer)[1];
    /** @type {ColumnsTile | undefined} */
    const stats = this.get(layer, 0, Math.floor(col / size));
    return stats && { stats, at: col % size };
  }

  /**
   * A row's entry in a names tile, from whichever level holds it.
   * @param {number} row
   * @returns {{ tile: Record<string, any[]>, at: number } | undefined}
   */
  label(row) {
    const size = this.extent("names/0")[0];
    for (let level = 0; row % 2 ** level === 0 && level < 32; level++) {
      const index = row / 2 ** level;
      const tile = this.get(`names/${level}`, Math.floor(index / size), 0);
      if (tile) return { tile, at: index % size };
    }
    return undefined;
  }

  /** @param {string} key */
  has(key) {
    return this.#held.has(key);
  }

  keys() {
    return [...this.#held.keys()];
  }

  /** @param {string} key @param {any} value @param {number} size */
  put(key, value, size) {
    const bytes = size + OVERHEAD_BYTES;
    this.bytes += bytes - (this.#held.get(key)?.bytes ?? 0);
    this.#held.set(key, { value, bytes });
    this.waiting.delete(layerOf(key));
  }

  /** Drop the oldest tiles outside some regions, and give their keys. @param {Region[]} kept */
  evict(kept) {
    /** @type {string[]} */
    const evicted = [];
    if (this.bytes <= BUDGET_BYTES) return evicted;
    for (const [key, { bytes }] of this.#held) {
      if (this.bytes <= 0.9 * BUDGET_BYTES) break;
      if (kept.some((region) => this.#touches(key, region))) continue;
      this.#held.delete(key);
      this.bytes -= bytes;
      evicted.push(key);
    }
    return evicted;
  }

  /** @param {string} key @param {Region} region */
  #touches(key, region) {
    const [down, across] = key.split("/").slice(-2).map(Number);
    const layer = layerOf(key);
    const [height, width] = this.extent(layer);
    return (
      region.layers.includes(layer) &&
      down * height < region.row_end &&
      (down + 1) * height > region.row_start &&
      across * width < region.col_end &&
      (across + 1) * width > region.col_start
    );
  }
}
