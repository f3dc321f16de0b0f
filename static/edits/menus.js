/** The commands of editing, for its bar, the selection's menu and the list of commands. */

import { askCode, askSequences, saveHistory } from "./dialogs.js";

/**
 * @import { Command } from "../types.js"
 * @import { Workbench } from "../workbench.js"
 * @import { Editor } from "./editor.js"
 */

/** @param {Workbench} bench @param {Editor} editor @returns {Record<"Rows" | "Cells" | "Align" | "Save as", (Command & { selected?: boolean })[]>} Those that are `selected` act on the selection. */
export function menus(bench, editor) {
  const { viewer, selection, stage, views } = bench;
  const { actions } = editor;
  const { alphabet, edits, view } = stage.scene.layout;
  const { empty, someRows, someCols, row } = selection;
  const [bases, unknown] = alphabet === "protein" ? [false, "X"] : [true, "N"];
  const whose = someRows ? "" : " in all rows";
  /** @type {(title: string, act: () => unknown, key?: string) => Command} */
  const command = (title, act, key) => ({
    title,
    key,
    run: () => viewer.attempt(async () => act()),
  });
  /** One that needs a selection stays in its menu, and says so. @type {(ready: boolean, needs: string, ...rest: Parameters<typeof command>) => Command & { selected: boolean }} */
  const on = (ready, needs, title, act, key) => ({
    ...command(title, ready ? act : () => viewer.notices.flash(`Select ${needs} first.`), key),
    selected: ready,
  });
  /** @type {(title: string, verb: Parameters<typeof actions.onRows>[0]) => Command & { selected: boolean }} */
  const onRows = (title, verb) => ({
    ...command(title, () => actions.onRows(verb)),
    selected: someRows && !someCols,
  });
  const whole = someCols && !someRows;
  const asStore = async () => {
    const query = { from: viewer.id, wait: false };
    viewer.host.go?.(`/a/${(await viewer.host.api.json("", query, { method: "POST" })).id}`);
  };
  const only = (/** @type {unknown} */ wanted, /** @type {Command} */ each) =>
    wanted ? [each] : [];
  return {
    Rows: [
      on(row >= 0, "one row", "Rename…", () => editor.rename(), "F2"),
      on(
        someRows,
        "some rows",
        "Delete rows",
        () => actions.deleteRows(),
        someCols ? "" : "Delete",
      ),
      on(someRows, "some rows", "Move to the top", () => actions.moveRows(0)),
      ...only(
        bases,
        onRows(`Reverse-complement${someRows ? "" : " all rows"}`, "reverse_complement"),
      ),
      onRows(`Terminal gaps to ${unknown}${whose}`, "fill_ends"),
      onRows(`Terminal ${unknown} to gaps${whose}`, "clear_ends"),
      command("Add the consensus as a row", () => actions.addConsensus()),
      ...only(
        view,
        command("Apply the view: delete what it hides, and keep its order", () =>
          actions.applyView(views.spec),
        ),
      ),
    ],
    Cells: [
      on(someCols, "some cells", "Insert a gap", () => actions.insertGap(), "Space"),
      on(someCols, "some gaps", "Delete gaps", () => actions.deleteGaps(), whole ? "" : "Delete"),
      on(someCols, "some cells", "Slide left", () => actions.slide(-1), "Ctrl + ←"),
      on(someCols, "some cells", "Slide right", () => actions.slide(1), "Ctrl + →"),
      on(
        someCols,
        "some cells",
        "Residues to gaps",
        () => actions.clearResidues(),
        "Shift + Delete",
      ),
      on(someCols, "a column", "Insert a column", () => actions.insertColumn()),
      on(
        someCols,
        "some columns",
        "Delete columns",
        () => actions.deleteColumns(),
        whole ? "Delete" : "",
      ),
    ],
    Align: [
      command("Align everything", () => actions.align({})),
      ...only(
        bases,
        command("Align by translation…", () =>
          askCode(bench, (code) => actions.align({ translate: true, code })),
        ),
      ),
      on(!empty, "a block or some rows", "Realign the selection", () => actions.realign()),
      command("Add sequences…", () =>
        askSequences(bench, (...given) => actions.addSequences(...given)),
      ),
    ],
    "Save as": [
      command("A file…", async () =>
        (await viewer.host.loadModule("/static/alignview-export.js")).showExport(bench, {
          scope: "all",
        }),
      ),
      ...only(edits.undo && viewer.host.go, command("A new store in the library", asStore)),
      ...only(
        edits.undo,
        command("The history, in JSON", () => saveHistory(bench)),
      ),
    ],
  };
}
