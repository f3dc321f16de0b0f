/** The status line: the alignment's size, the place on screen, and the import under way. */

import { button, el, say } from "../core/dom.js";
import { alphabetName, counted, percent, range, whole } from "../core/numbers.js";

/** @import { Description, Scene } from "../types.js" */

export class StatusLine {
  #size = el("span");
  #place = el("span", { class: "where" });
  #bar = el("progress", { max: 1, "aria-label": "Import" });
  #importText = el("span");
  #importing;
  /** Room for what other parts have to say. */
  extra = el("span", { class: "extra" });

  /** @param {(() => void) | null} cancel */
  constructor(cancel) {
    const stop = cancel && button("Cancel import", cancel, "link");
    this.#importing = el(
      "span",
      { class: "importing", hidden: true },
      this.#bar,
      this.#importText,
      stop,
    );
    this.element = el(
      "footer",
      { class: "status" },
      this.#size,
      this.#importing,
      this.extra,
      this.#place,
    );
  }

  /** @param {Scene} scene */
  update({ layout, camera }) {
    /** @type {(shown: number, all: number, noun: string) => string} */
    const part = (shown, all, noun) =>
      `${shown < all ? `${whole(shown)} of ` : ""}${counted(all, noun)}`;
    const rows =
      (layout.provisional ? "First " : "") + part(layout.rows, layout.store_shape[0], "row");
    say(
      this.#size,
      `${rows} × ${part(layout.columns, layout.store_shape[1], "column")}, ${alphabetName(layout.alphabet)}`,
    );
    const box = camera.box();
    say(
      this.#place,
      `${layout.view ? "This view's rows" : "Rows"} ${range(box.row_start, box.row_end)}${layout.columns < layout.store_shape[1] ? " and" : ","} columns ${range(box.col_start, box.col_end)}`,
    );
  }

  /** @param {Description | null} about */
  showImport(about) {
    this.#importing.hidden = !about;
    if (!about) return;
    if (about.progress) this.#bar.value = about.progress;
    const share = about.progress ? `${percent(Math.floor(100 * about.progress) / 100)}, ` : "";
    say(
      this.#importText,
      `Importing: ${share}${whole(about.rows)} rows read. Statistics are not final.`,
    );
  }
}
