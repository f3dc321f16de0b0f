/** A small picture drawn pixel by pixel. A thousand thin bars cost far less so than as paths. */

/** @import { Pen } from "../types.js" */

export class Bars {
  /** @type {WeakMap<Pen, ImageData>} */
  static #images = new WeakMap();

  /** @param {Pen} pen */
  constructor(pen) {
    const { width, height } = pen.canvas;
    const kept = Bars.#images.get(pen);
    this.image =
      kept?.width === width && kept.height === height ? kept : new ImageData(width, height);
    Bars.#images.set(pen, this.image);
    this.pen = pen;
    this.pixels = new Int32Array(this.image.data.buffer).fill(0);
  }

  /** Fill between whole pixels, at least one wide. @param {number} left @param {number} right @param {number} top @param {number} bottom @param {number} colour */
  fill(left, right, top, bottom, colour) {
    const {
      pixels,
      image: { width, height },
    } = this;
    const end = Math.min(width, Math.max(right, left + 1));
    for (let y = Math.max(0, top); y < Math.min(height, bottom); y++) {
      for (let x = Math.max(0, left); x < end; x++) pixels[y * width + x] = colour | 0;
    }
  }

  /** Copy one line of pixels to those below it. @param {number} top @param {number} bottom */
  repeat(top, bottom) {
    const { width } = this.image;
    for (let y = top + 1; y < bottom; y++)
      this.pixels.copyWithin(y * width, top * width, (top + 1) * width);
  }

  show() {
    this.pen.putImageData(this.image, 0, 0);
  }
}
