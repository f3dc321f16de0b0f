/** Text cut to a width. */

const KEPT = 4000;
/** @type {Map<string, string>} */
const known = new Map();

/** @param {import("../types.js").Pen} pen Its font is set. @param {string} whole @param {number} room @param {number} size The font's. */
export function fitted(pen, whole, room, size) {
  if (whole.length * size * 0.7 < room) return whole;
  const key = `${size} ${room} ${whole}`;
  let text = known.get(key);
  if (text !== undefined) return text;
  text = whole;
  let keep = whole.length;
  for (
    let wide = pen.measureText(text).width;
    wide > room && keep > 0;
    wide = pen.measureText(text).width
  ) {
    keep = Math.min(keep - 1, Math.floor((keep * room) / wide));
    text = `${whole.slice(0, Math.max(0, keep))}…`;
  }
  if (known.size > KEPT) known.clear();
  known.set(key, text);
  return text;
}
