/** The colours of everything on a canvas, from the theme and the chosen scheme. */

import { blend, css, pixel, ramp } from "../core/colour.js";

/**
 * @import { Theme } from "./theme.js"
 * @import { Column, ColumnsTile, Layout, Scheme } from "../types.js"
 */

/** How each byte is drawn in one column. @typedef {{ fills: Int32Array, inks: Int32Array, glyphs: Uint8Array }} Palette */

export const GAPS = "-.~";

/** The schemes that suit an alignment, its default first. @param {Layout} layout */
export function schemesFor(layout) {
  const kind = layout.alphabet === "protein" ? "protein" : "nucleotide";
  return Object.entries(layout.schemes).filter(
    ([, { suits }]) => suits === kind || suits === "any",
  );
}

export class Look {
  #layout;
  /** @type {Map<string, Palette>} */
  #palettes = new Map();
  /** @type {WeakMap<ColumnsTile, Palette[]>} */
  #byColumn = new WeakMap();
  /** @type {WeakMap<Palette, Map<string, Palette>>} */
  #muted = new WeakMap();

  /** @param {Theme} theme @param {Layout} layout @param {string} schemeName */
  constructor(theme, layout, schemeName) {
    const variable = theme.variables();
    const suited = schemesFor(layout);
    this.#layout = layout;
    const chosen = suited.find(([name]) => name === schemeName) ?? suited[0];
    this.schemeName = chosen[0];
    this.scheme = chosen[1];
    /** The logo needs a colour for every letter. */
    this.logoScheme = this.scheme.groups.length ? this.scheme : suited[0][1];
    this.dark = theme.dark;
    this.paper = variable("paper");
    this.panel = variable("panel");
    this.ink = variable("ink");
    this.muted = variable("muted");
    this.line = variable("line");
    this.accent = variable("accent");
    this.danger = variable("danger");
    this.sans = variable("sans");
    this.mono = variable("mono");
    this.pixels = {
      paper: pixel(this.paper) | 0,
      ink: pixel(this.ink) | 0,
      faint: pixel(variable("faint")) | 0,
      same: pixel(variable("same")) | 0,
      missing: pixel(variable("missing")) | 0,
      waiting: pixel(this.panel) | 0,
    };
    this.entropyRamp = ramp(variable("entropy-ramp"));
    this.proportionRamp = ramp(variable("proportion-ramp"));
    this.differenceRamp = ramp(variable("difference-ramp"));
    this.minimapRamp = ramp(`${variable("same")} ${variable("difference-ramp")}`);
    this.mostBits = Math.log2(layout.standard.length);
    this.variesByColumn = Boolean(this.scheme.shades || this.scheme.groups.some((g) => g.when));
    /** Letters with no colour behind them. */
    this.bare = this.#paletteOf([]);
    this.plain = this.#paletteOf(this.scheme.groups.filter((group) => !group.when));
  }

  /** A scheme's colour, softened so that a letter on it stays legible. @param {string} colour */
  soft(colour) {
    return blend(this.pixels.paper, pixel(colour), this.dark ? 140 : 125);
  }

  /** A letter's colour when it stands on the bare page. @param {string} letter */
  strong(letter) {
    const group = this.logoScheme.groups.find(({ residues }) => residues.includes(letter));
    return group ? css(blend(pixel(group.colour), this.pixels.ink, 24)) : this.muted;
  }

  /** On a square-root scale, since most columns of a genome are near 0. It fades to the page with the share of rows that have a residue. @param {number} bits @param {number} occupancy */
  entropyColour(bits, occupancy) {
    const step = Math.min(255, Math.ceil(255 * Math.sqrt(bits / this.mostBits)));
    return blend(this.pixels.paper, this.entropyRamp[step], Math.round(256 * occupancy));
  }

  /** @param {Column | undefined} column */
  palette(column) {
    if (!this.variesByColumn || !column) return this.plain;
    const palettes = this.#byColumn.get(column.stats) ?? [];
    this.#byColumn.set(column.stats, palettes);
    palettes[column.at] ??= this.#paletteOf(this.#groupsIn(column));
    return palettes[column.at];
  }

  /** @param {Column} column @returns {Scheme["groups"]} */
  #groupsIn({ stats, at }) {
    const share = (/** @type {string} */ letters) =>
      [...letters].reduce((sum, letter) => sum + (stats.counts[letter]?.[at] ?? 0), 0) /
      this.#layout.rows;
    const { groups, shades } = this.scheme;
    if (!shades) {
      return groups.filter(({ when }) => when?.some(([least, of]) => share(of) > least) ?? true);
    }
    const letter = stats.consensus[at];
    const shade =
      this.#layout.standard.includes(letter) && shades.find((s) => share(letter) > s.above);
    return shade ? [{ residues: this.alike(letter), colour: shade.colour }] : [];
  }

  /** A palette in which one letter, being no difference, is only a dot. @param {Palette} palette @param {string} letter */
  without(palette, letter) {
    const known = this.#muted.get(palette) ?? new Map();
    this.#muted.set(palette, known);
    if (!known.has(letter)) {
      const muted = {
        fills: palette.fills.slice(),
        inks: palette.inks.slice(),
        glyphs: palette.glyphs.slice(),
      };
      const alike = GAPS.includes(letter) ? GAPS : this.alike(letter.toUpperCase());
      // A gap is a difference too, and must show against the bare page.
      for (const gap of GAPS)
        muted.fills[gap.charCodeAt(0)] = blend(this.pixels.paper, this.pixels.missing, 110);
      for (const gap of GAPS) muted.inks[gap.charCodeAt(0)] = this.pixels.ink;
      for (const byte of new TextEncoder().encode(alike + alike.toLowerCase())) {
        muted.fills[byte] = this.pixels.paper;
        muted.inks[byte] = this.pixels.faint;
        muted.glyphs[byte] = (alike === GAPS ? " " : "·").charCodeAt(0);
      }
      known.set(letter, muted);
    }
    return /** @type {Palette} */ (known.get(letter));
  }

  /** The upper-case letters that count as this one. @param {string} letter */
  alike(letter) {
    return this.#layout.alphabet !== "protein" && "TU".includes(letter) ? "TU" : letter;
  }

  /** @param {Scheme["groups"]} groups */
  #paletteOf(groups) {
    const key = groups.map((group) => group.residues + group.colour).join();
    let palette = this.#palettes.get(key);
    if (!palette) {
      const fills = new Int32Array(256).fill(this.pixels.paper);
      const inks = new Int32Array(256).fill(this.pixels.ink);
      for (const gap of GAPS) inks[gap.charCodeAt(0)] = this.pixels.faint;
      for (const { residues, colour } of groups.toReversed()) {
        for (const letter of residues + residues.toLowerCase()) {
          fills[letter.charCodeAt(0)] = this.soft(colour);
        }
      }
      palette = { fills, inks, glyphs: Uint8Array.from(fills.keys()) };
      this.#palettes.set(key, palette);
    }
    return palette;
  }
}
