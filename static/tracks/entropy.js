/** The entropy heatmap. A block of columns shows its greatest, so that no variable site is lost. */

import { gradient } from "../core/colour.js";
import { el, say } from "../core/dom.js";
import { Bars } from "./bars.js";
import { eachOnScreen } from "./profile.js";

/** @import { Track } from "../stage/stage.js" */

/** @returns {Track} */
export function entropyTrack() {
  const scale = el("i", { class: "ramp" });
  const most = el("span");
  const legend = el("span", { class: "scale", title: "On a square-root scale" }, "0", scale, most);
  /** @type {Int32Array | undefined} */
  let shown;
  return {
    name: "Entropy heatmap",
    size: 18,
    label: el("div", { class: "spread" }, "Entropy", legend),
    paint(pen, scene) {
      const {
        camera: { cols },
        look,
      } = scene;
      if (shown !== look.entropyRamp) scale.style.background = gradient(look.entropyRamp);
      shown = look.entropyRamp;
      say(most, `${Number(look.mostBits.toFixed(1))} bits`);
      const margin = Math.round(2 * cols.ratio);
      const bars = new Bars(pen);
      eachOnScreen(scene, (start, end, _, bits) => {
        if (Number.isNaN(bits)) return;
        const colour = look.entropyColour(bits);
        bars.fill(cols.edge(start), cols.edge(end), margin, margin + 1, colour);
      });
      bars.repeat(margin, pen.canvas.height - margin);
      bars.show();
    },
  };
}
