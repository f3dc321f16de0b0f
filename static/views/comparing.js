/** The two sets of rows that are compared, as the URL's `compare` has them. */

/**
 * @import { State } from "../core/state.js"
 * @import { Rule } from "../types.js"
 * @import { Workbench } from "../workbench.js"
 */

/** With `whole`, it is taken from the whole alignment and not from the view. @typedef {{ title: string, rule: Rule, whole?: boolean }} Side */

/** @param {string} field @param {string} value @returns {Side} */
export const valueSide = (field, value) => ({
  title: value,
  rule: { by: "metadata", field, in: [value] },
});

/** Without a second, the first is compared with the rest. @param {State} state @returns {Side[]} */
export function comparedSides(state) {
  const text = state.get("compare");
  const [field, ...values] = text.split("\t");
  // Links may also hold a field and two of its values.
  if (values.length === 2) return values.filter(Boolean).map((value) => valueSide(field, value));
  try {
    return JSON.parse(text)
      .slice(0, 2)
      .filter((/** @type {Side} */ side) => typeof side.title === "string" && side.rule.by);
  } catch {
    return [];
  }
}

/** @param {State} state @param {Side[]} sides */
export const compareSides = (state, sides) =>
  state.set({ mutations: "compare", compare: sides.length ? JSON.stringify(sides) : "" });

/** @param {Workbench} bench @param {string} title @param {Rule} rule */
export const compareWithRest = ({ viewer }, title, rule) =>
  compareSides(viewer.state, [{ title, rule }]);
