/** The parts that keys to colours are made of. */

import { el } from "./dom.js";

/** @import { Child } from "./dom.js" */

/** @param {string} colour @param {string} text @param {string} [hint] */
export function swatch(colour, text, hint) {
  const patch = el("i", { class: "swatch", style: { background: colour } });
  return el("span", { class: "entry" }, patch, text, hint && el("small", {}, hint));
}

/** @param {string} background @param {string} low @param {string} high */
export function scale(background, low, high) {
  const bar = el("i", { class: "ramp", style: { background } });
  return el("div", { class: "scale wide" }, low, bar, high);
}

/** @param {...Child} swatches */
export const entries = (...swatches) => el("div", { class: "entries" }, ...swatches);

/** @param {Child} text */
export const hint = (text) => text && el("p", { class: "hint" }, text);

/** What to do next, which a figure leaves out. @param {Child} text */
export const advice = (text) => text && el("p", { class: "hint advice" }, text);

/** @param {string} title @param {Child[]} content */
export const titled = (title, content) =>
  el("div", { class: "legend" }, el("strong", {}, title), ...content);
