/** Uploads under way. They outlive the library page, so their first rows can be viewed. */

import { rememberPlace } from "../core/places.js";
import { withQuery } from "./api.js";
import { reworded } from "./messages.js";

/**
 * @import { Notices } from "../panels/notices.js"
 * @import { Query } from "./api.js"
 */

/** The library page, or the viewer of an id. @typedef {{ id?: string, element?: Element, notices: Notices, load(): Promise<unknown> }} Screen */

export const randomId = () =>
  Array.from(crypto.getRandomValues(new Uint8Array(8)), (byte) =>
    byte.toString(16).padStart(2, "0"),
  ).join("");

export class Upload {
  /** Chosen here, so that the import can be followed before the server answers. */
  id = randomId();
  /** Set when the user cancels, so that the server's refusal is no news. */
  cancelled = false;
  #request = new XMLHttpRequest();

  /** @param {string} base @param {File} file @param {Query} options @param {File} [reference] */
  constructor(base, file, options, reference) {
    this.file = file;
    const request = this.#request;
    /** Resolves to the error, or to "" when all went well or it was cancelled. @type {Promise<string>} */
    this.ended = new Promise((end) => {
      request.onload = () =>
        end(request.status < 300 ? "" : (reworded(request.response)?.error ?? this.#refused()));
      request.onerror = () => end(`${file.name}: the upload was cut off. Send the file again.`);
      request.onabort = () => end("");
    });
    const query = { ...options, name: file.name, id: this.id };
    request.open("POST", withQuery(`${base}/api/alignments`, query));
    request.responseType = "json";
    if (reference) {
      const form = new FormData();
      form.append("reference", reference);
      form.append("file", file);
      request.send(form);
    } else {
      request.setRequestHeader("Content-Type", "application/octet-stream");
      request.send(file);
    }
  }

  #refused() {
    return `${this.file.name}: the server, or a proxy before it, answered ${this.#request.status}.`;
  }

  cancel() {
    this.#request.abort();
  }
}

export class Uploads {
  /** @type {Map<string, Upload>} */
  running = new Map();
  /** What is shown now, and so is told what comes of them. @type {Screen | null} */
  screen = null;
  #base;
  #guarded = 0;

  /** @param {string} base */
  constructor(base) {
    this.#base = base;
    addEventListener("beforeunload", (event) => {
      if (this.#guarded) event.preventDefault();
    });
  }

  /** Have the browser ask before it leaves the page, until some work is done. @param {Promise<void>} work */
  guard(work) {
    this.#guarded++;
    return work.finally(() => this.#guarded--);
  }

  /** @param {File} file @param {Query} options @param {File} [reference] */
  start(file, options, reference) {
    const upload = new Upload(this.#base, file, options, reference);
    this.running.set(upload.id, upload);
    upload.ended.then(() => this.running.delete(upload.id));
    return upload;
  }
}

/** Delete an alignment, or cancel its import and upload. @param {import("../types.js").Host} host @param {string} id */
export async function removeAlignment({ api, uploads }, id) {
  const upload = uploads?.running.get(id);
  if (upload) upload.cancelled = true;
  await api.of(id).request("", {}, { method: "DELETE" });
  upload?.cancel();
  rememberPlace(id, "");
}
