/** The reference and other pinned rows, the differences mode, and the consensus's options. */

import { checkbox, el, field, iconButton, say, section, select } from "../core/dom.js";
import { whole } from "../core/numbers.js";
import {
  isDefaultReference,
  numbersAt,
  numbersLayer,
  referenceOf,
  referenceRow,
  rowsIn,
} from "../stage/numbering.js";
import { positionsLayer } from "../stage/ticks.js";
import { letterTrack } from "../tracks/letters.js";
import { referenceRuler } from "../tracks/ruler.js";
import { selectedRow } from "../views/actions.js";

/**
 * @import { Command, Scene } from "../types.js"
 * @import { Workbench } from "../workbench.js"
 */

export const MOST_PINNED = 10;

/** The reference first. @param {Scene} scene */
export const pinnedRows = (scene) =>
  [...new Set([referenceOf(scene) ?? [], rowsIn(scene, "pins")].flat())].slice(0, MOST_PINNED + 1);

/** @param {Scene} scene @param {number[]} rows @param {boolean} pinned */
function pin(scene, rows, pinned) {
  const others = rowsIn(scene, "pins").filter((other) => !rows.includes(other));
  const pins = [...others, ...(pinned ? rows : [])]
    .slice(-MOST_PINNED)
    .map((each) => each + 1)
    .join();
  const unset = !pinned && rows.some((row) => row === referenceRow(scene));
  scene.state.set({ pins, ...(unset && { ref: "" }) }, true);
}

/** @param {Scene} scene @param {number} row The store's. @returns {Command[]} */
export function pinningCommands(scene, row) {
  const refer = (/** @type {string} */ ref) => () => scene.state.set({ ref }, true);
  if (isDefaultReference(scene, row)) return [];
  if (row === referenceOf(scene)) return [{ title: "Unset reference", run: refer("") }];
  const pinned = pinnedRows(scene).includes(row);
  return [
    { title: "Set as reference", key: "R", run: refer(String(row + 1)) },
    { title: pinned ? "Unpin" : "Pin", run: () => pin(scene, [row], !pinned) },
  ];
}

/** @param {Scene} scene @param {number} row @param {number} col @returns {{ letter: string, name: string } | undefined} */
function pinnedCell({ tiles }, row, col) {
  const width = tiles.extent(`row/${row}`)[1];
  const tile = tiles.get(`row/${row}`, 0, Math.floor(col / width));
  return tile && { letter: tile.residues[col % width], name: tile.name };
}

/** @param {Workbench} bench @param {number} row */
function pinnedTrack({ stage, viewer }, row) {
  const { scene } = stage;
  const isReference = row === referenceOf(scene);
  const name = el("span", { class: "name" }, `Row ${whole(row + 1)}`);
  const isDefault = isDefaultReference(scene, row);
  const call = (/** @type {string} */ text) => {
    say(name, text);
    if (row !== referenceOf(scene)) return;
    scene.detail.referenceName = text;
    stage.request();
  };
  if (isReference) scene.detail.referenceName = "";
  if (isDefault) call(scene.layout.reference?.name ?? "");
  else
    viewer.api.json("/window", { row_start: row, row_end: row + 1, col_end: 1 }).then(
      ({ names }) => call(names[0]),
      () => {},
    );
  const track = letterTrack(
    isReference ? "Reference" : `Pinned row ${whole(row + 1)}`,
    (col) => pinnedCell(scene, row, col)?.letter,
    true,
    !isReference,
  );
  track.rank = isReference ? 7 : 6;
  const badge = isReference && el("b", { class: "badge" }, "ref");
  track.label = el(
    "div",
    { class: "spread pinned" },
    badge,
    name,
    !isDefault && iconButton("close", `Unpin row ${row + 1}`, () => pin(scene, [row], false)),
  );
  return track;
}

/** @param {Scene} scene */
function consensusLayer({ state, layout }) {
  const threshold = Math.round(Math.max(0, Math.min(100, state.number("threshold", 0))));
  const iupac = Number(Boolean(state.get("iupac")) && layout.alphabet !== "protein");
  return Boolean(threshold || iupac) && `consensus/${threshold}/${iupac}`;
}

/** @param {Workbench} bench */
export function installReference(bench) {
  const { viewer, stage, tooltip, slots, shortcuts } = bench;
  const { scene } = stage;
  const { state } = viewer;
  const toggle = () => state.set({ diff: state.get("diff") ? "" : "1" });
  const differences = checkbox(toggle);
  const hint = el(
    "p",
    { class: "hint" },
    "From the consensus. To compare with a row, right-click its name and choose Set as reference.",
  );
  /** @type {[string, string][]} */
  const baselines = [
    ["", "Reference"],
    ["consensus", "Consensus"],
  ];
  const against = select("Compare against", baselines, (value) => state.set({ against: value }));
  const choice = field("Against", against);
  /** @type {[string, string][]} */
  const shares = [50, 60, 70, 75, 80, 90, 95, 99, 100].map((share) => [String(share), `${share}%`]);
  const threshold = select("Consensus threshold", [["", "None"], ...shares], (value) =>
    state.set({ threshold: value }),
  );
  const iupac = checkbox((on) => state.set({ iupac: on ? "1" : "" }));
  const codes = field("IUPAC codes in the consensus", iupac);
  bench.side.add(
    "Compare",
    section("Differences", field("Show only differences", differences), hint, choice),
    bench.genes.element,
    section("Consensus", field("Threshold", threshold), codes),
  );
  bench.offers.rows.push(() => {
    const only = selectedRow(bench);
    if (only) return pinningCommands(scene, only.row);
    const { selection } = bench;
    const run = () =>
      viewer.attempt(async () => pin(scene, await selection.storeRows(MOST_PINNED), true));
    return [selection.someRows && selection.shape[0] <= MOST_PINNED && { title: "Pin rows", run }];
  });
  shortcuts.push({
    shown: "R",
    does: "Make the selected row the reference",
    keys: ["r"],
    run() {
      const only = selectedRow(bench);
      if (only) state.set({ ref: String(only.row + 1) }, true);
    },
  });
  shortcuts.push({ shown: "D", does: "Show only differences", keys: ["d"], run: toggle });

  bench.consensusAt = (col) => {
    const layer = consensusLayer(scene);
    const column = scene.tiles.column(col);
    if (!layer || !column) return column?.stats.consensus[column.at];
    return scene.tiles.get(layer, 0, Math.floor(col / scene.tiles.extent(layer)[1]))?.[column.at];
  };
  scene.needs.push((detail) => [
    numbersLayer(scene, detail),
    positionsLayer(scene, detail),
    ...(detail.cells || detail.glyphs
      ? [consensusLayer(scene), ...pinnedRows(scene).map((row) => `row/${row}`)]
      : []),
  ]);
  tooltip.extras.push(({ col }) => {
    const reference = referenceOf(scene);
    const [, position, isResidue] =
      (col >= 0 && !scene.detail.level[1] && numbersAt(scene, col)) || [];
    if (reference === undefined || position === undefined) return [];
    const letter = pinnedCell(scene, reference, col)?.letter ?? "";
    return [
      el(
        "p",
        {},
        isResidue ? `Reference: ${letter}${position}` : `Reference: gap after ${position}`,
      ),
    ];
  });

  let arranged = "";
  viewer.addEventListener("restyle", () => {
    const reference = referenceOf(scene);
    differences.checked = Boolean(state.get("diff"));
    threshold.value = state.get("threshold");
    iupac.checked = Boolean(state.get("iupac"));
    codes.hidden = scene.layout.alphabet === "protein";
    const compared = state.get("against") === "consensus" ? undefined : reference;
    against.value = compared === undefined ? "consensus" : "";
    choice.hidden = reference === undefined;
    hint.hidden = !choice.hidden;
    scene.detail.against = compared;
    const fromConsensus = (/** @type {number} */ col) => {
      const column = scene.tiles.column(col);
      return column?.stats.consensus[column.at];
    };
    const baseline =
      compared === undefined
        ? fromConsensus
        : (/** @type {number} */ col) => pinnedCell(scene, compared, col)?.letter;
    scene.baseline = differences.checked ? baseline : null;
    const named = [state.get("ref"), scene.layout.reference?.name, scene.layout.provisional];
    const key = [reference, ...named, ...pinnedRows(scene)].join();
    if (key === arranged) return;
    arranged = key;
    slots.rulers = reference === undefined ? [] : [referenceRuler];
    slots.pinned = pinnedRows(scene).map((row) => pinnedTrack(bench, row));
    bench.arrange();
  });
}
