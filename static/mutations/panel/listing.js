/** A sortable list of mutations. A click shows the site, and a button keeps the carriers. */

import { button, el, fill, iconButton } from "../../core/dom.js";
import { percent, whole } from "../../core/numbers.js";
import { choose, queryRule, spelt } from "../asking.js";

/**
 * @import { Child } from "../../core/dom.js"
 * @import { Workbench } from "../../workbench.js"
 * @import { Share } from "../asking.js"
 * @import { Mutation } from "./settings.js"
 */

/** @typedef {{ title: string, narrow?: boolean, cell: (mutation: Mutation) => Child, key: (mutation: Mutation) => number }} Heading */

/** Column 0 is the names, in order of position. @typedef {{ column: number, descending: boolean }} Order */

const AT_ONCE = 200;

/** @param {Share} share */
export function shareCell({ proportion }) {
  const bar = el("i", { style: { width: `${100 * (proportion ?? 0)}%` } });
  const figure = el("span", {}, proportion === null ? "unknown" : percent(proportion));
  return el("div", { class: "share" }, bar, figure);
}

/** @param {Workbench} bench @param {Mutation[]} mutations @param {Heading[]} headings @param {Order} order It is changed in place. */
export function listing(bench, mutations, headings, order) {
  const [body, more] = [el("tbody"), button("", () => extend(), "link")];
  /** @type {Mutation[]} */
  let sorted = [];

  /** @param {Mutation} mutation */
  const line = (mutation) => {
    const keep = () => bench.views.keep(queryRule(bench, spelt(mutation.name)));
    const name = button(mutation.name, () => choose(bench, mutation), "link");
    name.title = mutation.name;
    return el(
      "tr",
      {},
      el("th", { scope: "row" }, name),
      ...headings.map(({ cell }) => el("td", {}, cell(mutation))),
      el("td", {}, iconButton("filter", `Keep the rows with ${mutation.name}`, keep)),
    );
  };
  const extend = () => {
    body.append(...sorted.slice(body.rows.length, body.rows.length + AT_ONCE).map(line));
    more.hidden = body.rows.length === sorted.length;
    more.textContent = `Show more of the other ${whole(sorted.length - body.rows.length)}`;
  };
  const sort = () => {
    const key = headings[order.column - 1]?.key;
    const sign = order.descending ? -1 : 1;
    sorted = key ? mutations.toSorted((a, b) => sign * (key(a) - key(b))) : [...mutations];
    if (!key && order.descending) sorted.reverse();
    heads.forEach((head, column) => {
      head.ariaSort =
        column !== order.column ? "none" : order.descending ? "descending" : "ascending";
    });
    fill(body);
    extend();
  };
  const heads = ["Mutation", ...headings.map(({ title }) => title)].map((title, column) => {
    const turn = () => {
      Object.assign(order, {
        descending: column === order.column ? !order.descending : column > 0,
        column,
      });
      sort();
    };
    return el(
      "th",
      { scope: "col", title, class: headings[column - 1]?.narrow && "narrow" },
      button(title, turn, "plain"),
    );
  });
  sort();
  return [el("table", {}, el("thead", {}, el("tr", {}, ...heads, el("td"))), body), more];
}
