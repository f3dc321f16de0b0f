/** What the colours of the cells mean at the present zoom, and what they are against. */

import { css, gradient } from "../core/colour.js";
import { el, fill } from "../core/dom.js";
import { atLeast, percent, whole } from "../core/numbers.js";
import { advice, entries, hint, scale, swatch } from "../core/swatches.js";
import { widthOf } from "../stage/changes.js";
import { blockOf } from "../stage/shading.js";
import { KINDS, kindColours, markColours, SYMBOLS } from "../stage/symbols.js";

/**
 * @import { Look } from "../stage/look.js"
 * @import { Contrast } from "../stage/shading.js"
 * @import { Stage } from "../stage/stage.js"
 * @import { Scene } from "../types.js"
 */

/** @param {Look} look */
function schemeKey(look) {
  const { groups, shades = [], note } = look.scheme;
  /** @type {Map<string, { residues: string, label?: string }>} */
  const merged = new Map();
  for (const { colour, residues, label } of groups) {
    merged.set(colour, { residues: (merged.get(colour)?.residues ?? "") + residues, label });
  }
  return [
    entries(
      ...[...merged].map(([colour, { residues, label }]) =>
        swatch(css(look.soft(colour)), residues === "TU" ? "T, U" : residues, label),
      ),
      ...shades.map(({ colour, above }) =>
        swatch(css(look.soft(colour)), `over ${percent(above)}`),
      ),
    ),
    hint(note),
  ];
}

/** @param {Scene} scene */
function cellsKey({ look, detail, baseline }) {
  const { translation } = detail;
  const colours = kindColours(look);
  const worded = (/** @type {string} */ kind) =>
    kind === "non-synonymous" ? `${kind} or indel` : kind;
  return [
    translation &&
      el("p", {}, `Amino acids of ${translation.name}, against ${translation.against}`),
    translation &&
      entries(
        ...KINDS.map(
          (kind, at) =>
            !(translation.frame && kind === "frameshift") && swatch(css(colours[at]), worded(kind)),
        ),
      ),
    translation && el("p", {}, "Bases elsewhere"),
    ...schemeKey(look),
    hint(baseline && `Only those that differ from ${detail.baseline} are coloured.`),
  ];
}

/** @param {Scene} scene */
function marksKey({ look, detail, layout }) {
  const translation = detail.translated && detail.translation;
  const colours = markColours(look, Boolean(translation));
  const named = (/** @type {keyof typeof SYMBOLS} */ name, text = String(name)) =>
    swatch(css(colours[SYMBOLS[name]]), text);
  /** @type {Map<string, string>} */
  const letters = new Map();
  for (const letter of layout.standard) {
    const colour = css(colours[letter.charCodeAt(0)]);
    letters.set(colour, (letters.get(colour) ?? "") + letter);
  }
  const width = widthOf(detail.layer);
  const broken = `linear-gradient(${look.muted} 42%, transparent 0 58%, ${look.muted} 0)`;
  return [
    el(
      "p",
      {},
      translation
        ? `Changes from ${translation.against}, by their effect on ${translation.name}`
        : `Changes from ${detail.baseline}, by their new ${layout.alphabet === "protein" ? "residue" : "base"}`,
    ),
    entries(
      translation && named("non-synonymous"),
      translation && named("synonymous"),
      translation && !translation.frame && named("shifted", "frameshift"),
      ...[...letters].map(([colour, text]) =>
        swatch(colour, translation ? "substitution outside it" : text),
      ),
      named("deletion"),
      named("insertion"),
      named("unknown"),
      named("unsequenced"),
      width > 1 && swatch(broken, `several in ${whole(width)} columns`),
    ),
  ];
}

/** @param {Scene} scene @param {Contrast | undefined} contrast */
function overviewKey({ look, detail }, contrast) {
  const [height, width] = blockOf(detail.layer);
  const ranged = contrast && contrast.high > contrast.low;
  return [
    el("p", {}, `Cells that differ from ${detail.baseline}`),
    ranged &&
      scale(gradient(look.differenceRamp), `≤ ${percent(contrast.low)}`, atLeast(contrast.high)),
    entries(
      !ranged && swatch(css(look.differenceRamp[179]), "differs"),
      swatch(css(look.pixels.same), "same"),
      swatch(css(look.pixels.missing), "gap or unknown"),
    ),
    hint(
      height * width > 1 &&
        `A block is ${whole(height)} × ${whole(width)} cells, and every cell counts.`,
    ),
    advice(
      detail.legible
        ? "Blocks this wide would hold too many changes to mark singly. Zoom in to see them."
        : "Make the rows taller to see each row's changes.",
    ),
  ];
}

/** @param {Stage} stage */
export function keyOf({ scene, raster }) {
  const { detail } = scene;
  const untranslated = !detail.cells && !detail.translated && detail.translation;
  return [
    ...(detail.cells
      ? cellsKey(scene)
      : detail.marked
        ? marksKey(scene)
        : overviewKey(scene, raster.overview.contrast(detail.layer))),
    advice(untranslated && `The translation of ${untranslated.name} does not show at this zoom.`),
  ];
}

/** Keeps up with the stage. @param {Stage} stage */
export function legend(stage) {
  const element = el("div", { class: "legend" });
  /** @type {unknown[]} */
  let shown = [];
  stage.addEventListener("still", () => {
    const { scene } = stage;
    const { look, detail } = scene;
    const contrast = stage.raster.overview.contrast(detail.layer);
    const inputs = [
      look,
      detail.layer,
      contrast,
      detail.baseline,
      detail.translation,
      detail.legible,
    ];
    if (inputs.every((input, index) => input === shown[index])) return;
    shown = inputs;
    fill(element, ...keyOf(stage));
  });
  return element;
}
