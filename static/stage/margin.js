/** The tracks on one side of the cells: their elements, their sizes and their painting. */

import { el, fill, onDrag } from "../core/dom.js";
import { allot, choicesIn, choose, FOLD, idOf } from "./room.js";
import { Surface } from "./surface.js";

/**
 * @import { Child } from "../core/dom.js"
 * @import { Cell, Offer, Pen, Scene } from "../types.js"
 */

/**
 * A strip that follows the columns, above the cells, or the rows, beside them. It paints whatever
 * size its canvas has.
 * @typedef {object} Track
 * @property {string} name
 * @property {string} [id] What the URL calls it, where its name could be another's.
 * @property {number} size Its usual height or width, in CSS pixels.
 * @property {number} [least] What it can shrink to. Without this, its size is fixed.
 * @property {number} [rank] From 1 to 9. Where room is short, the lowest gives way first.
 * @property {HTMLElement} [label]
 * @property {(scene: Scene) => unknown[]} [inputs] What it depends on beside the camera and tiles.
 * @property {(pen: Pen, scene: Scene) => boolean | void} paint Gives true to ask for another frame.
 * @property {(canvas: HTMLCanvasElement) => void} [attach]
 * @property {(scene: Scene) => Child[]} [legend] What its colours and lengths mean.
 * @property {(scene: Scene) => boolean} [idle] Whether it has nothing to show a figure at this zoom.
 * @property {(cell: Cell, depth: number) => Promise<Offer | undefined> | Offer | undefined} [offer]
 *   Its own part of the menu at a place, `depth` being from 0 to 1 across the track.
 */

/** @typedef {{ element: HTMLElement, surface: Surface, label?: HTMLElement, grip?: HTMLElement }} Lane */

const KEY_STEP = 12;

export class Margin {
  /** Of those that show, in order. @type {Map<Track, number>} */
  sizes = new Map();
  /** Its whole height or width. */
  size = 0;
  /** Rises when something that the tracks show has changed. */
  version = 0;
  /** Each paints under a track. @type {((pen: Pen, scene: Scene, track: Track) => void)[]} */
  underlays = [];
  /** @type {Map<Track, Lane>} */
  lanes = new Map();
  #fold = el("div", { class: "fold" });
  /** @type {[string, number] | null} */
  #dragged = null;
  #scene;
  #arrange;

  /** @param {"rows" | "cols"} along @param {Scene} scene @param {() => void} arrange Lays the stage out. */
  constructor(along, scene, arrange) {
    this.along = along;
    this.#scene = scene;
    this.#arrange = arrange;
    this.element = el("div", { class: along === "cols" ? "head" : "gutter" });
  }

  /** All that there are, shown or not. */
  get tracks() {
    return [...this.lanes.keys()];
  }

  /** @param {Track[]} tracks */
  take(tracks) {
    this.lanes = new Map(
      tracks.map((track) => [track, this.lanes.get(track) ?? this.#lane(track)]),
    );
  }

  /** @param {EventTarget | null} target */
  trackAt(target) {
    return this.tracks.find((track) =>
      this.lanes.get(track)?.element.contains(/** @type {Node} */ (target)),
    );
  }

  /** @param {number} length The stage's height or width. */
  fit(length) {
    const { state } = this.#scene;
    const choices = choicesIn(state);
    if (this.#dragged) choices.set(...this.#dragged);
    const { sizes, folded } = allot(this.tracks, length, choices);
    this.sizes = sizes;
    this.size = [...sizes.values()].reduce((sum, size) => sum + size, folded.length && FOLD);
    /** @type {HTMLElement[]} */
    const shown = folded.length ? [this.#fold] : [];
    for (const [track, size] of sizes) {
      const { element, grip } = /** @type {Lane} */ (this.lanes.get(track));
      element.style[this.along === "cols" ? "height" : "width"] = `${size}px`;
      grip?.setAttribute("aria-valuenow", String(size));
      grip?.setAttribute("aria-valuemax", String(length >> 1));
      shown.push(element);
    }
    const opener = (/** @type {Track} */ track) => {
      const onclick = () => choose(state, track, track.size);
      return el("button", { type: "button", title: `Expand ${track.name}`, onclick }, track.name);
    };
    fill(this.#fold, ...folded.map(opener));
    // Putting a lane in anew would take the focus or the pointer from its grip.
    const { children } = this.element;
    for (const child of [...children]) if (!shown.some((each) => each === child)) child.remove();
    shown.forEach((element, at) => {
      if (children[at] !== element) this.element.insertBefore(element, children[at] ?? null);
    });
  }

  /** Paint what has changed, and say whether a track wants another frame. */
  paint() {
    const scene = this.#scene;
    const axis = scene.camera[this.along];
    let unfinished = false;
    for (const track of this.sizes.keys()) {
      const { surface } = /** @type {Lane} */ (this.lanes.get(track));
      surface.size(...this.pixelsOf(track), axis.ratio);
      const inputs = [axis.origin, axis.scale, this.version, scene.detail.cells];
      if (surface.stale(...inputs, ...(track.inputs?.(scene) ?? [])))
        unfinished = this.draw(surface.pen, track) || unfinished;
    }
    if (unfinished) this.version++;
    return unfinished;
  }

  /** A track's width and height, in device pixels. @param {Track} track @returns {[number, number]} */
  pixelsOf(track) {
    const axis = this.#scene.camera[this.along];
    const across = Math.round((this.sizes.get(track) ?? 0) * axis.ratio);
    return this.along === "cols" ? [axis.pixels, across] : [across, axis.pixels];
  }

  /** @param {Pen} pen @param {Track} track */
  draw(pen, track) {
    for (const underlay of this.underlays) underlay(pen, this.#scene, track);
    return Boolean(track.paint(pen, this.#scene));
  }

  /** @param {Track} track @returns {Lane} */
  #lane(track) {
    const surface = new Surface(track.name);
    track.attach?.(surface.canvas);
    const label =
      this.along === "cols" ? el("div", { class: "label" }, track.label ?? track.name) : undefined;
    const grip = track.least ? this.#grip(track, track.least) : undefined;
    const element = el("div", { class: "track" }, label, surface.canvas, grip);
    return { element, surface, label, grip };
  }

  /** @param {Track} track @param {number} least */
  #grip(track, least) {
    const { state } = this.#scene;
    const upright = this.along === "rows";
    const steps = upright ? ["ArrowLeft", "ArrowRight"] : ["ArrowUp", "ArrowDown"];
    const size = () => this.sizes.get(track) ?? least;
    const grip = el("div", {
      class: "grip",
      role: "separator",
      tabindex: 0,
      title: "Drag to resize. Double click to collapse.",
      "aria-label": `${upright ? "Width" : "Height"} of ${track.name}`,
      "aria-orientation": upright ? "vertical" : "horizontal",
      "aria-valuemin": least,
      ondblclick: () => choose(state, track, "collapsed"),
      onkeydown: (/** @type {KeyboardEvent} */ event) => {
        const step = KEY_STEP * (2 * steps.indexOf(event.key) - 1);
        if (steps.includes(event.key)) choose(state, track, Math.max(least, size() + step));
        else if (event.key === "Enter") choose(state, track, "collapsed");
        else return;
        event.stopPropagation();
      },
    });
    onDrag(grip, (down) => {
      const along = upright ? "clientX" : "clientY";
      const offset = size() - down[along];
      down.stopPropagation();
      return {
        move: (event) => {
          this.#dragged = [idOf(track), Math.round(offset + event[along])];
          this.#arrange();
        },
        end: () => {
          const moved = this.#dragged;
          this.#dragged = null;
          if (moved) choose(state, track, size());
        },
      };
    });
    return grip;
  }
}
