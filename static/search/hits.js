/** The hits of one search: fetched page by page, counted, and drawn. */

import { pause } from "../client/api.js";
import { boxOf } from "../stage/camera.js";
import { outline, rectOf } from "../stage/overlays.js";

/**
 * @import { Api, Query } from "../client/api.js"
 * @import { Pen, Scene } from "../types.js"
 */

/** @typedef {{ row: number, col_start?: number, col_end?: number }} Hit */

/** The search pauses at this many hits, until someone steps that far. */
const HITS_AHEAD = 200_000;
const MOST_DRAWN = 4000;
const COLOUR = "#e0218a";

export class Hits {
  /** @type {Hit[]} */
  list = [];
  current = -1;
  /** Null once every row has been searched. @type {string | null} */
  cursor = "";
  /** Those on screen, where the list has not yet reached. @type {Hit[]} */
  #nearby = [];
  #stopper = new AbortController();
  #fetch;

  /** @param {Api} api @param {Query} query @param {string[] | null} names */
  constructor(api, query, names) {
    this.query = query;
    this.names = names;
    const { signal } = this.#stopper;
    /** @type {(more: Query) => Promise<{ hits: Hit[], next: string | null }>} */
    this.#fetch = (more) =>
      names
        ? api.post("/search", { ...query, ...more }, { names }, signal)
        : api.json("/search", { ...query, ...more }, { signal });
  }

  stop() {
    this.#stopper.abort();
  }

  get paused() {
    return this.cursor !== null && this.list.length - this.current > HITS_AHEAD;
  }

  /** @param {string} [task] */
  async more(task) {
    const limit = this.list.length ? 20_000 : 500;
    const { hits, next } = await this.#fetch({ cursor: this.cursor, limit, seconds: 0.5, task });
    for (const hit of hits) this.list.push(hit);
    this.cursor = next;
  }

  /** Go on to the end. @param {() => void} progressed */
  async run(progressed) {
    while (this.cursor !== null && !this.#stopper.signal.aborted) {
      await (this.paused ? pause(500) : this.more().then(progressed));
    }
  }

  /** The first row that has not been searched. @param {Scene} scene */
  reached({ layout }) {
    return this.cursor === null ? layout.rows : Number.parseInt(this.cursor || "0", 10);
  }

  /** @param {Scene} scene */
  async lookNearby(scene) {
    const { row_start, row_end } = scene.camera.box();
    if (row_end <= this.reached(scene)) return;
    this.#nearby = (
      await this.#fetch({ cursor: `${row_start}.0.0`, limit: MOST_DRAWN, seconds: 0.1 })
    ).hits;
  }

  /** @param {Scene} scene @param {Hit} hit */
  box({ layout }, { row, col_start = 0, col_end = layout.columns }) {
    return boxOf([row, row + 1], [col_start, col_end]);
  }

  /** @param {Pen} pen @param {Scene} scene */
  draw(pen, scene) {
    const screen = scene.camera.box();
    const reached = this.reached(scene);
    const first = firstFrom(this.list, screen.row_start);
    const last = firstFrom(this.list, screen.row_end);
    const least = Math.round(3 * scene.camera.cols.ratio);
    // Far out there may be more hits than pixels, and an even share of them looks the same.
    const step = scene.detail.cells ? 1 : Math.ceil((last - first) / MOST_DRAWN);
    const shown = this.#nearby.filter((hit) => hit.row >= reached);
    for (let at = first; at < last; at += step) shown.push(this.list[at]);
    pen.fillStyle = pen.strokeStyle = COLOUR;
    pen.lineWidth = least / 2;
    for (const hit of shown) {
      const box = this.box(scene, hit);
      if (box.col_end <= screen.col_start || box.col_start >= screen.col_end) continue;
      const rect = rectOf(scene, box, hit.col_end ? least : 1);
      pen.globalAlpha = hit.col_end
        ? scene.detail.cells
          ? 0.16
          : 1
        : scene.detail.letters
          ? 0.08
          : 0.3;
      pen.fillRect(...rect);
      pen.globalAlpha = 1;
      if (scene.detail.letters && hit.col_end) pen.strokeRect(...rect);
    }
    if (this.list[this.current])
      outline(pen, scene, this.box(scene, this.list[this.current]), scene.look.ink);
  }

  /** @param {Pen} pen @param {Scene} scene */
  drawOnMap(pen, { layout, look, camera }) {
    const { width, height } = pen.canvas;
    const size = Math.round(3 * camera.cols.ratio);
    const places = new Set(
      this.list.map(
        ({ row, col_start = 0 }) =>
          Math.floor((row * height) / layout.rows / size) * width +
          Math.floor((col_start * width) / layout.columns / size),
      ),
    );
    // Not the overview's own warm colours, in which a mark would be lost.
    pen.fillStyle = look.accent;
    const long = this.list[0]?.col_end ? size : 4 * size;
    for (const place of places)
      pen.fillRect((place % width) * size, Math.floor(place / width) * size, long, size);
  }
}

/** @param {Hit[]} hits @param {number} row */
function firstFrom(hits, row) {
  let [low, high] = [0, hits.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (hits[middle].row < row) low = middle + 1;
    else high = middle;
  }
  return low;
}
