/** Sets of rows or columns, as half-open ranges that ascend and do not touch. */

/** @typedef {number[][]} Ranges */

/** @param {Ranges} ranges In any order. @returns {Ranges} */
export function merged(ranges) {
  /** @type {Ranges} */
  const found = [];
  for (const [start, end] of ranges.toSorted((a, b) => a[0] - b[0])) {
    const last = found.at(-1);
    if (last && start <= last[1]) last[1] = Math.max(last[1], end);
    else if (start < end) found.push([start, end]);
  }
  return found;
}

/** All the others, up to a count. @param {Ranges} ranges @param {number} count */
export function complement(ranges, count) {
  const edges = [0, ...ranges.flat(), count];
  return merged(
    Array.from({ length: ranges.length + 1 }, (_, at) => edges.slice(2 * at, 2 * at + 2)),
  );
}

/** @param {Ranges} ranges @param {number[]} range @param {number} count */
export const without = (ranges, range, count) =>
  complement(merged([...complement(ranges, count), range]), count);

/** @param {Ranges} ranges */
export const sizeOf = (ranges) => ranges.reduce((sum, [start, end]) => sum + end - start, 0);

/** @param {Ranges} ranges @param {number} index */
export const holds = (ranges, index) =>
  ranges.some(([start, end]) => index >= start && index < end);

/** As in the URL, from 1: "1-3_7-7". @param {Ranges} ranges */
export const spelt = (ranges) => ranges.map(([start, end]) => `${start + 1}-${end}`).join("_");

/** @param {string} text @param {number} count */
export const parsed = (text, count) =>
  merged(
    text
      .split("_")
      .map((range) => range.split("-").map((end) => Math.floor(Number(end))))
      .filter(([first, last]) => first >= 1 && last >= first)
      .map(([first, last]) => [first - 1, Math.min(count, last)]),
  );
