/** Wheel, trackpad, drag and touch on the stage. */

import { pointIn } from "../core/dom.js";
import { clamp } from "../core/numbers.js";
import { boxBetween } from "./camera.js";
import { outline } from "./overlays.js";

/**
 * @import { Axes } from "./camera.js"
 * @import { Stage } from "./stage.js"
 * @import { Box } from "../types.js"
 */

/** @typedef {{ x: number, y: number }} Point */

const WHEEL_ZOOM = 0.004;
const LINE_PIXELS = 18;
/** A flick's speed falls to a third in this time. */
const GLIDE_MS = 300;
/** A press that moves less than this is a click. */
export const CLICK_SLOP = 4;

/** @param {Stage} stage @param {() => Axes} chosenAxes */
export function listenToWheel(stage, chosenAxes) {
  const onWheel = (/** @type {WheelEvent} */ event) => {
    event.preventDefault();
    const unit = [1, LINE_PIXELS, stage.scene.camera.rows.length][event.deltaMode];
    const [x, y] = [event.deltaX * unit, event.deltaY * unit];
    // A trackpad's pinch arrives as a wheel with Ctrl held, in small steps.
    if (event.ctrlKey || event.metaKey || event.altKey) {
      const target = /** @type {Node} */ (event.target);
      const cols = event.shiftKey || stage.above.element.contains(target);
      const rows = event.altKey || stage.beside.element.contains(target);
      const amount = y || x;
      const factor = Math.exp(
        -WHEEL_ZOOM * clamp(amount * (Math.abs(amount) < 15 ? 2.5 : 1), -90, 90),
      );
      const anchor = pointIn(event, stage.cells);
      stage.demand.anchor = anchor;
      stage.move((camera) =>
        camera.zoomBy(factor, cols ? "cols" : rows ? "rows" : chosenAxes(), anchor),
      );
    } else {
      const { rows } = stage.scene.camera;
      const sideways = !x && (event.shiftKey || rows.span >= rows.count);
      stage.move((camera) => (sideways ? camera.pan(y, 0) : camera.pan(x, y)));
    }
  };
  stage.element.addEventListener("wheel", onWheel, { passive: false });
}

/** One pointer drags, two pinch, and with Alt a drag frames a region to zoom to. */
export class Pointers {
  /** @type {Map<number, Point>} */
  #down = new Map();
  #stage;
  #axes;
  #speed = { x: 0, y: 0, time: 0 };
  #glide = 0;
  /** @type {{ from: Point, box: Box | null } | null} */
  #framing = null;

  /** @param {Stage} stage @param {() => Axes} chosenAxes */
  constructor(stage, chosenAxes) {
    this.#stage = stage;
    this.#axes = chosenAxes;
    const { cells } = stage;
    cells.addEventListener("pointerdown", (event) => this.#press(event));
    cells.addEventListener("pointermove", (event) => this.#drag(event));
    cells.addEventListener("pointerup", (event) => this.#release(event));
    cells.addEventListener("pointercancel", (event) => this.#release(event));
    cells.addEventListener("dblclick", (event) => {
      stage.fly((camera) => camera.zoomBy(4, chosenAxes(), pointIn(event, cells)));
    });
    stage.overlays.push((pen, scene) => {
      if (this.#framing?.box) outline(pen, scene, this.#framing.box, scene.look.accent, 0.1);
    });
  }

  /** @param {PointerEvent} event */
  #press(event) {
    if (event.button > 1 || event.shiftKey || event.ctrlKey || event.metaKey) return;
    cancelAnimationFrame(this.#glide);
    const point = pointIn(event, this.#stage.cells);
    this.#stage.cells.setPointerCapture(event.pointerId);
    this.#down.set(event.pointerId, point);
    this.#speed = { x: 0, y: 0, time: event.timeStamp };
    this.#framing = event.altKey ? { from: point, box: null } : null;
  }

  /** @param {PointerEvent} event */
  #drag(event) {
    const before = this.#down.get(event.pointerId);
    if (!before) return;
    const stage = this.#stage;
    const now = pointIn(event, stage.cells);
    const other = [...this.#down].find(([id]) => id !== event.pointerId)?.[1];
    this.#down.set(event.pointerId, now);
    const [x, y] = [before.x - now.x, before.y - now.y];
    if (this.#framing) {
      const { rows, cols } = stage.scene.camera;
      const cellAt = (/** @type {Point} */ p) => ({
        row: rows.nearest(p.y),
        col: cols.nearest(p.x),
      });
      this.#framing.box = boxBetween(cellAt(this.#framing.from), cellAt(now));
      stage.request();
    } else if (other) {
      const apart = (/** @type {Point} */ p) =>
        Math.max(1, Math.hypot(p.x - other.x, p.y - other.y));
      const anchor = { x: (now.x + other.x) / 2, y: (now.y + other.y) / 2 };
      stage.move((camera) => {
        camera.pan(x / 2, y / 2);
        camera.zoomBy(apart(now) / apart(before), this.#axes(), anchor);
      });
      this.#speed = { x: 0, y: 0, time: event.timeStamp };
    } else {
      const elapsed = Math.max(4, event.timeStamp - this.#speed.time);
      this.#speed = { x: x / elapsed, y: y / elapsed, time: event.timeStamp };
      stage.move((camera) => camera.pan(x, y));
    }
  }

  /** @param {PointerEvent} event */
  #release(event) {
    if (!this.#down.delete(event.pointerId)) return;
    const box = this.#framing?.box;
    this.#framing = null;
    if (box) this.#stage.fly((camera) => camera.frame(box));
    const flicked = event.pointerType === "touch" && event.timeStamp - this.#speed.time < 60;
    if (flicked && !this.#down.size) this.#coast(performance.now());
  }

  /** @param {number} since */
  #coast(since) {
    const speed = this.#speed;
    if (Math.hypot(speed.x, speed.y) < 0.05) return;
    this.#glide = requestAnimationFrame(() => {
      const now = performance.now();
      this.#stage.move((camera) => camera.pan(speed.x * (now - since), speed.y * (now - since)));
      const kept = Math.exp((since - now) / GLIDE_MS);
      this.#speed = { x: speed.x * kept, y: speed.y * kept, time: now };
      this.#coast(now);
    });
  }
}
