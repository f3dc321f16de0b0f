/** Two groups of rows: their logos one above the other, and the columns that tell them apart. */

import { button, el, field, fill, section, select, setChoices } from "../core/dom.js";
import { counted, percent, whole } from "../core/numbers.js";
import { Logo } from "../tracks/logo.js";
import { fieldValues } from "../views/tab.js";
import { goToColumn } from "./row_tab.js";

/** @import { Workbench } from "../workbench.js" */

/** @typedef {{ residue: string, share: number }} Side */

/** @param {Workbench} bench */
export function compareControls(bench) {
  const { viewer, stage, views, slots } = bench;
  const { scene } = stage;
  const [first, second] = [select("First group", []), select("Second group", [])];
  const loadValues = async () => {
    const values = by.value ? await fieldValues(bench, by.value) : [];
    setChoices(first, values);
    setChoices(second, [...values, ["", "All the others"]]);
    if (first.value === second.value || second.length > 2)
      second.selectedIndex = Math.min(1, second.length - 1);
    pair.hidden = !by.value;
  };
  const by = select("Field to compare by", [], () => viewer.attempt(loadValues));
  const start = button("Compare", () =>
    viewer.state.set({ compare: [by.value, first.value, second.value].join("\t") }),
  );
  const stop = button("Stop", () => viewer.state.set({ compare: "" }));
  const pair = el(
    "div",
    { class: "stack", hidden: true },
    field("First", first),
    field("Second", second),
    start,
  );
  const results = el("div", { class: "stack" });
  const element = section("Compare two groups", by, pair, results);
  /** @type {string[]} */
  let layers = [];
  let shown = "";
  let stopper = new AbortController();
  scene.needs.push((detail) => (detail.glyphs ? layers : []));

  /** @param {string[]} chosen */
  const compare = async ([name, a, b]) => {
    const within = views.spec.filter ?? [];
    /** @type {(value: string, not: boolean) => object} */
    const group = (value, not) => ({
      filter: [...within, { by: "metadata", field: name, in: [value], not }],
    });
    const body = { a: group(a, false), b: group(b || a, !b) };
    const reply = await viewer.task(
      "Comparing",
      (task, signal) => viewer.api.post("/compare", { task }, body, signal),
      stopper,
    );
    const titles = [a, b || "All the others"];
    layers = [reply.a, reply.b].map(({ id }) => `group/${id}`);
    slots.logos = [reply.a, reply.b].map(
      ({ rows }, at) => new Logo(layers[at], `${titles[at]} (${whole(rows)})`),
    );
    bench.arrange();
    const side = (/** @type {Side} */ { residue, share }) =>
      el("span", {}, `${residue} ${percent(share)}`);
    const lines = reply.columns.map(
      (/** @type {{ column: number, score: number, a: Side, b: Side }} */ entry) =>
        el(
          "button",
          {
            type: "button",
            class: "line three",
            title: `Score ${entry.score.toFixed(3)}`,
            onclick: () => goToColumn(bench, entry.column),
          },
          el("strong", {}, whole(entry.column + 1)),
          side(entry.a),
          side(entry.b),
        ),
    );
    fill(
      results,
      el(
        "p",
        { class: "hint" },
        `The ${counted(lines.length, "column")} that best tell ${titles[0]} from ${titles[1]}:`,
      ),
      el("div", { class: "lines" }, ...lines),
      stop,
    );
  };

  viewer.addEventListener("restyle", () => {
    const { fields } = scene.layout;
    element.hidden = !fields.length;
    setChoices(by, [
      ["", "Choose a field…"],
      ...fields.map(({ name }) => /** @type {[string, string]} */ ([name, name])),
    ]);
    const chosen = viewer.state.get("compare").split("\t");
    const sound = fields.some(({ name }) => name === chosen[0]) && chosen.length === 3;
    const key = sound ? JSON.stringify([chosen, views.spec.filter]) : "";
    if (key === shown) return;
    shown = key;
    stopper.abort();
    stopper = new AbortController();
    [layers, slots.logos] = [[], []];
    fill(results);
    bench.arrange();
    if (sound) viewer.attempt(() => compare(chosen));
  });
  return element;
}
