/** The shares of several mutations against time or a category. */

import { css } from "../../core/colour.js";
import { box, fitted, groupName, groupText, shape, sheet, text, widthOf } from "./drawing.js";
import { timeAxis, timeSlots } from "./timeline.js";

/**
 * @import { Look } from "../../stage/look.js"
 * @import { Group } from "../asking.js"
 * @import { Chart, Slot } from "./drawing.js"
 */

const LINE = 15;
const TOP = 48;
const LONGEST_LABEL = 100;

/** @param {Look} look @param {number} share */
const colour = (look, share) => css(look.proportionRamp[Math.round(255 * share)]);

/** @param {Look} look @param {Slot[]} slots @param {number} y */
function uprightLabels(look, slots, y) {
  const parts = slots.map(({ group, from, to }) => {
    const label = text(0, 0, fitted(look, groupName(group), LONGEST_LABEL), look.muted, "end");
    return shape("g", { transform: `translate(${(from + to) / 2} ${y + 5}) rotate(-90)` }, label);
  });
  const longest = widthOf(
    look,
    slots.map(({ group }) => groupName(group)),
  );
  return { parts, height: 8 + Math.min(LONGEST_LABEL, longest) };
}

/** @param {Look} look */
function key(look) {
  const steps = Array.from({ length: 21 }, (_, at) =>
    box(24 + 4 * at, 27, 4.5, 9, colour(look, at / 20)),
  );
  return [
    text(0, 32, "0%", look.muted),
    ...steps,
    text(114, 32, "100% of the rows that cover it", look.muted),
  ];
}

/** Every line has the same groups. @param {Look} look @param {string} title @param {{ name: string, groups: Group[] }[]} lines @param {number} width @returns {Chart & { labels: SVGElement[] }} */
export function heatMap(look, title, lines, width) {
  const [{ groups }] = lines;
  const left =
    8 +
    Math.min(
      0.35 * width,
      widthOf(
        look,
        lines.map(({ name }) => name),
      ),
    );
  const [bottom, size] = [TOP + LINE * lines.length, (width - left) / groups.length];
  const dated = groups[0].first_day ? timeSlots(groups, left, width) : null;
  const slots =
    dated ??
    groups.map((group, at) => ({ group, from: left + at * size, to: left + (at + 1) * size }));
  const labels = lines.map(({ name }, at) =>
    text(left - 6, TOP + (at + 0.5) * LINE, fitted(look, name, left - 6), look.ink, "end"),
  );
  const cells = lines.flatMap((line, row) =>
    slots.map(({ from, to }, at) => {
      const { proportion } = line.groups[at];
      const wide = to - from + (to - from > 6 ? -1 : 0.3);
      return (
        proportion !== null && box(from, TOP + row * LINE, wide, LINE - 1, colour(look, proportion))
      );
    }),
  );
  const axis = dated
    ? timeAxis(look, dated, [TOP, bottom], width)
    : uprightLabels(look, slots, bottom);
  const element = sheet(look, title, width, bottom + axis.height, [
    ...key(look),
    ...labels,
    ...cells,
    ...axis.parts,
  ]);
  /** @param {Group} group @param {number} y */
  const describe = (group, y) => {
    const line = lines[Math.floor((y - TOP) / LINE)];
    return line
      ? `${line.name} in ${groupText(line.groups[groups.indexOf(group)])}`
      : groupName(group);
  };
  return { element, slots, axis: "x", across: [TOP, bottom], describe, labels };
}
