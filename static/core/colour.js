/** Colours as 32-bit pixels, in the byte order of ImageData. */

/** @param {string} hex As #rrggbb. */
export function pixel(hex) {
  const value = Number.parseInt(hex.trim().slice(1), 16);
  return (0xff000000 | ((value & 0xff) << 16) | (value & 0xff00) | (value >> 16)) >>> 0;
}

/** @param {number} colour */
export const css = (colour) =>
  `rgb(${colour & 255} ${(colour >> 8) & 255} ${(colour >> 16) & 255})`;

/** Part of the way between two colours. @param {number} from @param {number} to @param {number} weight From 0 to 256. */
export function blend(from, to, weight) {
  const rest = 256 - weight;
  const outer = (Math.imul(from & 0xff00ff, rest) + Math.imul(to & 0xff00ff, weight)) >>> 8;
  const middle = (Math.imul(from & 0xff00, rest) + Math.imul(to & 0xff00, weight)) >>> 8;
  return 0xff000000 | (outer & 0xff00ff) | (middle & 0xff00);
}

/** 256 colours through some stops. @param {string} stops Separated by blanks. */
export function ramp(stops) {
  const colours = stops.trim().split(/\s+/).map(pixel);
  return Int32Array.from({ length: 256 }, (_, index) => {
    const place = (index / 255) * (colours.length - 1);
    const low = Math.min(Math.floor(place), colours.length - 2);
    return blend(colours[low], colours[low + 1], Math.round(256 * (place - low)));
  });
}

/** @param {Int32Array} colours */
export function gradient(colours) {
  const stops = [0, 51, 102, 153, 204, 255].map((index) => css(colours[index]));
  return `linear-gradient(to right, ${stops.join(",")})`;
}
