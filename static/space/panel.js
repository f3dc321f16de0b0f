/** The sequence space panel: fetches the points, and links them with the alignment both ways. */

import { isAbort, messageOf } from "../client/api.js";
import { blend, pixel } from "../core/colour.js";
import { button, el, fill, iconButton, pointIn, say, select, setChoices } from "../core/dom.js";
import { counted, percent, whole } from "../core/numbers.js";
import { download } from "../export/download.js";
import { showPlace } from "../panels/goto.js";
import { BRUSHES, brushesOf, brushKey } from "./brushes.js";
import { Cloud } from "./cloud.js";
import { colourChoices, colouring, colourRule } from "./colouring.js";
import { TourControls } from "./controls.js";
import { Plot } from "./plot.js";

/**
 * @import { Workbench } from "../workbench.js"
 */

const REST_MS = 250;

export class Panel {
  #bench;
  #tool = select("Tool", [
    ["move", "Move"],
    ["lasso", "Lasso"],
    ["box", "Box"],
  ]);
  #colour;
  #legend = el("div", { class: "legend" });
  #note = el("p", { class: "hint" });
  #message = el("p", { class: "message", role: "status" });
  #tip = el("div", { class: "tooltip", hidden: true });
  #brush;
  #unbrush;
  #shades = new Int32Array(256);
  #frame = 0;
  #lastTime = 0;
  #restTimer = 0;
  #asked = "";
  #stopper = new AbortController();
  #hovered = -1;
  #reframe = true;

  /** @param {Workbench} bench */
  constructor(bench) {
    this.#bench = bench;
    const { viewer, views, selection, stage } = bench;
    const { state } = viewer;
    this.controls = new TourControls((reframe) => this.#changed(reframe));
    this.plot = new Plot({
      tool: () => this.#tool.value,
      orbit: (x, y) => this.controls.orbit(x, y),
      lasso: (polygon, adding) => viewer.attempt(() => this.#lasso(polygon, adding)),
      hover: (row, event) => this.#hover(row, event),
      click: (row) => viewer.attempt(() => this.#goTo(row)),
      changed: () => this.#changed(false),
    });
    this.#tool.addEventListener("change", () => this.controls.play(false));
    this.#colour = select("Colour points by", [], (points) => state.set({ points }));
    this.#brush = button(
      "Brush",
      () =>
        viewer.attempt(async () => {
          const brushes = [...brushesOf(stage.scene), await selection.id()]
            .slice(-BRUSHES.length)
            .join();
          state.set({ brushes, select: "", chosen: "" });
        }),
      "link",
    );
    this.#brush.title = "Give the selected rows a lasting colour";
    this.#unbrush = button("Clear brushes", () => state.set({ brushes: "" }), "link");
    /** @type {(label: string, query: () => object) => HTMLElement} */
    const save = (label, query) =>
      button(
        label,
        () =>
          viewer.attempt(() =>
            download(viewer, "/space", { ...viewer.query, format: "tsv", ...query() }, true),
          ),
        "link",
      );
    this.plot.element.append(this.#message, this.#tip);
    this.element = el(
      "aside",
      { class: "space", "aria-label": "Sequence space panel" },
      el(
        "header",
        { class: "group" },
        this.#tool,
        this.#colour,
        iconButton("all", "Fit the points", () => this.#changed(true)),
        iconButton("close", "Close sequence space", () => state.set({ space: "" })),
      ),
      this.plot.element,
      el(
        "footer",
        { class: "stack" },
        this.#legend,
        this.controls.element,
        el(
          "div",
          { class: "group wide wrapping" },
          button(
            "Sort by similarity",
            () => views.change({ sort: [{ by: "similarity" }], group: undefined }),
            "link",
          ),
          this.#brush,
          this.#unbrush,
          save("Save coordinates", () => ({})),
          save("Save projection", () => ({
            projection: JSON.stringify(this.controls.projection()),
          })),
        ),
        this.#note,
      ),
    );
    bench.side.dock.prepend(this.element);
    new ResizeObserver(() => this.#changed(false)).observe(this.plot.element);
    selection.addEventListener("change", () => this.follow());
    viewer.signal.addEventListener("abort", () => this.#stopper.abort());
    // For benchmarks and tests.
    Object.assign(this.element, { panel: this });
  }

  /** Catch up with the URL, the view and the selection. */
  follow() {
    const { viewer, selection, stage } = this.#bench;
    this.element.hidden = !viewer.state.get("space");
    if (this.element.hidden) {
      this.controls.play(false);
      this.#stopper.abort();
      this.#asked = "";
      return;
    }
    setChoices(this.#colour, colourChoices(this.#bench));
    this.#colour.value = viewer.state.get("points");
    this.#brush.disabled = selection.empty;
    this.#unbrush.hidden = !brushesOf(stage.scene).length;
    this.#load();
    this.#showColours();
  }

  async #load() {
    const { viewer, selection, stage } = this.#bench;
    const { plot, controls } = this;
    const colour = colourRule(this.#bench, this.#colour.value);
    // Past the budget of points, zooming in asks for those in the viewport. A tour needs them all round.
    const partial = plot.cloud && plot.cloud.about.count < stage.scene.layout.store_shape[0];
    const near = partial &&
      plot.view.zoom > 1.2 &&
      !controls.playing && { projection: controls.projection(), viewport: plot.viewport() };
    const body = {
      colour: typeof colour === "string" ? {} : colour,
      brushes: brushesOf(stage.scene),
      ...near,
    };
    const asked = JSON.stringify([body, viewer.id, viewer.query, selection.rows, selection.chosen]);
    if (asked === this.#asked) return;
    this.#asked = asked;
    this.#stopper.abort();
    this.#stopper = new AbortController();
    const stopper = this.#stopper;
    if (!plot.cloud) say(this.#message, "Projecting every row…");
    try {
      const all = !selection.chosen && !selection.someRows;
      const full = { ...body, selection: all ? null : await selection.id() };
      const response = await viewer.task(
        "Projecting every row",
        (task, signal) =>
          viewer.api.request(
            "/space/points",
            { ...viewer.query, task },
            { method: "POST", body: JSON.stringify(full), signal },
          ),
        stopper,
      );
      const cloud = new Cloud(await response.arrayBuffer());
      if (!stopper.signal.aborted) this.#take(cloud, Boolean(full.selection));
    } catch (error) {
      if (stopper !== this.#stopper) return;
      this.#asked = "";
      say(
        this.#message,
        isAbort(error) ? "Cancelled. Close and open this panel to start again." : messageOf(error),
      );
    }
  }

  #selecting = false;

  /** @param {Cloud} cloud @param {boolean} selecting */
  #take(cloud, selecting) {
    const { controls, plot } = this;
    const { explained, fitted_rows, fitted_columns, variable_columns, count, inside } = cloud.about;
    const [rows] = this.#bench.stage.scene.layout.store_shape;
    if (!plot.cloud) {
      controls.dimensions = explained.filter((share) => share > 1e-9).length;
      controls.radius = cloud.radius;
      controls.restart();
    }
    plot.cloud = cloud;
    this.#selecting = selecting;
    const limits = [
      fitted_rows < rows && `a sample of ${counted(fitted_rows, "row")}`,
      fitted_columns < variable_columns && `the ${whole(fitted_columns)} most variable columns`,
    ].filter(Boolean);
    say(this.#message, "");
    say(
      this.#note,
      [
        `PC1 ${percent(explained[0])}, PC2 ${percent(explained[1])}, all ten ${percent(
          Math.min(
            1,
            explained.reduce((a, b) => a + b),
          ),
        )} of the variance.`,
        limits.length > 0 && `Fitted on ${limits.join(" and ")}; every row is projected.`,
        count < inside &&
          `${whole(count)} of ${whole(inside)} points are drawn: zoom in for the rest.`,
      ]
        .filter(Boolean)
        .join(" "),
    );
    this.#note.title = explained.map((share, at) => `PC${at + 1}: ${percent(share)}`).join("\n");
    this.#showColours();
  }

  #showColours() {
    const { cloud } = this.plot;
    if (!cloud) return;
    const rule = colourRule(this.#bench, this.#colour.value);
    const { shades, element } = colouring(this.#bench, cloud.about.legend);
    this.#shades = shades;
    fill(
      this.#legend,
      typeof rule === "string" ? el("p", { class: "hint" }, rule) : element,
      brushKey(this.#bench.stage.scene),
    );
    this.#request();
  }

  /** @param {boolean} reframe */
  #changed(reframe) {
    this.#reframe ||= reframe;
    this.#request();
    clearTimeout(this.#restTimer);
    this.#restTimer = setTimeout(
      () => this.element.hidden || !this.plot.cloud || this.#load(),
      REST_MS,
    );
  }

  #request() {
    if (!this.#frame) this.#frame = requestAnimationFrame((time) => this.#paint(time));
  }

  /** @param {number} time */
  #paint(time) {
    const { plot, controls } = this;
    const { viewer, stage } = this.#bench;
    const { look } = stage.scene;
    this.#frame = 0;
    if (viewer.signal.aborted || this.element.hidden) return;
    if (controls.playing) {
      controls.advance(Math.min(0.1, (time - this.#lastTime) / 1000));
      this.#request();
    }
    this.#lastTime = time;
    const projection = controls.projection();
    if (this.#reframe && plot.cloud) {
      plot.cloud.project(projection);
      plot.frame(plot.cloud.bounds());
      this.#reframe = false;
    }
    const { paper, faint, ink } = look.pixels;
    const inks = {
      paper,
      ink,
      faded: blend(paper, faint, 70),
      shades: this.#shades,
      brushes: brushesOf(stage.scene).length ? BRUSHES.map(pixel) : [],
      // Points with no colour of their own take the brush's.
      plain: !plot.cloud?.about.legend.field && !plot.cloud?.about.legend.entries,
      selecting: this.#selecting,
    };
    plot.paint(projection, inks, look, viewer.state.number("g", 0.5), controls.playing);
  }

  /** @param {number[][]} polygon @param {boolean} adding */
  async #lasso(polygon, adding) {
    const { viewer, selection, stage } = this.#bench;
    const selections = adding && !selection.empty ? [await selection.id()] : [];
    const body = { polygon, projection: this.controls.projection(), selections };
    const { id, first } = await viewer.api.post("/selections", viewer.query, body);
    selection.choose(first === null ? "" : id);
    if (first !== null) stage.fly(({ rows }) => rows.reveal(first));
  }

  /** @param {number} storeRow */
  async #goTo(storeRow) {
    const { viewer, selection, stage } = this.#bench;
    if (storeRow < 0) return selection.select(null);
    const { row } = await viewer.api.json("/locate", { ...viewer.query, row: storeRow });
    if (row === null) return viewer.notices.flash("That row is not in this view.");
    selection.selectRows(row, row + 1);
    stage.fly((camera) => showPlace(camera, [[row, row + 1], null]));
  }

  /** @param {number} row @param {PointerEvent | null} event */
  async #hover(row, event) {
    const tip = this.#tip;
    if (event) {
      const { x, y } = pointIn(event, this.plot.element);
      const flipped = x > this.plot.element.clientWidth / 2;
      tip.style.transform = `translate(${flipped ? `calc(${x - 12}px - 100%)` : `${x + 12}px`}, ${Math.max(0, y - 44)}px)`;
    }
    if (row === this.#hovered) return;
    this.#hovered = row;
    tip.hidden = true;
    if (row < 0 || this.controls.playing) return;
    const reply = await this.#bench.viewer.api
      .json("/window", { row_start: row, row_end: row + 1, col_end: 0 })
      .catch(() => null);
    if (!reply || row !== this.#hovered) return;
    fill(tip, el("strong", {}, reply.names[0]), el("small", {}, `row ${whole(row + 1)}`));
    tip.hidden = false;
  }
}
