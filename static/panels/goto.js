/** Positions as people type them: 23403, 100-200, 12:23403, or "row 12". */

/** @import { Camera } from "../stage/camera.js" */

const PART = String.raw`(\d+)(?:(?:-|–|\.\.)(\d+))?`;
const FORMS = [
  new RegExp(`^(?:row|rows|r)?${PART}(?::|(?:col|cols|column|columns|c))${PART}$`),
  new RegExp(`^(?:row|rows)${PART}()()$`),
  new RegExp(`^()()(?:col|cols|column|columns|:)?${PART}$`),
  new RegExp(`^${PART}:()()$`),
];

/** The rows and columns named, from 0 and with the end excluded. @typedef {(number[] | null)[]} Place */

/** @param {string} text @returns {Place | null} */
export function parsePlace(text) {
  const bare = text.toLowerCase().replace(/[\s,]/g, "");
  const match = FORMS.map((form) => form.exec(bare)).find(Boolean);
  if (!match) return null;
  return [1, 3].map((at) => {
    const [a, b] = [Number(match[at]), Number(match[at + 1] || match[at])];
    return match[at] ? [Math.min(a, b) - 1, Math.max(a, b)] : null;
  });
}

/** Centre a place at the usual size, or as large as it fits. @param {Camera} camera @param {Place} place */
export function showPlace(camera, place) {
  camera.axes.forEach((axis, index) => {
    const span = place[index];
    const readable = axis.size >= axis.usual / 2 ? axis.zoom : 1;
    if (!span) {
      if (place.every((other) => !other || other[1] - other[0] === 1)) axis.zoomTo(readable);
      return;
    }
    const [start, end] = [span[0], Math.min(axis.count, span[1])];
    axis.zoom = Math.min(readable, axis.length / (end - start) / axis.usual);
    axis.centreOn((start + end) / 2);
  });
}
