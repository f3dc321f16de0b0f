/** What colours the points, and its legend. */

import { fieldLegend } from "../attachments/tables/fields.js";
import { shadeTable, VALUE_RAMP } from "../attachments/tables/shades.js";
import { css, pixel } from "../core/colour.js";
import { el } from "../core/dom.js";
import { whole } from "../core/numbers.js";
import { swatch } from "../core/swatches.js";
import { columnNumber, referenceOf, referenceRow } from "../stage/numbering.js";
import { identityText } from "../views/wording.js";

/**
 * @import { Rule } from "../types.js"
 * @import { Workbench } from "../workbench.js"
 */

const FIELD = "field:";

/** @param {Workbench} bench @returns {[string, string][]} */
export const colourChoices = ({ stage }) => [
  ["", "One colour"],
  ["residue", "Selected column"],
  ["identity", "Identity to reference"],
  ...stage.scene.layout.fields.map(
    ({ name }) => /** @type {[string, string]} */ ([FIELD + name, name]),
  ),
];

/** What to ask the server for, or else what the user must do first. @param {Workbench} bench @param {string} choice @returns {Partial<Rule> | string} */
export function colourRule({ stage: { scene }, selection }, choice) {
  if (choice.startsWith(FIELD)) return { by: "metadata", field: choice.slice(FIELD.length) };
  if (choice === "identity") {
    return referenceOf(scene) === undefined
      ? "Right-click a name, and choose Set as reference."
      : { by: choice, to: referenceRow(scene) };
  }
  if (choice !== "residue") return {};
  const number = selection.col >= 0 && columnNumber(scene, selection.col);
  return number ? { by: choice, column: number - 1 } : "Select one column, by clicking the ruler.";
}

/** A pixel for each shade, and the legend, whose entries filter the alignment. @param {Workbench} bench @param {any} legend */
export function colouring(bench, legend) {
  const { look, layout } = bench.stage.scene;
  const shades = new Int32Array(256).fill(
    legend.field || legend.entries ? look.pixels.faint : pixel(look.accent),
  );
  const about = layout.fields.find(({ name }) => name === legend.field);
  if (about) {
    shades.set(shadeTable(about).subarray(1), 1);
    return { shades, element: fieldLegend(bench, about) };
  }
  /** @type {{ shade: number, label?: string, min: number, rows: number, filter: Rule }[]} */
  const listed = legend.entries ?? [];
  const entries = listed.map(({ shade, label, min, rows, filter }) => {
    const group = look.logoScheme.groups.find(({ residues }) => label && residues.includes(label));
    shades[shade] = legend.ramp
      ? VALUE_RAMP[shade]
      : group
        ? pixel(group.colour)
        : look.pixels.faint;
    const text = label === "-" ? "gap" : (label ?? `≥ ${identityText(min)}`);
    const attributes = {
      type: "button",
      class: "plain",
      title: "Keep only these rows",
      onclick: () => bench.views.keep(filter),
    };
    return el("button", attributes, swatch(css(shades[shade]), text, whole(rows)));
  });
  return { shades, element: el("div", { class: "entries" }, ...entries) };
}
