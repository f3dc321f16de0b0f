/** Pictures that were painted pixel by pixel, as SVG. */

import { hex, tag } from "./markup.js";

/** More rectangles than this would stall an editor, so the picture is embedded as it is. */
const MOST_RECTANGLES = 40_000;

/** @param {ImageData} image */
export function embedded(image) {
  const { width, height } = image;
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  canvas.getContext("2d")?.putImageData(image, 0, 0);
  const sharp = { "image-rendering": "optimizeSpeed", style: "image-rendering:pixelated" };
  return tag("image", { width, height, ...sharp, "xlink:href": canvas.toDataURL() });
}

/**
 * One path a colour, of rectangles that cover exactly its pixels.
 * @param {ImageData} image @param {number} paper Is left out, as clear pixels are.
 */
export function traced(image, paper) {
  const { width, height } = image;
  const pixels = new Int32Array(image.data.buffer);
  /** @type {Map<number, number[][]>} */
  const byColour = new Map();
  /** By its left edge, the last rectangle there: left, top, right, bottom and colour. @type {number[][]} */
  const open = [];
  let count = 0;
  for (let y = 0, line = 0; y < height; y++, line += width) {
    for (let left = 0, right = 0; left < width; left = right) {
      const colour = pixels[line + left];
      while (right < width && pixels[line + right] === colour) right++;
      if (!colour || colour === paper) continue;
      const above = open[left];
      if (above?.[3] === y && above[2] === right && above[4] === colour) above[3]++;
      else {
        if (++count > MOST_RECTANGLES || colour >>> 24 < 255) return embedded(image);
        open[left] = [left, y, right, y + 1, colour];
        if (!byColour.get(colour)?.push(open[left])) byColour.set(colour, [open[left]]);
      }
    }
  }
  const paths = Array.from(byColour, ([colour, boxes]) => {
    const d = boxes.map(([left, top, right, end]) => `M${left} ${top}H${right}V${end}H${left}Z`);
    return tag("path", { fill: hex(colour), d: d.join("") });
  });
  return tag("g", { "shape-rendering": "crispEdges" }, paths.join(""));
}
