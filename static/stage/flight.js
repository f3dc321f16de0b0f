/** A journey of the camera: out, across and in. */

/** @import { Camera, Pose } from "./camera.js" */

const STEPS = 64;
const SHORTEST_MS = 160;
const LONGEST_MS = 700;

export class Flight {
  /** @type {Pose[]} */
  #path = [];
  #began = performance.now();
  #duration;

  /** @param {Camera} from @param {Camera} to */
  constructor(from, to) {
    this.destination = to;
    // How far out it must go for both ends to be on one screen.
    const screens = from.axes.map((axis, index) => {
      const other = to.axes[index];
      return Math.abs(axis.centre - other.centre) / Math.max(axis.span, other.span);
    });
    const rise = Math.log(Math.max(1, ...screens));
    const tracks = from.axes.map((axis, index) => {
      const other = to.axes[index];
      const [a, b] = [axis, other].map(({ size, usual }) => Math.log(size / usual));
      const top = Math.max(Math.log(axis.least), Math.min(a, b) - rise);
      const dip = rise && Math.max(0, (a + b) / 2 - top);
      const zooms = Array.from({ length: STEPS + 1 }, (_, step) => {
        const t = step / STEPS;
        return Math.max(axis.least, Math.exp(a + (b - a) * t - dip * Math.sin(Math.PI * t)));
      });
      // At an even speed on screen, most of the way is covered while far out.
      let travelled = 0;
      const ways = zooms.map((zoom, step) => {
        travelled += step ? 1 / Math.sqrt(zoom * zooms[step - 1]) : 0;
        return travelled;
      });
      const effort = Math.abs(a - b) + 2 * dip;
      const centres = ways.map(
        (way) => axis.centre + ((other.centre - axis.centre) * way) / travelled,
      );
      return { zooms, centres, effort };
    });
    for (let step = 0; step <= STEPS; step++) {
      this.#path.push(
        tracks.map(({ zooms, centres }) => ({ zoom: zooms[step], centre: centres[step] })),
      );
    }
    const effort = Math.max(...tracks.map((track) => track.effort));
    this.#duration = Math.min(LONGEST_MS, SHORTEST_MS + 55 * effort);
  }

  /** Put the camera where it should be now, and say whether it has arrived. @param {Camera} camera */
  advance(camera) {
    const t = (performance.now() - this.#began) / this.#duration;
    if (t >= 1) {
      camera.take(this.destination.pose());
      return true;
    }
    const place = STEPS * t * t * (3 - 2 * t);
    const step = Math.min(STEPS - 1, Math.floor(place));
    const [before, after] = [this.#path[step], this.#path[step + 1]];
    const mix = (/** @type {number} */ a, /** @type {number} */ b) => a + (b - a) * (place - step);
    camera.take(
      before.map(({ zoom, centre }, index) => ({
        zoom: mix(zoom, after[index].zoom),
        centre: mix(centre, after[index].centre),
      })),
    );
    return false;
  }
}
