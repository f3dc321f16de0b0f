/** Lays out the cells and the tracks around them, and paints them together in each frame. */

import { el, fill } from "../core/dom.js";
import { Demand, REST_MS } from "./demand.js";
import { Flight } from "./flight.js";
import { layersOf } from "./layers.js";
import { drawGrid, drawInsertions, drawMarks } from "./overlays.js";
import { Raster } from "./raster.js";
import { Scrollbar } from "./scrollbar.js";
import { Surface } from "./surface.js";

/**
 * @import { Camera } from "./camera.js"
 * @import { Pen, Region, Scene } from "../types.js"
 */

/**
 * A strip that follows the columns, above the cells, or the rows, beside them.
 * @typedef {object} Track
 * @property {string} name
 * @property {number} size Its height or width, in CSS pixels.
 * @property {HTMLElement} [label]
 * @property {(scene: Scene) => unknown[]} [inputs] What it depends on beside the camera and tiles.
 * @property {(pen: Pen, scene: Scene) => boolean | void} paint Gives true to ask for another frame.
 * @property {(canvas: HTMLCanvasElement) => void} [attach]
 */

const HOLD_MS = 300;

/** Sends "move" as the camera moves, "frame" after each painting, and "rest" once the camera has stopped. */
export class Stage extends EventTarget {
  raster = new Raster();
  demand = new Demand();
  surface = new Surface("The alignment", true);
  /** @type {((pen: Pen, scene: Scene) => void)[]} */
  overlays = [];
  /** What each part of the page wants held, wherever the camera is. @type {Map<string, Region>} */
  standing = new Map();
  /** Whether the last frame lacked nothing. */
  complete = false;
  /** @type {Map<Track, Surface>} */
  #surfaces = new Map();
  /** @type {Track[]} */
  #above = [];
  /** @type {Track[]} */
  #beside = [];
  /** @type {Flight | null} */
  #flight = null;
  #holdsStanding = false;
  #heldUntil = 0;
  #fitted = "";
  #frame = 0;
  #restTimer = 0;
  /** Each rises when something that the rows' or the columns' tracks show has changed. */
  #versions = { rows: 0, cols: 0 };
  #signal;

  /** @param {Scene} scene @param {AbortSignal} signal */
  constructor(scene, signal) {
    super();
    this.scene = scene;
    this.#signal = signal;
    const move = (/** @type {() => void} */ change) => this.move(change);
    this.scrollbars = scene.camera.axes.map((axis, index) => new Scrollbar(axis, !index, move));
    this.head = el("div", { class: "head" });
    this.gutter = el("div", { class: "gutter" });
    const about = { class: "cells", tabindex: 0, role: "application", "aria-label": "Alignment" };
    this.cells = el("div", about, this.surface.canvas);
    const bars = this.scrollbars.map((bar) => bar.element);
    this.element = el("div", { class: "stage" }, this.head, this.gutter, this.cells, ...bars);
    const observer = new ResizeObserver(() => {
      this.measure();
      this.#paint();
    });
    observer.observe(this.cells);
    signal.addEventListener("abort", () => observer.disconnect());
    addEventListener("resize", () => this.request(), { signal });
  }

  /** @param {Track[]} above @param {Track[]} beside */
  setTracks(above, beside) {
    const known = this.#surfaces;
    this.#surfaces = new Map();
    for (const track of [...above, ...beside]) {
      const surface = known.get(track) ?? new Surface(track.name);
      if (!known.has(track)) track.attach?.(surface.canvas);
      this.#surfaces.set(track, surface);
    }
    [this.#above, this.#beside] = [above, beside];
    const canvasOf = (/** @type {Track} */ track) => this.#surfaces.get(track)?.canvas;
    const line = (/** @type {Track} */ track) => {
      const label = el("div", { class: "label" }, track.label ?? track.name);
      return el(
        "div",
        { class: "track", style: { height: `${track.size}px` } },
        label,
        canvasOf(track),
      );
    };
    fill(this.head, ...above.map(line));
    fill(this.gutter, ...beside.map(canvasOf));
    this.resizeGutter();
  }

  resizeGutter() {
    const width = this.#beside.reduce((sum, track) => sum + track.size, 0);
    this.element.style.setProperty("--gutter", `${width}px`);
    this.measure();
    this.refresh();
  }

  measure() {
    const { camera } = this.scene;
    const lengths = [this.cells.clientHeight, this.cells.clientWidth];
    camera.axes.forEach((axis, index) => {
      // A hidden stage has no size, and must not lose its place for that.
      if (!lengths[index]) return;
      const fitted = axis.zoom <= axis.least && axis.least < 1;
      const before = axis.least;
      axis.length = lengths[index];
      axis.ratio = devicePixelRatio;
      if (fitted) axis.zoom *= axis.least / before;
      axis.moveTo(axis.start);
    });
  }

  /** Change the camera at once. @param {(camera: Camera) => void} change */
  move(change) {
    this.#flight = null;
    change(this.scene.camera);
    this.request();
  }

  /** Change the camera by flying. @param {(camera: Camera) => void} change */
  fly(change) {
    const { camera } = this.scene;
    const destination = (this.#flight?.destination ?? camera).imagine(change);
    const still = matchMedia("(prefers-reduced-motion: reduce)").matches;
    this.#flight = still ? null : new Flight(camera, destination);
    if (still) camera.take(destination.pose());
    if (destination.fitsAll) this.dispatchEvent(new Event("fit"));
    this.request();
  }

  get flying() {
    return this.#flight !== null;
  }

  /** Paint nothing for a moment, unless the new tiles are there: that would only be a flash. */
  hold() {
    this.#heldUntil = performance.now() + HOLD_MS;
    setTimeout(() => this.#heldUntil && this.request(), HOLD_MS);
  }

  /** Paint everything anew, as when the colours change. */
  refresh() {
    this.raster.invalidate();
    this.#versions.rows++;
    this.#versions.cols++;
    this.request();
  }

  /** @param {string} key */
  arrived(key) {
    // Most tiles are for the buffer, and change nothing on screen.
    if (this.complete && this.#holdsStanding) return;
    this.#versions[/^(names|field|tree|marks)/.test(key) ? "rows" : "cols"]++;
    this.request();
  }

  /** Have a region held wherever the camera is, or with null no longer. @param {string} owner @param {Region | null} region */
  stand(owner, region) {
    if (JSON.stringify(region) === JSON.stringify(this.standing.get(owner) ?? null)) return;
    if (region) this.standing.set(owner, region);
    else this.standing.delete(owner);
    this.#holdsStanding = false;
    this.report();
  }

  request() {
    this.complete = false;
    this.#frame ||= requestAnimationFrame(() => this.#paint());
  }

  #paint() {
    cancelAnimationFrame(this.#frame);
    this.#frame = 0;
    if (this.#signal.aborted) return;
    const { scene } = this;
    const { camera, detail, tiles, layout } = scene;
    if (camera.cols.ratio !== devicePixelRatio) this.measure();
    if (this.#flight?.advance(camera)) this.#flight = null;
    detail.follow(camera, layout, scene.state.number("g", 0.5));
    const moved = this.demand.track(camera);
    this.report();
    if (moved) this.dispatchEvent(new Event("move"));
    const box = camera.box();
    if (performance.now() < this.#heldUntil && !tiles.covers(detail.layer, box)) return;
    this.#heldUntil = 0;
    this.#paintCells();
    const unfinished = this.#paintTracks();
    for (const bar of this.scrollbars) bar.update();

    const loaded = layersOf(scene).every((layer) => tiles.covers(layer, box));
    this.#holdsStanding = [...this.standing.values()].every((region) =>
      region.layers.every((layer) => tiles.covers(layer, region)),
    );
    this.complete = loaded;
    if (this.#flight || unfinished) this.#frame ||= requestAnimationFrame(() => this.#paint());
    if (this.#flight) this.complete = false;
    if (moved || !loaded) {
      clearTimeout(this.#restTimer);
      this.#restTimer = setTimeout(() => this.#rest(), REST_MS);
    } else if (detail.shaded && !this.#restTimer) this.#refit();
    this.dispatchEvent(new Event("frame"));
  }

  /** Tell the feed what is needed now. */
  report() {
    this.demand.report(this.scene, [...this.standing.values()], this.#flight?.destination);
  }

  #rest() {
    this.#restTimer = 0;
    if (this.#signal.aborted) return;
    this.demand.rest();
    this.report();
    if (this.scene.detail.shaded) this.#refit();
    this.dispatchEvent(new Event("rest"));
  }

  #refit() {
    const { raster, scene } = this;
    const key = JSON.stringify([scene.layout.revision, scene.detail.layer, scene.camera.box()]);
    if (!raster.complete || key === this.#fitted) return;
    this.#fitted = key;
    if (raster.overview.refit(scene, scene.detail.layer)) this.refresh();
  }

  #paintCells() {
    const { scene, surface, raster } = this;
    const { camera, detail } = scene;
    surface.size(camera.cols.pixels, camera.rows.pixels, camera.cols.ratio);
    raster.draw(surface.pen, scene);
    drawGrid(surface.pen, scene);
    if (detail.shaded) drawMarks(surface.pen, scene, raster.overview.marks(scene, detail.layer));
    else if (detail.cells && scene.layout.has_insertions) drawInsertions(surface.pen, scene);
    for (const overlay of this.overlays) overlay(surface.pen, scene);
  }

  #paintTracks() {
    const { scene } = this;
    const { ratio } = scene.camera.cols;
    let unfinished = false;
    for (const [track, surface] of this.#surfaces) {
      const along = this.#above.includes(track) ? "cols" : "rows";
      const axis = scene.camera[along];
      const across = Math.round(track.size * ratio);
      if (along === "cols") surface.size(axis.pixels, across, ratio);
      else surface.size(across, axis.pixels, ratio);
      const inputs = [axis.origin, axis.scale, this.#versions[along], scene.detail.cells];
      if (
        surface.stale(...inputs, ...(track.inputs?.(scene) ?? [])) &&
        track.paint(surface.pen, scene)
      ) {
        this.#versions[along]++;
        unfinished = true;
      }
    }
    return unfinished;
  }
}
