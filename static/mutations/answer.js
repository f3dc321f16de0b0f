/** The bar that answers the query in the search box, or points at its mistake. */

import { ApiError, isAbort, messageOf } from "../client/api.js";
import { button, el, fill, iconButton } from "../core/dom.js";
import { counted, percent, whole } from "../core/numbers.js";
import { compareWithRest } from "../views/comparing.js";
import { baselineText, count, queryRule, scope, showSite } from "./asking.js";

/**
 * @import { Child } from "../core/dom.js"
 * @import { Workbench } from "../workbench.js"
 * @import { Answer, Mistake } from "./asking.js"
 */

const SHOWN_AROUND = 30;

/** Before, in and after a range of code points. @param {string} text @param {number[]} range */
const partsOf = (text, [start, end]) =>
  [[0, start], [start, end], [end]].map((ends) => [...text].slice(...ends).join(""));

/** The URL's `query` is the one that is answered, anew for each view and reference. */
export class AnswerBar {
  element = el("div", { class: "answer", role: "status", "aria-label": "Answer", hidden: true });
  #bench;
  #key = "";
  #stopper = new AbortController();

  /** @param {Workbench} bench */
  constructor(bench) {
    this.#bench = bench;
    const { viewer, centre } = bench;
    centre.prepend(this.element);
    viewer.addEventListener("restyle", () => {
      const text = viewer.state.get("query");
      if (this.#keyOf(text) === this.#key) return;
      this.#key = this.#keyOf(text);
      if (text) this.#count(text).then(this.#show, (error) => this.refuse(text, error));
      else this.#hide();
    });
  }

  /** @param {string} text */
  #keyOf(text) {
    return (
      text && JSON.stringify([text, scope(this.#bench), this.#bench.stage.scene.layout.revision])
    );
  }

  /** @param {string} text */
  async #count(text) {
    this.#stopper.abort();
    this.#stopper = new AbortController();
    this.element.ariaBusy = "true";
    return { ...(await count(this.#bench, [text], {}, this.#stopper))[0], text };
  }

  /** Answer a text and go to its first site, or throw. @param {string} text */
  async ask(text) {
    const answer = await this.#count(text).catch((error) => this.#settle(text, error));
    this.#key = this.#keyOf(answer.query);
    this.#bench.viewer.state.set({ query: answer.query });
    this.#show(answer);
    if (answer.sites.length) showSite(this.#bench, answer.sites[0]);
  }

  /** Of several genes that fit, take the only one in which a row has the change. @param {string} text @param {unknown} error */
  async #settle(text, error) {
    if (!(error instanceof ApiError && error.body.ambiguous)) throw error;
    /** @type {Mistake} */
    const { at, fixes } = error.body;
    const answers = await count(this.#bench, fixes, {}, this.#stopper);
    const carried = answers.filter(({ groups }) => groups[0].matches);
    if (carried.length !== 1) throw error;
    const [before, wrong, after] = partsOf(text, at);
    const [{ query }] = carried;
    this.#bench.viewer.notices.flash(`${wrong} fits several genes, but rows have only ${query}.`);
    return this.#count(before + query + after);
  }

  clear() {
    this.#hide();
    if (this.#bench.viewer.state.get("query")) this.#bench.viewer.state.set({ query: "" });
  }

  #hide() {
    this.#stopper.abort();
    this.element.hidden = true;
  }

  /** @param {Child[]} content */
  #fill(content) {
    const close = iconButton("close", "Clear the query", () => this.clear());
    fill(this.element, el("div", {}, ...content), close);
    this.element.hidden = false;
    this.element.ariaBusy = "false";
  }

  /** @param {string} text @param {unknown} error */
  refuse(text, error) {
    if (isAbort(error)) return;
    const pointed = error instanceof ApiError && error.body.at;
    this.#fill(
      pointed
        ? this.#pointAt(text, error.body, "failure")
        : [el("span", { class: "failure" }, messageOf(error))],
    );
  }

  /** @param {string} text @param {Mistake} mistake @param {string} kind */
  #pointAt(text, { at, cause, fixes }, kind) {
    const [before, wrong, after] = partsOf(text, at);
    const retry = (/** @type {string} */ fixed) =>
      this.ask(fixed).catch((error) => this.refuse(fixed, error));
    return [
      el(
        "code",
        {},
        before.length > SHOWN_AROUND ? `…${before.slice(-SHOWN_AROUND)}` : before,
        el("mark", {}, wrong.slice(0, 2 * SHOWN_AROUND) || " "),
        after.length > SHOWN_AROUND ? `${after.slice(0, SHOWN_AROUND)}…` : after,
      ),
      el(
        "span",
        { class: kind },
        cause.replace(/^[a-z]/, (letter) => letter.toUpperCase()),
      ),
      ...fixes.map((fix) => button(`Use ${fix.trim()}`, () => retry(before + fix + after), "link")),
    ];
  }

  /** @param {Answer & { text: string }} answer Its warnings point into that text. */
  #show = (answer) => {
    const bench = this.#bench;
    const { viewer, views, selection } = bench;
    const { query, sites, warnings, groups } = answer;
    const [{ matches, rows, count, coverage, proportion }] = groups;
    const rule = queryRule(bench, query);
    const site = sites.length > 1 ? "every site" : "the site";
    const covering = `the ${whole(coverage)} that cover ${site}`;
    let share = `, ${percent(proportion ?? 0)}${coverage < rows ? ` of ${covering}` : ""}.`;
    if (count < matches)
      share = `. Of ${covering}, ${whole(count)} match: ${percent(proportion ?? 0)}.`;
    if (!coverage) share = `. No row covers ${site}.`;
    const keep = () => {
      this.clear();
      views.keep(rule);
    };
    const select = () =>
      viewer.attempt(async () => {
        const id = await views.rowsOf(rule);
        const { first } = await viewer.api.post("/selections", viewer.query, { selections: [id] });
        selection.choose(id);
        if (first !== null) bench.stage.fly(({ rows: axis }) => axis.moveTo(first - 2));
      });
    const some = matches > 0 && matches < rows;
    this.#fill([
      ...(warnings.length
        ? this.#pointAt(answer.text, warnings[0], "caution")
        : [el("code", { title: query }, query)]),
      el("span", {}, el("strong", {}, `${whole(matches)} of ${counted(rows, "row")}`), share),
      el("span", { class: "hint" }, baselineText(answer)),
      el(
        "span",
        { class: "group wide wrapping" },
        some && button("Keep", keep, "link"),
        matches > 0 && button("Select", select, "link"),
        bench.stage.scene.layout.fields.length > 0 &&
          button("Spread", () => viewer.state.set({ mutations: "spread" }), "link"),
        some && button("What defines them?", () => compareWithRest(bench, query, rule), "link"),
      ),
    ]);
  };
}
