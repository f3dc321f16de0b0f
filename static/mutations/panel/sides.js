/** Choosing a set of rows to compare: the selection, the view, the query, or a category. */

import { el, select, setChoices } from "../../core/dom.js";
import { valueSide } from "../../views/comparing.js";
import { fieldValues } from "../../views/tab.js";
import { queryRule } from "../asking.js";

/**
 * @import { Side } from "../../views/comparing.js"
 * @import { Workbench } from "../../workbench.js"
 */

const FIELD = "field:";

/**
 * @param {Workbench} bench @param {string} label
 * @param {string} nothing What no choice stands for.
 * @param {(side: Side | null) => void} chosen
 */
export function sideControl(bench, label, nothing, chosen) {
  const { viewer, stage, views, selection } = bench;
  /** @type {Side | undefined} */
  let shown;
  /** @param {string} choice @returns {Promise<Side | null>} */
  const sideOf = async (choice) => {
    const query = viewer.state.get("query");
    if (choice === "query") return { title: query, rule: queryRule(bench, query) };
    if (choice === "selection") return selection.side();
    if (choice === "view")
      return {
        title: "This view",
        rule: { by: "selection", id: await views.rowsOf() },
        whole: true,
      };
    if (!choice.startsWith(FIELD)) return null;
    const field = choice.slice(FIELD.length);
    const listed = await fieldValues(bench, field);
    return valueSide(
      field,
      listed[Math.min(listed.length - 1, label === "Second" ? 1 : 0)]?.[0] ?? "",
    );
  };
  const menu = select(`${label} set`, [], (choice) =>
    viewer.attempt(async () => chosen(await sideOf(choice))),
  );
  const values = select(`${label} value`, [], (value) =>
    chosen(valueSide(shown?.rule.field, value)),
  );
  let listed = "";

  /** @param {Side | undefined} side */
  const follow = (side, enabled = true) => {
    shown = side;
    const { fields, rows, store_shape, revision } = stage.scene.layout;
    const field = side?.rule.by === "metadata" ? side.rule.field : "";
    const query = viewer.state.get("query");
    const choices = [
      ["", nothing],
      side && !field && ["chosen", side.title],
      (selection.chosen || selection.someRows) && ["selection", "The rows selected now"],
      label === "First" && rows < store_shape[0] && ["view", "The rows of this view"],
      query && query !== side?.title && ["query", query],
      ...fields.map(({ name }) => [FIELD + name, name]),
    ];
    setChoices(menu, /** @type {[string, string][]} */ (choices.filter(Boolean)));
    menu.value = field ? FIELD + field : side ? "chosen" : "";
    menu.disabled = !enabled;
    values.hidden = !field;
    const key = field && JSON.stringify([side?.rule, revision]);
    if (key === listed) return;
    listed = key;
    if (field)
      viewer.attempt(async () => {
        setChoices(values, await fieldValues(bench, field));
        values.value = side?.title ?? "";
      });
  };
  return {
    element: el("div", { class: "group side-choice" }, el("span", {}, label), menu, values),
    follow,
  };
}
