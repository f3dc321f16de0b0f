/** What can be done with a selection, for its menu, the list of commands and the status line. */

import { copyText } from "../core/clipboard.js";
import { button, el, fill } from "../core/dom.js";
import { counted, whole } from "../core/numbers.js";
import { complement } from "../core/ranges.js";
import { showMenu } from "../panels/menu.js";
import { GAPS } from "../stage/look.js";
import { columnNumber } from "../stage/numbering.js";
import { compareSides } from "./comparing.js";

/**
 * @import { Command, Offer } from "../types.js"
 * @import { Workbench } from "../workbench.js"
 */

/** More than this is better saved as a file. */
const MOST_COPIED = 20_000_000;
const MOST_NAMES = 100_000;
const NOTHING = "Nothing is selected. Click a name or the ruler, or Shift + drag over cells.";
/** Nobody expects a clipboard of FASTA to hold annotation lines or partitions. */
const BESIDE_ROWS = /(Stockholm|NEXUS) keeps them\.$/;
const TOO_MUCH = "This is too much for the clipboard. Use Export instead.";

/** @param {Workbench} bench */
export function copySelection({ viewer, selection }) {
  const [rows, columns] = selection.shape;
  viewer.notices.clear("copied");
  if (selection.empty) return viewer.notices.flash(NOTHING);
  return viewer.attempt(async () => {
    if (rows * (columns + 20) > MOST_COPIED) throw new Error(TOO_MUCH);
    const reply = selection.query().then((query) => viewer.api.request("/export", query));
    await copyText(
      reply.then((response) => response.text()),
      viewer.element,
    );
    const done = `Copied ${counted(rows, "row")} × ${counted(columns, "column")} as FASTA.`;
    /** @type {string[]} */
    const warnings = JSON.parse((await reply).headers.get("Alignview-Warnings") ?? "[]");
    const losses = warnings.filter((warning) => !BESIDE_ROWS.test(warning));
    if (losses.length) viewer.notices.show("copied", "warning", [done, ...losses].join(" "));
    else viewer.notices.flash(done);
  });
}

/** @param {Workbench} bench */
function copyNames({ viewer, selection }) {
  const [rows] = selection.shape;
  return viewer.attempt(async () => {
    if (rows > MOST_NAMES) throw new Error(TOO_MUCH);
    const reply = selection
      .query()
      .then((query) => viewer.api.json("/window", { ...query, col_start: 0, col_end: 0 }));
    await copyText(
      reply.then(({ names }) => names.join("\n")),
      viewer.element,
    );
    viewer.notices.flash(`Copied ${counted(rows, "name")}.`);
  });
}

/** The store's row, if only one is selected and its name is held. @param {Workbench} bench @returns {{ row: number, name: string } | undefined} */
export function selectedRow({ stage, selection }) {
  const label = selection.row >= 0 && stage.scene.tiles.label(selection.row);
  return label ? { row: label.tile.rows[label.at], name: label.tile.names[label.at] } : undefined;
}

/** @param {Workbench} bench @returns {Command[]} */
function rowCommands({ viewer, views, selection }) {
  const filter = (/** @type {boolean} */ not) =>
    viewer.attempt(async () => views.keep({ by: "selection", id: await selection.id(), not }));
  const define = () =>
    viewer.attempt(async () => compareSides(viewer.state, [await selection.side()]));
  const noun = selection.shape[0] > 1 ? "rows" : "row";
  return selection.someRows
    ? [
        { title: `Keep ${noun}`, run: () => filter(false) },
        { title: `Hide ${noun}`, run: () => filter(true) },
        { title: `What defines ${noun === "row" ? "it" : "them"}?`, run: define },
      ]
    : [];
}

/** @param {Workbench} bench @returns {Command[]} */
function columnCommands({ viewer, views, selection, stage }) {
  const { cols } = selection;
  const hide = (/** @type {typeof cols} */ ranges) =>
    viewer.attempt(async () => views.change({ columns: await views.hiding(ranges) }));
  const noun = selection.shape[1] > 1 ? "columns" : "column";
  return selection.someCols
    ? [
        { title: `Keep ${noun}`, run: () => hide(complement(cols, stage.scene.layout.columns)) },
        { title: `Hide ${noun}`, run: () => hide(cols) },
      ]
    : [];
}

/** @param {Workbench} bench @returns {Offer[]} */
export function selectionOffers(bench) {
  const { stage, views, selection, offers } = bench;
  const { scene } = stage;
  const { bounds, shape, row, col } = selection;
  if (selection.empty) return [];
  const added = (/** @type {keyof typeof offers} */ part) =>
    offers[part].flatMap((offer) => offer());
  const only = selectedRow(bench);
  const number = col >= 0 && !scene.detail.level[1] && columnNumber(scene, col);
  const column = Number(number) - 1;
  const residue = number && row >= 0 && scene.tiles.residue(row, col);
  return [
    { title: "Edit", commands: added("edits") },
    {
      title: only?.name || counted(shape[0], "row"),
      commands: [
        ...added("rows"),
        only && {
          title: "Sort by identity to it",
          run: () => views.change({ sort: [{ by: "identity", to: only.row, descending: true }] }),
        },
        ...rowCommands(bench),
      ],
    },
    {
      title: number ? `Column ${whole(number)}` : counted(shape[1], "column"),
      commands: [
        number && {
          title: "Sort by this column",
          run: () => views.change({ sort: [{ by: "residue", column }] }),
        },
        residue && {
          title: `Keep rows with ${GAPS.includes(residue) ? "a gap" : residue.toUpperCase()} here`,
          run: () => views.keep({ by: "residue", column, in: residue }),
        },
        ...columnCommands(bench),
      ],
    },
    {
      title: "",
      commands: [
        { title: "Copy as FASTA", key: "Ctrl + C", run: () => copySelection(bench) },
        selection.someRows && { title: "Copy names", run: () => copyNames(bench) },
        ...added("cells"),
        bounds && {
          title: "Zoom to the selection",
          key: "Z",
          run: () => stage.fly((camera) => camera.frame(bounds)),
        },
      ],
    },
  ];
}

/** The commonest of them stand in the status line. @param {Workbench} bench */
export function installSelectionBar(bench) {
  const { viewer, selection } = bench;
  const bar = viewer.status.extra.appendChild(el("span", { class: "group wide selected" }));
  const more = button(
    "More…",
    () => showMenu(viewer.body, more.getBoundingClientRect(), selectionOffers(bench)),
    "link",
  );
  more.setAttribute("aria-haspopup", "menu");
  selection.addEventListener("show", () => {
    const [rows, columns] = selection.shape;
    const commands = [
      { title: "Copy", run: () => copySelection(bench) },
      ...(selection.someRows ? rowCommands(bench) : columnCommands(bench)),
    ];
    const content = [
      el("strong", {}, `${counted(rows, "row")} × ${counted(columns, "column")} selected`),
      ...commands.map(({ title, run }) => button(title, run, "link spare")),
      more,
      button("Clear", () => selection.select(null), "link"),
    ];
    fill(bar, ...(selection.empty ? [] : content));
  });
  const needing = ["Copy", "Set as reference", "Pin", "Keep or hide rows or columns", "Brush"];
  bench.commands.push(() =>
    selection.empty
      ? {
          title: "Needs a selection",
          last: true,
          commands: needing.map((title) => ({ title, run: () => viewer.notices.flash(NOTHING) })),
        }
      : selectionOffers(bench),
  );
}
