/** One open alignment: loads its layout, keeps its feed, and holds the parts of the page. */

import { ApiError, isAbort, messageOf, pause } from "./client/api.js";
import { runTask } from "./client/tasks.js";
import { removeAlignment } from "./client/uploads.js";
import { button, el, fill } from "./core/dom.js";
import { rememberPlace } from "./core/places.js";
import { State } from "./core/state.js";
import { Notices } from "./panels/notices.js";
import { StatusLine } from "./panels/status.js";
import { Toolbar } from "./panels/toolbar.js";
import { Camera } from "./stage/camera.js";
import { Detail } from "./stage/detail.js";
import { Look } from "./stage/look.js";
import { Stage } from "./stage/stage.js";
import { Tiles } from "./tiles/cache.js";
import { Feed } from "./tiles/feed.js";
import { frameIn } from "./tiles/frames.js";
import { Workbench } from "./workbench.js";

/** @import { Description, Host, Layout } from "./types.js" */

const POLL_MS = 200;
const RETRY_MS = 1000;

/** Sends "layout" when it shows another layout, and "restyle" when settings or the theme change. */
export class Viewer extends EventTarget {
  #over = new AbortController();
  signal = this.#over.signal;
  notices = new Notices();
  body = el("div", { class: "body" });
  /** @type {Stage | null} */
  stage = null;
  /** @type {Workbench | null} */
  bench = null;
  #loading = new AbortController();
  #viewAsked = "";
  /** @type {string[]} */
  #warned = [];
  #offered = "";
  /** Settles when the last layout asked for is shown. */
  loaded = Promise.resolve();

  /** @param {Host} host @param {string} id @param {Layout} [layout] */
  constructor(host, id, layout) {
    super();
    this.host = host;
    this.id = id;
    this.api = host.api.of(id);
    this.state = new State(host.address, this.signal);
    /** Whether the address said what to show. */
    this.linked = Boolean(this.state.fragment);
    addEventListener("pagehide", () => this.#rememberPlace(), { signal: this.signal });
    this.toolbar = new Toolbar(this);
    this.status = new StatusLine(host.readOnly ? null : () => this.#cancelImport());
    // A notebook's page has a main part of its own.
    if (host.go) this.body.setAttribute("role", "main");
    this.element = el(
      "div",
      { class: "viewer" },
      this.toolbar.element,
      this.body,
      this.status.element,
      this.notices.element,
    );
    fill(host.root, this.element);
    host.theme.addEventListener("change", () => this.#restyle(), { signal: this.signal });
    this.state.addEventListener("change", () => {
      if (this.state.get("view") === this.#viewAsked) this.#restyle();
      else this.load();
    });
    this.load(this.state.get("view") ? undefined : layout);
  }

  #rememberPlace() {
    if (this.host.go && this.stage) rememberPlace(this.id, this.state.fragment);
  }

  close() {
    this.#rememberPlace();
    this.#over.abort();
    this.#loading.abort();
    this.stage?.demand.feed?.close();
  }

  /** Run something that the user asked for, and say why if it fails. @param {() => Promise<unknown>} action */
  async attempt(action) {
    this.notices.clear("failure");
    try {
      await action();
    } catch (error) {
      if (!isAbort(error)) this.notices.show("failure", "error", messageOf(error));
    }
  }

  /** Tell of a failure in the background, unless it is only the lost connection. @param {unknown} error */
  report(error) {
    if (isAbort(error) || (error instanceof ApiError && error.offline)) return false;
    this.notices.show("failure", "error", messageOf(error));
    return true;
  }

  /**
   * @template Result
   * @param {string} label @param {(task: string, signal: AbortSignal) => Promise<Result>} run @param {AbortController} [stopper]
   */
  task(label, run, stopper) {
    return runTask(this.api, this.notices, label, run, stopper);
  }

  /** What names the view on screen to a route. */
  get query() {
    return { view: this.stage?.scene.layout.view?.id };
  }

  /** Show the alignment as it now is, following its import to the end. @param {Layout} [known] */
  load(known) {
    this.loaded = this.#load(known);
    return this.loaded;
  }

  /** @param {Layout} [known] */
  async #load(known) {
    this.#viewAsked = this.state.get("view");
    this.#loading.abort();
    this.#loading = new AbortController();
    const { signal } = this.#loading;
    for (let layout = known; !signal.aborted; layout = undefined) {
      try {
        layout ??= await this.#layoutOrNothing(signal);
        if (layout) this.#show(layout);
        const about =
          !layout || layout.provisional ? await this.#followImport(signal, Boolean(layout)) : null;
        this.status.showImport(null);
        if (about?.status === "failed")
          this.#end("This alignment cannot be shown", about.error ?? "");
        if (!about || about.status === "failed") return;
      } catch (error) {
        if (signal.aborted) return;
        if (!(error instanceof ApiError)) throw error;
        if (!error.offline && this.#viewAsked) {
          this.notices.show(
            "view",
            "warning",
            `The view cannot be shown, so this is the whole alignment. ${error.message}`,
          );
          this.state.adjust({ view: "" });
          return;
        }
        if (!error.offline) {
          this.#end("This alignment cannot be shown", error.message);
          return;
        }
        this.#connection(false);
        await pause(RETRY_MS);
      }
    }
  }

  /** @param {AbortSignal} signal @returns {Promise<Layout | undefined>} */
  async #layoutOrNothing(signal) {
    try {
      const ask = (task = "") =>
        this.api.json("/layout", { view: this.#viewAsked, task }, { signal });
      // A view may have to be worked out again.
      return await (this.#viewAsked ? this.task("Making the view", ask) : ask());
    } catch (error) {
      if (error instanceof ApiError && error.status === 409) return undefined;
      throw error;
    }
  }

  /** Wait for the import's end, or with nothing on screen for its next step. @param {AbortSignal} signal @param {boolean} previewed */
  async #followImport(signal, previewed) {
    for (;;) {
      /** @type {Description} */
      const about = await this.api.json("", {}, { signal });
      if (about.status !== "importing") return about;
      this.status.showImport(about);
      if (!this.stage) {
        this.toolbar.entitle(about.name);
        fill(this.body, el("div", { class: "curtain" }, el("p", {}, "Reading the first rows…")));
      }
      await pause(POLL_MS);
      if (!previewed && (await this.#layoutOrNothing(signal))) return about;
    }
  }

  /**
   * Turn into another version of the alignment, in the same place.
   * @param {Layout} layout With the screen's tiles.
   * @param {() => Record<string, string>} changes To the URL's settings.
   */
  async become({ first_tiles = [], ...layout }, changes) {
    const tiles = new Tiles(layout);
    await Promise.all(
      first_tiles.map(frameIn).map(async ({ key, decode }) => {
        const { value, bytes } = await decode();
        tiles.put(key, value, bytes);
      }),
    );
    if (this.signal.aborted) return;
    this.#loading.abort();
    this.id = layout.id;
    this.api.path = this.host.api.of(layout.id).path;
    this.#viewAsked = layout.view?.id ?? "";
    this.host.readdress(layout.id);
    this.state.note(changes());
    this.#show(layout, tiles);
  }

  /** @param {Layout} layout @param {Tiles} [held] */
  #show(layout, held) {
    this.#connection(true);
    if (layout.revision === this.stage?.scene.layout.revision) return this.#restyle();
    const tiles = held ?? new Tiles(layout);
    const look =
      (held && this.stage?.scene.look) ||
      new Look(this.host.theme, layout, this.state.get("colours"));
    const fresh = { layout, tiles, look, hover: null };
    this.stage?.demand.feed?.close();
    // First, so that the socket opens while the page is built.
    const query = { revision: layout.revision, view: layout.view?.id };
    /** @type {import("./tiles/feed.js").Listener} */
    const listener = {
      tile: (key) => this.stage?.arrived(key),
      progress: () => this.stage?.request(),
      connection: (connected) => this.#connection(connected),
      changed: () => this.load(),
      error: (message) => this.notices.show("stream", "error", message),
    };
    const feed = new Feed(this.host.api.of(this.id), query, tiles, listener, Boolean(held));
    this.stage ??= new Stage(
      {
        ...fresh,
        camera: new Camera(),
        detail: new Detail(),
        state: this.state,
        needs: [],
        painters: [],
        baseline: null,
      },
      this.signal,
    );
    const { stage } = this;
    Object.assign(stage.scene, fresh);
    stage.scene.camera.rows.count = layout.rows;
    stage.scene.camera.cols.count = layout.columns;
    for (const axis of held ? stage.scene.camera.axes : []) axis.moveTo(axis.start);
    stage.standing.clear();
    stage.raster.overview.forget();
    stage.hold();
    stage.demand.supply(feed);
    this.bench ??= new Workbench(this, stage);
    this.toolbar.entitle(layout.name);
    if (this.host.go) document.title = `${layout.name} – alignview`;
    for (const warning of this.#warned)
      if (!layout.warnings.includes(warning)) this.notices.clear(warning);
    for (const warning of layout.warnings)
      if (!this.#warned.includes(warning)) this.notices.show(warning, "warning", warning);
    this.#warned = layout.warnings;
    if (layout.superseded_by) this.#offerNewer(layout.superseded_by);
    this.dispatchEvent(new Event("layout"));
    this.#restyle(look);
  }

  /** @param {string} id */
  #offerNewer(id) {
    const { go } = this.host;
    if (this.#offered === id) return;
    this.#offered = id;
    this.notices.show(
      "superseded",
      "note",
      "This is an earlier version: its file has changed since. ",
      go && button("Open the newest", () => go(`/a/${id}`), "link"),
    );
  }

  /** @param {Look} [look] If it is up to date. */
  #restyle(look) {
    const { stage } = this;
    if (!stage) return;
    stage.scene.look =
      look ?? new Look(this.host.theme, stage.scene.layout, this.state.get("colours"));
    this.dispatchEvent(new Event("restyle"));
    stage.refresh();
  }

  /** @param {boolean} connected */
  #connection(connected) {
    if (connected) this.notices.clear("connection");
    else
      this.notices.show(
        "connection",
        "warning",
        "The server does not answer. Trying again… If you stopped alignview, start it again.",
      );
  }

  /** @param {string} title @param {string} cause */
  #end(title, cause) {
    const { go } = this.host;
    this.close();
    this.status.element.hidden = true;
    fill(this.notices.element);
    fill(this.toolbar.middle);
    const back = go && button("Back to the library", () => go("/"), "primary");
    fill(
      this.body,
      el("div", { class: "curtain", role: "alert" }, el("h2", {}, title), el("p", {}, cause), back),
    );
  }

  #cancelImport() {
    this.attempt(async () => {
      await removeAlignment(this.host, this.id);
      this.host.go?.("/");
    });
  }
}
