/** What every part of the page that asks about mutations shares. */

import { showPlace } from "../panels/goto.js";
import { referenceRow, rowsIn } from "../stage/numbering.js";

/**
 * @import { Rule } from "../types.js"
 * @import { Workbench } from "../workbench.js"
 */

/** @typedef {{ name: string, col_start: number, col_end: number }} Site */
/** @typedef {{ count: number, coverage: number, proportion: number | null }} Share */
/** @typedef {Share & { value: string | null, rows: number, matches: number, low: number, high: number, first_day?: string, last_day?: string }} Group */
/** @typedef {{ at: number[], cause: string, fixes: string[] }} Mistake */
/** @typedef {{ against: string[], by_column: boolean }} Baseline */
/** @typedef {Baseline & { query: string, sites: Site[], warnings: Mistake[], groups: Group[] }} Answer */

/** A name or a value as a query must have it. @param {string} text */
export const spelt = (text) =>
  /[&|!()[\],=<>]|^['"\s]|\s$|^$|(^|\s)(and|or|not)(\s|$)/i.test(text)
    ? `"${text.replaceAll('"', '""')}"`
    : text;

/** @param {Workbench} bench @param {string} text @returns {Rule} */
export const queryRule = ({ stage }, text) => ({
  by: "query",
  text,
  reference: rowsIn(stage.scene, "ref")[0],
});

/** What names the rows and the reference to a route. @param {Workbench} bench */
export const scope = ({ viewer, stage }) => ({
  ...viewer.query,
  reference: referenceRow(stage.scene),
});

/** What the names and numbers count, in words. @param {Baseline} baseline */
export function baselineText({ against, by_column }) {
  const names = against.slice(0, 3).map((name) => (name === "the consensus" ? name : `“${name}”`));
  const named = names.length ? `Against ${names.join(" and ")}.` : "";
  return by_column ? `${named} There is no reference, so numbers are columns.` : named;
}

/** @param {Workbench} bench @param {string[]} queries @param {import("../client/api.js").Query} more @param {AbortController} stopper @returns {Promise<Answer[]>} */
export async function count(bench, queries, more, stopper) {
  const { viewer } = bench;
  const ask = (/** @type {string} */ task, /** @type {AbortSignal} */ signal) =>
    viewer.api.post("/prevalence", { ...scope(bench), ...more, task }, { queries }, signal);
  return (await viewer.task("Counting", ask, stopper)).answers;
}

/** Fly to a mutation's site, and translate its gene if it has one. @param {Workbench} bench @param {Site} site */
export function showSite({ viewer, stage, selection }, { name, col_start, col_end }) {
  viewer.attempt(async () => {
    const gene = /^(?!ins_)(.+?):(?:ins|del)?[A-Z*-]?\d/.exec(name)?.[1];
    const [first, last, named] = await Promise.all([
      ...[col_start, col_end - 1].map((column) =>
        viewer.api.json("/locate", { ...viewer.query, column }),
      ),
      gene && viewer.api.json("/features", { name: gene, limit: 1 }),
    ]);
    if (first.hidden && last.hidden) return viewer.notices.flash(`The site of ${name} is hidden.`);
    if (named?.features[0]) viewer.state.set({ translate: `f${named.features[0].index}` });
    const cols = { col_start: first.column, col_end: last.column + Number(!last.hidden) };
    if (!selection.chosen) selection.selectCols(cols.col_start, cols.col_end);
    stage.fly((camera) => showPlace(camera, [null, [cols.col_start, cols.col_end]]));
  });
}

/** Show a listed mutation's site, and put it in the search box to be counted. @param {Workbench} bench @param {Site} site */
export function choose(bench, site) {
  bench.viewer.state.set({ query: spelt(site.name) });
  showSite(bench, site);
}
