/** The button for sequence space, whose code is loaded only when it is opened; and its brushes. */

import { CATEGORIES } from "../attachments/tables/shades.js";
import { iconButton } from "../core/dom.js";
import { fillMarked, rowLevel } from "../views/selection.js";

/**
 * @import { Track } from "../stage/stage.js"
 * @import { Scene } from "../types.js"
 * @import { Workbench } from "../workbench.js"
 */

export const BRUSHES = [5, 2, 3, 1, 6, 4].map((index) => CATEGORIES[index]);

/** The ids of the brushed selections. A later one covers an earlier. @param {Scene} scene */
export const brushesOf = ({ state }) =>
  state
    .get("brushes")
    .split(",")
    .filter((id) => /^\d{15}$/.test(id))
    .slice(0, BRUSHES.length);

/** @type {Track} */
const brushTrack = {
  name: "Brushed rows",
  size: 8,
  paint(pen, scene) {
    for (const [at, id] of brushesOf(scene).entries()) {
      pen.fillStyle = BRUSHES[at];
      fillMarked(pen, scene, id, 0.75 * pen.canvas.width);
    }
  },
};

/** @param {Workbench} bench */
export function installSpace(bench) {
  const { viewer, stage, slots, shortcuts } = bench;
  const { state, host } = viewer;
  const toggle = () => state.set({ space: state.get("space") ? "" : "1" });
  const opener = iconButton("space", "Sequence space", toggle, "S");
  viewer.toolbar.right.prepend(opener);
  shortcuts.push({ shown: "S", does: "Open or close sequence space", keys: ["s"], run: toggle });
  stage.scene.needs.push(() =>
    brushesOf(stage.scene).map((id) => `marks/${id}/${rowLevel(stage.scene)}`),
  );

  /** @type {Promise<import("./panel.js").SpacePanel> | undefined} */
  let panel;
  viewer.addEventListener("restyle", () => {
    const open = Boolean(state.get("space"));
    opener.setAttribute("aria-pressed", String(open));
    if (brushesOf(stage.scene).length > 0 !== slots.brushes.length > 0) {
      slots.brushes = slots.brushes.length ? [] : [brushTrack];
      bench.arrange();
    }
    if (open)
      panel ??= host
        .loadModule("/static/alignview-space.js")
        .then(({ SpacePanel }) => new SpacePanel(bench));
    panel?.then(
      (loaded) => loaded.follow(),
      (error) => {
        panel = undefined;
        viewer.report(error);
      },
    );
  });
}
