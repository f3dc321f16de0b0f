/** What the colours of the cells mean at the present zoom. */

import { css, gradient } from "../core/colour.js";
import { el, fill } from "../core/dom.js";
import { percent, whole } from "../core/numbers.js";
import { blockOf } from "../stage/shading.js";

/**
 * @import { Look } from "../stage/look.js"
 * @import { Stage } from "../stage/stage.js"
 */

/** @param {string} colour @param {string} text @param {string} [hint] */
export function swatch(colour, text, hint) {
  const patch = el("i", { class: "swatch", style: { background: colour } });
  return el("span", { class: "entry" }, patch, text, hint && el("small", {}, hint));
}

/** @param {string} background @param {string} low @param {string} high */
export function scale(background, low, high) {
  const bar = el("i", { class: "ramp", style: { background } });
  return el("div", { class: "scale wide" }, low, bar, high);
}

/** @param {Look} look */
function schemeLegend(look) {
  const { groups, shades = [], note } = look.scheme;
  /** @type {Map<string, { residues: string, label?: string }>} */
  const merged = new Map();
  for (const { colour, residues, label } of groups) {
    merged.set(colour, { residues: (merged.get(colour)?.residues ?? "") + residues, label });
  }
  const entries = [
    ...[...merged].map(([colour, { residues, label }]) =>
      swatch(css(look.soft(colour)), residues === "TU" ? "T, U" : residues, label),
    ),
    ...shades.map(({ colour, above }) => swatch(css(look.soft(colour)), `over ${percent(above)}`)),
  ];
  return [el("div", { class: "entries" }, ...entries), note && el("p", { class: "hint" }, note)];
}

/** @param {Stage} stage */
export function legend(stage) {
  const element = el("div", { class: "legend" });
  /** @type {unknown[]} */
  let shown = [];
  stage.addEventListener("frame", () => {
    const { look, detail } = stage.scene;
    const contrast = stage.raster.overview.contrast(detail.layer);
    const inputs = [look, detail.layer, contrast];
    if (inputs.every((input, index) => input === shown[index])) return;
    shown = inputs;
    if (detail.cells) {
      fill(element, ...schemeLegend(look));
      return;
    }
    const [height, width] = blockOf(detail.layer);
    const ranged = contrast && contrast.high > contrast.low;
    fill(
      element,
      ranged && el("p", {}, `Cells that differ from ${detail.baseline}`),
      ranged &&
        scale(
          gradient(look.differenceRamp),
          `≤ ${percent(contrast.low)}`,
          `≥ ${percent(contrast.high)}`,
        ),
      el(
        "div",
        { class: "entries" },
        !ranged && swatch(css(look.differenceRamp[179]), `differs from ${detail.baseline}`),
        swatch(css(look.pixels.same), "same"),
        swatch(css(look.pixels.missing), "gap or unknown"),
      ),
      height * width > 1 &&
        el(
          "p",
          { class: "hint" },
          `A block is ${whole(height)} × ${whole(width)} cells, and every cell counts.`,
        ),
    );
  });
  return element;
}
