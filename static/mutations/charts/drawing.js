/** Charts are SVG with their colours written out, so that what is saved is what is shown. */

import { counted, percent, whole } from "../../core/numbers.js";

/**
 * @import { Look } from "../../stage/look.js"
 * @import { Group } from "../asking.js"
 */

/** A group's place along a chart, for pointing and brushing. @typedef {{ group: Group, from: number, to: number }} Slot */

/**
 * @typedef {object} Chart
 * @property {SVGElement} element
 * @property {Slot[]} slots
 * @property {"x" | "y"} axis Along which the slots lie.
 * @property {number[]} across Where they begin and end on the other axis.
 * @property {(group: Group, across: number) => string} [describe]
 */

const FONT = 11;

const ruler = /** @type {CanvasRenderingContext2D} */ (
  document.createElement("canvas").getContext("2d")
);

/** That of the widest. @param {Look} look @param {string[]} texts */
export function widthOf(look, texts, weight = 400) {
  ruler.font = `${weight} ${FONT}px ${look.sans}`;
  return Math.ceil(Math.max(...texts.map((words) => ruler.measureText(words).width)));
}

/** @param {string} tag @param {Record<string, string | number>} attributes @param {...(Node | string | false | null)} children */
export function shape(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes))
    element.setAttribute(name, typeof value === "number" ? String(+value.toFixed(2)) : value);
  // XML has no way to write a control character.
  for (const child of children)
    if (child)
      element.append(
        typeof child === "string" ? child.replace(/[\p{Cc}\ufffe\uffff]/gu, " ") : child,
      );
  return element;
}

/** @param {number} x @param {number} y @param {number} width @param {number} height @param {string} fill */
export const box = (x, y, width, height, fill) => shape("rect", { x, y, width, height, fill });

/** `y` is the text's middle. @param {number} x @param {number} y @param {string} words @param {string} fill */
export const text = (x, y, words, fill, anchor = "start") =>
  shape("text", { x, y: y + 0.35 * FONT, fill, "text-anchor": anchor }, words);

/** @param {Look} look @param {string} words @param {number} room */
export function fitted(look, words, room, weight = 400) {
  if (widthOf(look, [words], weight) <= room) return words;
  const letters = [...words].slice(0, 200);
  while (letters.length && widthOf(look, [`${letters.join("")}…`], weight) > room) letters.pop();
  return `${letters.join("")}…`;
}

/** With a title, in the top 24 pixels. @param {Look} look @param {string} title @param {number} width @param {number} height @param {(Node | false)[]} parts */
export function sheet(look, title, width, height, parts) {
  const heading = text(0, 10, fitted(look, title, width, 600), look.ink);
  heading.setAttribute("font-weight", "600");
  const size = { width, height, viewBox: `0 0 ${width} ${height}`, "aria-label": title };
  const font = { "font-family": look.sans, "font-size": FONT };
  const ground = box(0, 0, width, height, look.paper);
  return shape("svg", { ...size, ...font, class: "chart" }, ground, heading, ...parts);
}

/** Round shares from 0 up to one that is at least so much. @param {number} most */
export function shareTicks(most) {
  const least = Math.max(most, 1e-9) / 4;
  const power = 10 ** Math.floor(Math.log10(least));
  const step = ([1, 2, 2.5, 5].find((each) => each * power >= least) ?? 10) * power;
  const count = most ? Math.ceil(most / step - 1e-9) : 0;
  return count ? Array.from({ length: count + 1 }, (_, at) => at * step) : [0, 0.5, 1];
}

/** @param {Group} group */
export const groupName = ({ value }) => value ?? "No value";

/** @param {Group} group */
export function groupText(group) {
  const { count, coverage, proportion, low, high, rows } = group;
  if (proportion === null) return `${groupName(group)}: none of ${counted(rows, "row")} covers it`;
  const interval = `95% interval ${percent(low)} to ${percent(high)}`;
  return `${groupName(group)}: ${whole(count)} of ${whole(coverage)}, ${percent(proportion)} (${interval})`;
}
