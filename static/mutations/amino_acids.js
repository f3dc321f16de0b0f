/** Draws amino acids over their codons, coloured by how they differ from the reference's. */

import { el } from "../core/dom.js";
import { paintLine } from "../stage/cells.js";
import { referenceOf } from "../stage/numbering.js";
import { KINDS, kindColours } from "../stage/symbols.js";

/**
 * @import { Picture } from "../stage/cells.js"
 * @import { Translation } from "../stage/detail.js"
 * @import { Look, Palette } from "../stage/look.js"
 * @import { Box, Cell, Scene } from "../types.js"
 */

/** An insertion or a frameshift. @typedef {{ row: number, name: string, kind: string, col_start: number, col_end: number }} Indel */

/** @typedef {{ name: string, reverse: boolean, codon: number[], lettered: number[], numbers: number[], expected: string, letters: string[], kinds: string[], others: Indel[] }} AminoTile */

export const FRAMES = ["+1", "+2", "+3", "-1", "-2", "-3"];
const [CHANGED, SHIFTED, UNSEQUENCED] = [2, 4, 5];

/** The URL has a frame, or "f" and a feature's index. @param {Scene} scene */
function chosenIn(scene) {
  const { state, layout } = scene;
  const chosen = state.get("translate");
  const what =
    /^f\d+$/.test(chosen) && layout.lanes[0]
      ? FRAMES.length + Number(chosen.slice(1))
      : FRAMES.indexOf(chosen);
  if (what < 0 || layout.alphabet === "protein") return undefined;
  return { what, reference: (referenceOf(scene) ?? -1) + 1, code: state.number("code", 0) };
}

/** @param {Scene} scene */
export function aminoLayer(scene) {
  const chosen = chosenIn(scene);
  return chosen ? `amino/${chosen.what}/${chosen.reference}/${chosen.code}` : "";
}

/** Its names come later, with the codon numbers. @param {Scene} scene @returns {Translation | undefined} */
export function translationOf(scene) {
  const chosen = chosenIn(scene);
  if (!chosen) return undefined;
  const { what, reference, code } = chosen;
  const frame = what < FRAMES.length;
  return { levels: `${reference}/${what + 1}/${code}`, frame, name: "…", against: "…" };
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
    kindColours(look).map((colour, kind) => ({
      ...look.bare,
      fills: new Int32Array(256).fill(colour),
      // A deletion's dash is a finding, and not as faint as other gaps.
      inks: kind === CHANGED ? look.bare.inks.map(() => look.bare.inks[65]) : look.bare.inks,
    }));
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
            byKind[
              tile.kinds[row - top].charCodeAt(codon) - 48 ||
                (tile.numbers[codon] % 2) * KINDS.length
            ];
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
    for (const { row, name, kind, col_start, col_end } of tile?.others ?? []) {
      if (!tile || kind !== "insertion" || row < part.row_start || row >= part.row_end) continue;
      const residues = name.slice(name.lastIndexOf(":") + 1);
      const size = (col_end - col_start) / residues.length;
      const end = Math.min(col_end, part.col_end);
      for (let col = Math.max(col_start, part.col_start); col < end; col++) {
        if (tile.codon[col - left] >= 0) continue;
        const at = Math.floor((col - col_start) / size);
        const lettered = col === col_start + Math.floor((at + 0.5) * size);
        const letter = residues.charCodeAt(tile.reverse ? residues.length - 1 - at : at);
        const [top, bottom] = [rows.edge(row), rows.edge(row + 1)];
        const bytes = Uint8Array.of(lettered ? letter : 32);
        paintLine(picture, scene, col, bytes, [byKind[CHANGED]], top, bottom, scene.detail.letters);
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
  if (!tile) return [];
  const line = (/** @type {string} */ name, /** @type {string | false} */ kind) =>
    el("p", {}, el("code", {}, name), kind && ` ${kind}`);
  const indels = tile.others
    .filter((each) => each.row === row && col >= each.col_start && col < each.col_end)
    .map(({ name, kind }) => line(name, kind));
  const codon = tile.codon[col % width];
  const kind = Number(tile.kinds[row % height][codon]);
  if (codon < 0 || (kind === SHIFTED && indels.length)) return indels;
  const now = kind && kind !== SHIFTED && kind !== UNSEQUENCED && tile.letters[row % height][codon];
  const name = `${tile.name}:${tile.expected[codon]}${tile.numbers[codon]}${now || ""}`;
  return [
    line(name, now === "-" && kind === CHANGED ? "deletion" : kind > 0 && KINDS[kind]),
    ...indels,
  ];
}
