/** The tabs that chart mutations against a field: one query, or the leading ones. */

import { button, el } from "../../core/dom.js";
import { counted, percent, whole } from "../../core/numbers.js";
import { save } from "../../export/download.js";
import { baselineText, choose, count, spelt } from "../asking.js";
import { brushable } from "../charts/brushing.js";
import { heatMap } from "../charts/heat_map.js";
import { barChart, timeChart } from "../charts/shares.js";

/**
 * @import { Workbench } from "../../workbench.js"
 * @import { Answer, Group } from "../asking.js"
 * @import { Chart } from "../charts/drawing.js"
 * @import { Painter, Tab } from "../panel.js"
 * @import { Mutation, Settings } from "./settings.js"
 */

/** @typedef {{ field: string, bin: string }} Grouping */

const MOST_LEADING = 24;
const MOST_CATEGORIES = 24;
const NO_TABLE = "This needs a table with dates or categories. Drop one anywhere on the viewer.";

/** @param {string} text @returns {Painter} */
const saying = (text) => () => [el("p", { class: "hint" }, text)];

/** @param {Grouping} grouping */
const byText = ({ field, bin }) =>
  bin && field.toLowerCase() !== "date" ? `by ${bin} of ${field}` : `by ${bin || field}`;

/** The places of the groups that a chart has room for, and a word on the others. @param {Workbench} bench @param {Group[]} groups @param {Grouping} grouping */
function charted({ stage }, groups, { field, bin }) {
  const places = [...groups.keys()].filter((at) => !bin || groups[at].value !== null);
  if (bin) {
    const apart = groups[places.length];
    const vague = `no ${field}, or one too vague for a ${bin}`;
    return {
      places,
      apart,
      note: apart && `Left out: ${counted(apart.rows, "row")} with ${vague}.`,
    };
  }
  const largest = places
    .toSorted((a, b) => groups[b].rows - groups[a].rows)
    .slice(0, MOST_CATEGORIES);
  const isNumber = stage.scene.layout.fields.some(({ name, ends }) => name === field && ends);
  const others = counted(places.length - largest.length, "rarer value");
  return {
    places: isNumber ? largest.sort((a, b) => a - b) : largest,
    note: places.length > largest.length && `Left out: ${others}, which the TSV has.`,
  };
}

/** A chart with its brush, notes and files. @param {Workbench} bench @param {Settings} settings @param {Chart} chart @param {Grouping} grouping @param {Answer[]} answers @param {(string | false | undefined)[]} notes */
function framed({ views }, settings, chart, grouping, answers, notes) {
  /** @param {Group[]} groups */
  const keep = (groups) =>
    views.keep({
      by: "metadata",
      field: grouping.field,
      ...(grouping.bin
        ? { min: groups[0].first_day, max: groups[groups.length - 1].last_day }
        : { in: groups.map(({ value }) => value ?? "") }),
    });
  const saveSvg = () => {
    const text = new XMLSerializer().serializeToString(chart.element);
    save(new Blob([text], { type: "image/svg+xml" }), "prevalence.svg");
  };
  const queries = answers.map(({ query }) => query);
  return [
    ...brushable(chart, keep),
    el("p", { class: "hint" }, [...notes, baselineText(answers[0])].filter(Boolean).join(" ")),
    el(
      "div",
      { class: "group wide" },
      button("Save as SVG", saveSvg, "link"),
      settings.saveButton("/prevalence", grouping, { queries }),
    ),
  ];
}

/** @param {Workbench} bench @param {Settings} settings @returns {Tab} */
export function spreadTab(bench, settings) {
  const { state } = bench.viewer;
  return {
    title: "Spread",
    controls: [settings.grouping],
    inputs: () => [state.get("query"), settings.grouped],
    async load(stopper) {
      const [query, grouping] = [state.get("query"), settings.grouped];
      if (!grouping.field) return saying(NO_TABLE);
      if (!query)
        return saying("Type a mutation or a query in the search box, or click one in the table.");
      const [answer] = await count(bench, [query], grouping, stopper);
      const { places, apart, note } = charted(bench, answer.groups, grouping);
      const notes = [
        note,
        apart && `Of those, ${whole(apart.count)} of ${whole(apart.coverage)} match.`,
      ];
      if (!places.length) return saying(notes.join(" "));
      const groups = places.map((at) => answer.groups[at]);
      const title = `${answer.query} ${byText(grouping)}`;
      return (width) => {
        const chart = (grouping.bin ? timeChart : barChart)(
          bench.stage.scene.look,
          title,
          groups,
          width,
        );
        return framed(bench, settings, chart, grouping, [answer], notes);
      };
    },
  };
}

/** Those that best divide the rows. The commonest would all be one lineage's. @param {Mutation[]} mutations @param {number} least */
function leading(mutations, least) {
  const continues = (/** @type {Mutation} */ ours, /** @type {Mutation | undefined} */ last) =>
    [ours, last].every((each) => each?.name.endsWith("-") && each.count === ours.count) &&
    (ours.col_start === last?.col_end || ours.col_end === last?.col_start);
  const distinct = mutations.filter((each, at) => !continues(each, mutations[at - 1]));
  const varying = distinct.filter(({ proportion }) => (proportion ?? 0) <= 1 - least);
  const chosen = varying.length ? varying : distinct;
  const bounds = varying.length
    ? `${percent(least)} to ${percent(1 - least)}`
    : `${percent(least)} or more`;
  const minority = (/** @type {Mutation} */ { count, coverage }) =>
    Math.min(count, coverage - count);
  const which = chosen.length > MOST_LEADING ? `Of the ${whole(chosen.length)}` : "Those";
  const cut = chosen.length > MOST_LEADING ? ", those that divide them most evenly" : "";
  return {
    mutations: chosen.toSorted((a, b) => minority(b) - minority(a)).slice(0, MOST_LEADING),
    note: `${which} in ${bounds} of the rows${cut}. A deletion goes by its first position.`,
  };
}

/** Where along the chart a mutation lies, on average. @param {Group[]} groups */
function centreOf(groups) {
  const shares = groups.map(({ proportion }) => proportion ?? 0);
  return (
    shares.reduce((sum, share, at) => sum + share * at, 0) /
    (shares.reduce((a, b) => a + b, 0) || 1)
  );
}

/** @param {Workbench} bench @param {Settings} settings @returns {Tab} */
export function heatTab(bench, settings) {
  return {
    title: "Heat map",
    controls: [settings.listing, settings.grouping],
    inputs: () => [settings.listed, settings.grouped],
    async load(stopper) {
      const [{ min_proportion }, grouping] = [settings.listed, settings.grouped];
      if (!grouping.field) return saying(NO_TABLE);
      const found = leading((await settings.mutations({}, stopper)).mutations, min_proportion);
      if (!found.mutations.length)
        return saying("No mutation is so common. Try a lower proportion.");
      const answers = await count(
        bench,
        found.mutations.map(({ name }) => spelt(name)),
        grouping,
        stopper,
      );
      const { places, note } = charted(bench, answers[0].groups, grouping);
      if (!places.length) return saying(note || "");
      const lines = found.mutations
        .map((site, line) => ({ ...site, groups: places.map((at) => answers[line].groups[at]) }))
        .sort((a, b) => centreOf(a.groups) - centreOf(b.groups));
      return (width) => {
        const chart = heatMap(
          bench.stage.scene.look,
          `Leading mutations ${byText(grouping)}`,
          lines,
          width,
        );
        chart.labels.forEach((label, at) => {
          label.classList.add("pointed");
          label.addEventListener("click", () => choose(bench, lines[at]));
        });
        return framed(bench, settings, chart, grouping, answers, [found.note, note]);
      };
    },
  };
}
