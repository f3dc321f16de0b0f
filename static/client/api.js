/** The REST client. */

import { reworded } from "./messages.js";

/**
 * The part of WebSocket that the feed uses.
 * @typedef {Pick<WebSocket, "send" | "close" | "onmessage" | "onclose"> & { patient?: boolean }} Channel
 */

/**
 * What carries requests and the stream.
 * @typedef {object} Backend
 * @property {(path: string, init?: RequestInit) => Promise<Response>} fetch
 * @property {(path: string) => Channel} connect
 */

/** @typedef {Record<string, string | number | boolean | null | undefined>} Query */

/** @param {string} base @returns {Backend} */
export function httpBackend(base) {
  return {
    fetch: (path, init) => fetch(base + path, init),
    connect(path) {
      const socket = new WebSocket(location.origin.replace(/^http/, "ws") + base + path);
      socket.binaryType = "arraybuffer";
      return socket;
    },
  };
}

export class ApiError extends Error {
  /** @param {string} message @param {number} status 0 if there was no answer. @param {any} body */
  constructor(message, status, body = {}) {
    super(message);
    this.body = body;
    this.status = status;
  }

  /** Whether the server, or the proxy before it, is out of reach. */
  get offline() {
    return this.status === 0 || (this.status >= 502 && this.status <= 504);
  }
}

/** @param {unknown} error */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));

/** @param {unknown} error */
export const isAbort = (error) => error instanceof DOMException && error.name === "AbortError";

/** @param {string} path @param {Query} query */
export function withQuery(path, query = {}) {
  const given = Object.entries(query).filter(([, value]) => value != null && value !== "");
  const text = new URLSearchParams(given.map(([name, value]) => [name, String(value)]));
  return given.length ? `${path}?${text}` : path;
}

/** @param {number} milliseconds @returns {Promise<void>} */
export const pause = (milliseconds) => new Promise((done) => setTimeout(done, milliseconds));

export class Api {
  /** @param {Backend} backend @param {string} path */
  constructor(backend, path = "/api/alignments") {
    this.backend = backend;
    this.path = path;
  }

  /** The routes of one alignment. @param {string} id */
  of(id) {
    return new Api(this.backend, `${this.path}/${id}`);
  }

  /** @param {string} route @param {Query} [query] @param {RequestInit} [init] */
  async request(route, query, init) {
    let response;
    try {
      response = await this.backend.fetch(withQuery(this.path + route, query), init);
    } catch (error) {
      if (isAbort(error)) throw error;
      throw new ApiError("The server does not answer. Check that alignview is still running.", 0);
    }
    if (response.ok) return response;
    const body = reworded(await response.json().catch(() => ({})));
    throw new ApiError(
      body.error ?? `The server answered ${response.status}.`,
      response.status,
      body,
    );
  }

  /** @param {string} route @param {Query} [query] @param {RequestInit} [init] @returns {Promise<any>} */
  async json(route, query, init) {
    return reworded(await (await this.request(route, query, init)).json());
  }

  /** @param {string} route @param {Query} query @param {object} [body] @param {AbortSignal} [signal] */
  post(route, query, body, signal) {
    return this.json(route, query, { method: "POST", body: JSON.stringify(body), signal });
  }

  /** @param {string} route @param {Query} query */
  connect(route, query) {
    return this.backend.connect(withQuery(this.path + route, query));
  }
}
