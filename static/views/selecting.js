/** Selecting with the pointer and the keyboard. */

import { onDrag, pointIn } from "../core/dom.js";
import { clamp } from "../core/numbers.js";
import { boxBetween } from "../stage/camera.js";
import { CLICK_SLOP } from "../stage/input.js";
import { ARROWS } from "../stage/keys.js";

/**
 * @import { Cell } from "../types.js"
 * @import { Workbench } from "../workbench.js"
 */

/** @typedef {"block" | "rows" | "columns"} Shape */

/** @param {Workbench} bench */
export function installSelecting(bench) {
  const { stage, selection, shortcuts } = bench;
  const { camera } = stage.scene;
  const { rows, cols } = camera;
  /** The corner that stays, and the one that moves. */
  let [anchor, head] = [
    { row: 0, col: 0 },
    { row: 0, col: 0 },
  ];
  /** @type {Shape} */
  let shape = "block";

  const boxNow = () => ({
    ...boxBetween(anchor, head),
    ...(shape === "rows" && { col_start: 0, col_end: cols.count }),
    ...(shape === "columns" && { row_start: 0, row_end: rows.count }),
  });
  /** Take up a selection that was made in some other way. */
  const adopt = () => {
    const box = selection.box ?? {
      ...camera.box(),
      row_end: camera.box().row_start + 1,
      col_end: camera.box().col_start + 1,
    };
    if (selection.box && JSON.stringify(box) === JSON.stringify(boxNow())) return;
    [anchor, head] = [
      { row: box.row_start, col: box.col_start },
      { row: box.row_end - 1, col: box.col_end - 1 },
    ];
    shape = "block";
  };
  /** @param {PointerEvent} event @returns {Cell} */
  const cellOf = (event) => {
    const { x, y } = pointIn(event, stage.cells);
    return {
      row: rows.nearest(clamp(y, 0, rows.length - 1)),
      col: cols.nearest(clamp(x, 0, cols.length - 1)),
    };
  };

  onDrag(stage.element, (down) => {
    const label = /** @type {HTMLElement} */ (down.target).ariaLabel;
    const inCells = stage.cells.contains(/** @type {Node} */ (down.target));
    const pressed = label === "Names" ? "rows" : label === "Column" ? "columns" : "block";
    if (pressed === "block" && !(inCells && down.shiftKey)) return null;
    down.preventDefault();
    stage.cells.focus();
    const extending = down.shiftKey && selection.box;
    if (extending) adopt();
    head = cellOf(down);
    if (!extending) anchor = head;
    shape = pressed;
    const from = head;
    let latest = down;
    // Past an edge the view scrolls, the faster the farther.
    const timer = setInterval(() => {
      const { x, y } = pointIn(latest, stage.cells);
      const beyond = (/** @type {number} */ at, /** @type {number} */ length) =>
        (at - clamp(at, 0, length)) / 2;
      const [dx, dy] = [
        shape === "rows" ? 0 : beyond(x, cols.length),
        shape === "columns" ? 0 : beyond(y, rows.length),
      ];
      if (!dx && !dy) return;
      stage.move(() => camera.pan(dx, dy));
      move(latest);
    }, 16);
    const move = (/** @type {PointerEvent} */ event) => {
      latest = event;
      if (
        inCells &&
        Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) > CLICK_SLOP
      )
        anchor = from;
      head = cellOf(event);
      selection.select(boxNow(), false);
    };
    move(down);
    const end = () => {
      clearInterval(timer);
      selection.select(boxNow());
    };
    return { move, end };
  });

  let press = { clientX: 0, clientY: 0 };
  stage.cells.addEventListener("pointerdown", (event) => {
    press = event;
  });
  stage.cells.addEventListener("pointerup", (event) => {
    const still =
      Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY) <= CLICK_SLOP;
    if (!still || event.button || event.shiftKey || !stage.scene.detail.cells) return;
    anchor = head = cellOf(event);
    shape = "block";
    selection.select(boxNow());
  });

  /** @type {(change: () => void) => void} */
  const extend = (change) => {
    adopt();
    change();
    head = { row: clamp(head.row, 0, rows.count - 1), col: clamp(head.col, 0, cols.count - 1) };
    selection.select(boxNow());
    stage.move(() => {
      if (shape !== "columns") rows.reveal(head.row);
      if (shape !== "rows") cols.reveal(head.col);
    });
  };
  shortcuts.push(
    {
      shown: "Click, Shift + click",
      does: "Select a cell, then up to another; names and the ruler select rows and columns",
    },
    { shown: "Shift + drag", does: "Select a block" },
    {
      shown: "Shift + arrows",
      does: "Extend the selection; with Ctrl, to the edge",
      keys: Object.keys(ARROWS).flatMap((key) => [key, `Ctrl+${key}`]),
      run: ({ key, shiftKey, ctrlKey, metaKey }) =>
        shiftKey &&
        extend(() => {
          const far = ctrlKey || metaKey ? rows.count + cols.count : 1;
          head = { row: head.row + far * ARROWS[key][0], col: head.col + far * ARROWS[key][1] };
        }),
    },
    {
      shown: "Shift + Space, Ctrl + Space",
      does: "Select whole rows, or whole columns",
      keys: [" ", "Ctrl+ "],
      run: ({ shiftKey, ctrlKey }) =>
        (shiftKey || ctrlKey) &&
        extend(() => {
          shape = ctrlKey ? "columns" : "rows";
        }),
    },
    {
      shown: "Ctrl + A",
      does: "Select all",
      keys: ["Ctrl+a"],
      run: () => selection.selectRows(0, rows.count),
    },
    {
      shown: "Ctrl + C",
      does: "Copy the selection as FASTA",
      keys: ["Ctrl+c"],
      run: () => !selection.empty && !String(getSelection()) && selection.copy(),
    },
    {
      shown: "Z",
      does: "Zoom to the selection",
      keys: ["z"],
      run: () => stage.fly((next) => selection.box && next.frame(selection.box)),
    },
    {
      shown: "Esc",
      does: "Clear the selection",
      keys: ["Escape"],
      run: () => !selection.empty && selection.select(null),
    },
  );
}
