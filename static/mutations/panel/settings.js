/** The controls that the panel's tabs share, and what they ask of the server. */

import { button, el, select, setChoices } from "../../core/dom.js";
import { download } from "../../export/download.js";
import { leastInput, leastProportion } from "../../views/least.js";
import { BINS } from "../../views/wording.js";
import { scope } from "../asking.js";

/**
 * @import { Query } from "../../client/api.js"
 * @import { Workbench } from "../../workbench.js"
 * @import { Baseline, Share, Site } from "../asking.js"
 */

/** @typedef {Site & Share & { other?: Share }} Mutation */

export class Settings {
  #bench;
  #kind;
  #field;
  #bin;

  /** @param {Workbench} bench */
  constructor(bench) {
    this.#bench = bench;
    const { state } = bench.viewer;
    /** @type {[string, string][]} */
    const kinds = [
      ["", "Amino acids"],
      ["bases", "Nucleotides"],
    ];
    this.#kind = select("Kind of mutation", kinds, (kind) => state.set({ kind }));
    this.#field = select("Count by", [], (by) => state.set({ by }));
    this.#bin = select("Bin", BINS, (bin) => state.set({ bin }));
    const least = leastInput(bench, "Least proportion");
    this.listing = el("div", { class: "group" }, this.#kind, "At least", least, "%");
    this.grouping = el("div", { class: "group" }, "By", this.#field, this.#bin);
  }

  follow() {
    const { viewer, stage } = this.#bench;
    const { fields, proteins, alphabet } = stage.scene.layout;
    this.#kind.hidden = !proteins || alphabet === "protein";
    this.#kind.value = viewer.state.get("kind") && "bases";
    setChoices(
      this.#field,
      fields.map(({ name }) => [name, name]),
    );
    const about =
      fields.find(({ name }) => name === viewer.state.get("by")) ??
      fields.find(({ type }) => type === "date") ??
      fields.find(({ type }) => type === "category") ??
      fields[0];
    this.grouping.hidden = !about;
    this.#field.value = about?.name;
    this.#bin.hidden = about?.type !== "date";
    this.#bin.value = BINS.find(([bin]) => bin === viewer.state.get("bin"))?.[0] ?? "month";
  }

  /** For /mutations. */
  get listed() {
    const amino_acids = !this.#kind.hidden && !this.#kind.value;
    return { amino_acids, insertions: true, min_proportion: leastProportion(this.#bench) };
  }

  /** For /prevalence. */
  get grouped() {
    return { field: this.#field.value, bin: this.#bin.hidden ? "" : this.#bin.value };
  }

  /** @param {Query} more @param {AbortController} stopper @returns {Promise<Baseline & { mutations: Mutation[] }>} */
  mutations(more, stopper) {
    const { viewer } = this.#bench;
    const query = { ...scope(this.#bench), ...this.listed, ...more };
    return viewer.task(
      "Counting mutations",
      (task, signal) => viewer.api.json("/mutations", { ...query, task }, { signal }),
      stopper,
    );
  }

  /** @param {string} route @param {Query} more @param {object} [body] */
  saveButton(route, more, body) {
    const { viewer } = this.#bench;
    const query = { ...scope(this.#bench), ...more, format: "tsv" };
    const init = body && { method: "POST", body: JSON.stringify(body) };
    const save = () => viewer.attempt(() => download(viewer, route, query, false, init));
    return button("Save as TSV", save, "link");
  }
}
