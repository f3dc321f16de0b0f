/** Letters as lists of inked pixels, to be blended straight into the cell picture. */

/** Triples of x, y and weight, about the glyph's centre. @typedef {Int16Array} Glyph */

const KEPT_FONTS = 48;

/** How far below its centre a letter stands. @param {number} size */
export const baselineOf = (size) => Math.round(0.36 * size);

export class Glyphs {
  /** @type {Map<string, Glyphs>} */
  static #fonts = new Map();
  /** @type {OffscreenCanvasRenderingContext2D | undefined} */
  static #pen;

  /** @param {number} size In device pixels. @param {string} family */
  static of(size, family) {
    const font = `${size}px ${family}`;
    if (Glyphs.#fonts.size > KEPT_FONTS) Glyphs.#fonts.clear();
    const glyphs = Glyphs.#fonts.get(font) ?? new Glyphs(font, size);
    Glyphs.#fonts.set(font, glyphs);
    return glyphs;
  }

  /** @type {Glyph[]} */
  #made = [];
  #font;

  /** @param {string} font @param {number} size */
  constructor(font, size) {
    this.#font = font;
    this.size = size;
  }

  /** @param {number} byte */
  get(byte) {
    this.#made[byte] ??= this.#draw(String.fromCharCode(byte));
    return this.#made[byte];
  }

  /** @param {string} letter */
  #draw(letter) {
    Glyphs.#pen ??= /** @type {OffscreenCanvasRenderingContext2D} */ (
      new OffscreenCanvas(512, 512).getContext("2d", { willReadFrequently: true })
    );
    const pen = Glyphs.#pen;
    const half = Math.min(256, Math.ceil(this.size * 0.7));
    const side = 2 * half;
    pen.clearRect(0, 0, side, side);
    if (pen.font !== this.#font) pen.font = this.#font;
    const x = Math.round(half - pen.measureText(letter).width / 2);
    pen.fillText(letter, x, half + baselineOf(this.size));
    const { data } = pen.getImageData(0, 0, side, side);
    const inked = [];
    for (let index = 0; index < side * side; index++) {
      const alpha = data[4 * index + 3];
      if (alpha > 12) inked.push((index % side) - half, Math.floor(index / side) - half, alpha + 1);
    }
    return Int16Array.from(inked);
  }
}
