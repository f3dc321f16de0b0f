/** What is drawn at a zoom. Each threshold is lower going out than coming in, so none flickers. */

import { clamp } from "../core/numbers.js";

/**
 * @import { Camera } from "./camera.js"
 * @import { Layout } from "../types.js"
 */

const HYSTERESIS = 1.2;
/** The least sizes of a cell, in CSS pixels. */
const CELL = 2;
const LETTER_WIDTH = 6;
const LETTER_HEIGHT = 8;
/** The sizes of labels and marks at zoom 1, and the least that stay legible. */
const LABEL = { usual: 12, least: 10, most: 22 };
const MARK = { usual: 16, least: 4, most: 64 };

/**
 * The level, in steps of four, at which a block is at least a pixel, so none is lost.
 * @param {number} size @param {number} top
 */
export function levelFor(size, top) {
  return clamp(Math.ceil(Math.log2(1 / size) / 2 - 1e-9), 0, top);
}

export class Detail {
  cells = true;
  letters = true;
  /** Whether columns are wide enough for letters, whatever the rows are. */
  glyphs = true;
  level = [0, 0];
  /** Every 2**namesLevel-th row has its name shown. */
  namesLevel = 0;
  labelSize = LABEL.usual;
  markSize = MARK.usual;
  /** The reference that the overview is against, if not the consensus. @type {number | undefined} */
  against;

  /**
   * @param {Camera} camera
   * @param {Layout} layout
   * @param {number} balance The g in size = p·k^g.
   */
  follow(camera, layout, balance) {
    const [height, width] = [camera.rows.size, camera.cols.size];
    /** @type {(was: boolean, size: number, least: number) => boolean} */
    const holds = (was, size, least) => size >= least * (was ? 1 : HYSTERESIS);
    this.cells = holds(this.cells, Math.min(width, height), CELL);
    this.glyphs = holds(this.glyphs, width, LETTER_WIDTH);
    this.letters = this.glyphs && holds(this.letters, height, LETTER_HEIGHT);
    this.level = [height, width].map((size, axis) => {
      const top = layout.top_level[axis];
      return clamp(this.level[axis], levelFor(size, top), levelFor(size / HYSTERESIS, top));
    });

    const label = LABEL.usual * (height / camera.rows.usual) ** balance;
    // Small labels on every row are better than larger ones on every other.
    const room = height > LABEL.least ? height - 1 : LABEL.most;
    this.labelSize = Math.round(clamp(Math.min(label, room), LABEL.least, LABEL.most));
    this.markSize = clamp(MARK.usual * camera.zoom ** balance, MARK.least, MARK.most);
    const thinned = Math.ceil(Math.log2((1.5 * this.labelSize) / height));
    const most = Math.ceil(Math.log2(layout.rows));
    this.namesLevel = height > LABEL.least ? 0 : clamp(thinned, 0, most);
    return this;
  }

  copy() {
    return Object.assign(new Detail(), this);
  }

  /** The layer that fills the main canvas. */
  get layer() {
    return this.cells ? "cells" : this.overviewAt(this.level);
  }

  /** @param {number[]} level */
  overviewAt([down, across]) {
    const { against } = this;
    return against === undefined
      ? `overview/${down}/${across}`
      : `against/${down}/${across}/${against}`;
  }

  /** What the overview shows differences from, in words. */
  get baseline() {
    return this.against === undefined ? "the consensus" : "the reference";
  }
}
