/** Tells the feed what the screen needs: its box, its speed, and what a zoom will need next. */

import { layersOf } from "./layers.js";

/**
 * @import { Feed } from "../tiles/feed.js"
 * @import { Camera } from "./camera.js"
 * @import { Region, Scene } from "../types.js"
 */

/** While the screen is complete, reports need come no oftener than this. */
const INTERVAL_MS = 80;
/** A camera that has not moved for this long is at rest. */
export const REST_MS = 140;
/** How far ahead of a zoom its next level is fetched. */
const ZOOM_AHEAD = 1.7;

export class Demand {
  /** @type {Feed | null} */
  feed = null;
  /** Where the user last zoomed. @type {{ x: number, y: number } | undefined} */
  anchor;
  #last = { time: 0, starts: [0, 0], zoom: 0 };
  #velocity = [0, 0];
  #zooming = 0;
  #sent = { time: 0, text: "" };

  /** @param {Feed} feed */
  supply(feed) {
    this.feed = feed;
    this.#sent.text = "";
    this.#last.zoom = 0;
  }

  /** Note where the camera is, and say whether it has moved. @param {Camera} camera */
  track(camera) {
    const time = performance.now();
    const starts = camera.axes.map((axis) => axis.start);
    const last = this.#last;
    const zoomed = last.zoom ? Math.sign(camera.zoom - last.zoom) : 0;
    const moved = camera.zoom !== last.zoom || starts.some((start, i) => start !== last.starts[i]);
    if (!moved) return false;
    this.#zooming = zoomed;
    const seconds = Math.min(0.1, Math.max(0.008, (time - last.time) / 1000));
    this.#velocity = camera.axes.map((axis, i) => {
      const step = starts[i] - last.starts[i];
      const jumped = zoomed || Math.abs(step) > 2 * axis.span;
      return jumped ? 0 : 0.6 * this.#velocity[i] + (0.4 * step) / seconds;
    });
    this.#last = { time, starts, zoom: camera.zoom };
    return true;
  }

  rest() {
    this.#velocity = [0, 0];
    this.#zooming = 0;
  }

  /**
   * @param {Scene} scene
   * @param {Region[]} standing What is wanted wherever the camera is.
   * @param {Camera | undefined} destination The end of a flight.
   */
  report(scene, standing, destination) {
    const { camera, detail, layout, tiles } = scene;
    const box = camera.box();
    const layers = layersOf(scene);
    const urgent = !layers.every((layer) => tiles.covers(layer, box));
    if (urgent) this.feed?.wake();
    const moving = this.#zooming || this.#velocity.some(Boolean);
    if (moving && !urgent && performance.now() - this.#sent.time < INTERVAL_MS) return;

    const also = [...standing];
    const factor = ZOOM_AHEAD ** this.#zooming;
    const next = destination ?? camera.imagine((copy) => copy.zoomBy(factor, "both", this.anchor));
    if (destination || this.#zooming) {
      const balance = scene.state.number("g", 0.5);
      const ahead = detail.copy().follow(next, layout, balance);
      also.unshift({ ...next.box(), layers: layersOf(scene, ahead).slice(0, 3) });
    }
    const transient = Boolean(destination || this.#zooming);
    const viewport = { ...box, layers, velocity: this.#velocity.map(Math.round), transient, also };
    const text = JSON.stringify(viewport);
    if (text === this.#sent.text) return;
    this.#sent = { time: performance.now(), text };
    this.feed?.want(viewport);
  }
}
