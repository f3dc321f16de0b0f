/** A view's rules in words. */

import { counted, percent, whole } from "../core/numbers.js";

/** @import { Rule } from "../types.js" */

/** @type {[string, string][]} */
export const BINS = [
  ["week", "Week"],
  ["month", "Month"],
  ["year", "Year"],
];

/** @param {Rule} rule */
function subject(rule) {
  /** @type {Record<string, string>} */
  const subjects = {
    identity: `identity to ${typeof rule.to === "number" ? `row ${whole(rule.to + 1)}` : rule.to === "consensus" ? "the consensus" : "the reference"}`,
    length: "ungapped length",
    gap_fraction: "gap share",
    unknown_fraction: "unknown share",
    residue: `column ${whole(rule.column + 1)}`,
    metadata: rule.field,
    tree: "the tree",
  };
  return subjects[rule.by] ?? rule.by;
}

/** @param {Rule} rule */
export const describeSort = (rule) =>
  `Sorted by ${subject(rule)}${rule.descending ? ", descending" : ""}`;

/** @param {Rule} rule */
export function describeFilter(rule) {
  const kept = rule.not ? "hidden" : "kept";
  if (rule.by === "selection") return `Selected rows ${kept}`;
  if (rule.by === "query") {
    const against = rule.reference == null ? "" : `, against row ${whole(rule.reference + 1)}`;
    return `${rule.not ? "Not: " : ""}${rule.text}${against}`;
  }
  if (rule.by === "clade") return `Clade ${kept}`;
  if (rule.by === "row" || (rule.by === "name" && rule.in))
    return `${counted(rule.in.length, rule.by)} ${kept}`;
  const share = rule.by === "identity" || rule.by.endsWith("_fraction");
  const shown = (/** @type {any} */ value) =>
    share ? `${Number((100 * value).toFixed(4))}%` : value;
  const bounds = [
    rule.min != null && `≥ ${shown(rule.min)}`,
    rule.max != null && `≤ ${shown(rule.max)}`,
  ];
  let test = bounds.filter(Boolean).join(" and ");
  if (rule.in) test = `is ${[...rule.in].map((value) => value || "empty").join(" or ")}`;
  if (rule.contains) test = `contains “${rule.contains}”`;
  return `${rule.not ? "Not: " : ""}${subject(rule)} ${test}`;
}

/** An identity, with enough digits to tell genomes apart. @param {number} share */
export const identityText = (share) =>
  share > 0.99 && share < 1
    ? `${Math.min(99.9999, Number((100 * share).toFixed(4)))}%`
    : percent(share);
