/** The button for sequence space, whose code is loaded only when it is opened. */

import { iconButton } from "../core/dom.js";
import { whenOpened } from "../panels/opening.js";
import { marksLayer } from "../views/marks.js";
import { brushesOf, brushTrack } from "./brushes.js";

/** @import { Workbench } from "../workbench.js" */

/** @param {Workbench} bench */
export function installSpace(bench) {
  const { viewer, stage, slots, shortcuts } = bench;
  const { state } = viewer;
  const toggle = () => state.set({ space: state.get("space") ? "" : "1" });
  const opener = iconButton("space", "Sequence space", toggle, "S");
  shortcuts.push({ shown: "S", does: "Open or close sequence space", keys: ["s"], run: toggle });
  stage.scene.needs.push(() => brushesOf(stage.scene).map((id) => marksLayer(stage.scene, id)));
  viewer.addEventListener("restyle", () => {
    if (brushesOf(stage.scene).length > 0 !== slots.brushes.length > 0) {
      slots.brushes = slots.brushes.length ? [] : [brushTrack];
      bench.arrange();
    }
  });
  whenOpened(bench, "space", opener, () => Boolean(state.get("space")));
}
