/** One row's details: its description, length, gaps, identity and changes. */

import { pinningCommands } from "../attachments/reference.js";
import { button, el, fill, section } from "../core/dom.js";
import { counted, whole } from "../core/numbers.js";
import { showPlace } from "../panels/goto.js";
import { referenceOf, referenceRow } from "../stage/numbering.js";
import { identityText } from "../views/wording.js";

/** @import { Workbench } from "../workbench.js" */

/** @typedef {{ name: string, kind: string, col_start: number, col_end: number, terminal?: boolean }} Change */

/** Fly to one of the store's columns, wherever the view has it. @param {Workbench} bench @param {number} column @param {number} [row] */
export function goToColumn({ viewer, stage, selection }, column, width = 1, row = -1) {
  viewer.attempt(async () => {
    const found = await viewer.api.json("/locate", { ...viewer.query, column });
    const { columns } = stage.scene.layout;
    const [col_start, col_end] = [found.column, Math.min(columns, found.column + width)];
    if (row < 0) selection.selectCols(col_start, col_end);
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
        ...pinningCommands(scene, row).map(({ title, run }) => button(title, run)),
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
  const follow = () => {
    const { row } = selection;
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
      fill(page, el("p", { class: "hint" }, "Click a name to see its row's details and changes."));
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
  const show = () => side.open("Row");
  shortcuts.push({ shown: "I", does: "Show the selected row's details", keys: ["i"], run: show });
  bench.offers.rows.push(() => [selection.row >= 0 && { title: "Details", key: "I", run: show }]);
}
