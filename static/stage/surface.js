/** A canvas whose pixels are the screen's own, and that is painted only when its content changes. */

import { el } from "../core/dom.js";

/** @import { Pen } from "../types.js" */

export class Surface {
  #key = "";

  /** @param {string} label @param {boolean} opaque That spares the browser from blending it. */
  constructor(label, opaque = false) {
    this.canvas = el("canvas", { role: "img", "aria-label": label, width: 1, height: 1 });
    this.pen = /** @type {Pen} */ (this.canvas.getContext("2d", { alpha: !opaque }));
  }

  /** @param {number} width @param {number} height In device pixels. @param {number} ratio */
  size(width, height, ratio) {
    const { canvas } = this;
    const shown = `${width / ratio}px`;
    if (canvas.width === width && canvas.height === height && canvas.style.width === shown) return;
    Object.assign(canvas, { width, height });
    Object.assign(canvas.style, { width: shown, height: `${height / ratio}px` });
    this.#key = "";
  }

  /** Clear the canvas if what it depends on has changed, and say so. @param {unknown[]} inputs */
  stale(...inputs) {
    const key = inputs.join();
    if (key === this.#key) return false;
    this.#key = key;
    this.pen.clearRect(0, 0, this.canvas.width, this.canvas.height);
    return true;
  }
}
