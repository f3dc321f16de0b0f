/** The search box: a position, a feature, a query, a name, a list of names, or a motif. */

import { isAbort } from "../client/api.js";
import { button, checkbox, el, field, iconButton, say, select } from "../core/dom.js";
import { counted, whole } from "../core/numbers.js";
import { parsePlace, showPlace } from "../panels/goto.js";
import { hidesColumns, referenceOf, referenceRow } from "../stage/numbering.js";
import { Hits } from "./hits.js";
import { queryLikeness, readingsOf } from "./readings.js";

/**
 * @import { Query } from "../client/api.js"
 * @import { AnswerBar } from "../mutations/answer.js"
 * @import { Place } from "../panels/goto.js"
 * @import { Workbench } from "../workbench.js"
 */

export class Find {
  #bench;
  #answers;
  #input = el("input", {
    type: "search",
    "aria-label": "Find",
    placeholder: "Mutation, position, name or motif",
    spellcheck: "false",
  });
  #kind = select(
    "Look for",
    [
      ["", "Anything"],
      ["query", "Mutations"],
      ["name", "A name"],
      ["motif", "A motif"],
    ],
    () => this.#restart(),
  );
  #reverse = checkbox(() => this.#restart());
  #mismatches = el("input", {
    type: "number",
    min: 0,
    max: 20,
    value: 0,
    onchange: () => this.#restart(),
  });
  #count = el("span", { class: "count", role: "status" });
  #keep = button("Keep", () => this.#keepRows(), "link");
  #steps;
  /** @type {Hits | null} */
  #hits = null;
  #asked = "";
  #round = 0;

  /** @param {Workbench} bench @param {AnswerBar} answers @param {(bench: Workbench, input: HTMLInputElement) => HTMLElement} completing */
  constructor(bench, answers, completing) {
    this.#bench = bench;
    this.#answers = answers;
    const { viewer, stage, minimap, shortcuts } = bench;
    const input = this.#input;
    const options = el(
      "div",
      { popover: "auto", class: "menu stack" },
      field("Look for", this.#kind),
      field("Mismatches", this.#mismatches),
      field("Reverse strand too", this.#reverse),
      el(
        "p",
        { class: "hint" },
        "Try S:D614G, A23403G & country=Peru, 23403, 100-200, row 12, 12:23403, GGNCC or C-x(2,4)-C, or paste a list of names.",
      ),
    );
    const more = iconButton("options", "Search options", () => {
      const { right, bottom } = more.getBoundingClientRect();
      Object.assign(options.style, {
        left: `${Math.max(0, right - 260)}px`,
        top: `${bottom + 4}px`,
      });
    });
    more.popoverTargetElement = options;
    this.#keep.title = "Keep only the rows with a hit";
    this.#steps = el(
      "span",
      { class: "group", hidden: true },
      iconButton("back", "Previous hit", () => this.#step(-1), "Shift+Enter"),
      iconButton("next", "Next hit", () => this.#step(1), "Enter"),
      this.#keep,
    );
    viewer.toolbar.middle.append(
      el("div", { class: "find" }, input, completing(bench, input), more, options),
      el("div", { class: "found" }, this.#count, this.#steps),
    );

    input.addEventListener("keydown", (event) => {
      if (event.key === "Escape") stage.cells.focus();
      if (event.key !== "Enter") return;
      if (this.#hits && input.value === this.#asked) this.#step(event.shiftKey ? -1 : 1);
      else this.#restart();
    });
    input.addEventListener("input", () => input.value || this.#restart());
    let query = "";
    viewer.addEventListener("restyle", () => {
      const [before, now] = [query, viewer.state.get("query")];
      query = now;
      if (now === before || (!now && input.value !== before)) return;
      this.#clear();
      input.value = now;
    });
    input.addEventListener("paste", (event) => {
      const lines = (event.clipboardData?.getData("text") ?? "")
        .split(/[\r\n\t]+/)
        .map((line) => line.trim())
        .filter(Boolean);
      if (lines.length < 2) return;
      event.preventDefault();
      // Lines of residues are one wrapped sequence, and any others a list of names.
      const sequence =
        lines[0].startsWith(">") ||
        lines.every((line) => /^[A-Z-]+$/i.test(line) && lines[0].length >= 40);
      input.value = sequence
        ? lines.filter((line) => !line.startsWith(">")).join("")
        : lines.join(", ");
    });
    stage.overlays.push((pen, scene) => this.#hits?.draw(pen, scene));
    minimap.overlays.push((pen, scene) => this.#hits?.drawOnMap(pen, scene));
    stage.addEventListener("rest", () =>
      this.#hits?.lookNearby(stage.scene).then(
        () => stage.request(),
        () => {},
      ),
    );
    let { id } = viewer;
    viewer.addEventListener("layout", () => {
      this.#reverse.disabled = stage.scene.layout.alphabet === "protein";
      // Hits are places in a view, so another view or an edit needs them found again.
      const stale = this.#hits?.query.view !== viewer.query.view || id !== viewer.id;
      if (this.#hits && stale) this.#restart(false);
      id = viewer.id;
    });
    viewer.signal.addEventListener("abort", () => this.#hits?.stop());
    bench.commands.push(() => ({
      title: "Find",
      commands: [
        {
          title: "Search, or go to a position, name or mutation",
          key: "/",
          run: () => input.select(),
        },
      ],
    }));
    shortcuts.push(
      {
        shown: "/, G",
        does: "Find, or go to a position",
        keys: ["/", "g", "Ctrl+f"],
        run: () => input.select(),
      },
      {
        shown: "N, Shift + N",
        does: "The next or the previous hit",
        keys: ["n"],
        run: ({ shiftKey }) => this.#step(shiftKey ? -1 : 1),
      },
    );
  }

  #clear() {
    this.#round++;
    this.#hits?.stop();
    this.#hits = null;
    this.#show();
  }

  #restart(going = true) {
    this.#clear();
    this.#asked = this.#input.value;
    const text = this.#asked.trim();
    if (text)
      this.#bench.viewer.attempt(() => (going ? this.#find(text) : this.#search(text, false)));
    else this.#answers.clear();
  }

  /** Try each reading of a text in turn. @param {string} text */
  async #find(text) {
    const { viewer, stage, genes } = this.#bench;
    const [round, kind] = [this.#round, this.#kind.value];
    const place = !kind && parsePlace(text);
    const likeness = kind === "query" ? "plain" : !kind && !place && queryLikeness(text);
    const early = likeness === "plain" || likeness === "likely";
    // A chart of the last query may stay while something else is looked for.
    if (!early && viewer.state.get("mutations") !== "spread") this.#answers.clear();
    if (place && (await this.#goTo(place, /^\d+$/.test(text), /^(col|:)/i.test(text)))) return;
    if (!kind && (await genes.goToNamed(text, true))) return;

    /** Nothing, or else why the text is no query. */
    const ask = () => this.#answers.ask(text).catch((error) => error);
    let refusal = early && (await ask());
    if (early && (!refusal || isAbort(refusal))) return;
    if (early) this.#answers.clear();
    if (likeness !== "plain" && (await this.#search(text, true))) return;
    if (!kind && !early && (await genes.goToNamed(text, false))) return this.#clear();
    if (place)
      throw new Error(
        `${text} is past the edge: there are ${counted(stage.scene.layout.store_shape[1], "column")}.`,
      );
    if (likeness === "possible") refusal = await ask();
    if (round !== this.#round) return;
    if (refusal) this.#answers.refuse(text, refusal);
    if (early || (likeness && !refusal)) this.#clear();
  }

  /** Look for names and motifs, and say whether that settles it. @param {string} text @param {boolean} going To the first hit. */
  async #search(text, going) {
    const { viewer, stage } = this.#bench;
    const round = this.#round;
    const protein = stage.scene.layout.alphabet === "protein";
    const options = {
      mismatches: this.#mismatches.value,
      reverse: !protein && this.#reverse.checked,
    };
    for (const [query, names] of readingsOf(text, this.#kind.value, protein, options)) {
      if (round !== this.#round) return true;
      const hits = new Hits(viewer.api, { ...viewer.query, ...query }, names);
      this.#hits = hits;
      const stopper = new AbortController();
      stopper.signal.addEventListener("abort", () => this.#clear());
      await viewer.task("Searching", (task) => hits.more(task), stopper);
      if (!hits.list.length && hits.cursor === null) continue;
      const progressed = () => {
        if (going && hits.current < 0 && hits.list.length) this.#step(1);
        this.#show();
      };
      progressed();
      await hits.run(progressed);
      return true;
    }
    this.#show();
    return false;
  }

  /**
   * @param {Place} place
   * @param {boolean} mayBeName A bare number past the edge is looked for among the names.
   * @param {boolean} plainColumns
   */
  async #goTo([rows, cols], mayBeName, plainColumns) {
    const { viewer, stage, selection } = this.#bench;
    const { scene } = stage;
    const reference = plainColumns ? undefined : referenceOf(scene);
    const [height, width] = scene.layout.store_shape;
    if (reference === undefined && cols && cols[0] >= width && mayBeName) return false;
    if (
      (rows && (rows[0] < 0 || rows[0] >= height)) ||
      (cols && reference === undefined && (cols[0] < 0 || cols[0] >= width))
    ) {
      throw new Error(`There are rows 1 to ${whole(height)}, and columns 1 to ${whole(width)}.`);
    }
    const locate = (/** @type {Query} */ query) =>
      viewer.api.json("/locate", { ...viewer.query, ...query });
    /** @type {Place} */
    const place = [rows, cols];
    if (cols && (reference !== undefined || hidesColumns(scene))) {
      const ends = await Promise.all(
        [cols[0], cols[1] - 1].map((col) =>
          locate(
            reference === undefined
              ? { column: Math.min(col, width - 1) }
              : { reference: referenceRow(scene), position: col + 1 },
          ),
        ),
      );
      if (ends[0].hidden) viewer.notices.flash("That column is hidden, so this is the next one.");
      place[1] = [
        Math.min(ends[0].column, ends[1].column),
        Math.max(ends[0].column, ends[1].column) + 1,
      ];
    }
    if (rows && scene.layout.view) {
      const { row } = await locate({ row: rows[0] });
      if (row === null) throw new Error(`Row ${whole(rows[0] + 1)} is not in this view.`);
      place[0] = [row, row + rows[1] - rows[0]];
    }
    const [[row_start, row_end], [col_start, col_end]] = scene.camera.axes.map((axis, index) =>
      (place[index] ?? [0, axis.count]).map((end) => Math.min(end, axis.count)),
    );
    selection.select({ row_start, row_end, col_start, col_end });
    stage.fly((camera) => showPlace(camera, place));
    return true;
  }

  /** @param {number} by */
  #step(by) {
    const hits = this.#hits;
    if (!hits?.list.length) return;
    hits.current = (hits.current + by + hits.list.length) % hits.list.length;
    const { row, col_start = 0, col_end } = hits.list[hits.current];
    const { stage, selection } = this.#bench;
    if (!col_end) selection.selectRows(row, row + 1);
    const screen = stage.scene.camera.box();
    const inside =
      row > screen.row_start - 1 &&
      row < screen.row_end - 1 &&
      (!col_end || (col_start >= screen.col_start && col_end < screen.col_end));
    if (!inside || !stage.scene.detail.letters)
      stage.fly((camera) =>
        showPlace(camera, [[row, row + 1], col_end ? [col_start, col_end] : null]),
      );
    this.#show(false);
  }

  #keepRows() {
    const { viewer, views } = this.#bench;
    /** @type {{ row_start: number, row_end: number }[]} */
    const ranges = [];
    for (const { row } of this.#hits?.list ?? []) {
      const last = ranges.at(-1);
      if (last && row <= last.row_end) last.row_end = row + 1;
      else ranges.push({ row_start: row, row_end: row + 1 });
    }
    viewer.attempt(async () =>
      views.keep({
        by: "selection",
        id: (await viewer.api.post("/selections", viewer.query, { ranges })).id,
      }),
    );
  }

  #show(mapped = true) {
    const hits = this.#hits;
    const { stage, minimap } = this.#bench;
    let text = "";
    if (hits) {
      const found = counted(hits.list.length, hits.query.motif ? "hit" : "row");
      const share = Math.floor((100 * hits.reached(stage.scene)) / stage.scene.layout.rows);
      text =
        hits.list.length || hits.cursor !== null
          ? `${hits.current < 0 ? "" : `${whole(hits.current + 1)} of `}${found}`
          : "Not found";
      if (hits.cursor !== null) text += ` in ${share}% of rows`;
    }
    say(this.#count, text);
    this.#steps.hidden = !hits?.list.length;
    this.#keep.disabled = hits?.cursor !== null;
    if (mapped) minimap.redraw();
    stage.request();
  }
}
