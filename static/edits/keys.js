/** The keys of editing. They come before all others, while it is on and something is selected. */

import { ARROWS } from "../stage/keys.js";

/**
 * @import { Shortcut } from "../stage/keys.js"
 * @import { Workbench } from "../workbench.js"
 * @import { Editor } from "./editor.js"
 */

const LETTERS = [..."abcdefghijklmnopqrstuvwxyz*"];
const BASES = "acgturyswkmbdhvn";

/** @param {Workbench} bench @param {Editor} editor @returns {Shortcut[]} */
export function editingKeys({ viewer, stage, selection }, editor) {
  const { actions, versions } = editor;
  /** Nothing out of sight is changed by a key. */
  const isSeen = () => {
    const [{ bounds }, box] = [selection, stage.scene.camera.box()];
    const { row_start = 0, row_end = Infinity, col_start = 0, col_end = Infinity } = bounds ?? {};
    const down = row_start < box.row_end && row_end > box.row_start;
    return down && col_start < box.col_end && col_end > box.col_start;
  };
  /** @type {(shown: string, does: string, keys: string[], act: (event: KeyboardEvent) => unknown, when?: (event: KeyboardEvent) => boolean) => Shortcut} */
  const key = (shown, does, keys, act, when = () => true) => ({
    shown,
    does: `Editing: ${does}`,
    keys,
    run(event) {
      const onCells = event.target === stage.cells || event.target === document.body;
      if (!onCells || selection.empty || !when(event)) return false;
      if (isSeen()) return viewer.attempt(async () => act(event));
      return viewer.notices.flash("The selection is off the screen, so nothing was changed.");
    },
  });
  const inCells = () => selection.someCols && stage.scene.detail.cells;
  const type = (/** @type {string} */ letter) => {
    if (stage.scene.layout.alphabet !== "protein" && !BASES.includes(letter.toLowerCase()))
      throw new Error(`“${letter.toUpperCase()}” is not a base or an IUPAC code.`);
    return actions.type(letter);
  };
  const remove = (/** @type {KeyboardEvent} */ { key: name, shiftKey }) => {
    if (shiftKey) return actions.clearResidues();
    if (!selection.someCols) return actions.deleteRows();
    if (name === "Backspace") return actions.deleteGapBefore();
    return selection.someRows ? actions.deleteGaps() : actions.deleteColumns();
  };
  const nudge = (/** @type {KeyboardEvent} */ { key: name }) => {
    const [down, across] = ARROWS[name];
    return across ? actions.slide(across) : actions.moveRows((selection.rows[0]?.[0] ?? 0) + down);
  };
  return [
    key(
      "Letters",
      "type residues",
      LETTERS,
      (event) => type(event.key),
      () => inCells() && selection.row >= 0,
    ),
    key(
      "Space, -",
      "insert a gap",
      [" ", "-"],
      () => actions.insertGap(),
      ({ shiftKey }) => !shiftKey && inCells(),
    ),
    key("Backspace", "delete the gap before the selection", ["Backspace"], remove),
    key(
      "Delete",
      "delete the selected gaps, rows or columns; with Shift, turn residues to gaps",
      ["Delete"],
      remove,
    ),
    key(
      "Ctrl + arrows, drag",
      "slide the selection over gaps, or move its rows",
      Object.keys(ARROWS).map((name) => `Ctrl+${name}`),
      nudge,
      ({ shiftKey }) => !shiftKey,
    ),
    key(
      "F2",
      "rename the row",
      ["F2"],
      () => editor.rename(),
      () => selection.row >= 0,
    ),
    {
      shown: "Ctrl + Z, Ctrl + Shift + Z",
      does: "Editing: undo or redo an edit",
      keys: ["Ctrl+z", "Ctrl+y"],
      run: ({ key: name, shiftKey }) => versions.step(shiftKey || name === "y" ? "redo" : "undo"),
    },
  ];
}
