/** Keyboard shortcuts. One list both runs them and documents them. */

import { el, showDialog } from "../core/dom.js";

/**
 * @import { Axes, Camera } from "./camera.js"
 * @import { Stage } from "./stage.js"
 */

/**
 * @typedef {object} Shortcut
 * @property {string} shown
 * @property {string} does
 * @property {string[]} [keys] As in KeyboardEvent.key, after "Ctrl+" if that or Cmd is held.
 * @property {(event: KeyboardEvent) => unknown} [run] Gives false to leave the key to the next.
 */

/** @type {Record<string, [down: number, across: number]>} */
export const ARROWS = {
  ArrowUp: [-1, 0],
  ArrowDown: [1, 0],
  ArrowLeft: [0, -1],
  ArrowRight: [0, 1],
};

/** @param {Stage} stage @param {() => Axes} axes @returns {Shortcut[]} */
export function cameraShortcuts(stage, axes) {
  /** @type {(shown: string, does: string, keys: string[], change: (camera: Camera, event: KeyboardEvent) => void) => Shortcut} */
  const moving = (shown, does, keys, change) => ({
    shown,
    does,
    keys,
    run: (event) => stage.move((camera) => change(camera, event)),
  });
  /** @type {typeof moving} */
  const flying = (shown, does, keys, change) => ({
    shown,
    does,
    keys,
    run: (event) => stage.fly((camera) => change(camera, event)),
  });
  return [
    { shown: "Wheel, drag", does: "Scroll; the wheel goes sideways with Shift" },
    { shown: "Ctrl + wheel, pinch", does: "Zoom at the pointer" },
    { shown: "Ctrl + Shift + wheel", does: "Zoom the columns only" },
    { shown: "Alt + wheel", does: "Zoom the rows only" },
    { shown: "Alt + drag", does: "Zoom to a region" },
    moving("Arrows", "Move by a cell", Object.keys(ARROWS), (camera, { key }) => {
      camera.axes.forEach((axis, index) => {
        const step = Math.max(1, Math.round(axis.usual / axis.size));
        if (ARROWS[key][index]) axis.moveTo(Math.round(axis.start) + step * ARROWS[key][index]);
      });
    }),
    moving(
      "Page Up, Page Down",
      "Move by a screen; sideways with Shift",
      ["PageUp", "PageDown"],
      (camera, event) => {
        const axis = event.shiftKey ? camera.cols : camera.rows;
        axis.moveTo(
          axis.start + (event.key === "PageUp" ? -1 : 1) * Math.max(1, Math.floor(axis.span) - 1),
        );
      },
    ),
    moving("Home, End", "The first or last column", ["Home", "End"], ({ cols }, { key }) => {
      cols.moveTo(key === "Home" ? 0 : cols.count);
    }),
    moving(
      "Ctrl + Home, End",
      "The first or last cell",
      ["Ctrl+Home", "Ctrl+End"],
      (camera, { key }) => {
        for (const axis of camera.axes) axis.moveTo(key === "Home" ? 0 : axis.count);
      },
    ),
    flying("+  −", "Zoom in or out", ["+", "=", "-", "_"], (camera, { key }) => {
      camera.zoomBy("+=".includes(key) ? 2 : 0.5, axes());
    }),
    flying("0", "Fit all", ["0"], (camera) => camera.fit("both")),
    flying("W, H", "Fit the width or the height", ["w", "h"], (camera, { key }) => {
      camera.fit(key.toLowerCase() === "w" ? "cols" : "rows");
    }),
    flying("1", "Back to letters", ["1"], (camera) => {
      for (const axis of camera.axes) axis.zoomTo(1);
    }),
  ];
}

/** Whether a key is the viewer's, and not that of the control which has the focus. @param {string} name @param {HTMLElement} target */
function reaches(name, target) {
  if (name === "Ctrl+k") return true;
  if (target.matches("textarea, input:not([type=checkbox], [type=range])")) return false;
  return /^Ctrl\+[yz]$/.test(name) || !target.matches("input, select, [data-own-keys]");
}

/** @param {HTMLElement} root @param {Shortcut[]} shortcuts @param {AbortSignal} signal */
export function listenToKeys(root, shortcuts, signal) {
  const onKey = (/** @type {KeyboardEvent} */ event) => {
    const target = /** @type {HTMLElement} */ (event.target);
    if (event.altKey || target.closest("dialog")) return;
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    const name = event.ctrlKey || event.metaKey ? `Ctrl+${key}` : key;
    if (!reaches(name, target)) return;
    if (
      shortcuts.findLast(
        (shortcut) => shortcut.keys?.includes(name) && shortcut.run?.(event) !== false,
      )
    ) {
      event.preventDefault();
      event.stopPropagation();
    }
  };
  root.addEventListener("keydown", onKey, { signal });
}

/** @param {HTMLElement} root @param {Shortcut[]} shortcuts */
export function showShortcuts(root, shortcuts) {
  const entries = shortcuts.flatMap(({ shown, does }) => [el("dt", {}, shown), el("dd", {}, does)]);
  showDialog(root, "Shortcuts", el("dl", { class: "shortcuts", tabindex: 0 }, ...entries));
}
