/** Selecting with the pointer and the keyboard. */

import { onDrag, pointIn } from "../core/dom.js";
import { clamp } from "../core/numbers.js";
import { merged, without } from "../core/ranges.js";
import { CLICK_SLOP } from "../stage/input.js";
import { ARROWS } from "../stage/keys.js";
import { ruler } from "../tracks/ruler.js";
import { copySelection } from "./actions.js";

/**
 * @import { Ranges } from "../core/ranges.js"
 * @import { Cell } from "../types.js"
 * @import { Workbench } from "../workbench.js"
 */

/** @typedef {"block" | "rows" | "columns"} Shape */

/** @param {Workbench} bench */
export function installSelecting(bench) {
  const { viewer, views, stage, selection, shortcuts } = bench;
  const { camera } = stage.scene;
  const { rows, cols } = camera;
  /** The corner that stays, and the one that moves. */
  let [anchor, head] = [
    { row: 0, col: 0 },
    { row: 0, col: 0 },
  ];
  /** @type {Shape} */
  let shape = "block";
  /** The rows or columns that Ctrl adds to, or takes from. @type {Ranges} */
  let earlier = [];
  let removing = false;

  /** @type {(axis: "row" | "col") => number[]} */
  const swept = (axis) => [
    Math.min(anchor[axis], head[axis]),
    Math.max(anchor[axis], head[axis]) + 1,
  ];
  /** @returns {[Ranges, Ranges]} */
  const rangesNow = () => {
    /** @type {(range: number[], count: number) => Ranges} */
    const joined = (range, count) =>
      removing ? without(earlier, range, count) : merged([...earlier, range]);
    if (shape === "rows") return [joined(swept("row"), rows.count), [[0, cols.count]]];
    if (shape === "columns") return [[[0, rows.count]], joined(swept("col"), cols.count)];
    return [[swept("row")], [swept("col")]];
  };
  /** @type {(cell: Cell, how: Shape) => void} */
  const begin = (cell, how) => {
    [anchor, head, shape, earlier, removing] = [cell, cell, how, [], false];
  };
  /** Take up a selection that was made in some other way. */
  const adopt = () => {
    if (JSON.stringify([selection.rows, selection.cols]) === JSON.stringify(rangesNow())) return;
    const [[top, bottom], [left, right]] = [selection.rows, selection.cols].map((ranges, at) => {
      const first = Math.ceil(camera.axes[at].start);
      return ranges.at(-1) ?? [first, first + 1];
    });
    const whole = selection.someRows ? "rows" : "columns";
    begin({ row: top, col: left }, selection.someRows === selection.someCols ? "block" : whole);
    head = { row: bottom - 1, col: right - 1 };
    if (shape !== "block")
      earlier = (shape === "rows" ? selection.rows : selection.cols).slice(0, -1);
  };
  /** @param {PointerEvent} event @returns {Cell} */
  const cellOf = (event) => {
    const { x, y } = pointIn(event, stage.cells);
    return {
      row: rows.nearest(clamp(y, 0, rows.length - 1)),
      col: cols.nearest(clamp(x, 0, cols.length - 1)),
    };
  };
  /** Add the swept rows to a set that the server holds, or take them out. @param {string} chosen */
  const amend = async (chosen) => {
    const some = await views.rowsAt([swept("row")]);
    const filter = [chosen, some].map((id) => ({ by: "selection", id, not: id === some }));
    const union = () => viewer.api.post("/selections", {}, { selections: [chosen, some] });
    const left = removing && chosen !== some && (await views.make({ filter })).rows;
    selection.choose(removing ? (left ? await views.rowsOf(...filter) : "") : (await union()).id);
  };

  onDrag(stage.element, (down) => {
    const inCells = stage.cells.contains(/** @type {Node} */ (down.target));
    // On a Mac, Ctrl + click is the right button.
    if (down.ctrlKey && navigator.platform.startsWith("Mac")) return null;
    const adding = down.ctrlKey || down.metaKey;
    if (inCells && adding && selection.someRows && selection.someCols) {
      const { row, col } = cellOf(down);
      selection.take(
        merged([...selection.rows, [row, row + 1]]),
        merged([...selection.cols, [col, col + 1]]),
      );
      return null;
    }
    const onCanvas = down.target instanceof HTMLCanvasElement;
    const track =
      onCanvas && (stage.above.trackAt(down.target) ?? stage.beside.trackAt(down.target));
    /** @type {Shape} */
    let pressed = track === bench.names ? "rows" : track === ruler ? "columns" : "block";
    if (inCells && adding) pressed = selection.someCols && !selection.someRows ? "columns" : "rows";
    if (pressed === "block" && !(inCells && down.shiftKey)) return null;
    down.preventDefault();
    stage.cells.focus();
    const from = cellOf(down);
    const chosen = adding && pressed === "rows" && selection.chosen;
    if (down.shiftKey && selection.rows.length) {
      adopt();
      if (shape !== pressed) [earlier, removing, shape] = [[], false, pressed];
    } else begin(from, pressed);
    if (adding && !down.shiftKey) {
      const ofRows = pressed === "rows";
      // Whole columns have every row, and that is no choice of rows to add to.
      const some = ofRows
        ? selection.someRows || !selection.someCols
        : selection.someCols || !selection.someRows;
      earlier = some ? (ofRows ? selection.rows : selection.cols) : [];
      const whole = ofRows ? !selection.someCols : !selection.someRows;
      removing =
        some && whole && (ofRows ? selection.hasRow(from.row) : selection.hasCol(from.col));
    }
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
      if (!chosen) selection.take(...rangesNow(), false);
    };
    move(down);
    const end = () => {
      clearInterval(timer);
      if (chosen) viewer.attempt(() => amend(chosen));
      else selection.take(...rangesNow());
      if (track === bench.names && !adding && selection.row >= 0) bench.side.suggest("Row");
    };
    return { move, end };
  });

  /** @type {PointerEvent | null} */
  let press = null;
  stage.cells.addEventListener("pointerdown", (event) => {
    press = event;
  });
  stage.cells.addEventListener("pointerup", (event) => {
    const still =
      press &&
      Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY) <= CLICK_SLOP;
    // A long press has opened the menu of what is selected.
    const menu = viewer.element.querySelector("[role=menu]");
    const modified = event.shiftKey || event.ctrlKey || event.metaKey;
    if (!still || menu || event.button || modified || !stage.scene.detail.cells) return;
    begin(cellOf(event), "block");
    selection.take(...rangesNow());
  });

  /** @type {(change: () => void) => void} */
  const extend = (change) => {
    adopt();
    change();
    selection.take(...rangesNow());
    stage.move(() => {
      if (shape !== "columns") rows.reveal(head.row);
      if (shape !== "rows") cols.reveal(head.col);
    });
  };
  /** @type {(key: string, steps: number) => Cell} */
  const stepped = (key, steps) => ({
    row: clamp(head.row + steps * ARROWS[key][0], 0, rows.count - 1),
    col: clamp(head.col + steps * ARROWS[key][1], 0, cols.count - 1),
  });
  /** Whether an arrow moves the selection: one cell, row or column that is on screen. @param {string} key */
  const movable = (key) => {
    const { row, col, someRows, someCols } = selection;
    const box = camera.box();
    const inRows = row >= box.row_start && row < box.row_end;
    const inCols = col >= box.col_start && col < box.col_end;
    const along = ARROWS[key][0]
      ? inRows && (inCols || !someCols)
      : inCols && (inRows || !someRows);
    return along && stage.scene.detail.cells;
  };
  shortcuts.push(
    {
      shown: "Click, Shift + click",
      does: "Select a cell, then up to another; names and the ruler select rows and columns",
    },
    { shown: "Ctrl + click", does: "Add a row or a column, or take it out" },
    { shown: "Shift + drag", does: "Select a block" },
    {
      shown: "Enter",
      does: "Select the first cell on screen, which the arrows then move",
      keys: ["Enter"],
      run: ({ target }) =>
        target === stage.cells &&
        extend(() => begin({ row: Math.ceil(rows.start), col: Math.ceil(cols.start) }, "block")),
    },
    {
      shown: "Shift + arrows",
      does: "Extend the selection; with Ctrl, to the edge",
      keys: Object.keys(ARROWS).flatMap((key) => [key, `Ctrl+${key}`]),
      run: ({ key, shiftKey, ctrlKey, metaKey }) =>
        (shiftKey || movable(key)) &&
        extend(() => {
          head = stepped(key, ctrlKey || metaKey ? rows.count + cols.count : 1);
          if (!shiftKey) begin(head, shape);
        }),
    },
    {
      shown: "Shift + Space, Ctrl + Space",
      does: "Select whole rows, or whole columns",
      keys: [" ", "Ctrl+ "],
      run: ({ shiftKey, ctrlKey }) =>
        (shiftKey || ctrlKey) &&
        extend(() => {
          [shape, earlier, removing] = [ctrlKey ? "columns" : "rows", [], false];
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
      run: () => !String(getSelection()) && copySelection(bench),
    },
    {
      shown: "Z",
      does: "Zoom to the selection",
      keys: ["z"],
      run: () => stage.fly((next) => selection.bounds && next.frame(selection.bounds)),
    },
    {
      shown: "Esc",
      does: "Clear the selection",
      keys: ["Escape"],
      run: () => !selection.empty && selection.select(null),
    },
  );
}
