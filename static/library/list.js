/** The library's alignments, each with its size, its source and a way to delete it. */

import { button, el, fill, iconButton, showDialog } from "../core/dom.js";
import { alphabetName, counted, fileSize, percent, whole } from "../core/numbers.js";
import { pathOf } from "../core/places.js";

/** @import { Description, Host } from "../types.js" */

/** @param {Description[]} alignments */
const sizeOf = (alignments) =>
  fileSize(alignments.reduce((sum, { bytes }) => sum + (bytes ?? 0), 0));

export class AlignmentList {
  element = el("div", { class: "list" });
  #host;
  #remove;
  #listed = "";
  /** @type {Map<string, { bar: HTMLProgressElement, text: HTMLElement }>} */
  #progress = new Map();

  /** @param {Host} host @param {(alignments: Description[]) => void} remove */
  constructor(host, remove) {
    this.#host = host;
    this.#remove = remove;
  }

  /** @param {Description[]} alignments */
  show(alignments) {
    // Rows are rebuilt only when the list changes, so that a button keeps its focus.
    const listed = JSON.stringify(
      alignments.map((about) => (about.status === "importing" ? about.id : about)),
    );
    if (listed !== this.#listed) {
      this.#listed = listed;
      this.#progress.clear();
      const superseded = alignments.filter((about) => about.superseded_by);
      const current = alignments.filter((about) => !about.superseded_by);
      fill(
        this.element,
        !alignments.length && el("p", { class: "empty" }, "Nothing here yet."),
        ...current.map((about) => this.#entry(about)),
        superseded.length > 0 && this.#supersededHeading(superseded),
        ...superseded.map((about) => this.#entry(about)),
      );
    }
    for (const { id, progress, rows } of alignments) {
      const shown = this.#progress.get(id);
      if (!shown) continue;
      if (progress) shown.bar.value = progress;
      shown.text.textContent = `${percent(Math.floor(100 * progress) / 100)}, ${whole(rows)} rows read`;
    }
  }

  /** @param {Description[]} superseded */
  #supersededHeading(superseded) {
    const versions = counted(superseded.length, "superseded version");
    return el(
      "div",
      { class: "subheading" },
      el(
        "div",
        {},
        el("strong", {}, `${versions}, ${sizeOf(superseded)}`),
        el("small", {}, "Kept after a file has changed, so that earlier links still open."),
      ),
      !this.#host.readOnly && button("Delete all", () => this.#confirm(versions, superseded)),
    );
  }

  /** @param {Description} about */
  #details(about) {
    if (about.status === "failed") return [el("small", { class: "failure" }, about.error)];
    if (about.status === "importing") {
      const shown = { bar: el("progress", { max: 1, "aria-label": "Import" }), text: el("span") };
      this.#progress.set(about.id, shown);
      return [el("small", { class: "importing" }, shown.bar, shown.text)];
    }
    const shape = `${whole(about.rows)} × ${whole(about.columns)}, ${alphabetName(about.alphabet)}`;
    if (about.last_edit)
      return [el("small", {}, shape), el("small", {}, `Last edit: ${about.last_edit}`)];
    const source = about.source && `${about.linked ? "Your own store at" : "From"} ${about.source}`;
    return [el("small", {}, `${shape}, ${sizeOf([about])}`), source && el("small", {}, source)];
  }

  /** @param {Description} about */
  #entry(about) {
    const { base, go, readOnly } = this.#host;
    const onclick = (/** @type {MouseEvent} */ event) => {
      if (event.ctrlKey || event.metaKey || event.shiftKey) return;
      event.preventDefault();
      go?.(pathOf(about.id));
    };
    const name =
      about.status === "failed"
        ? el("strong", {}, about.name)
        : el("a", { href: base + pathOf(about.id), onclick }, about.name);
    const label = about.superseded_by ? `the superseded ${about.name}` : about.name;
    const remove =
      about.status === "importing"
        ? button("Cancel", () => this.#remove([about]))
        : iconButton("trash", `Delete ${label}`, () => this.#confirm(label, [about]));
    const warnings = about.warnings.map((warning) => el("small", { class: "caution" }, warning));
    return el(
      "div",
      { class: about.superseded_by ? "item superseded" : "item" },
      el("div", {}, name, ...this.#details(about), ...warnings),
      !readOnly && remove,
    );
  }

  /** @param {string} what @param {Description[]} alignments */
  #confirm(what, alignments) {
    const effect = alignments[0].last_edit
      ? "Its edits and their history go. The original stays."
      : alignments[0].linked
        ? "This takes it off the list. Your store and what is attached to it are not touched."
        : "Attachments, saved views and links go too. Your own files are not touched.";
    const remove = () => {
      dialog.close();
      this.#remove(alignments);
    };
    const dialog = showDialog(
      this.#host.root,
      `Delete ${what}?`,
      el("p", {}, effect),
      el(
        "footer",
        {},
        button("Keep", () => dialog.close()),
        button("Delete", remove, "danger"),
      ),
    );
  }
}
