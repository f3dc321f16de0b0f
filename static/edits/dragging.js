/** Dragging the selection: a block along its rows, or names into another order. */

import { css } from "../core/colour.js";
import { onDrag, pointIn } from "../core/dom.js";
import { clamp } from "../core/numbers.js";
import { boxBetween, boxOf } from "../stage/camera.js";
import { CLICK_SLOP } from "../stage/input.js";
import { outline, rectOf } from "../stage/overlays.js";

/**
 * @import { Box, Pen } from "../types.js"
 * @import { Workbench } from "../workbench.js"
 * @import { Editor } from "./editor.js"
 */

/** @param {Workbench} bench @param {Editor} editor */
export function installDragging({ viewer, stage, selection, names }, editor) {
  const { scene } = stage;
  const { rows, cols } = scene.camera;
  /** It is drawn for as long as the version that it began in. @type {{ id: string, draw: (pen: Pen) => void } | null} */
  let ghost = null;
  const show = (/** @type {((pen: Pen) => void) | null} */ draw) => {
    ghost = draw && { id: viewer.id, draw };
    stage.request();
  };
  // Under the selection's own outline.
  stage.overlays.unshift((pen) => ghost?.id === viewer.id && ghost.draw(pen));
  const finish = (/** @type {() => Promise<unknown>} */ act) =>
    viewer.attempt(async () => act()).then(() => show(null));

  /** What a press here would take hold of. @param {PointerEvent} event */
  const grip = (event) => {
    const modified = event.shiftKey || event.ctrlKey || event.metaKey || event.altKey;
    if (!editor.on || modified || selection.empty || editor.versions.pending) return null;
    const { x, y } = pointIn(event, stage.cells);
    const cell = { row: rows.nearest(y), col: cols.nearest(x) };
    if (!selection.hasRow(cell.row)) return null;
    if (stage.beside.trackAt(event.target) === names)
      return selection.someRows && !selection.someCols ? { cell, box: null } : null;
    const { box } = selection;
    const inCells = stage.cells.contains(/** @type {Node} */ (event.target));
    return inCells && box && selection.someCols && selection.hasCol(cell.col)
      ? { cell, box }
      : null;
  };

  /** @param {PointerEvent} down @param {Box} box */
  const sliding = (down, box) => {
    let by = 0;
    const draw = (/** @type {Pen} */ pen) => {
      const [x, y, width, height] = rectOf(scene, box);
      const swept = [box.col_start + Math.min(0, by), box.col_end + Math.max(0, by)];
      const [left, , across] = rectOf(scene, boxOf([0, 1], swept));
      const dx = cols.edge(box.col_start + by) - cols.edge(box.col_start);
      pen.drawImage(pen.canvas, x, y, width, height, x + dx, y, width, height);
      pen.fillStyle = css(scene.look.pixels.paper);
      pen.fillRect(by > 0 ? left : left + across + dx, y, Math.abs(dx), height);
      outline(
        pen,
        scene,
        { ...box, col_start: box.col_start + by, col_end: box.col_end + by },
        scene.look.accent,
      );
    };
    return {
      move(/** @type {PointerEvent} */ event) {
        const wanted = Math.round((event.clientX - down.clientX) / cols.size);
        const way = wanted < 0 ? -1 : 1;
        by = way * editor.actions.room(box, way, Math.abs(wanted));
        show(by ? draw : null);
      },
      end() {
        if (by) return finish(() => editor.actions.slide(by));
        return viewer.notices.flash("A block slides only over gaps, in all of its rows.");
      },
    };
  };

  const reordering = () => {
    let edge = 0;
    const draw = (/** @type {Pen} */ pen) => {
      const thickness = Math.round(3 * rows.ratio);
      pen.fillStyle = scene.look.accent;
      pen.fillRect(0, Math.max(0, rows.edge(edge) - (thickness >> 1)), pen.canvas.width, thickness);
    };
    /** @type {PointerEvent | null} */
    let latest = null;
    const move = (/** @type {PointerEvent} */ event) => {
      latest = event;
      const y = clamp(pointIn(event, stage.cells).y, 0, rows.length);
      edge = clamp(Math.round(rows.start + y / rows.size), 0, rows.count);
      show(draw);
    };
    // Past an edge the view scrolls, the faster the farther.
    const timer = setInterval(() => {
      const y = latest ? pointIn(latest, stage.cells).y : 0;
      const beyond = (y - clamp(y, 0, rows.length)) / 2;
      if (!latest || !beyond) return;
      stage.move((camera) => camera.pan(0, beyond));
      move(latest);
    }, 16);
    const end = () => {
      clearInterval(timer);
      const above = selection.rows.map(([start, stop]) => clamp(edge - start, 0, stop - start));
      return finish(() => editor.actions.moveRows(above.reduce((to, count) => to - count, edge)));
    };
    return { move, end };
  };

  const begin = (/** @type {PointerEvent} */ down) => {
    const held = grip(down);
    if (!held) return null;
    const { cell, box } = held;
    down.stopPropagation();
    down.preventDefault();
    stage.cells.focus();
    /** @type {ReturnType<typeof sliding | typeof reordering> | null} */
    let drag = null;
    return {
      move(/** @type {PointerEvent} */ event) {
        if (Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) > CLICK_SLOP)
          drag ??= box ? sliding(down, box) : reordering();
        drag?.move(event);
      },
      end() {
        if (drag) drag.end();
        else if (box) selection.select(boxBetween(cell, cell));
        else selection.selectRows(cell.row, cell.row + 1);
      },
    };
  };
  onDrag(stage.element, begin, { capture: true });
  stage.element.addEventListener("pointermove", (event) => {
    if (event.buttons) return;
    const held = grip(event);
    const cursor = held ? (held.box ? "block" : "rows") : "";
    if (cursor !== (stage.element.dataset.grip ?? "")) stage.element.dataset.grip = cursor;
  });
}
