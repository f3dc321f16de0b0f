/** The context menu. As in a spreadsheet, it is of the selection, which moves to it if need be. */

import { pointIn } from "../core/dom.js";
import { clamp } from "../core/numbers.js";
import { showMenu } from "../panels/menu.js";
import { trackOffer } from "../panels/tracks.js";
import { boxBetween } from "../stage/camera.js";
import { selectionOffers } from "./actions.js";

/**
 * @import { Offer } from "../types.js"
 * @import { Workbench } from "../workbench.js"
 */

/** How long a finger must rest, where the browser sends no event for it. */
const LONG_PRESS_MS = 700;

/** Show the menu for where a pointer is. @param {Workbench} bench @param {MouseEvent} event @param {EventTarget | null} target */
export async function openMenuAt(bench, event, target = event.target) {
  const { stage, selection, viewer } = bench;
  const { scene } = stage;
  const { x, y } = pointIn(event, stage.cells);
  const cell = { row: scene.camera.rows.nearest(y), col: scene.camera.cols.nearest(x) };
  const margin = stage.margins.find((each) => each.trackAt(target));
  const track = margin?.trackAt(target);
  const at = { x: event.clientX, y: event.clientY };
  const show = (/** @type {(Offer | undefined)[]} */ offers) => {
    stage.cells.focus({ preventScroll: true });
    bench.tooltip.hide();
    showMenu(viewer.body, at, [...offers, track && trackOffer(scene, track)]);
  };
  if (x < 0 && y < 0) return show([]);
  const lane = track && margin?.lanes.get(track)?.element.getBoundingClientRect();
  const depth = lane && (x < 0 ? (at.x - lane.x) / lane.width : (at.y - lane.y) / lane.height);
  const held =
    (y < 0 ? selection.someCols : selection.hasRow(cell.row)) &&
    (x < 0 ? selection.someRows : selection.hasCol(cell.col));
  if (!held && x < 0) selection.selectRows(cell.row, cell.row + 1);
  else if (!held && y < 0) selection.selectCols(cell.col, cell.col + 1);
  else if (!held) selection.select(boxBetween(cell, cell));
  // A track may select more, such as a clade or a gene.
  const own = await track?.offer?.(cell, depth ?? 0);
  show([own, ...selectionOffers(bench)]);
}

/** @param {Workbench} bench */
export function installContextMenu(bench) {
  const { stage, selection, viewer, shortcuts } = bench;
  const { camera } = stage.scene;
  let [timer, keyed] = [0, 0];
  const isOpen = () => viewer.element.querySelector("[role=menu]");
  stage.element.addEventListener("contextmenu", (event) => {
    event.preventDefault();
    clearTimeout(timer);
    // Some browsers send this after the key too.
    if (event.timeStamp - keyed > 500 && !isOpen()) viewer.attempt(() => openMenuAt(bench, event));
  });
  stage.element.addEventListener("pointerdown", (down) => {
    clearTimeout(timer);
    if (down.pointerType !== "touch" || !down.isPrimary) return;
    const { target } = down;
    timer = setTimeout(() => viewer.attempt(() => openMenuAt(bench, down, target)), LONG_PRESS_MS);
  });
  for (const type of ["pointerup", "pointercancel"])
    stage.element.addEventListener(type, () => clearTimeout(timer));
  stage.addEventListener("move", () => clearTimeout(timer));

  const byKey = async () => {
    const { row_start: row, col_start: col } = camera.box();
    if (selection.empty) selection.select(boxBetween({ row, col }, { row, col }));
    const { row_start = row, col_start = col } = selection.bounds ?? {};
    const { left, top } = stage.cells.getBoundingClientRect();
    const [y, x] = [row_start, col_start].map((start, at) => {
      const axis = camera.axes[at];
      return clamp(axis.edge(start + 1) / axis.ratio, 0, axis.length);
    });
    // The pointer reaches a branch or a feature by its track, and the keyboard by the selection.
    const around = await Promise.all(bench.surroundings.map((offer) => offer()));
    showMenu(viewer.body, { x: left + x, y: top + y }, [...selectionOffers(bench), ...around]);
  };
  shortcuts.push({
    shown: "Right click, Shift + F10",
    does: "What can be done with a cell, name, column, feature or branch",
    keys: ["ContextMenu", "F10"],
    run(event) {
      if (event.key === "F10" && !event.shiftKey) return false;
      keyed = event.timeStamp;
      return viewer.attempt(byKey);
    },
  });
}
