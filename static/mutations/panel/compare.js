/** The tab that tells two sets of rows apart, by their mutations and by their logos. */

import { el } from "../../core/dom.js";
import { counted, percent, whole } from "../../core/numbers.js";
import { Logo } from "../../tracks/logo.js";
import { columnsLayer, profileLayer } from "../../tracks/profile.js";
import { comparedSides, compareSides } from "../../views/comparing.js";
import { baselineText } from "../asking.js";
import { listing, shareCell } from "./listing.js";
import { sideControl } from "./sides.js";

/**
 * @import { Side } from "../../views/comparing.js"
 * @import { Workbench } from "../../workbench.js"
 * @import { Share } from "../asking.js"
 * @import { Heading } from "./listing.js"
 * @import { Mutation, Settings } from "./settings.js"
 */

/** @typedef {{ title: string, id: string, rows: number }} Made */

const INVITATION =
  "Choose a set of rows, to see what defines it. A click on a branch, a lasso in sequence space and a query all make one.";

/** @param {Workbench} bench @param {Side[]} sides @param {AbortController} stopper @returns {Promise<Made[]>} */
function made({ views }, [first, second], stopper) {
  const others = { ...first, title: "The rest", rule: { ...first.rule, not: !first.rule.not } };
  return Promise.all(
    [first, second ?? others].map(async ({ title, rule, whole: unfiltered }) => {
      const filter = [...(unfiltered ? [] : (views.spec.filter ?? [])), rule];
      const { id, rows } = await views.make({ filter }, stopper);
      if (!rows)
        throw new Error(
          `${title} has no rows in this view. Choose another set, or remove a filter.`,
        );
      return { title, id, rows };
    }),
  );
}

/** @param {Mutation} mutation */
const both = (mutation) => [mutation, /** @type {Share} */ (mutation.other)];

/** @param {Mutation} mutation */
function differenceOf(mutation) {
  const [ours, theirs] = both(mutation).map(({ proportion }) => proportion);
  return ours === null || theirs === null ? 0 : ours - theirs;
}

/** @param {Made[]} sets @returns {Heading[]} */
function headings(sets) {
  const shares = sets.map(({ title }, at) => ({
    title,
    cell(/** @type {Mutation} */ mutation) {
      const share = both(mutation)[at];
      const cell = shareCell(share);
      cell.title = `${whole(share.count)} of the ${whole(share.coverage)} that cover the site`;
      return cell;
    },
    key: (/** @type {Mutation} */ mutation) => both(mutation)[at].proportion ?? -1,
  }));
  // A site that few rows of a set cover says little about the set.
  const score = (/** @type {Mutation} */ mutation) =>
    Math.abs(differenceOf(mutation)) *
    Math.min(...both(mutation).map(({ coverage }, at) => coverage / sets[at].rows));
  const cell = (/** @type {Mutation} */ mutation) => score(mutation).toFixed(2);
  return [...shares, { title: "Score", narrow: true, cell, key: score }];
}

/** @param {Workbench} bench @param {Settings} settings @returns {import("../panel.js").Tab} */
export function compareTab(bench, settings) {
  const { viewer, stage, slots, selection } = bench;
  const { state } = viewer;
  const [first, second] = [
    sideControl(bench, "First", "Choose…", (side) =>
      compareSides(state, side ? [side, ...comparedSides(state).slice(1)] : []),
    ),
    sideControl(bench, "Second", "The rest", (side) =>
      compareSides(state, [comparedSides(state)[0], ...(side ? [side] : [])]),
    ),
  ];
  const order = { column: 3, descending: true };
  /** @type {string[]} */
  let groups = [];
  let drawn = "";
  stage.scene.needs.push(({ cells, glyphs, level }) =>
    groups.map((id) => (cells || glyphs ? columnsLayer(id) : profileLayer(level[1], id))),
  );
  /** @param {Made[]} sets */
  const showLogos = (sets) => {
    groups = sets.map(({ id }) => id);
    slots.logos = sets.map(
      ({ id, title, rows }) =>
        new Logo(id, title.startsWith(`${whole(rows)} `) ? title : `${title} (${whole(rows)})`),
    );
    bench.arrange();
  };
  const compared = () => JSON.stringify([state.get("compare"), bench.views.spec.filter]);
  const follow = () => {
    const sides = comparedSides(state);
    first.follow(sides[0]);
    second.follow(sides[1], sides.length > 0);
    if (groups.length && drawn !== compared()) showLogos([]);
  };
  selection.addEventListener("change", follow);
  return {
    title: "Compare",
    controls: [first.element, second.element, settings.listing],
    inputs: () => [state.get("compare"), settings.listed],
    follow,
    async load(stopper) {
      const sides = comparedSides(state);
      if (!sides.length) return () => [el("p", { class: "hint" }, INVITATION)];
      const sets = await made(bench, sides, stopper);
      stopper.signal.throwIfAborted();
      drawn = compared();
      showLogos(sets);
      const query = { ...settings.listed, view: sets[0].id, against: sets[1].id };
      const reply = await settings.mutations(query, stopper);
      const least = Math.max(query.min_proportion - 1e-12, 1e-12);
      const telling = reply.mutations.filter((each) => Math.abs(differenceOf(each)) >= least);
      const sizes = sets.map(({ rows }) => counted(rows, "row")).join(" against ");
      const content = [
        el(
          "p",
          { class: "hint" },
          `${sizes}. Listed are shares that differ by ${percent(query.min_proportion)} or more. `,
          `The score is that difference, lessened where rows are unknown. ${baselineText(reply)} `,
          settings.saveButton("/mutations", query),
        ),
        ...(telling.length
          ? listing(bench, telling, headings(sets), order)
          : [el("p", {}, "No mutation differs so much.")]),
      ];
      return () => content;
    },
  };
}
