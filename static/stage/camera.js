/** The camera owns every conversion between cells and pixels. */

import { clamp } from "../core/numbers.js";

/** @import { Box } from "../types.js" */

/** The greatest zoom, where 1 is the usual size of a cell. */
const MOST_ZOOM = 4;

/** One direction. Lengths are in CSS pixels, except where a name says device pixels. */
export class Axis {
  /** The number of rows or columns. */
  count = 1;
  /** The length of the screen. */
  length = 1;
  /** Device pixels in a CSS pixel. */
  ratio = 1;
  /** The cell, and the fraction of it, at the screen's edge. */
  start = 0;
  /**
   * The zoom asked for. It goes on falling once the axis fits on screen, so that zooming back
   * in brings both axes to their usual proportions.
   */
  zoom = 1;

  /** @param {number} usual The size of a cell at zoom 1. */
  constructor(usual) {
    this.usual = usual;
  }

  /** The zoom at which all cells just fill the screen. */
  get fitting() {
    return this.length / this.count / this.usual;
  }

  get least() {
    return Math.min(1, this.fitting);
  }

  /** The size of a cell. */
  get size() {
    return this.usual * clamp(this.zoom, this.least, MOST_ZOOM);
  }

  /** How many cells the screen has room for. */
  get span() {
    return this.length / this.size;
  }

  get centre() {
    return this.start + Math.min(this.span, this.count) / 2;
  }

  /** The size of a cell in device pixels. */
  get scale() {
    return this.size * this.ratio;
  }

  get pixels() {
    return Math.max(1, Math.round(this.length * this.ratio));
  }

  /** Whole device pixels, so that a scroll moves every edge by the same amount. */
  get origin() {
    return Math.round(this.start * this.scale);
  }

  /** The device pixel at which a cell begins. @param {number} cell */
  edge(cell) {
    return Math.round(cell * this.scale) - this.origin;
  }

  /** The cell in a device pixel. @param {number} pixel */
  cellIn(pixel) {
    return Math.ceil((Math.floor(pixel) + this.origin + 0.5) / this.scale) - 1;
  }

  /** The cell at a distance from the screen's edge, or -1. @param {number} distance */
  cellAt(distance) {
    const cell = this.cellIn(distance * this.ratio);
    return cell >= 0 && cell < this.count ? cell : -1;
  }

  /** Like `cellAt`, but the nearest cell. @param {number} distance */
  nearest(distance) {
    return clamp(this.cellIn(distance * this.ratio), 0, this.count - 1);
  }

  /** The cells that show in some device pixels. @returns {[number, number]} */
  between(from = 0, to = this.pixels) {
    const first = from || this.scale >= 1 ? this.cellIn(from) : Math.floor(this.start);
    const last = Math.max(this.cellIn(to - 1), this.scale < 1 ? this.cellIn(to) : 0);
    return [clamp(first, 0, this.count - 1), clamp(last + 1, 1, this.count)];
  }

  /** @param {number} start */
  moveTo(start) {
    this.start = clamp(start, 0, Math.max(0, this.count - this.span));
  }

  /** @param {number} cell */
  centreOn(cell) {
    this.moveTo(cell - this.span / 2);
  }

  /** Move as little as brings a cell on screen. @param {number} cell */
  reveal(cell) {
    this.moveTo(clamp(this.start, cell + 1 - this.span, cell));
  }

  /** Zoom, keeping in place what is at a distance from the edge. @param {number} zoom */
  zoomTo(zoom, anchor = this.length / 2) {
    const cell = this.start + anchor / this.size;
    this.zoom = zoom;
    this.moveTo(cell - anchor / this.size);
  }
}

/** @typedef {"both" | "rows" | "cols"} Axes */

/** Where the camera is: each axis's centre and zoom. @typedef {{ centre: number, zoom: number }[]} Pose */

export class Camera {
  rows = new Axis(18);
  cols = new Axis(14);
  axes = [this.rows, this.cols];
  /** On an imagined camera, whether it was asked to fit all. */
  fitsAll = false;

  /** @returns {Box} */
  box() {
    return boxOf(this.rows.between(), this.cols.between());
  }

  /** The geometric mean of the two zooms in effect. */
  get zoom() {
    return Math.sqrt((this.rows.size / this.rows.usual) * (this.cols.size / this.cols.usual));
  }

  /** @param {number} x @param {number} y */
  pan(x, y) {
    this.cols.moveTo(this.cols.start + x / this.cols.size);
    this.rows.moveTo(this.rows.start + y / this.rows.size);
  }

  /** @param {number} factor @param {Axes} which @param {{ x: number, y: number }} [anchor] */
  zoomBy(factor, which, anchor) {
    const moving = which === "both" ? this.axes : [this[which]];
    if (which !== "both") for (const axis of this.axes) axis.zoom = axis.size / axis.usual;
    // A link may ask for less than fits, and the first steps in would then do nothing.
    const slack = Math.max(1, Math.min(...moving.map((axis) => axis.least / axis.zoom)));
    for (const axis of moving) axis.zoom *= slack;
    const least = Math.min(1, ...moving.map((axis) => axis.least / axis.zoom));
    const most = Math.max(1, ...moving.map((axis) => MOST_ZOOM / axis.zoom));
    for (const axis of moving) {
      axis.zoomTo(axis.zoom * clamp(factor, least, most), anchor?.[axis === this.rows ? "y" : "x"]);
    }
  }

  /** @returns {Pose} */
  pose() {
    return this.axes.map(({ centre, zoom }) => ({ centre, zoom }));
  }

  /** @param {Pose} pose */
  take(pose) {
    this.axes.forEach((axis, index) => {
      axis.zoom = pose[index].zoom;
      axis.centreOn(pose[index].centre);
    });
  }

  /** What a change would lead to, without making it. @param {(camera: Camera) => void} change */
  imagine(change) {
    const copy = new Camera();
    Object.assign(copy.rows, this.rows);
    Object.assign(copy.cols, this.cols);
    change(copy);
    return copy;
  }

  /** @param {Axes} which */
  fit(which) {
    if (which === "both") {
      this.fitsAll = true;
      const zoom = Math.min(2, this.rows.fitting, this.cols.fitting);
      for (const axis of this.axes) axis.zoomTo(zoom);
    } else {
      this.zoomBy(1, which);
      this[which].zoomTo(Math.min(MOST_ZOOM, this[which].fitting));
    }
  }

  /** Show a box, at no more than the usual size. @param {Box} box */
  frame(box) {
    const spans = [
      [box.row_start, box.row_end],
      [box.col_start, box.col_end],
    ];
    this.take(
      spans.map(([start, end], index) => ({
        centre: (start + end) / 2,
        zoom: Math.min(1, this.axes[index].length / (end - start) / this.axes[index].usual),
      })),
    );
  }
}

/** @param {number[]} rows @param {number[]} cols @returns {Box} */
export function boxOf([row_start, row_end], [col_start, col_end]) {
  return { row_start, row_end, col_start, col_end };
}

/** The box with two cells at its corners. @param {import("../types.js").Cell} a @param {import("../types.js").Cell} b */
export function boxBetween(a, b) {
  return boxOf(
    [Math.min(a.row, b.row), Math.max(a.row, b.row) + 1],
    [Math.min(a.col, b.col), Math.max(a.col, b.col) + 1],
  );
}
