/** The controls that sort and filter rows, and hide columns. */

import {
  button,
  checkbox,
  el,
  field,
  fill,
  form,
  section,
  select,
  setChoices,
} from "../core/dom.js";
import { hint } from "../core/swatches.js";
import { columnNumber, referenceOf, referenceRow } from "../stage/numbering.js";
import { leastInput, leastProportion } from "./least.js";
import { BINS } from "./wording.js";

/**
 * @import { Rule } from "../types.js"
 * @import { Workbench } from "../workbench.js"
 */

/** @type {[string, string][]} */
const SUBJECTS = [
  ["name", "Name"],
  ["identity", "Identity to a row"],
  ["length", "Ungapped length"],
  ["gap_fraction", "Gap share"],
  ["unknown_fraction", "Unknown share"],
  ["residue", "Residue in a column"],
];
const FIELD = "field:";

/** A menu of what to sort or filter by, with the row or column that some choices need. @param {Workbench} bench @param {string} label @param {() => void} changed */
function subjectControl({ stage, selection }, label, changed) {
  const which = el("input", { type: "number", min: 1, required: true });
  const extra = el("div");
  const menu = select(label, SUBJECTS, () => {
    const { scene } = stage;
    const isRow = menu.value === "identity";
    const col = selection.box?.col_start ?? Math.floor(scene.camera.cols.centre);
    const attached = isRow && referenceOf(scene) !== referenceRow(scene);
    const number = isRow ? (referenceRow(scene) ?? 0) + 1 : (columnNumber(scene, col) ?? 1);
    which.value = attached ? "" : String(number);
    which.placeholder = attached ? "The reference" : "";
    which.required = !attached;
    which.max = String(scene.layout.store_shape[isRow ? 0 : 1]);
    fill(extra, (isRow || menu.value === "residue") && field(isRow ? "Row" : "Column", which));
    extra.hidden = !extra.firstChild;
    changed();
  });
  extra.hidden = true;
  /** @returns {Rule} */
  const rule = () => {
    const by = menu.value;
    if (by.startsWith(FIELD)) return { by: "metadata", field: by.slice(FIELD.length) };
    const index = Number(which.value) - 1;
    return by === "identity"
      ? { by, ...(which.value && { to: index }) }
      : by === "residue"
        ? { by, column: index }
        : { by };
  };
  return { menu, extra, rule };
}

/** @param {Workbench} bench */
function sortForm(bench) {
  const { views } = bench;
  const descending = checkbox();
  const subject = subjectControl(bench, "Sort by", () => {
    descending.checked = subject.menu.value === "identity";
  });
  const rule = () => ({ ...subject.rule(), descending: descending.checked });
  const then = button("Then by", () =>
    views.change({ sort: [...(views.spec.sort ?? []), rule()] }),
  );
  const actions = el(
    "div",
    { class: "group" },
    el("button", {}, "Sort"),
    then,
    field("Descending", descending),
  );
  return {
    menu: subject.menu,
    element: form(() => views.change({ sort: [rule()] }), subject.menu, subject.extra, actions),
  };
}

/** @param {Workbench} bench */
function filterForm(bench) {
  const { views, viewer, stage } = bench;
  const tests = el("div", { class: "stack" });
  /** @type {() => Partial<Rule>} */
  let test = () => ({});
  /** @type {(label: string, read: (text: string) => Partial<Rule>, placeholder: string) => void} */
  const typed = (label, read, placeholder) => {
    const input = el("input", { required: true, placeholder });
    fill(tests, field(label, input));
    test = () => read(input.value.trim());
  };
  /** @type {(unit: string, read: (text: string) => number | string, type: string) => void} */
  const ranged = (unit, read, type) => {
    const [low, high] = [0, 1].map(() => el("input", { type, step: "any", placeholder: unit }));
    fill(tests, field("At least", low), field("At most", high));
    test = () => ({
      min: low.value ? read(low.value) : null,
      max: high.value ? read(high.value) : null,
    });
  };
  const rebuild = () => {
    const { by, field: name } = subject.rule();
    const type = stage.scene.layout.fields.find((about) => about.name === name)?.type;
    if (by === "residue")
      typed("Is any of", (text) => ({ in: text.replace(/[\s,]/g, "") }), "G, or AT-");
    else if (by === "name" || type === "text") typed("Contains", (contains) => ({ contains }), "");
    else if (type === "date") ranged("2022-10-31", String, "text");
    else if (by === "length" || type === "number") ranged("", Number, "number");
    else if (!type) ranged("%", (text) => Number(text) / 100, "number");
    else {
      const values = select("Is", []);
      fill(tests, field("Is", values));
      test = () => ({ in: [values.value] });
      viewer.attempt(async () => setChoices(values, await fieldValues(bench, name)));
    }
  };
  const subject = subjectControl(bench, "Filter by", rebuild);
  rebuild();
  viewer.addEventListener("layout", () => tests.querySelector("select") && rebuild());
  const filter = (/** @type {boolean} */ not) => views.keep({ ...subject.rule(), ...test(), not });
  const hide = button("Hide these", () => element.reportValidity() && filter(true));
  const element = form(
    () => filter(false),
    subject.menu,
    subject.extra,
    tests,
    el("div", { class: "group" }, el("button", {}, "Keep these"), hide),
  );
  return { menu: subject.menu, element, rebuild };
}

/** A field's values in the view as choices, commonest first. @param {Workbench} bench @param {string} name @returns {Promise<[string, string][]>} */
export async function fieldValues({ viewer }, name) {
  /** @type {{ values: { value: string, rows: number }[] }} */
  const { values } = await viewer.api.json("/values", { ...viewer.query, field: name });
  return values.map(({ value, rows }) => [value, `${value} (${rows})`]);
}

/** @param {Workbench} bench */
export function installViewTab(bench) {
  const { viewer, views, stage, side, logo } = bench;
  const sort = sortForm(bench);
  const filter = filterForm(bench);
  const group = select("Group by", [], (name) => views.groupBy(name));
  const bin = select("Bin of dates", [["", "Date"], ...BINS], (size) =>
    views.groupBy(group.value, size),
  );
  const grouping = el("div", { class: "stack" }, field("Group by", group), field("Each", bin));
  /** @type {(key: string, value: unknown) => unknown} */
  const mask = (key, value) => views.change({ columns: { ...views.spec.columns, [key]: value } });
  const maskGappy = () =>
    mask("max_gap_fraction", gappy.checked ? Number(share.value) / 100 : null);
  const share = el("input", {
    type: "number",
    min: 0,
    max: 100,
    value: 50,
    class: "short",
    "aria-label": "Percent of gaps",
    onchange: () => gappy.checked && maskGappy(),
  });
  const gappy = checkbox(maskGappy);
  const invariant = checkbox((variable) =>
    views.change({
      columns: { ...views.spec.columns, variable, min_proportion: leastProportion(bench) },
    }),
  );
  const inserted = checkbox((on) =>
    mask("reference", on ? (referenceRow(stage.scene) ?? true) : null),
  );
  gappy.dataset.command = "Hide gappy columns";
  invariant.dataset.command = "Hide columns that hardly vary";
  inserted.dataset.command = "Hide columns where the reference has a gap";
  bench.commands.push(() => ({
    title: "Sort rows",
    commands: Array.from(sort.menu.options, ({ value, text }) => {
      const rule = value.startsWith(FIELD) ? { by: "metadata", field: text } : { by: value };
      const run = () => views.change({ sort: [rule] });
      return (
        !["identity", "residue"].includes(value) && {
          title: `Sort by ${rule.field ?? text.toLowerCase()}`,
          run,
        }
      );
    }),
  }));
  side.add(
    "Arrange",
    section("Sort rows", sort.element, grouping),
    section("Filter rows", filter.element),
    section(
      "Hide columns",
      el("div", { class: "group" }, field("With gaps in over", gappy), share, "%"),
      el(
        "div",
        { class: "group" },
        field("That vary in under", invariant),
        leastInput(bench, "Percent that vary"),
        "%",
      ),
      field("Where the reference has a gap", inserted),
      hint("Or select columns on the ruler, and right-click them."),
    ),
  );

  viewer.addEventListener("restyle", () => {
    const { fields, tree } = stage.scene.layout;
    const { columns = {}, group: grouped = "" } = views.spec;
    /** @type {(prefix: string) => [string, string][]} */
    const named = (prefix) => fields.map(({ name }) => [prefix + name, name]);
    /** @type {[string, string][]} */
    const orders = [
      ["similarity", "Similarity"],
      ["tree", "Tree"],
    ];
    const before = filter.menu.value;
    setChoices(sort.menu, [...SUBJECTS, ...orders.slice(0, tree ? 2 : 1), ...named(FIELD)]);
    setChoices(filter.menu, [...SUBJECTS, ...named(FIELD)]);
    if (filter.menu.value !== before) filter.rebuild();
    setChoices(group, [["", "Nothing"], ...named("")]);
    group.value = grouped;
    bin.value = views.spec.bin ?? "";
    /** @type {HTMLElement} */ (bin.parentElement).hidden = !fields.some(
      ({ name, type }) => name === grouped && type === "date",
    );
    grouping.hidden = !fields.length;
    gappy.checked = columns.max_gap_fraction != null;
    if (gappy.checked) share.value = String(Math.round(100 * columns.max_gap_fraction));
    invariant.checked = Boolean(columns.variable);
    inserted.checked = columns.reference != null;
    inserted.disabled = !inserted.checked && referenceOf(stage.scene) === undefined;
  });

  logo.onLetter = (col, letter) => {
    const number = columnNumber(stage.scene, col);
    if (number) views.keep({ by: "residue", column: number - 1, in: letter });
  };
}
