/** The page's entry: shows the library or the viewer, without reloading, so uploads go on. */

import { Api, httpBackend } from "./client/api.js";
import { reworded } from "./client/messages.js";
import { Uploads } from "./client/uploads.js";
import { movePage, pageAddress } from "./core/state.js";
import { LibraryPage } from "./library/page.js";
import { Theme } from "./stage/theme.js";
import { Viewer } from "./viewer.js";

/** @import { Host } from "./types.js" */

const root = /** @type {HTMLElement} */ (document.getElementById("app"));
const start = JSON.parse(document.getElementById("start")?.textContent ?? "{}");
const base = root.dataset.base ?? "";
const uploads = new Uploads(base);

/** @type {Viewer | LibraryPage | null} */
let screen = null;
let shownPath = "";

/** @type {Host} */
const host = {
  root,
  api: new Api(httpBackend(base)),
  theme: new Theme(root),
  uploads,
  address: pageAddress,
  readOnly: start.read_only,
  base,
  loadModule: async (path) => (await import(base + path)).default,
  readdress(id) {
    shownPath = `${base}/a/${id}`;
    movePage(shownPath);
  },
  go(path) {
    movePage("");
    history.pushState(null, "", base + path);
    route();
  },
};

function route() {
  if (location.pathname === shownPath) return;
  shownPath = location.pathname;
  screen?.close();
  const id = /^\/a\/(\w+)$/.exec(shownPath.slice(base.length))?.[1];
  screen = id ? new Viewer(host, id, reworded(start.layout)) : new LibraryPage(host);
  uploads.screen = screen;
  start.layout = undefined;
  // For benchmarks and tests, which ask whether the screen is complete.
  Object.assign(root, { screen });
}

addEventListener("popstate", route);
route();
