/** Lays out the cells and the tracks around them, and paints them together in each frame. */

import { randomId } from "../client/uploads.js";
import { el } from "../core/dom.js";
import { Demand, REST_MS } from "./demand.js";
import { Flight } from "./flight.js";
import { layersOf } from "./layers.js";
import { Margin } from "./margin.js";
import { drawGrid, drawInsertions, drawMarks } from "./overlays.js";
import { Raster } from "./raster.js";
import { CHROME } from "./room.js";
import { Scrollbar } from "./scrollbar.js";
import { Surface } from "./surface.js";

/**
 * @import { Track } from "./margin.js"
 * @import { Camera } from "./camera.js"
 * @import { Pen, Region, Scene } from "../types.js"
 */

const HOLD_MS = 300;
/** The labels of the tracks above need this much, whatever is beside the cells. */
const LEAST_GUTTER = 72;

/**
 * Sends "arrange" when the tracks are laid out, "move" as the camera moves, "frame" after each
 * painting, and "rest" once the camera has stopped. Text beside the stage follows "still", which
 * leaves out the frames of a movement: laying it out in one would drop that frame.
 */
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
  /** @type {Flight | null} */
  #flight = null;
  #holdsStanding = false;
  #heldUntil = 0;
  #paused = 0;
  #fitted = "";
  #frame = 0;
  #restTimer = 0;
  #chosen = "";
  #signal;

  /** @param {Scene} scene @param {AbortSignal} signal */
  constructor(scene, signal) {
    super();
    this.scene = scene;
    this.#signal = signal;
    const move = (/** @type {() => void} */ change) => this.move(change);
    this.scrollbars = scene.camera.axes.map((axis, index) => new Scrollbar(axis, !index, move));
    this.above = new Margin("cols", scene, () => this.arrange());
    this.beside = new Margin("rows", scene, () => this.arrange());
    this.margins = [this.above, this.beside];
    const id = `alignview-cells-${randomId()}`;
    const about = {
      id,
      class: "cells",
      tabindex: 0,
      role: "application",
      "aria-label": "Alignment",
    };
    this.cells = el("div", about, this.surface.canvas);
    const bars = this.scrollbars.map((bar) => bar.element);
    for (const bar of bars) bar.setAttribute("aria-controls", id);
    const sides = this.margins.map((margin) => margin.element);
    this.element = el("div", { class: "stage" }, this.cells, ...sides, ...bars);
    const observer = new ResizeObserver(() => {
      this.arrange();
      this.#paint();
    });
    observer.observe(this.element);
    scene.state.addEventListener("change", () => {
      if (scene.state.get("tracks") !== this.#chosen) this.arrange();
    });
    signal.addEventListener("abort", () => observer.disconnect());
    addEventListener("resize", () => this.request(), { signal });
  }

  /** @param {Track[]} above @param {Track[]} beside */
  setTracks(above, beside) {
    this.above.take(above);
    this.beside.take(beside);
    this.arrange();
    this.refresh();
  }

  /** Share the stage between the tracks and the cells. */
  arrange() {
    const { clientHeight, clientWidth } = this.element;
    // A hidden stage has no size, and must not lose its place for that.
    if (!clientHeight || !clientWidth) return;
    this.#chosen = this.scene.state.get("tracks");
    this.above.fit(clientHeight);
    this.beside.fit(clientWidth);
    const gutter = Math.max(
      this.beside.size,
      Math.min(LEAST_GUTTER, ((clientWidth - 1) >> 1) - CHROME),
    );
    this.element.style.setProperty("--gutter", `${gutter}px`);
    const lengths = [clientHeight - this.above.size - CHROME, clientWidth - gutter - CHROME];
    this.scene.camera.axes.forEach((axis, index) => {
      const fitted = axis.zoom <= axis.least && axis.least < 1;
      const before = axis.least;
      axis.length = Math.max(1, lengths[index]);
      axis.ratio = devicePixelRatio;
      if (fitted) axis.zoom *= axis.least / before;
      axis.moveTo(axis.start);
    });
    this.request();
    this.dispatchEvent(new Event("arrange"));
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

  /** Paint nothing for so long, or with 0 paint again. @param {number} milliseconds */
  pause(milliseconds) {
    if (milliseconds && this.#paused) return;
    clearTimeout(this.#paused);
    this.#paused = milliseconds && setTimeout(() => this.pause(0), milliseconds);
    if (!milliseconds) this.request();
  }

  /** Paint everything anew, as when the colours change. */
  refresh() {
    this.raster.invalidate();
    this.refreshTracks();
  }

  refreshTracks() {
    for (const margin of this.margins) margin.version++;
    this.request();
  }

  /** @param {string} key */
  arrived(key) {
    // Most tiles are for the buffer, and change nothing on screen.
    if (this.complete && this.#holdsStanding) return;
    (/^(names|field|tree|marks)/.test(key) ? this.beside : this.above).version++;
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
    if (this.#signal.aborted || this.#paused) return;
    const { scene } = this;
    const { camera, detail, tiles, layout } = scene;
    if (camera.cols.ratio !== devicePixelRatio) this.arrange();
    if (this.#flight?.advance(camera)) this.#flight = null;
    detail.follow(camera, layout, scene.state.number("g", 0.5));
    const moved = this.demand.track(camera);
    this.report();
    if (moved) this.dispatchEvent(new Event("move"));
    const box = camera.box();
    if (performance.now() < this.#heldUntil && !tiles.covers(detail.layer, box)) return;
    this.#heldUntil = 0;
    this.surface.size(camera.cols.pixels, camera.rows.pixels, camera.cols.ratio);
    this.drawCells(this.surface.pen);
    const unfinished = this.margins.map((margin) => margin.paint()).includes(true);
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
    if (!moved) this.dispatchEvent(new Event("still"));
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
    for (const type of ["rest", "still"]) this.dispatchEvent(new Event(type));
  }

  #refit() {
    const { raster, scene } = this;
    const key = JSON.stringify([scene.layout.revision, scene.detail.layer, scene.camera.box()]);
    if (!raster.complete || key === this.#fitted) return;
    this.#fitted = key;
    if (raster.overview.refit(scene, scene.detail.layer)) this.refresh();
  }

  /** On the screen's canvas, or for a figure. @param {Pen} pen */
  drawCells(pen) {
    const { scene, raster } = this;
    const { detail } = scene;
    raster.draw(pen, scene);
    drawGrid(pen, scene);
    if (detail.shaded) drawMarks(pen, scene, raster.overview.marks(scene, detail.layer));
    else if (detail.cells && scene.layout.has_insertions) drawInsertions(pen, scene);
    for (const overlay of this.overlays) overlay(pen, scene);
  }
}
