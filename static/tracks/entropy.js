/** The entropy heatmap. A block of columns shows its greatest, so that no variable site is lost. */

import { css, gradient } from "../core/colour.js";
import { el, say } from "../core/dom.js";
import { hint, scale } from "../core/swatches.js";
import { Bars } from "./bars.js";
import { eachOnScreen } from "./profile.js";

/** @import { Track } from "../stage/margin.js" */

/** @param {import("../stage/look.js").Look} look */
const mostOf = (look) => `${Number(look.mostBits.toFixed(1))} bits`;

/** @returns {Track} */
export function entropyTrack() {
  const ramp = el("i", { class: "ramp" });
  const most = el("span");
  const legend = el("span", { class: "scale", title: "On a square-root scale" }, "0", ramp, most);
  /** @type {Int32Array | undefined} */
  let shown;
  return {
    name: "Entropy heatmap",
    size: 18,
    least: 14,
    rank: 5,
    label: el("div", { class: "spread" }, "Entropy", legend),
    legend({ look }) {
      const ends = [0, 1].map((share) => css(look.entropyColour(look.mostBits / 2, share)));
      return [
        scale(gradient(look.entropyRamp), "0", mostOf(look)),
        scale(`linear-gradient(to right, ${ends})`, "0", "100% of rows"),
        hint("It fades where few rows have a residue."),
      ];
    },
    paint(pen, scene) {
      const {
        camera: { cols },
        look,
      } = scene;
      if (shown !== look.entropyRamp) ramp.style.background = gradient(look.entropyRamp);
      shown = look.entropyRamp;
      say(most, mostOf(look));
      const margin = Math.round(2 * cols.ratio);
      const bars = new Bars(pen);
      eachOnScreen(scene, (start, end, _, bits, occupancy) => {
        if (Number.isNaN(bits)) return;
        const colour = look.entropyColour(bits, occupancy);
        bars.fill(cols.edge(start), cols.edge(end), margin, margin + 1, colour);
      });
      bars.repeat(margin, pen.canvas.height - margin);
      bars.show();
    },
  };
}
