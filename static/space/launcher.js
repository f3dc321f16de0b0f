/** The button for sequence space, whose code is loaded only when it is opened. */

import { iconButton } from "../core/dom.js";
import { rowLevel } from "../views/selection.js";
import { brushesOf, brushTrack } from "./brushes.js";

/** @import { Workbench } from "../workbench.js" */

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
