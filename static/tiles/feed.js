/** Keeps the tile cache supplied: over the websocket, or over HTTP where that is blocked. */

import { ApiError, messageOf, pause } from "../client/api.js";
import { forPage } from "../client/messages.js";
import { layerOf } from "./cache.js";
import { frameIn, readFrame } from "./frames.js";

/**
 * @import { Api, Channel, Query } from "../client/api.js"
 * @import { Tiles } from "./cache.js"
 * @import { Box, Region } from "../types.js"
 */

/** @typedef {Region & { velocity: number[], transient: boolean, also: Region[] }} Viewport */

/**
 * @typedef {object} Listener
 * @property {(key: string) => void} tile
 * @property {() => void} progress A tile that takes a scan has come further, or has failed.
 * @property {(connected: boolean) => void} connection
 * @property {() => void} changed The alignment was replaced or deleted.
 * @property {(message: string) => void} error
 */

const PROTOCOL = 1;
const FIRST_RETRY_MS = 100;
const LAST_RETRY_MS = 3000;
const DOZE_MS = 600;
const HANDSHAKE_MS = 4000;
const HTTP_REQUESTS = 5;
const HTTP_POLL_MS = 250;

export class Feed {
  #api;
  #query;
  #tiles;
  #listener;
  /** @type {Channel | null} */
  #socket = null;
  #open = false;
  #closed = false;
  #failures = 0;
  #overHttp = false;
  #fetching = false;
  #received = 0;
  #seq = 0;
  /** @type {string[]} */
  #evicted = [];
  #reportTimer = 0;
  #retryTimer = 0;
  #dozing = 0;
  /** @type {Viewport | null} */
  #viewport = null;
  /** The newest buffer boundary from the server. @type {Box | null} */
  buffer = null;

  /**
   * @param {Api} api @param {Query} query @param {Tiles} tiles @param {Listener} listener
   * @param {boolean} [dozing] The screen's tiles are held, and the next key may outdate all others.
   */
  constructor(api, query, tiles, listener, dozing = false) {
    this.#api = api;
    this.#query = query;
    this.#tiles = tiles;
    this.#listener = listener;
    if (dozing) this.doze();
    else this.#connect();
    for (const text of tiles.layout.first_tiles ?? []) this.#take(frameIn(text));
  }

  /** Do without the stream for a moment, since an edit is about to outdate what it would send. */
  doze() {
    clearTimeout(this.#dozing);
    clearTimeout(this.#retryTimer);
    this.#dozing = setTimeout(() => this.wake(), DOZE_MS);
    const socket = this.#socket;
    [this.#socket, this.#open, this.#overHttp] = [null, false, false];
    if (socket) Object.assign(socket, { onmessage() {}, onclose() {} }).close();
  }

  /** Connect now, if that was put off. */
  wake() {
    if (!this.#dozing || this.#closed) return;
    clearTimeout(this.#dozing);
    this.#dozing = 0;
    this.#connect();
  }

  close() {
    this.#closed = true;
    clearTimeout(this.#retryTimer);
    this.#socket?.close();
  }

  /** @param {Viewport} viewport */
  want(viewport) {
    this.#viewport = viewport;
    this.#seq++;
    if (this.#open) this.#send({ type: "viewport", seq: this.#seq, progress: true, ...viewport });
    else if (this.#overHttp) this.#fetchWanted();
  }

  /** @param {object} message */
  #send(message) {
    if (!this.#open || this.#closed) return;
    const cache = { received: this.#received, evicted: this.#evicted.splice(0) };
    this.#socket?.send(JSON.stringify({ ...message, ...cache }));
  }

  #connect() {
    const socket = this.#api.connect("/stream", this.#query);
    this.#socket = socket;
    this.#retryTimer = setTimeout(
      () => this.#open || socket.patient || socket.close(),
      HANDSHAKE_MS,
    );
    socket.onmessage = ({ data }) => {
      if (this.#closed) return;
      if (typeof data === "string") this.#hear(JSON.parse(data));
      else this.#take(readFrame(data)).then(() => socket === this.#socket && this.#acknowledge());
    };
    socket.onclose = () => this.#lost();
  }

  /** @param {any} message */
  #hear(message) {
    if (message.type === "hello") this.#greet(message);
    else if (message.type === "boundaries") this.buffer = message.buffer;
    else if (message.type === "changed") this.#listener.changed();
    else if (message.type === "progress") this.#await(message.layer, message.progress);
    else if (message.type === "error") {
      if (this.#tiles.waiting.delete(layerOf(message.key ?? ""))) this.#listener.progress();
      this.#listener.error(forPage(message.error));
    }
  }

  /** @param {string} layer @param {number} share */
  #await(layer, share) {
    this.#tiles.waiting.set(layer, share);
    this.#listener.progress();
  }

  /** @param {{ protocol: number }} hello */
  #greet({ protocol }) {
    if (protocol !== PROTOCOL) this.#listener.error("alignview was upgraded. Reload this page.");
    this.#open = true;
    this.#overHttp = false;
    this.#failures = this.#received = 0;
    this.#evicted = [];
    this.#send({ type: "cache", held: this.#tiles.keys() });
    if (this.#viewport) this.want(this.#viewport);
    this.#listener.connection(true);
  }

  async #lost() {
    const wasOpen = this.#open;
    this.#open = false;
    this.#socket = null;
    clearTimeout(this.#retryTimer);
    if (this.#closed) return;
    const delay = Math.min(LAST_RETRY_MS, FIRST_RETRY_MS * 2 ** this.#failures++);
    // While HTTP works there is no hurry, and a proxy that blocks websockets will go on doing so.
    this.#retryTimer = setTimeout(() => this.#connect(), this.#overHttp ? 5 * delay : delay);
    if (!wasOpen) {
      this.#overHttp = true;
      await this.#fetchWanted();
    }
  }

  /** @param {import("./frames.js").Frame} frame */
  async #take(frame) {
    try {
      const { value, bytes } = await frame.decode();
      this.#tiles.put(frame.key, value, bytes);
    } catch {
      this.#listener.error(
        "A tile came damaged. Reload the page, and if that does not help, import the alignment again.",
      );
      return;
    }
    const viewport = this.#viewport;
    if (viewport) {
      const kept = [viewport, { ...viewport, ...this.buffer }, ...viewport.also];
      const evicted = this.#tiles.evict(kept);
      if (this.#open) this.#evicted.push(...evicted);
    }
    if (!this.#closed) this.#listener.tile(frame.key);
  }

  #acknowledge() {
    this.#received++;
    if (this.#reportTimer) return;
    this.#reportTimer = setTimeout(() => {
      this.#reportTimer = 0;
      this.#send({ type: "cache" });
    }, 40);
  }

  async #fetchWanted() {
    if (this.#fetching || !this.#viewport) return;
    this.#fetching = true;
    try {
      for (let seq = -1; seq !== this.#seq && this.#overHttp && !this.#closed; ) {
        seq = this.#seq;
        if (await this.#fetchPlan(seq)) continue;
        await pause(HTTP_POLL_MS);
        seq = -1;
      }
    } catch (error) {
      this.#overHttp = false;
      if (this.#closed || this.#open) return;
      this.#tiles.waiting.clear();
      this.#listener.progress();
      if (!(error instanceof ApiError) || error.offline) this.#listener.connection(false);
      else if (error.status === 404 || error.status === 409) this.#listener.changed();
      else this.#listener.error(messageOf(error));
    } finally {
      this.#fetching = false;
    }
  }

  /** Gives false if some tile is still being made. @param {number} seq */
  async #fetchPlan(seq) {
    const viewport = JSON.stringify(this.#viewport);
    /** @type {{ buffer: Box, keys: string[] }} */
    const { buffer, keys } = await this.#api.json("/tiles", { ...this.#query, viewport });
    this.buffer = buffer;
    this.#listener.connection(true);
    const lacking = keys.filter((key) => !this.#tiles.has(key));
    const slow = new Set();
    const work = async () => {
      // At least one tile each, or a view that keeps moving would get none.
      for (let key = lacking.shift(); key; key = seq === this.#seq ? lacking.shift() : "") {
        if (slow.has(layerOf(key))) continue;
        const response = await this.#api.request(`/tiles/${key}`, {
          ...this.#query,
          wait: "false",
        });
        if (response.status === 202) {
          slow.add(layerOf(key));
          this.#await(layerOf(key), (await response.json()).progress);
        } else await this.#take(readFrame(await response.arrayBuffer()));
      }
    };
    await Promise.all(Array.from({ length: HTTP_REQUESTS }, work));
    return !slow.size;
  }
}
