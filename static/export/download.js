/** Saving files. */

import { withQuery } from "../client/api.js";
import { el } from "../core/dom.js";

/**
 * @import { Query } from "../client/api.js"
 * @import { Viewer } from "../viewer.js"
 */

/** @param {Blob} content @param {string} name */
export function save(content, name) {
  const href = URL.createObjectURL(content);
  el("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/**
 * Save a route's reply as a file.
 * @param {Viewer} viewer @param {string} route @param {Query} query
 * @param {boolean} large If so the browser fetches it itself, straight to disk.
 * @param {RequestInit} [init]
 */
export async function download(viewer, route, query, large, init) {
  const { host, api } = viewer;
  if (large && host.go) {
    el("a", { href: host.base + withQuery(api.path + route, query), download: "" }).click();
    return;
  }
  const response = await viewer.task("Exporting", (task, signal) =>
    api.request(route, { ...query, task }, { ...init, signal }),
  );
  const name = /filename="(.*)"/.exec(response.headers.get("Content-Disposition") ?? "")?.[1];
  save(await response.blob(), name ?? "export");
}
