/** One row's details: its description, length, gaps, identity and changes. */

import { pin, pinnedRows } from "../attachments/reference.js";
import { button, el, fill, section } from "../core/dom.js";
import { counted, whole } from "../core/numbers.js";
import { showPlace } from "../panels/goto.js";
import { isDefaultReference, referenceOf, referenceRow } from "../stage/numbering.js";
import { identityText } from "../views/wording.js";

/** @import { Workbench } from "../workbench.js" */

/** @typedef {{ name: string, kind: string, col_start: number, col_end: number, terminal?: boolean }} Change */

/** Fly to one of the store's columns, wherever the view has it. @param {Workbench} bench @param {number} column @param {number} [row] */
export function goToColumn({ viewer, stage, selection }, column, width = 1, row = -1) {
  viewer.attempt(async () => {
    const found = await viewer.api.json("/locate", { ...viewer.query, column });
    const { rows, columns } = stage.scene.layout;
    const [col_start, col_end] = [found.column, Math.min(columns, found.column + width)];
    if (row < 0) selection.select({ row_start: 0, row_end: rows, col_start, col_end });
    stage.fly((camera) =>
      showPlace(camera, [row < 0 ? null : [row, row + 1], [col_start, col_end]]),
    );
  });
}

/** @param {Workbench} bench @param {Change[]} changes @param {number} row */
function changeList(bench, changes, row) {
  const entries = changes.map(({ name, kind, col_start, col_end, terminal }) =>
    el(
      "button",
      {
        type: "button",
        class: `change ${terminal ? "unknown" : kind}`,
        title: terminal ? "unsequenced" : kind,
        onclick: () => goToColumn(bench, col_start, col_end - col_start, row),
      },
      terminal ? name.replace(/^del/, "unsequenced ") : name,
    ),
  );
  return el("div", { class: "changes" }, ...entries);
}

/** @param {Workbench} bench @param {any} about @param {number} place The row's place in the view. */
function details(bench, about, place) {
  const { stage, views } = bench;
  const { scene } = stage;
  const { row } = about;
  const against = referenceOf(scene) === undefined ? "consensus" : "reference";
  const isReference = referenceOf(scene) === row;
  const isDefault = isDefaultReference(scene, row);
  const pinned = pinnedRows(scene).includes(row);
  const facts = [
    ["Row", whole(row + 1)],
    ["Length", counted(about.length, "residue")],
    ["Gaps", whole(about.gaps)],
    ["Identity", `${identityText(about.identity)} to the ${against}`],
  ];
  /** @type {(pairs: string[][]) => HTMLElement} */
  const listed = (pairs) =>
    el(
      "dl",
      { class: "facts" },
      ...pairs.flatMap(([term, value]) => [el("dt", {}, term), el("dd", {}, value)]),
    );
  const fields = Object.entries(about.metadata).filter(([, value]) => value);
  const ends = about.changes.filter((/** @type {Change} */ { terminal }) => terminal).length;
  const cut =
    about.change_count > about.changes.length &&
    el("p", { class: "hint" }, `The first ${whole(about.changes.length)} are listed.`);
  return [
    el(
      "section",
      {},
      el("strong", { class: "wrapped" }, about.name || "(no name)"),
      about.description && el("p", { class: "hint wrapped" }, about.description),
      el(
        "div",
        { class: "group wrapping" },
        !isDefault &&
          button(isReference ? "Unset reference" : "Set as reference", () =>
            scene.state.set({ ref: isReference ? "" : String(row + 1) }, true),
          ),
        !isReference && button(pinned ? "Unpin" : "Pin", () => pin(scene, row, !pinned)),
        button("Sort by identity", () =>
          views.change({ sort: [{ by: "identity", to: row, descending: true }] }),
        ),
      ),
      listed(facts),
    ),
    about.amino_acid_changes.length &&
      section(
        counted(about.amino_acid_changes.length, "amino-acid change"),
        changeList(bench, about.amino_acid_changes, place),
      ),
    section(
      `${counted(about.change_count - ends, "change")} from the ${against}`,
      changeList(bench, about.changes, place),
      cut,
    ),
    fields.length && section("Metadata", listed(/** @type {string[][]} */ (fields))),
  ];
}

/** @param {Workbench} bench */
export function installRowTab(bench) {
  const { viewer, stage, side, selection, shortcuts } = bench;
  const page = side.add("Row");
  let shown = "";
  let stopper = new AbortController();
  const onlyRow = () =>
    selection.box && selection.box.row_end - selection.box.row_start === 1
      ? selection.box.row_start
      : -1;
  const follow = () => {
    const row = onlyRow();
    const reference = referenceRow(stage.scene);
    const key = [
      row,
      reference,
      stage.scene.layout.revision,
      viewer.state.get("pins"),
      page.hidden,
    ].join();
    if (key === shown) return;
    shown = key;
    stopper.abort();
    stopper = new AbortController();
    const { signal } = stopper;
    if (row < 0)
      fill(
        page,
        el(
          "p",
          { class: "hint" },
          "Click a name to see its row's details, and to make it the reference.",
        ),
      );
    else if (!page.hidden) {
      viewer.attempt(async () =>
        fill(
          page,
          ...details(
            bench,
            await viewer.api.json(`/rows/${row}`, { ...viewer.query, reference }, { signal }),
            row,
          ),
        ),
      );
    }
  };
  selection.addEventListener("change", follow);
  viewer.addEventListener("restyle", follow);
  side.element.addEventListener("select", follow);
  stage.element.addEventListener("pointerup", (event) => {
    const inGutter = event.clientX < stage.cells.getBoundingClientRect().left;
    if (inGutter && event.target === stage.element && onlyRow() >= 0) side.open("Row");
  });

  /** @type {(act: (row: number) => void) => () => void} */
  const withRow = (act) => () => {
    const label = onlyRow() >= 0 && stage.scene.tiles.label(onlyRow());
    if (label) act(label.tile.rows[label.at]);
  };
  shortcuts.push(
    {
      shown: "R",
      does: "Make the selected row the reference",
      keys: ["r"],
      run: withRow((row) => viewer.state.set({ ref: String(row + 1) }, true)),
    },
    {
      shown: "I",
      does: "Show the selected row's details",
      keys: ["i"],
      run: () => side.open("Row"),
    },
  );
}
