/** Lays weeks, months or years along a chart. */

import { box, LETTER, text } from "./drawing.js";

/**
 * @import { Look } from "../../stage/look.js"
 * @import { Group } from "../asking.js"
 * @import { Slot } from "./drawing.js"
 */

/** More bins than this with no rows are cut out, so that a few old samples do not squeeze the rest. */
const LONGEST_LULL = 6;
const CUT = 2;
const DAY_MS = 86_400_000;

/** `lull` is the number of empty bins before a group. @param {Group[]} groups @param {number} left @param {number} right @returns {(Slot & { lull: number })[]} */
export function timeSlots(groups, left, right) {
  const day = (/** @type {string | undefined} */ date) => Date.parse(date ?? "") / DAY_MS;
  let place = -1;
  const placed = groups.map((group, at) => {
    const days = day(group.last_day) - day(group.first_day) + 1;
    const usual = days > 31 ? 365.25 : days > 7 ? 30.44 : 7;
    const lull =
      at && Math.round((day(group.first_day) - day(groups[at - 1].last_day) - 1) / usual);
    place += 1 + (lull > LONGEST_LULL ? CUT : lull);
    return { group, lull, place };
  });
  const size = (right - left) / (place + 1);
  return placed.map(({ group, lull, place: at }) => ({
    group,
    lull,
    from: left + at * size,
    to: left + (at + 1) * size,
  }));
}

/** The labels under a chart, and a break wherever time is cut out. @param {Look} look @param {ReturnType<typeof timeSlots>} slots @param {number} y @param {number} width */
export function timeAxis(look, slots, y, width) {
  /** @type {Node[]} */
  const parts = [];
  /** @type {number[][]} */
  const taken = [];
  // The start of a year gets its label first, and then the start of a half and of a quarter.
  const rank = (/** @type {Slot} */ { group }) => {
    const [, month, day] = (group.first_day ?? "").split("-").map(Number);
    return day > 7 ? 4 : [12, 6, 3, 1].findIndex((step) => (month - 1) % step === 0);
  };
  for (const { group, from, to } of slots.toSorted((a, b) => rank(a) - rank(b))) {
    const [label, middle] = [group.value ?? "", (from + to) / 2];
    const half = (label.length * LETTER) / 2;
    const x = Math.min(middle, width - half);
    if (taken.some(([low, high]) => x + half + 10 > low && x - half - 10 < high)) continue;
    taken.push([x - half, x + half]);
    parts.push(
      box(middle - 0.5, y, 1, 4, look.muted),
      text(x, y + 13, label, look.muted, "middle"),
    );
  }
  for (const { lull, from, to } of slots)
    if (lull > LONGEST_LULL)
      parts.push(text(from - (CUT * (to - from)) / 2, y, "//", look.ink, "middle"));
  return parts;
}
