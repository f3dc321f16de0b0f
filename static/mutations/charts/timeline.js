/** Lays weeks, months or years along a chart. */

import { box, shape, text, widthOf } from "./drawing.js";

/**
 * @import { Look } from "../../stage/look.js"
 * @import { Group } from "../asking.js"
 * @import { Slot } from "./drawing.js"
 */

/** Past both of these, time with no rows is cut out, so that a few old samples do not squeeze the rest. */
const LONGEST_LULL = { bins: 6, days: 183 };
const CUT = 2;
const DAY_MS = 86_400_000;

/** `lull` is the number of empty bins before a group. @param {Group[]} groups @param {number} left @param {number} right @returns {(Slot & { lull: number, cut: boolean })[]} */
export function timeSlots(groups, left, right) {
  const day = (/** @type {string | undefined} */ date) => Date.parse(date ?? "") / DAY_MS;
  let place = -1;
  const placed = groups.map((group, at) => {
    const days = day(group.last_day) - day(group.first_day) + 1;
    const usual = days > 31 ? 365.25 : days > 7 ? 30.44 : 7;
    const lull =
      at && Math.round((day(group.first_day) - day(groups[at - 1].last_day) - 1) / usual);
    const cut = lull > LONGEST_LULL.bins && lull * usual > LONGEST_LULL.days;
    place += 1 + (cut ? CUT : lull);
    return { group, lull, cut, place };
  });
  const size = (right - left) / (place + 1);
  return placed.map(({ place: at, ...slot }) => ({
    ...slot,
    from: left + at * size,
    to: left + (at + 1) * size,
  }));
}

/** The labels under a chart, and a break wherever time is cut out. @param {Look} look @param {ReturnType<typeof timeSlots>} slots @param {number[]} ends The chart's top and bottom. @param {number} width */
export function timeAxis(look, slots, [top, y], width) {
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
    const half = widthOf(look, [label]) / 2;
    const x = Math.min(middle, width - half);
    if (taken.some(([low, high]) => x + half + 10 > low && x - half - 10 < high)) continue;
    taken.push([x - half, x + half]);
    parts.push(
      box(middle - 0.5, y, 1, 4, look.muted),
      text(x, y + 13, label, look.muted, "middle"),
    );
  }
  const dashed = { stroke: look.muted, "stroke-dasharray": "2 3", "stroke-opacity": 0.6 };
  const breaks = slots.flatMap(({ cut, from, to }) => {
    const x = from - (CUT * (to - from)) / 2;
    return cut ? [shape("line", { x1: x, x2: x, y1: top, y2: y + 4, ...dashed })] : [];
  });
  if (!breaks.length) return { parts, height: 24 };
  const caption = text(
    0,
    y + 31,
    "At a dashed line, a long time with no rows is left out.",
    look.muted,
  );
  return { parts: [...parts, ...breaks, caption], height: 42 };
}
