/** Draws amino acids over their codons, coloured by how they differ from the reference's. */

import { el } from "../dom.js";
import { paintLine } from "../view/cells.js";
import { blend, pixel } from "../view/colour.js";
import { referenceOf } from "../view/numbering.js";

/**
 * @import { Picture } from "../view/cells.js"
 * @import { Look, Palette } from "../view/look.js"
 * @import { Box, Cell, Scene } from "../types.js"
 */

/** @typedef {{ name: string, codon: number[], lettered: number[], numbers: number[], expected: string, letters: string[], kinds: string[] }} AminoTile */

export const FRAMES = ["+1", "+2", "+3", "-1", "-2", "-3"];
export const KINDS = ["same", "synonymous", "non-synonymous", "unknown"];

/** The URL has a frame, or "f" and a feature's index. @param {Scene} scene */
export function aminoLayer(scene) {
  const { state, layout } = scene;
  const chosen = state.get("translate");
  const what =
    /^f\d+$/.test(chosen) && layout.lanes[0]
      ? FRAMES.length + Number(chosen.slice(1))
      : FRAMES.indexOf(chosen);
  if (what < 0 || layout.alphabet === "protein") return "";
  return `amino/${what}/${(referenceOf(scene) ?? -1) + 1}/${state.number("code", 0)}`;
}

/** For each kind; and last for every second unchanged codon, so that codons can be told apart. @param {Look} look */
export function kindColours({ pixels, dark }) {
  const tint = (/** @type {string} */ colour, /** @type {number} */ weight) =>
    blend(pixels.paper, pixel(colour), weight);
  return [
    pixels.paper,
    tint("#2f8fdd", 140),
    tint("#e8590c", dark ? 200 : 180),
    tint("#8a93a0", 90),
    tint("#8a93a0", 26),
  ];
}

/** @type {WeakMap<Look, Palette[]>} */
const palettes = new WeakMap();

/** @param {Picture} picture @param {Scene} scene @param {Box} box */
export function paintAmino(picture, scene, box) {
  const layer = aminoLayer(scene);
  if (!layer) return;
  const {
    look,
    camera: { rows },
    tiles,
  } = scene;
  const byKind =
    palettes.get(look) ??
    kindColours(look).map((colour) => ({ ...look.bare, fills: new Int32Array(256).fill(colour) }));
  palettes.set(look, byKind);
  tiles.each(layer, box, (/** @type {AminoTile | undefined} */ tile, part, top, left) => {
    for (let start = part.col_start, end = start; tile && start < part.col_end; start = ++end) {
      while (end < part.col_end && tile.codon[end - left] >= 0) end++;
      const bytes = new Uint8Array(end - start);
      const colours = Array.from(bytes, () => byKind[0]);
      for (let row = part.row_start; end > start && row < part.row_end; row++) {
        for (let at = 0; at < bytes.length; at++) {
          const codon = tile.codon[start - left + at];
          bytes[at] = tile.lettered[start - left + at]
            ? tile.letters[row - top].charCodeAt(codon)
            : 32;
          colours[at] =
            byKind[tile.kinds[row - top].charCodeAt(codon) - 48 || (tile.numbers[codon] % 2) * 4];
        }
        paintLine(
          picture,
          scene,
          start,
          bytes,
          colours,
          rows.edge(row),
          rows.edge(row + 1),
          scene.detail.letters,
        );
      }
    }
  });
}

/** @param {Cell} cell @param {Scene} scene */
export function describeAmino({ row, col }, scene) {
  const layer = scene.detail.cells && row >= 0 && col >= 0 && aminoLayer(scene);
  if (!layer) return [];
  const [height, width] = scene.tiles.extent(layer);
  /** @type {AminoTile | undefined} */
  const tile = scene.tiles.get(layer, Math.floor(row / height), Math.floor(col / width));
  const codon = tile?.codon[col % width] ?? -1;
  if (!tile || codon < 0) return [];
  const kind = Number(tile.kinds[row % height][codon]);
  const name = `${tile.name}:${tile.expected[codon]}${tile.numbers[codon]}${kind ? tile.letters[row % height][codon] : ""}`;
  return [el("p", {}, el("code", {}, name), kind > 0 && ` ${KINDS[kind]}`)];
}
