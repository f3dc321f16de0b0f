/** A query's share over time, and in each category. */

import { percent, whole } from "../../core/numbers.js";
import { box, fitted, groupName, shape, shareTicks, sheet, text, widthOf } from "./drawing.js";
import { timeAxis, timeSlots } from "./timeline.js";

/**
 * @import { Look } from "../../stage/look.js"
 * @import { Group } from "../asking.js"
 * @import { Chart, Slot } from "./drawing.js"
 */

const BAND_OPACITY = 0.2;
const BAR = 20;
const SUBTITLE = "Share of the rows that cover it, with a 95% Wilson interval";

/** @param {Look} look @param {Slot[]} run Neighbouring bins. @param {(share: number) => number} y */
function curve(look, run, y) {
  const middle = (/** @type {Slot} */ { from, to }) => (from + to) / 2;
  // A lone bin's interval still needs a width.
  const half = Math.min(8, (run[0].to - run[0].from) / 2);
  const xs = run.length > 1 ? run.map(middle) : [middle(run[0]) - half, middle(run[0]) + half];
  const edge = (/** @type {"low" | "high" | "proportion"} */ key) =>
    xs.map((x, at) => `${x.toFixed(1)},${y((run[at] ?? run[0]).group[key] ?? 0).toFixed(1)}`);
  const band = [...edge("low"), ...edge("high").reverse()].join(" ");
  const line = { fill: "none", stroke: look.accent, "stroke-width": 1.5 };
  const r = Math.max(run.length > 1 ? 0 : 1.5, Math.min(2.5, half / 1.5));
  return [
    shape("polygon", { points: band, fill: look.accent, "fill-opacity": BAND_OPACITY }),
    run.length > 1 && shape("polyline", { points: edge("proportion").join(" "), ...line }),
    ...run.map((slot) =>
      shape("circle", {
        cx: middle(slot),
        cy: y(slot.group.proportion ?? 0),
        r,
        fill: look.accent,
      }),
    ),
  ];
}

/** @param {Look} look @param {string} title @param {Group[]} groups Dated ones. @param {number} width @returns {Chart} */
export function timeChart(look, title, groups, width) {
  const most = groups.reduce((found, { coverage }) => Math.max(found, coverage), 1);
  const [left, top, bottom] = [Math.max(44, 8 + widthOf(look, [whole(most)])), 50, 230];
  const [countsTop, floor] = [bottom + 36, bottom + 96];
  const slots = timeSlots(groups, left, width - 4);
  // One bin of few rows has a wide interval, which must not flatten the others.
  const peak = groups.reduce((found, { proportion }) => Math.max(found, proportion ?? 0), 0);
  const ticks = shareTicks(Math.min(1, 1.5 * peak));
  const ceiling = ticks[ticks.length - 1];
  const y = (/** @type {number} */ share) => bottom - Math.min(1, share / ceiling) * (bottom - top);
  /** @type {Slot[][]} */
  const runs = [];
  slots.forEach((slot, at) => {
    if (!slot.group.coverage) return;
    if (slot.lull || !slots[at - 1]?.group.coverage) runs.push([]);
    runs[runs.length - 1].push(slot);
  });
  const bars = slots.flatMap(({ group, from, to }) =>
    [group.coverage, group.count].map((rows, at) => {
      const height = rows && Math.max(1, (rows / most) * (floor - countsTop));
      const gap = Math.min(2, (to - from) / 6);
      return box(
        from + gap / 2,
        floor - height,
        to - from - gap,
        height,
        at ? look.accent : look.line,
      );
    }),
  );
  const axis = timeAxis(look, slots, [top, floor], width);
  const element = sheet(look, title, width, floor + axis.height, [
    text(0, 32, SUBTITLE, look.muted),
    ...ticks.flatMap((share) => [
      box(left, y(share) - 0.5, width - left, 1, look.line),
      text(left - 6, y(share), percent(share), look.muted, "end"),
    ]),
    ...runs.flatMap((run) => curve(look, run, y)),
    box(0, countsTop - 19, 9, 9, look.accent),
    text(13, countsTop - 14, "Rows that match", look.muted),
    box(120, countsTop - 19, 9, 9, look.line),
    text(133, countsTop - 14, "Others that cover it", look.muted),
    text(left - 6, countsTop + 3, whole(most), look.muted, "end"),
    text(left - 6, floor - 3, "0", look.muted, "end"),
    ...bars,
    box(left, floor, width - left, 1, look.line),
    ...axis.parts,
  ]);
  return { element, slots, axis: "x", across: [top, floor] };
}

/** @param {Look} look @param {string} title @param {Group[]} groups @param {number} width @returns {Chart} */
export function barChart(look, title, groups, width) {
  const counts = groups.map(({ count, coverage }) => `${whole(count)} of ${whole(coverage)}`);
  const left = Math.min(0.33 * width, widthOf(look, groups.map(groupName))) + 6;
  const [right, top] = [width - widthOf(look, counts) - 10, 64];
  const ticks = shareTicks(Math.min(1, 1.5 * Math.max(...groups.map((g) => g.proportion ?? 0))));
  const x = (/** @type {number} */ share) =>
    left + Math.min(1, share / ticks[ticks.length - 1]) * (right - left);
  const slots = groups.map((group, at) => ({
    group,
    from: top + at * BAR,
    to: top + (at + 1) * BAR,
  }));
  const bottom = top + groups.length * BAR;
  const lines = slots.flatMap(({ group, from }, at) => {
    const [middle, bar] = [from + BAR / 2, x(group.proportion ?? 0) - left];
    const shaded = box(left, from + 3, group.count && Math.max(1, bar), BAR - 6, look.accent);
    shaded.setAttribute("fill-opacity", "0.6");
    return [
      text(left - 6, middle, fitted(look, groupName(group), left - 6), look.ink, "end"),
      shaded,
      group.coverage > 0 &&
        box(x(group.low), middle - 0.5, x(group.high) - x(group.low), 1, look.ink),
      text(width, middle, counts[at], look.muted, "end"),
    ];
  });
  const element = sheet(look, title, width, bottom + 4, [
    text(0, 32, SUBTITLE, look.muted),
    ...ticks.flatMap((share) => [
      box(x(share) - 0.5, top - 2, 1, bottom - top + 2, look.line),
      text(x(share), top - 11, percent(share), look.muted, "middle"),
    ]),
    ...lines,
  ]);
  return { element, slots, axis: "y", across: [0, width] };
}
