/** What the marks of changes stand for, and their colours, which the painted translation shares. */

import { blend, pixel } from "../core/colour.js";

/** @import { Look } from "./look.js" */

/** As in `tiles/changes/events.py`. Any other symbol is the letter of a new residue. */
export const SYMBOLS = {
  unsequenced: 1,
  unknown: 2,
  shifted: 3,
  synonymous: 128,
  "non-synonymous": 129,
  insertion: 130,
  deletion: 131,
  frameshift: 132,
};

const HUES = {
  synonymous: "#2f8fdd",
  "non-synonymous": "#e8590c",
  insertion: "#9c4dcc",
  frameshift: "#b5a800",
  outside: "#009e73",
  grey: "#8a93a0",
};

/** By the kinds of `mutations/translation.py`. */
export const KINDS = [
  "same",
  "synonymous",
  "non-synonymous",
  "unknown",
  "frameshift",
  "unsequenced",
];

/** Behind amino acids: for each kind, and last for every second unchanged codon. @param {Look} look */
export function kindColours({ pixels, dark }) {
  const tint = (/** @type {string} */ colour, /** @type {number} */ weight) =>
    blend(pixels.paper, pixel(colour), weight);
  return [
    pixels.paper,
    tint(HUES.synonymous, 140),
    tint(HUES["non-synonymous"], dark ? 200 : 180),
    tint(HUES.grey, 90),
    tint(HUES.frameshift, 110),
    tint(HUES.grey, 52),
    tint(HUES.grey, 26),
  ];
}

/**
 * By symbol. Beside a translation, bases have no colours of their own, which would read as effects.
 * @param {Look} look @param {boolean} translated
 */
export function markColours(look, translated) {
  const { pixels } = look;
  const plain = blend(pixels.paper, pixel(translated ? HUES.outside : look.muted), 130);
  const colours = new Int32Array(256).fill(plain);
  for (const { residues, colour } of translated ? [] : look.logoScheme.groups.toReversed()) {
    for (const letter of residues) colours[letter.charCodeAt(0)] = pixel(colour);
  }
  colours[0] = pixels.same;
  colours[SYMBOLS.unsequenced] = blend(pixels.same, pixels.missing, 90);
  colours[SYMBOLS.unknown] = pixels.missing;
  colours[SYMBOLS.shifted] = kindColours(look)[KINDS.indexOf("frameshift")];
  colours[SYMBOLS.deletion] = pixels.ink;
  for (const name of /** @type {const} */ ([
    "synonymous",
    "non-synonymous",
    "insertion",
    "frameshift",
  ])) {
    colours[SYMBOLS[name]] = pixel(HUES[name]);
  }
  return colours;
}
