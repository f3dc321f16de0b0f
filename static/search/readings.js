/** The ways to read what is typed in the search box. */

/** @import { Query } from "../client/api.js" */

/** @type {["plain" | "likely" | "possible", RegExp][]} */
const QUERY_SIGNS = [
  ["plain", /\s&(\s|$)|-of\s*:/i],
  ["likely", /&|^!|^ins_|[\w"'\s][<>!]?=|\w\s*[<>]\s*-?\d|[^\s\d]\S*:[A-Z*]?\d/i],
  ["likely", /(^|[\s(|"'])([A-Z*-]?\d+([A-Z*.-]|del)|(del|ins)\d[\w:*?-]*)($|[\s)|,"'])/i],
  ["possible", /^[A-Z]\d+$|[\d)]\s*(\||\s(and|or)\s)|^not\s|^\(/i],
];

/**
 * A plain query is nothing else. A likely one is looked for as a name if it is unsound, and a
 * possible one, such as D614 or P04637, is tried only if no name has it.
 * @param {string} text
 */
export const queryLikeness = (text) =>
  QUERY_SIGNS.find(([, sign]) => sign.test(text.slice(0, 500)))?.[0];

/**
 * As names and motifs, likeliest first.
 * @param {string} text @param {string} kind @param {boolean} protein @param {Query} options For a motif.
 * @returns {[Query, string[] | null][]}
 */
export function readingsOf(text, kind, protein, options) {
  /** @type {[Query, null]} */
  const motif = [{ motif: text, ...options }, null];
  const listed = text
    .split(/[,;]/)
    .concat(text.split(/[\s,;]+/))
    .map((name) => name.trim().replace(/^>/, ""))
    .filter(Boolean);
  /** @type {[Query, string[] | null][]} */
  const names = text.length > 500 ? [] : [[{ name: text }, null]];
  if (/[\s,;]/.test(text)) names.push([{}, listed]);
  if (text.length <= 500) names.push([{ name: text, descriptions: true }, null]);
  if (kind) return kind === "name" ? names : [motif];
  const pattern = /^<|>$|[x.]\(\d|\[[A-Z]+\]|\{[A-Z]+\}/i.test(text);
  const possible =
    pattern || (protein ? /^[A-Z*.\s-]+$/i : /^[ACGTURYSWKMBDHVNX.\s-]+$/i).test(text);
  const plain = /^[ACGTU\s-]{4,}$/i.test(text) && !protein;
  return plain
    ? [motif, ...names]
    : possible
      ? [...names.slice(0, 1), motif, ...names.slice(1)]
      : names;
}
