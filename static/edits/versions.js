/** Goes from one version of an alignment to another, one request at a time, keeping the place. */

import { layersOf } from "../stage/layers.js";
import { rowsIn } from "../stage/numbering.js";

/**
 * @import { ApiError, Query } from "../client/api.js"
 * @import { Description, Layout } from "../types.js"
 * @import { Workbench } from "../workbench.js"
 */

/** @typedef {{ do: string } & Record<string, unknown>} Edit */

/** In a view's JSON or a comparison's, what names rows or columns by their numbers. */
const ROW_NUMBERS = /"by":"(row|selection|clade|focus)"|"(collapse|excerpt)":|"(to|reference)":\d/;
const COLUMN_NUMBERS = /"(column|hidden)":/;

/** Sends "change" when it starts or stops working. */
export class Versions extends EventTarget {
  /** Requests that are not shown yet. */
  pending = 0;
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
    return this.#inTurn(async () => {
      const body = { edits: await edits() };
      const about = await viewer.task(label, (task, signal) =>
        viewer.api.post("/edits", { replace: true, task }, body, signal),
      );
      await this.#show(about, view);
      shown?.();
    }, failed);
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
    await this.#show(await this.#bench.viewer.api.post("/history", {}, { to }));
  }

  /** @param {() => Promise<void>} work @param {() => void} [failed] */
  #inTurn(work, failed) {
    const failures = this.#failures;
    this.#count(1);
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
      this.#count(-1);
    });
    return this.#queue;
  }

  /** @param {number} more */
  #count(more) {
    this.pending += more;
    this.dispatchEvent(new Event("change"));
  }

  /** @param {Description} about @param {string} [view] */
  async #show({ id, warnings }, view) {
    const { viewer, stage, undo } = this.#bench;
    if (id === viewer.id) return;
    const before = stage.scene.layout;
    const layout = await this.#layoutOf(id, view);
    const changes = await this.#renumbered(before, layout);
    if (Object.keys(changes).length) undo.forget();
    await viewer.become(layout, changes);
    const news = warnings.filter((warning) => !layout.warnings.includes(warning));
    if (news.length) viewer.notices.show("edit", "warning", news.join(" "));
  }

  /** With the tiles of the screen. The view stays, if it still means the same. @param {string} id @param {string} [chosen] @returns {Promise<Layout>} */
  async #layoutOf(id, chosen) {
    const { viewer, stage } = this.#bench;
    const { layout, tiles, camera } = stage.scene;
    /** @type {string[]} */
    const keys = [];
    const box = camera.box();
    const layers = layersOf(stage.scene).concat(stage.scene.detail.cells ? "edited" : []);
    for (const layer of new Set(layers)) {
      const [height, width] = tiles.extent(layer);
      tiles.each(layer, box, (_tile, _part, top, left) =>
        keys.push(`${layer}/${top / height}/${left / width}`),
      );
    }
    const ask = (/** @type {Query} */ query) => viewer.host.api.of(id).json("/layout", query);
    let view = chosen ?? layout.view?.id;
    const spec = JSON.stringify(layout.view?.spec ?? {});
    if (view && (ROW_NUMBERS.test(spec) || COLUMN_NUMBERS.test(spec)))
      view = isStale(spec, layout, await ask({})) ? "" : view;
    try {
      const found = await ask({ view, tiles: keys.join() });
      if (view || chosen === "" || !layout.view) return found;
    } catch (error) {
      if (!view || /** @type {ApiError} */ (error).offline) throw error;
    }
    viewer.notices.flash("The view no longer fits, so this is the whole alignment.");
    return ask({ tiles: keys.join() });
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
