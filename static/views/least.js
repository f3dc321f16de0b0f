/** The least proportion, which tables of mutations and the variable columns share. */

import { el } from "../core/dom.js";
import { clamp } from "../core/numbers.js";

/** @import { Workbench } from "../workbench.js" */

const USUAL_PERCENT = 5;

/** @param {Workbench} bench @returns {number} */
export function leastProportion({ views, viewer }) {
  const { variable, min_proportion = 0 } = views.spec.columns ?? {};
  return variable
    ? min_proportion
    : clamp(viewer.state.number("least", USUAL_PERCENT), 0, 100) / 100;
}

/** @param {Workbench} bench @param {string} label */
export function leastInput(bench, label) {
  const { views, viewer } = bench;
  const follow = () => {
    if (!input.matches(":focus"))
      input.value = String(Number((100 * leastProportion(bench)).toPrecision(12)));
  };
  const onchange = () => {
    if (!input.reportValidity()) return;
    const { columns } = views.spec;
    viewer.state.set({ least: input.value });
    if (columns?.variable)
      views.change({ columns: { ...columns, min_proportion: input.valueAsNumber / 100 } });
  };
  const limits = { min: 0, max: 100, step: "any", required: true };
  const input = el("input", {
    type: "number",
    class: "short",
    "aria-label": label,
    onchange,
    ...limits,
  });
  viewer.addEventListener("restyle", follow);
  follow();
  return input;
}
