/** Goes from one version of an alignment to another, one request at a time, keeping the place. */

import { layersOf } from "../stage/layers.js";
import { rowsIn } from "../stage/numbering.js";

/**
 * @import { Description, Layout } from "../types.js"
 * @import { Workbench } from "../workbench.js"
 */

/** @typedef {{ do: string } & Record<string, unknown>} Edit */

/** In a view's JSON or a comparison's, what names rows or columns by their numbers. */
const ROW_NUMBERS = /"by":"(row|selection|clade|focus)"|"(collapse|excerpt)":|"(to|reference)":\d/;
const COLUMN_NUMBERS = /"(column|hidden)":/;

/** An edit that is quicker than this shows in one frame with the selection that it has moved. */
const PAUSE_MS = 120;

/** Sends "change" when it starts or stops working. */
export class Versions extends EventTarget {
  /** Requests that are not shown yet. */
  pending = 0;
  /** Those among them after which cells lie where nobody can yet point. */
  upheavals = 0;
  #bench;
  #queue = Promise.resolve();
  /** Counts failures, each of which drops what was waiting behind it. */
  #failures = 0;

  /** @param {Workbench} bench */
  constructor(bench) {
    super();
    this.#bench = bench;
  }

  /**
   * Edits are shown only once the server has them on disk.
   * @param {() => Edit[] | Promise<Edit[]>} edits Called in their turn.
   * @param {{ label?: string, view?: string, failed?: () => void, shown?: () => void }} [how]
   */
  edit(edits, { label = "Editing", view, failed, shown } = {}) {
    const { viewer } = this.#bench;
    return this.#inTurn(
      async () => {
        const body = { edits: await edits() };
        const query = { replace: true, ...this.#screen(view) };
        const about = await viewer.task(label, (task, signal) =>
          viewer.api.post("/edits", { ...query, task }, body, signal),
        );
        await this.#show(about, view);
        shown?.();
      },
      failed,
      label === "Aligning" || view !== undefined,
    );
  }

  /** @param {"undo" | "redo"} way */
  step(way) {
    const { stage, viewer } = this.#bench;
    return this.#inTurn(async () => {
      const to = stage.scene.layout.edits[way]?.to;
      if (to) await this.#move(to);
      else viewer.notices.flash(`There is no edit to ${way}.`);
    });
  }

  /** @param {string} id Of a version in the history. */
  goTo(id) {
    return this.#inTurn(() => this.#move(id));
  }

  /** @param {string} to */
  async #move(to) {
    const { viewer, stage, selection } = this.#bench;
    const { rows } = stage.scene.layout.edits;
    await this.#show(await viewer.api.post("/history", this.#screen(), { to }));
    // It would now be of other rows.
    if (rows !== stage.scene.layout.edits.rows) selection.select(null);
  }

  /** @param {() => Promise<void>} work @param {() => void} [failed] */
  #inTurn(work, failed, upheaval = true) {
    this.upheavals += Number(upheaval);
    const failures = this.#failures;
    this.#count(1);
    this.#bench.stage.pause(PAUSE_MS);
    this.#bench.stage.demand.feed?.doze();
    const run = async () => {
      try {
        await work();
      } catch (error) {
        this.#failures++;
        failed?.();
        throw error;
      }
    };
    this.#queue = this.#queue.then(async () => {
      if (failures === this.#failures) await this.#bench.viewer.attempt(run);
      this.upheavals -= Number(upheaval);
      this.#count(-1);
    });
    return this.#queue;
  }

  /** @param {number} more */
  #count(more) {
    this.pending += more;
    if (more < 0) this.#bench.stage.pause(0);
    if (!this.pending) this.#bench.selection.settle();
    this.dispatchEvent(new Event("change"));
  }

  /** What to ask for along with a step. @param {string} [view] */
  #screen(view) {
    const { scene } = this.#bench.stage;
    /** @type {string[]} */
    const keys = [];
    for (const layer of new Set(layersOf(scene).concat(scene.detail.cells ? "edited" : []))) {
      const [height, width] = scene.tiles.extent(layer);
      scene.tiles.each(layer, scene.camera.box(), (_tile, _part, top, left) =>
        keys.push(`${layer}/${top / height}/${left / width}`),
      );
    }
    return { tiles: keys.join(), show: view ?? scene.layout.view?.id };
  }

  /** The view stays, if it still means the same. @param {Description & { layout?: Layout }} about @param {string} [view] To show in its place. */
  async #show({ id, warnings, layout }, view) {
    const { viewer, stage, undo, selection } = this.#bench;
    if (id === viewer.id) return;
    const before = stage.scene.layout;
    const fits = layout && !isStale(JSON.stringify(layout.view?.spec ?? {}), before, layout);
    /** @type {Layout} */
    const after = fits ? layout : await viewer.host.api.of(id).json("/layout");
    if (!fits && (view ?? before.view))
      viewer.notices.flash("The view no longer fits, so this is the whole alignment.");
    const changes = await this.#renumbered(before, after);
    if (Object.keys(changes).length) undo.forget();
    await viewer.become(after, () => ({ ...selection.inAddress(), ...changes }));
    const news = warnings.filter((warning) => !after.warnings.includes(warning));
    if (news.length) viewer.notices.show("edit", "warning", news.join(" "));
  }

  /** What must change in the URL, where it names rows or features by number. @param {Layout} before @param {Layout} after */
  async #renumbered(before, after) {
    const { viewer, stage } = this.#bench;
    const { state } = viewer;
    /** @type {Record<string, string>} */
    const changes = {};
    if (before.view?.id !== after.view?.id) changes.view = after.view?.id ?? "";
    if (isStale(state.get("compare"), before, after)) changes.compare = "";
    if (before.edits.features !== after.edits.features && /^f\d/.test(state.get("translate")))
      changes.translate = "";
    if (before.edits.rows === after.edits.rows) return changes;
    const api = viewer.host.api.of(after.id);
    for (const name of ["ref", "pins"]) {
      const found = await Promise.all(
        rowsIn(stage.scene, name).map((row) => api.json("/locate", { row, version: before.id })),
      );
      changes[name] = found.flatMap(({ row }) => (row === null ? [] : [row + 1])).join();
    }
    if (state.get("ref") && !changes.ref) viewer.notices.flash("The reference's row is gone.");
    return { ...changes, chosen: "", brushes: "" };
  }
}

/** @param {string} json @param {Layout} before @param {Layout} after */
const isStale = (json, { edits: before }, { edits: after }) =>
  (before.rows !== after.rows && ROW_NUMBERS.test(json)) ||
  (before.columns !== after.columns && COLUMN_NUMBERS.test(json));
