/** What is drawn at a zoom. Each threshold is lower going out than coming in, so none flickers. */

import { clamp } from "../core/numbers.js";

/**
 * @import { Camera } from "./camera.js"
 * @import { Layout } from "../types.js"
 */

/**
 * What is translated.
 * @typedef {object} Translation
 * @property {string} levels In the keys of tiles: the reference, the frame or feature, and the code.
 * @property {boolean} frame Whether it is a frame, and no gene.
 * @property {string} name
 * @property {string} against
 */

const HYSTERESIS = 1.2;
/** The least sizes of a cell, in CSS pixels. */
const CELL = 2;
const MARKED_HEIGHT = 3;
const LETTER_WIDTH = 6;
const LETTER_HEIGHT = 8;
/** A frame is as long as the alignment, so at coarser levels it would take too long to translate. */
const TOP_LEVEL_OF_FRAMES = 3;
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
  /** Whether rows are tall enough for marks of their own; and whether they have them. */
  legible = true;
  marked = false;
  level = [0, 0];
  /** Every 2**namesLevel-th row has its name shown. */
  namesLevel = 0;
  labelSize = LABEL.usual;
  markSize = MARK.usual;
  /** The reference that the overview is against, if not the consensus. @type {number | undefined} */
  against;
  /** The name of that reference. */
  referenceName = "";
  /** Whether a view's own consensus may differ from the store's. */
  filtered = false;
  /** @type {Translation | undefined} */
  translation;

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
    this.legible = holds(this.legible, height, MARKED_HEIGHT);
    this.marked = !this.cells && this.legible && this.level[1] <= layout.marked_level;
    this.filtered = layout.rows < layout.store_shape[0];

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
    if (!this.marked) return this.cells ? "cells" : this.overviewAt(this.level);
    return `changes/${this.level[1]}/${this.#comparison}`;
  }

  /** What marks would be against, as the levels of a key. */
  get #comparison() {
    const translation = (this.cells || this.translated) && this.translation;
    return translation ? translation.levels : `${(this.against ?? -1) + 1}/0/0`;
  }

  /** Whether the overview is what is drawn. */
  get shaded() {
    return !this.cells && !this.marked;
  }

  /** Whether marks are by their effect on the translation. */
  get translated() {
    const { marked, translation, level } = this;
    return (
      marked && Boolean(translation) && !(translation?.frame && level[1] > TOP_LEVEL_OF_FRAMES)
    );
  }

  /** Whether a layer is against what the present one is, and so may stand in for it. @param {string} layer */
  agreesWith(layer) {
    const [kind, ...levels] = layer.split("/");
    if (kind === "cells") return true;
    if (kind === "changes") return levels.slice(1).join("/") === this.#comparison;
    return !this.translated && levels[2] === this.against?.toString();
  }

  /** @param {number[]} level */
  overviewAt([down, across]) {
    const { against } = this;
    return against === undefined
      ? `overview/${down}/${across}`
      : `against/${down}/${across}/${against}`;
  }

  /** What differences are from, in words, unless they are a translation's. */
  get baseline() {
    return this.marked && this.against === undefined ? this.inWords(null) : this.shadedAgainst;
  }

  get shadedAgainst() {
    if (this.against !== undefined) return this.inWords(this.referenceName);
    return this.filtered ? "this view's consensus" : "the consensus";
  }

  /** @param {string | null} name A reference's, or null for the store's consensus. */
  inWords(name) {
    if (name !== null)
      return /^(ref(erence)?)?$/i.test(name) ? "the reference" : `the reference ${name}`;
    return this.filtered ? "the consensus of the whole alignment" : "the consensus";
  }
}
