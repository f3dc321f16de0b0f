/** Pointing at a chart's groups, and brushing some of them, by pointer or by keyboard. */

import { el, onDrag, pointIn, say } from "../../core/dom.js";
import { clamp } from "../../core/numbers.js";
import { groupName, groupText } from "./drawing.js";

/**
 * @import { Group } from "../asking.js"
 * @import { Chart } from "./drawing.js"
 */

const HINT = "Click or drag on the chart to keep those rows.";
/** @type {Record<string, number>} */
const STEPS = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 };

/** The chart, and a line that reads it out. @param {Chart} chart @param {(groups: Group[]) => void} keep */
export function brushable({ element, slots, axis, across, describe = groupText }, keep) {
  const band = el("i", { class: "band", hidden: true });
  const about = "Chart. Arrow keys move, Shift extends, and Enter keeps those rows.";
  const attributes = { class: "brushable", tabindex: 0, role: "application", "aria-label": about };
  const frame = el("div", { ...attributes, "data-own-keys": true }, element, band);
  const readout = el("p", { class: "hint readout", "aria-live": "polite" }, HINT);
  let [anchor, head, dragging] = [-1, -1, false];

  const chosen = () => slots.slice(Math.min(anchor, head), Math.max(anchor, head) + 1);
  /** @param {number} at @param {boolean} extending */
  const move = (at, extending, other = -1) => {
    [anchor, head] = [extending && anchor >= 0 ? anchor : at, at];
    band.hidden = at < 0;
    if (at < 0) return say(readout, HINT);
    const [first, last] = [chosen()[0], chosen()[Math.abs(head - anchor)]];
    const along = [first.from, Math.max(1, last.to - first.from)];
    const sides = [along, [across[0], across[1] - across[0]]];
    const [[left, width], [top, height]] = axis === "x" ? sides : sides.reverse();
    for (const [name, value] of Object.entries({ left, width, top, height }))
      band.style.setProperty(name, `${value}px`);
    const range = `${groupName(first.group)} to ${groupName(last.group)}`;
    say(readout, first === last ? describe(first.group, other) : range);
  };
  /** @param {PointerEvent} event */
  const point = (event) => {
    const { x, y } = pointIn(event, frame);
    const [along, other] = axis === "x" ? [x, y] : [y, x];
    const inside = along >= slots[0].from && other >= across[0] && other <= across[1];
    const distances = slots.map(({ from, to }) => Math.abs((from + to) / 2 - along));
    move(inside || dragging ? distances.indexOf(Math.min(...distances)) : -1, dragging, other);
  };
  const finish = () => head >= 0 && keep(chosen().map(({ group }) => group));

  frame.addEventListener("pointermove", point);
  frame.addEventListener("pointerleave", () => dragging || move(-1, false));
  frame.addEventListener("blur", () => move(-1, false));
  onDrag(frame, (down) => {
    point(down);
    dragging = head >= 0;
    const end = (/** @type {PointerEvent} */ { type }) => {
      dragging = false;
      if (type === "pointerup") finish();
    };
    return dragging ? { move() {}, end } : null;
  });
  frame.addEventListener("keydown", (event) => {
    if (event.key === "Enter") finish();
    if (!STEPS[event.key]) return;
    event.preventDefault();
    move(clamp(head + STEPS[event.key], 0, slots.length - 1), event.shiftKey);
  });
  return [frame, readout];
}
