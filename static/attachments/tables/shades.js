/** The colours of a field's values, in its strip and in sequence space. */

import { pixel, ramp } from "../../core/colour.js";

/** @import { FieldAbout } from "../../types.js" */

/** Okabe and Ito's colours, then Tol's; and last a grey for all rarer values. */
export const CATEGORIES = [
  "#0072b2",
  "#e69f00",
  "#009e73",
  "#cc79a7",
  "#56b4e9",
  "#d55e00",
  "#332288",
  "#ddcc77",
  "#882255",
  "#44aa99",
  "#999933",
  "#aa4499",
  "#9aa1ab",
];
export const VALUE_RAMP = ramp("#440154 #3b528b #21918c #5ec962 #e8d21d");

/** A pixel for each shade. 0 stands for no value, and is clear. @param {FieldAbout} about */
export function shadeTable(about) {
  const table = about.ends ? VALUE_RAMP.slice() : Int32Array.from([0, ...CATEGORIES.map(pixel)]);
  table[0] = 0;
  return table;
}
