/** The selection: a block of the view's cells, or a set of rows that the server holds. */

import { button, el, fill } from "../core/dom.js";
import { counted, whole } from "../core/numbers.js";
import { boxOf } from "../stage/camera.js";
import { outline } from "../stage/overlays.js";
import { compareSides } from "./comparing.js";

/**
 * @import { Query } from "../client/api.js"
 * @import { Box, Grid, Pen, Scene } from "../types.js"
 * @import { Workbench } from "../workbench.js"
 */

/** More than this is better saved as a file. */
const MOST_COPIED = 20_000_000;

/** The level of halvings at which a block of rows is at least a pixel. @param {Scene} scene */
export const rowLevel = ({ camera, layout }) =>
  Math.max(
    0,
    Math.min(Math.ceil(Math.log2(1 / camera.rows.size)), Math.ceil(Math.log2(layout.rows))),
  );

/** Fill the rows of a selection across a canvas. @param {Pen} pen @param {Scene} scene @param {string} id @param {number} width */
export function fillMarked(pen, scene, id, width) {
  const { rows } = scene.camera;
  const step = 2 ** rowLevel(scene);
  scene.tiles.each(
    `marks/${id}/${rowLevel(scene)}`,
    scene.camera.box(),
    (/** @type {Grid | undefined} */ tile, part, top) => {
      const last = (part.row_end - top) / step;
      for (let at = Math.floor((part.row_start - top) / step); tile && at < last; at++) {
        if (!tile.values[at]) continue;
        const y = rows.edge(top + at * step);
        while (at + 1 < last && tile.values[at + 1]) at++;
        pen.fillRect(
          0,
          y,
          width,
          Math.max(1, rows.edge(Math.min(rows.count, top + (at + 1) * step)) - y),
        );
      }
    },
  );
}

/** Sends "change". */
export class Selection extends EventTarget {
  /** @type {Box | null} */
  box = null;
  /** The id of a set of rows. */
  chosen = "";
  #chosenRows = 0;
  #bench;
  #bar = el("span", { class: "group wide" });
  #read = "";

  /** @param {Workbench} bench */
  constructor(bench) {
    super();
    this.#bench = bench;
    const { viewer, stage } = bench;
    viewer.status.extra.append(this.#bar);
    viewer.addEventListener("restyle", () => this.#fromAddress());
    stage.scene.needs.push(() => [this.chosen && `marks/${this.chosen}/${rowLevel(stage.scene)}`]);
    stage.overlays.push((pen, scene) => {
      if (this.box) outline(pen, scene, this.box, scene.look.accent, 0.16);
      pen.fillStyle = scene.look.accent;
      pen.globalAlpha = 0.28;
      if (this.chosen) fillMarked(pen, scene, this.chosen, pen.canvas.width);
      pen.globalAlpha = 1;
    });
  }

  get empty() {
    return !this.box && !this.chosen;
  }

  /** @param {Box | null} box @param {boolean} [settled] False in the midst of a drag. */
  select(box, settled = true) {
    this.box = box;
    this.chosen = "";
    this.#bench.stage.request();
    this.#describe();
    if (!settled) return;
    const select = box
      ? `${box.row_start + 1}-${box.row_end},${box.col_start + 1}-${box.col_end}`
      : "";
    this.#bench.viewer.state.note({ select, chosen: "" });
    this.#read = "";
    this.#fromAddress();
  }

  /** @param {number} start @param {number} end */
  selectRows(start, end) {
    this.select(boxOf([start, end], [0, this.#bench.stage.scene.layout.columns]));
  }

  /** @param {string} chosen */
  choose(chosen) {
    this.#bench.viewer.state.set({ select: "", chosen });
  }

  /** The id of the selected rows as a set. */
  async id() {
    const { viewer } = this.#bench;
    if (this.chosen || !this.box) return this.chosen;
    const ranges = [{ row_start: this.box.row_start, row_end: this.box.row_end }];
    return /** @type {string} */ (
      (await viewer.api.post("/selections", viewer.query, { ranges })).id
    );
  }

  /** The selected rows as a set to compare. @returns {Promise<import("./comparing.js").Side>} */
  async side() {
    const title = `${whole(this.#size()[0])} selected`;
    return { title, rule: { by: "selection", id: await this.id() } };
  }

  /** What names the selection to /export. @returns {Promise<Query>} */
  async query() {
    const { viewer, views } = this.#bench;
    if (!this.chosen) return { ...viewer.query, ...this.box };
    const filter = [...(views.spec.filter ?? []), { by: "selection", id: this.chosen }];
    return { view: (await views.make({ ...views.spec, filter })).id };
  }

  #size() {
    const { box } = this;
    const { columns } = this.#bench.stage.scene.layout;
    return box
      ? [box.row_end - box.row_start, box.col_end - box.col_start]
      : [this.#chosenRows, columns];
  }

  copy() {
    const { viewer } = this.#bench;
    const [rows, columns] = this.#size();
    return viewer.attempt(async () => {
      if (rows * (columns + 20) > MOST_COPIED)
        throw new Error("This is too much for the clipboard. Use Export instead.");
      const response = await viewer.api.request("/export", await this.query());
      await copyText(await response.text(), viewer.element);
      viewer.notices.flash(`Copied ${counted(rows, "row")} as FASTA.`);
    });
  }

  #fromAddress() {
    const { viewer, stage } = this.#bench;
    const { state } = viewer;
    const { rows, columns, revision } = stage.scene.layout;
    const read = [state.get("select"), state.get("chosen"), revision].join();
    if (read === this.#read) return;
    this.#read = read;
    const [top, bottom, left, right] = state.get("select").split(/[-,]/).map(Number);
    const sound =
      top >= 1 && top <= Math.min(rows, bottom) && left >= 1 && left <= Math.min(columns, right);
    const ends = [Math.min(rows, bottom), Math.min(columns, right)].map(Math.floor);
    this.box = sound
      ? boxOf([Math.floor(top) - 1, ends[0]], [Math.floor(left) - 1, ends[1]])
      : null;
    this.chosen = /^\d{15}$/.test(state.get("chosen")) ? state.get("chosen") : "";
    this.#describe();
    this.dispatchEvent(new Event("change"));
    if (!this.chosen) return;
    viewer.attempt(async () => {
      this.#chosenRows = (
        await viewer.api.post("/selections", viewer.query, { selections: [this.chosen] })
      ).rows;
      this.#describe();
    });
  }

  #describe() {
    const { viewer, stage, views } = this.#bench;
    const { box } = this;
    const [rows, columns] = this.#size();
    const filter = (/** @type {boolean} */ not) =>
      viewer.attempt(async () => views.keep({ by: "selection", id: await this.id(), not }));
    const some = rows < stage.scene.layout.rows;
    const actions = [
      el("strong", {}, `${counted(rows, "row")} × ${counted(columns, "column")} selected`),
      button("Copy", () => this.copy(), "link"),
      box && button("Zoom to", () => stage.fly((camera) => camera.frame(box)), "link"),
      some && button("Keep rows", () => filter(false), "link"),
      some && button("Hide rows", () => filter(true), "link"),
      some &&
        button(
          "What defines them?",
          () => viewer.attempt(async () => compareSides(viewer.state, [await this.side()])),
          "link",
        ),
      button("Clear", () => this.select(null), "link"),
    ];
    fill(this.#bar, ...(this.empty ? [] : actions));
  }
}

/** @param {string} text @param {HTMLElement} root */
async function copyText(text, root) {
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    // The clipboard's own interface is missing over plain HTTP, as on many a lab's server.
    const focused = /** @type {HTMLElement | null} */ (document.activeElement);
    const area = root.appendChild(
      el("textarea", { style: { position: "fixed", opacity: "0" } }, text),
    );
    area.select();
    const done = document.execCommand("copy");
    area.remove();
    focused?.focus();
    if (!done) throw new Error("The browser refused the clipboard. Use Export instead.");
  }
}
