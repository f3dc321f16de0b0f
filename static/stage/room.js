/** Shares one side of the stage among tracks, so that the cells keep at least half of it. */

/**
 * @import { State } from "../core/state.js"
 * @import { Track } from "./margin.js"
 */

/** A size in CSS pixels, or how a track is put away. @typedef {number | "collapsed" | "hidden"} Choice */

/** The thickness of the line that lists collapsed tracks. */
export const FOLD = 18;
/** The scrollbar's, and the border's. */
export const CHROME = 13;
/** Tracks shrink towards this share of the stage before any has to give way. */
const COMFORTABLE = 0.36;
const USUAL_RANK = 3;

/** @param {Track} track */
export const idOf = (track) => track.id ?? track.name;

/** What the user chose, by track, the latest last. @param {State} state */
export function choicesIn(state) {
  /** @type {Map<string, Choice>} */
  const choices = new Map();
  for (const entry of state.get("tracks").split("\t")) {
    const [, choice, id] = /^(\d{1,4}|collapsed|hidden):(.+)$/.exec(entry) ?? [];
    if (id) choices.set(id, /** @type {Choice} */ (/\d/.test(choice) ? Number(choice) : choice));
  }
  return choices;
}

/** @param {State} state @param {Track} track @param {Choice | null} choice */
export function choose(state, track, choice) {
  const choices = choicesIn(state);
  choices.delete(idOf(track));
  if (choice !== null) choices.set(idOf(track), choice);
  state.set({ tracks: Array.from(choices, ([id, each]) => `${each}:${id}`).join("\t") });
}

/** @typedef {{ track: Track, size: number, least: number, rank: number, chosen?: number }} Claim */

/** @param {Claim[]} claims */
const total = (claims) => claims.reduce((sum, { size }) => sum + size, 0);

/** Take from each in proportion to what it can spare. @param {Claim[]} claims @param {number} excess */
function shrink(claims, excess) {
  const spare = claims.reduce((sum, { size, least }) => sum + size - least, 0);
  const share = spare && Math.max(0, Math.min(1, excess / spare));
  for (const claim of claims) claim.size -= Math.ceil(share * (claim.size - claim.least));
}

/**
 * @param {Track[]} tracks @param {number} length The stage's. @param {Map<string, Choice>} choices
 * @returns {{ sizes: Map<Track, number>, folded: Track[] }} `folded` are collapsed, or gave way.
 */
export function allot(tracks, length, choices) {
  // The length may have been rounded up.
  const room = Math.floor((length - 1) / 2) - CHROME;
  const recency = [...choices.keys()];
  const listed = tracks.filter((track) => choices.get(idOf(track)) !== "hidden");
  /** @type {Claim[]} */
  const claims = listed.flatMap((track) => {
    const choice = choices.get(idOf(track));
    const { size, least = size, rank = USUAL_RANK } = track;
    if (typeof choice === "string") return [];
    if (choice === undefined) return [{ track, size, least, rank }];
    // What the user has asked for outlasts the rest.
    const chosen = Math.max(least, choice);
    return [{ track, size, least, rank: 100 + recency.indexOf(idOf(track)), chosen }];
  });
  const free = () => room - (claims.length < listed.length ? FOLD : 0);
  while (claims.length && claims.reduce((sum, { least }) => sum + least, 0) > free()) {
    const lowest = Math.min(...claims.map(({ rank }) => rank));
    claims.splice(
      claims.findLastIndex(({ rank }) => rank === lowest),
      1,
    );
  }
  // Before the chosen sizes count, so that dragging one edge moves no other.
  shrink(claims, total(claims) - COMFORTABLE * length);
  for (const claim of claims) claim.size = claim.chosen ?? claim.size;
  shrink(
    claims.filter(({ chosen }) => !chosen),
    total(claims) - free(),
  );
  shrink(claims, total(claims) - free());
  const sizes = new Map(claims.map(({ track, size }) => [track, size]));
  return { sizes, folded: listed.filter((track) => !sizes.has(track)) };
}
