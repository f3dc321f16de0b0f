/** A scrollbar of any range. The browser's own stop at some tens of millions of pixels. */

import { el, onDrag, pointIn } from "../core/dom.js";
import { clamp } from "../core/numbers.js";

/** @import { Axis } from "./camera.js" */

const SHORTEST_THUMB = 28;

export class Scrollbar {
  #thumb = el("div");
  #axis;
  #vertical;
  #shown = "";

  /** @param {Axis} axis @param {boolean} vertical @param {(change: () => void) => void} move */
  constructor(axis, vertical, move) {
    this.#axis = axis;
    this.#vertical = vertical;
    const attributes = {
      class: `scrollbar ${vertical ? "down" : "across"}`,
      role: "scrollbar",
      "aria-valuenow": 0,
      "aria-label": vertical ? "Rows" : "Columns",
      "aria-orientation": vertical ? "vertical" : "horizontal",
    };
    this.element = el("div", attributes, this.#thumb);
    const along = (/** @type {PointerEvent} */ event) =>
      pointIn(event, this.element)[vertical ? "y" : "x"];
    onDrag(this.element, (down) => {
      const { size, offset } = this.#geometry();
      const grip = down.target === this.#thumb ? along(down) - offset : size / 2;
      const follow = (/** @type {PointerEvent} */ event) => {
        const share = clamp((along(event) - grip) / Math.max(1, axis.length - size), 0, 1);
        move(() => axis.moveTo(share * (axis.count - axis.span)));
      };
      if (down.target !== this.#thumb) follow(down);
      return { move: follow };
    });
  }

  #geometry() {
    const { length, span, count, start } = this.#axis;
    const size = clamp((length * span) / count, SHORTEST_THUMB, length);
    const share = count - span > 1e-6 * count ? start / (count - span) : 0;
    return { size, share, offset: share * (length - size) };
  }

  update() {
    const { size, share, offset } = this.#geometry();
    const shown = `${Math.round(size)} ${Math.round(offset)} ${this.#axis.length}`;
    if (shown === this.#shown) return;
    this.#shown = shown;
    this.#thumb.hidden = size >= this.#axis.length - 0.5;
    this.#thumb.style[this.#vertical ? "height" : "width"] = `${Math.round(size)}px`;
    this.#thumb.style.transform = `translate${this.#vertical ? "Y" : "X"}(${Math.round(offset)}px)`;
    this.element.setAttribute("aria-valuenow", String(Math.round(100 * share)));
  }
}
