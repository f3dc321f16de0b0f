/** Focus: zooming in narrows the rows to the relatives of those at the centre of the screen. */

import { pinnedRows } from "../attachments/reference.js";
import { button, checkbox, el, field, section } from "../core/dom.js";
import { counted } from "../core/numbers.js";
import { hint } from "../core/swatches.js";
import { chip } from "../views/views.js";
import { identityText } from "../views/wording.js";

/** @import { Workbench } from "../workbench.js" */

const MOST_FOCAL = 32;
/** The zoom at which the highest threshold is reached. */
const TIGHTEST_ZOOM = 3.6;
/** Zooming out must go this many steps back before rows return. */
const DEAD_ZONE = 0.75;
/** What to assume of the thresholds until they are known. */
const USUAL_STEPS = 8;

export class Focus {
  #bench;
  #on = checkbox((on) => this.#turn(on));
  #radius = el("input", {
    type: "number",
    min: 0,
    max: 15,
    value: 2,
    onchange: () => this.#pick(null),
  });
  /** Rows of the store. @type {number[]} */
  #focal = [];
  #picked = false;
  /** @type {number[] | null} */
  #thresholds = null;
  /** 0 is no threshold, and n the nth. */
  #step = 0;
  /** The zoom of step 0. */
  #origin = 1;
  #busy = false;
  #panned = false;
  #refit = false;
  #last = { zoom: 0, start: 0 };

  /** @param {Workbench} bench */
  constructor(bench) {
    this.#bench = bench;
    const { viewer, stage, selection, shortcuts } = bench;
    const useSelection = button("Focus on the selected rows", () =>
      viewer.attempt(async () => this.#pick(await selection.storeRows(MOST_FOCAL))),
    );
    bench.side.add(
      "Arrange",
      section(
        "Focus",
        field("Narrow to relatives as I zoom in", this.#on),
        field("Radius, rows", this.#radius),
        hint("Relatives of so many rows above and below the centre are kept."),
        useSelection,
      ),
    );
    selection.addEventListener("change", () => {
      useSelection.disabled = selection.empty;
    });
    shortcuts.push({
      shown: "F",
      does: "Turn focus on or off",
      keys: ["f"],
      run: () => this.#turn(!this.#on.checked),
    });
    stage.addEventListener("move", () => this.#follow());
    stage.addEventListener("restore", () => this.#turn(false, false));
    stage.addEventListener("fit", () => {
      if (!this.#step) return;
      this.#refit = true;
      this.#go(0);
    });
    viewer.addEventListener("layout", () => this.#adopt());
  }

  get #rule() {
    return this.#bench.views.spec.filter?.find((rule) => rule.by === "focus");
  }

  get #zoom() {
    return this.#bench.stage.scene.camera.rows.zoom;
  }

  /** The zoom between one threshold and the next, in doublings. */
  get #stride() {
    return Math.log2(TIGHTEST_ZOOM / this.#origin) / (this.#thresholds?.length || USUAL_STEPS);
  }

  /** Take up the view on screen, which may have come from a link or from Back. */
  #adopt() {
    const { stage } = this.#bench;
    const rule = this.#rule;
    if (rule && !this.#on.checked) {
      this.#on.checked = true;
      this.#focal = rule.rows;
      this.#step = 1;
      this.#origin = Math.min(1, this.#zoom / 1.2);
    }
    if (!rule && !this.#busy) this.#step = 0;
    if (!rule && this.#refit) {
      this.#refit = false;
      stage.move((camera) => camera.fit("both"));
    }
    this.#last = { zoom: this.#zoom, start: stage.scene.camera.rows.start };
    this.#showChip();
  }

  #showChip() {
    const { views, stage } = this.#bench;
    const rule = this.#rule;
    const text = `Focus: ${rule ? `identity ≥ ${identityText(rule.min)}` : "zoom in to narrow"}, ${counted(stage.scene.layout.rows, "row")}`;
    views.extra = this.#on.checked && chip(text, () => this.#turn(false));
    views.showChips();
  }

  /** @param {boolean} on */
  #turn(on, restoring = true) {
    this.#on.checked = on;
    this.#picked = false;
    this.#thresholds = null;
    this.#origin = Math.min(1, this.#zoom);
    if (!on && restoring && this.#rule) this.#go(0);
    this.#step = 0;
    this.#showChip();
  }

  /** @param {number[] | null} rows Null goes back to the rows at the centre. */
  #pick(rows) {
    this.#picked = Boolean(rows);
    this.#focal = rows ?? [];
    this.#thresholds = null;
    if (rows && !this.#on.checked) this.#origin = Math.min(1, this.#zoom);
    this.#on.checked ||= Boolean(rows);
    if (rows || this.#step) this.#go(Math.max(1, this.#step));
  }

  #follow() {
    const { rows } = this.#bench.stage.scene.camera;
    const zoomed = this.#zoom !== this.#last.zoom;
    this.#panned ||= !zoomed && Math.abs(rows.start - this.#last.start) > 0.01;
    this.#last = { zoom: this.#zoom, start: rows.start };
    if (zoomed) this.#reconsider();
  }

  #reconsider() {
    if (!this.#on.checked || this.#busy || this.#refit) return;
    if (!this.#step) this.#origin = Math.min(this.#origin, this.#zoom);
    const level = Math.log2(this.#zoom / this.#origin) / this.#stride;
    const highest = this.#thresholds?.length ?? USUAL_STEPS;
    if (Math.min(highest, Math.floor(level)) > this.#step) this.#go(Math.floor(level));
    else if (this.#step && level < this.#step - DEAD_ZONE)
      this.#go(Math.max(0, Math.floor(level + DEAD_ZONE)));
  }

  /** @param {number} wanted */
  async #go(wanted) {
    const { viewer, views, stage } = this.#bench;
    const others = (views.spec.filter ?? []).filter((rule) => rule.by !== "focus");
    const zoom = this.#zoom;
    this.#busy = true;
    await viewer.attempt(async () => {
      const moved = !this.#picked && wanted > this.#step && (this.#panned || !this.#step);
      if (wanted && (!this.#thresholds || moved)) await this.#calibrate(others, moved);
      this.#step = Math.min(wanted, this.#thresholds?.length ?? 0);
      const { rows } = stage.scene.camera;
      const y = stage.demand.anchor?.y ?? rows.length / 2;
      const pointed = rows.nearest(y);
      const label = stage.scene.tiles.label(pointed);
      const row = label
        ? label.tile.rows[label.at]
        : (await views.storeRows(pointed, pointed + 1))[0];
      const min = this.#thresholds?.[this.#step - 1];
      const rule = {
        by: "focus",
        rows: this.#focal,
        min,
        pinned: [...pinnedRows(stage.scene), row],
      };
      const filter = this.#step ? [...others, rule] : others;
      const offset = () => pointed - rows.start;
      await views.apply({ ...views.spec, filter }, { anchor: { row, offset }, step: !this.#rule });
      await viewer.loaded;
    });
    this.#busy = this.#panned = false;
    if (this.#zoom !== zoom) this.#reconsider();
  }

  /** @param {import("../types.js").Rule[]} filter @param {boolean} moved */
  async #calibrate(filter, moved) {
    const { viewer, views, stage } = this.#bench;
    if (moved || !this.#focal.length) {
      const centre = Math.floor(stage.scene.camera.rows.centre);
      const radius = Math.max(0, Math.min(15, Math.floor(Number(this.#radius.value))));
      this.#focal = await views.storeRows(Math.max(0, centre - radius), centre + radius + 1);
    }
    const view = filter.length ? (await views.make({ filter })).id : "";
    const { thresholds } = await viewer.task("Comparing every row", (task, signal) =>
      viewer.api.post("/focus", { view, task }, { rows: this.#focal }, signal),
    );
    this.#thresholds = thresholds.map((/** @type {{ min: number }} */ { min }) => min);
    if (!thresholds.length)
      viewer.notices.flash("All rows are equally like these, so none is hidden.");
  }
}
