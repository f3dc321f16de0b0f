/** The canvas of sequence space: its lens, its axis widget, and the pointer on it. */

import { el, onDrag, pointIn } from "../core/dom.js";
import { clamp } from "../core/numbers.js";
import { CLICK_SLOP } from "../stage/input.js";
import { Surface } from "../stage/surface.js";

/**
 * @import { Cloud, Inks, Projection } from "./cloud.js"
 * @import { Look } from "../stage/look.js"
 */

/**
 * @typedef {object} Owner
 * @property {() => string} tool "move", "box" or "lasso".
 * @property {(x: number, y: number) => boolean} orbit Gives false if there is nothing to orbit.
 * @property {(polygon: number[][], adding: boolean) => void} lasso
 * @property {(row: number, event: PointerEvent | null) => void} hover A row of -1 is none.
 * @property {(row: number) => void} click
 * @property {() => void} changed
 */

const WIDGET = 38;
const REACH = 8;
const EASE = 0.08;

export class Plot {
  #surface = new Surface("Sequence space");
  element = el(
    "div",
    {
      class: "plot",
      tabindex: 0,
      role: "application",
      "data-own-keys": true,
      "aria-label": "Sequence space: arrows move, + and − zoom",
    },
    this.#surface.canvas,
  );
  /** @type {Cloud | null} */
  cloud = null;
  /** The centre, and the width and height that show at zoom 1. */
  home = { x: 0, y: 0, width: 1, height: 1 };
  view = { x: 0, y: 0, zoom: 1 };
  #image = new ImageData(1, 1);
  /** @type {number[][]} */
  #outline = [];
  #owner;

  /** @param {Owner} owner */
  constructor(owner) {
    this.#owner = owner;
    const { element } = this;
    element.addEventListener(
      "wheel",
      (event) => {
        event.preventDefault();
        this.#zoom(
          Math.exp(-0.003 * clamp(event.deltaY * (event.deltaMode ? 18 : 1), -120, 120)),
          this.#placeOf(event),
        );
      },
      { passive: false },
    );
    element.addEventListener("keydown", (event) => {
      const step = {
        ArrowLeft: [40, 0],
        ArrowRight: [-40, 0],
        ArrowUp: [0, 40],
        ArrowDown: [0, -40],
      }[event.key];
      if (step) this.#drag(step[0], step[1]);
      else if ("+=-".includes(event.key))
        this.#zoom(event.key === "-" ? 1 / 1.5 : 1.5, [this.view.x, this.view.y]);
      else return;
      event.preventDefault();
    });
    element.addEventListener(
      "pointermove",
      (event) => event.buttons || owner.hover(this.#rowAt(event), event),
    );
    element.addEventListener("pointerleave", () => owner.hover(-1, null));
    onDrag(element, (down) => this.#press(down));
  }

  /** CSS pixels to a unit. */
  get scale() {
    const { clientWidth, clientHeight } = this.element;
    return (
      0.88 *
      this.view.zoom *
      Math.min(clientWidth / this.home.width, clientHeight / this.home.height)
    );
  }

  /** The corners of what shows. */
  viewport() {
    const [x, y] = [this.element.clientWidth, this.element.clientHeight].map(
      (side) => side / 2 / this.scale,
    );
    return [
      [this.view.x - x, this.view.y - y],
      [this.view.x + x, this.view.y + y],
    ];
  }

  /** @param {number[][]} bounds The least and greatest x, and y. */
  frame([[left, right], [bottom, top]]) {
    this.home = {
      x: (left + right) / 2,
      y: (bottom + top) / 2,
      width: right - left || 1e-3,
      height: top - bottom || 1e-3,
    };
    this.view = { x: this.home.x, y: this.home.y, zoom: 1 };
  }

  /**
   * Keep the points filling the plot as they turn, unless the user has moved or zoomed it.
   * @param {number[][]} bounds
   */
  #track(bounds) {
    const { home, view } = this;
    if (view.zoom !== 1 || view.x !== home.x || view.y !== home.y) return;
    // An edge gives way at once, and comes back gently.
    this.frame(
      bounds.map(([least, most], axis) => {
        const [middle, size] = axis ? [home.y, home.height] : [home.x, home.width];
        const [low, high] = [middle - size / 2, middle + size / 2];
        return [
          Math.min(least, low + EASE * (least - low)),
          Math.max(most, high + EASE * (most - high)),
        ];
      }),
    );
  }

  /** @param {MouseEvent} event */
  #placeOf(event) {
    const { x, y } = pointIn(event, this.element);
    const [[left], [, top]] = this.viewport();
    return [left + x / this.scale, top - y / this.scale];
  }

  /** @param {PointerEvent} event */
  #rowAt(event) {
    const [x, y] = this.#placeOf(event);
    return this.cloud?.rows[this.cloud.nearest(x, y, REACH / this.scale)] ?? -1;
  }

  /** @param {number} by @param {number[]} about */
  #zoom(by, [x, y]) {
    const { view } = this;
    const zoom = clamp(view.zoom * by, 0.3, 1e4);
    this.view = {
      x: x + ((view.x - x) * view.zoom) / zoom,
      y: y + ((view.y - y) * view.zoom) / zoom,
      zoom,
    };
    this.#owner.changed();
  }

  /** @param {number} x @param {number} y */
  #drag(x, y, panning = false) {
    if (panning || !this.#owner.orbit(x, y)) {
      this.view.x -= x / this.scale;
      this.view.y += y / this.scale;
    }
    this.#owner.changed();
  }

  /** @param {PointerEvent} down */
  #press(down) {
    const owner = this.#owner;
    const tool = owner.tool();
    const start = this.#placeOf(down);
    let [last, dragged] = [down, false];
    owner.hover(-1, null);
    return {
      move: (/** @type {PointerEvent} */ event) => {
        const [x, y] = [event.clientX - last.clientX, event.clientY - last.clientY];
        if (Math.hypot(x, y) < (dragged ? 2 : CLICK_SLOP)) return;
        [last, dragged] = [event, true];
        const now = this.#placeOf(event);
        if (tool === "move") this.#drag(x, y, event.shiftKey);
        else if (tool === "box")
          this.#outline = [start, [now[0], start[1]], now, [start[0], now[1]]];
        else
          this.#outline = [...(this.#outline.length ? this.#outline : [start]), now].slice(-1900);
        owner.changed();
      },
      end: (/** @type {PointerEvent} */ event) => {
        if (this.#outline.length > 2) owner.lasso(this.#outline, event.shiftKey);
        else if (!dragged) owner.click(this.#rowAt(event));
        this.#outline = [];
        owner.changed();
      },
    };
  }

  /** @param {Projection} projection @param {Inks} inks @param {Look} look @param {number} balance @param {boolean} turning */
  paint(projection, inks, look, balance, turning) {
    const { cloud } = this;
    const ratio = devicePixelRatio;
    const [width, height] = [this.element.clientWidth, this.element.clientHeight].map((side) =>
      Math.max(1, Math.round(side * ratio)),
    );
    const { pen } = this.#surface;
    this.#surface.size(width, height, ratio);
    if (this.#image.width !== width || this.#image.height !== height)
      this.#image = new ImageData(width, height);
    if (!cloud) return;
    cloud.project(projection);
    if (turning) this.#track(cloud.bounds());
    const { view, scale } = this;
    const usual = clamp(11 - 2 * Math.log10(cloud.about.count + 1), 1.6, 7);
    const size = Math.round(clamp(usual * view.zoom ** balance, 1, 14) * ratio);
    cloud.paint(pen, this.#image, { ...view, scale: scale * ratio }, inks, size);

    pen.save();
    pen.scale(ratio, ratio);
    pen.translate(width / ratio / 2, height / ratio / 2);
    pen.beginPath();
    for (const [x, y] of this.#outline) pen.lineTo((x - view.x) * scale, (view.y - y) * scale);
    pen.closePath();
    pen.strokeStyle = look.accent;
    pen.stroke();
    pen.translate(WIDGET + 14 - width / ratio / 2, height / ratio / 2 - WIDGET - 14);
    this.#paintWidget(projection, look);
    pen.restore();
  }

  /** Each component's share in the two directions of the screen. @param {Projection} projection @param {Look} look */
  #paintWidget({ basis: [across, up], dimensions }, look) {
    const { pen } = this.#surface;
    pen.strokeStyle = look.line;
    pen.beginPath();
    pen.arc(0, 0, WIDGET, 0, 2 * Math.PI);
    pen.stroke();
    pen.strokeStyle = pen.fillStyle = look.muted;
    Object.assign(pen, { font: `10px ${look.sans}`, textAlign: "center", textBaseline: "middle" });
    pen.beginPath();
    for (let at = 0; at < dimensions; at++) {
      const [x, y] = [WIDGET * across[at], -WIDGET * up[at]];
      const length = Math.hypot(x, y);
      pen.moveTo(0, 0);
      pen.lineTo(x, y);
      if (length > 9) pen.fillText(String(at + 1), x * (1 + 7 / length), y * (1 + 7 / length));
    }
    pen.stroke();
  }
}
