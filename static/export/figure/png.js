/** A figure as PNG: its SVG, rendered by the browser at a resolution that the file records. */

import { whole } from "../../core/numbers.js";

/** @import { Figure } from "./screen.js" */

/** What every browser's canvas can hold. */
const LONGEST_SIDE = 16_384;
const MOST_PIXELS = 120_000_000;
/** The signature, and the chunk that must come first. */
const HEADER_BYTES = 33;

/** @param {Figure} figure */
export const svgFile = ({ svg }) => new Blob([svg], { type: "image/svg+xml" });

/** Its width and height, or an error if they are too large. @param {Figure} figure @param {number} dpi */
export function pixelsAt({ width, height }, dpi) {
  const [across, down] = [width, height].map((side) => Math.round((side * dpi) / 96));
  if (Math.max(across, down) > LONGEST_SIDE || across * down > MOST_PIXELS)
    throw new Error(
      `This PNG would be ${whole(across)} × ${whole(down)} pixels, which is too large. Choose fewer dots an inch, or SVG.`,
    );
  return [across, down];
}

/** The chunk that gives the dots a metre. @param {number} dpi */
function resolutionChunk(dpi) {
  const chunk = new Uint8Array(21);
  const fields = new DataView(chunk.buffer);
  fields.setUint32(0, 9);
  chunk.set(new TextEncoder().encode("pHYs"), 4);
  for (const at of [8, 12]) fields.setUint32(at, Math.round(dpi / 0.0254));
  chunk[16] = 1;
  let check = ~0;
  for (const byte of chunk.subarray(4, 17)) {
    check ^= byte;
    for (let bit = 0; bit < 8; bit++) check = (check >>> 1) ^ (check & 1 ? 0xedb88320 : 0);
  }
  fields.setInt32(17, ~check);
  return chunk;
}

/** @param {Figure} figure @param {number} dpi */
export async function pngFile(figure, dpi) {
  const [width, height] = pixelsAt(figure, dpi);
  const image = new Image();
  image.src = URL.createObjectURL(svgFile(figure));
  await image.decode();
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  canvas.getContext("2d")?.drawImage(image, 0, 0, width, height);
  URL.revokeObjectURL(image.src);
  /** @type {Blob | null} */
  const file = await new Promise((done) => canvas.toBlob(done));
  if (!file) throw new Error("The browser has no room for this PNG. Choose fewer dots an inch.");
  const parts = [file.slice(0, HEADER_BYTES), resolutionChunk(dpi), file.slice(HEADER_BYTES)];
  return new Blob(parts, { type: "image/png" });
}
