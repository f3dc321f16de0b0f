/** Completes genes, fields and values in a box where a query is typed. */

import { randomId } from "../client/uploads.js";
import { el, fill } from "../core/dom.js";
import { counted } from "../core/numbers.js";
import { spelt } from "./asking.js";

/** @import { Workbench } from "../workbench.js" */

/** It replaces the text from `start` to the caret. @typedef {{ text: string, about: string, start: number }} Offer */

const MOST_OFFERS = 8;
const PAUSE_MS = 80;
const TERM =
  /(?:^|[&|!(,[]|-of:|\b(?:AND|OR|NOT)\s)(?!.*(?:[&|(,[]|!(?!=)|-of:|\b(?:AND|OR|NOT)\s))(?!=)\s*(.*)$/;

/** @param {Workbench} bench @param {string} typed All before the caret. @param {AbortSignal} signal @returns {Promise<Offer[]>} */
async function offersFor({ viewer, stage }, typed, signal) {
  const { fields, proteins, alphabet } = stage.scene.layout;
  const term = (typed.length < 2000 && TERM.exec(typed)?.[1]) || "";
  const [, name, value] = /^["']?(.+?)["']?\s*!?=\s*(.*)$/.exec(term) ?? [];
  const field = fields.find((about) => about.name.toLowerCase() === name?.toLowerCase());
  if (field && !field.ends) {
    const contains = value.replace(/^["']/, "");
    const asked = { ...viewer.query, field: field.name, contains, limit: MOST_OFFERS };
    /** @type {{ values: { value: string, rows: number }[] }} */
    const { values } = await viewer.api.json("/values", asked, { signal });
    const start = typed.length - value.length;
    return values.map((each) => ({
      text: spelt(each.value),
      about: counted(each.rows, "row"),
      start,
    }));
  }
  if (!term || /[:=<>]/.test(term)) return [];
  const start = typed.length - term.length;
  const begins = (/** @type {{ name: string }} */ { name }) =>
    name.toLowerCase().startsWith(term.toLowerCase());
  /** @type {{ features: import("../types.js").Feature[] }} */
  const { features } =
    proteins && alphabet !== "protein"
      ? await viewer.api.json("/features", { name: term, limit: 100 }, { signal })
      : { features: [] };
  const genes = features.filter((each) => each.protein && begins(each));
  const named = fields.filter(begins).map(({ name, type, ends }) => ({
    text: `${spelt(name)}${ends ? ">=" : "="}`,
    about: ends ? `${ends[0]} to ${ends[1]}` : type,
    start,
  }));
  return [
    ...genes
      .slice(0, Math.max(MOST_OFFERS / 2, MOST_OFFERS - named.length))
      .map(({ name }) => ({ text: `${spelt(name).replace(/"$/, "")}:`, about: "gene", start })),
    ...named,
  ].slice(0, MOST_OFFERS);
}

/** Its keys come before the box's own, if it is installed first. @param {Workbench} bench @param {HTMLInputElement} input */
export function completing(bench, input) {
  const id = `offers-${randomId()}`;
  const list = el("div", { id, class: "offers", role: "listbox", "aria-label": "Completions" });
  Object.assign(input, { role: "combobox", ariaAutoComplete: "list", autocomplete: "off" });
  input.setAttribute("aria-controls", id);
  /** @type {Offer[]} */
  let offers = [];
  let [current, timer, stopper] = [-1, 0, new AbortController()];

  /** @param {Offer[]} next */
  const show = (next, at = -1) => {
    [offers, current] = [next, at];
    const options = offers.map((offer, index) =>
      el(
        "div",
        {
          id: `${id}-${index}`,
          role: "option",
          "aria-selected": String(index === current),
          onmousedown: (/** @type {Event} */ event) => take(offer, event),
        },
        el("span", { class: "name" }, offer.text),
        el("small", {}, offer.about),
      ),
    );
    fill(list, ...options);
    list.hidden = !offers.length;
    input.ariaExpanded = String(!list.hidden);
    input.setAttribute("aria-activedescendant", options[current]?.id ?? "");
  };
  const close = () => {
    clearTimeout(timer);
    stopper.abort();
    show([]);
  };
  const look = () => {
    clearTimeout(timer);
    stopper.abort();
    stopper = new AbortController();
    const { signal } = stopper;
    const typed = input.value.slice(0, input.selectionStart ?? undefined);
    const fresh = (/** @type {Offer} */ { text, start }) => text !== typed.slice(start);
    timer = setTimeout(async () => {
      const found = await offersFor(bench, typed, signal).catch(() => []);
      if (!signal.aborted) show(found.filter(fresh));
    }, PAUSE_MS);
  };
  /** @param {Offer} offer @param {Event} event */
  const take = ({ text, start }, event) => {
    event.preventDefault();
    input.setRangeText(text, start, input.selectionStart ?? start, "end");
    close();
    if (text.endsWith("=")) look();
  };

  input.addEventListener("input", look);
  input.addEventListener("blur", close);
  input.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    const taken = offers[event.key === "Tab" && !event.shiftKey ? Math.max(0, current) : current];
    if (event.key === "Enter" && !taken) return close();
    if (!offers.length) return;
    if (step)
      show(offers, (Math.max(current, -Math.max(0, step)) + step + offers.length) % offers.length);
    else if (event.key === "Escape") close();
    else if (taken && ["Enter", "Tab"].includes(event.key)) take(taken, event);
    else return;
    event.preventDefault();
    event.stopImmediatePropagation();
  });
  close();
  return list;
}
