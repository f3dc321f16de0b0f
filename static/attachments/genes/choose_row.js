/** Asks which row a file's features are on, when nothing else settles it. */

import { el, field, form, showDialog } from "../../core/dom.js";
import { counted } from "../../core/numbers.js";

/**
 * @param {Element} root @param {string} file
 * @param {{ name: string, length: number, fits: boolean }[]} rows
 * @returns {Promise<string>} The row's name, or nothing if the dialog is closed.
 */
export function chooseRow(root, file, rows) {
  const lines = rows.map(({ name, length, fits }) =>
    el(
      "button",
      { type: "button", class: "line", disabled: !name, onclick: () => dialog.close(name) },
      el("span", { class: "name" }, name || "(no name)"),
      el(
        "small",
        {},
        fits && el("b", { class: "badge" }, "fits"),
        ` ${counted(length, "residue")}`,
      ),
    ),
  );
  const other = el("input", { required: true, placeholder: "Its name" });
  const dialog = showDialog(
    root,
    "Which row are the features on?",
    form(
      () => dialog.close(other.value),
      el(
        "p",
        { class: "hint wrapped" },
        `No row has the name that ${file} gives. Choose the row whose residues its positions count. If that sequence is not in the alignment, attach its FASTA file together with this one.`,
      ),
      el("div", { class: "lines" }, ...lines),
      field("Another row", other),
      el("footer", {}, el("button", { class: "primary" }, "Place")),
    ),
  );
  return new Promise((done) => {
    // A change of screen takes the dialog away without closing it.
    const watcher = new MutationObserver(() => {
      if (dialog.isConnected) return;
      watcher.disconnect();
      done(dialog.returnValue);
    });
    watcher.observe(root.getRootNode(), { childList: true, subtree: true });
  });
}
