/** The tour's controls, and the projection that they stand for. */

import { button, checkbox, el, field, fill, say } from "../core/dom.js";
import { clamp } from "../core/numbers.js";
import { orbited, Tour } from "./tour.js";

/** @import { Projection } from "./cloud.js" */

/** Radians a second. */
const SPEED = 0.45;

export class TourControls {
  playing = false;
  dimensions = 2;
  /** That of the ball which holds every point. */
  radius = 1;
  #tour = new Tour(2, 2);
  #way = 0;
  #angles = [0.5, 0.35];
  #play;
  #timeline;
  #markers = el("div", { class: "markers" });
  #solid;
  #sage;
  #slice;
  #thickness;

  /** @param {(reframe: boolean) => void} changed */
  constructor(changed) {
    this.#play = button("Play tour", () => {
      this.play(!this.playing);
      changed(false);
    });
    const oninput = () => {
      this.play(false);
      this.#way = this.#timeline.valueAsNumber * this.#tour.length;
      changed(true);
    };
    this.#timeline = el("input", {
      type: "range",
      min: 0,
      max: 1,
      step: 0.001,
      value: 0,
      "aria-label": "Tour timeline",
      oninput,
    });
    this.#solid = checkbox(() => {
      this.restart();
      changed(true);
    });
    this.#sage = checkbox(() => changed(true));
    this.#slice = checkbox((on) => {
      this.#thickness.hidden = !on;
      changed(false);
    });
    const slider = {
      type: "range",
      min: 0.02,
      max: 1,
      step: 0.01,
      value: 0.4,
      hidden: true,
      "aria-label": "Slice thickness",
    };
    this.#thickness = el("input", { ...slider, oninput: () => changed(false) });
    this.element = el(
      "div",
      { class: "stack" },
      el(
        "div",
        { class: "group wide" },
        this.#play,
        el("div", { class: "timeline" }, this.#markers, this.#timeline),
        field("3D", this.#solid),
      ),
      el(
        "div",
        { class: "explained" },
        field("Sage", this.#sage),
        el("small", {}, "Spreads out the crowded centre"),
        field("Slice", this.#slice),
        el("small", {}, "Fades points far from the screen's plane"),
      ),
      this.#thickness,
    );
  }

  restart() {
    this.#tour = new Tour(this.#solid.checked ? 3 : 2, this.dimensions);
    this.#way = this.#timeline.valueAsNumber = 0;
    this.#play.disabled = this.#timeline.disabled = !this.#tour.length;
    fill(
      this.#markers,
      ...this.#tour.stops.map((stop) =>
        el("i", { style: { left: `${(100 * stop) / this.#tour.length}%` } }),
      ),
    );
  }

  /** @param {boolean} playing */
  play(playing) {
    this.playing = playing;
    say(this.#play, playing ? "Pause" : "Play tour");
  }

  /** @param {number} seconds */
  advance(seconds) {
    this.#way = Math.min(this.#tour.length, this.#way + SPEED * seconds);
    if (this.#way === this.#tour.length) this.#way = 0;
    this.#timeline.valueAsNumber = this.#way / this.#tour.length;
  }

  /** @param {number} x @param {number} y */
  orbit(x, y) {
    this.#angles = [this.#angles[0] + x / 150, clamp(this.#angles[1] + y / 150, -1.57, 1.57)];
    return this.#solid.checked;
  }

  /** @returns {Projection} */
  projection() {
    const basis = this.#tour.at(this.#way);
    return {
      basis: this.#solid.checked ? orbited(basis, this.#angles[0], this.#angles[1]) : basis,
      dimensions: this.dimensions,
      sage: this.#sage.checked ? this.radius : null,
      slice: this.#slice.checked ? this.#thickness.valueAsNumber * this.radius : null,
    };
  }
}
