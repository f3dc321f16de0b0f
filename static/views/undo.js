/** Undo and redo of changes of view. Moving, zooming and selecting are no steps. */

/** @import { Workbench } from "../workbench.js" */

/** @typedef {Record<string, string>} Snapshot */

/** The names in the URL whose change is a step. */
const UNDONE = [
  ...["view", "ref", "pins", "diff", "against", "colours", "fields", "translate", "code"],
  ...["brushes", "threshold", "iupac", "correction", "tracks"],
];
/** These count a view's own rows and columns, so they come back with it. */
const PLACE = ["row", "col", "zoom", "select", "chosen"];
const MOST_STEPS = 200;

export class Undo {
  /** @type {Snapshot[]} */
  #done = [];
  /** @type {Snapshot[]} */
  #undone = [];
  #bench;

  /** @param {Workbench} bench */
  constructor(bench) {
    this.#bench = bench;
    const { state } = bench.viewer;
    const isShown = (/** @type {Snapshot | undefined} */ snapshot) =>
      snapshot && UNDONE.every((name) => state.get(name) === (snapshot[name] ?? ""));
    state.addEventListener("step", () => {
      if (isShown(state.previous)) return;
      const leadsTo = (/** @type {Snapshot[]} */ steps) => state.navigated && isShown(steps.at(-1));
      // Back and Forward retrace the same steps.
      for (const [from, to] of [
        [this.#done, this.#undone],
        [this.#undone, this.#done],
      ])
        if (leadsTo(from)) {
          from.pop();
          to.push(state.previous);
          return;
        }
      this.#done = [...this.#done.slice(1 - MOST_STEPS), state.previous];
      this.#undone = [];
    });
    bench.shortcuts.push({
      shown: "Ctrl + Z, Ctrl + Shift + Z",
      does: "Undo or redo a change of view",
      keys: ["Ctrl+z", "Ctrl+y"],
      run: ({ key, shiftKey }) => (shiftKey || key === "y" ? this.redo() : this.undo()),
    });
    bench.commands.push(() => ({
      title: "",
      commands: [
        this.possible && { title: "Undo", key: "Ctrl + Z", run: () => this.undo() },
        this.#undone.length > 0 && {
          title: "Redo",
          key: "Ctrl + Shift + Z",
          run: () => this.redo(),
        },
      ],
    }));
  }

  get possible() {
    return this.#done.length > 0;
  }

  /** For when the numbers in earlier steps have come to mean other rows. */
  forget() {
    this.#done = [];
    this.#undone = [];
  }

  undo() {
    this.#move(this.#done, this.#undone, "undo");
  }

  redo() {
    this.#move(this.#undone, this.#done, "redo");
  }

  /** @param {Snapshot[]} from @param {Snapshot[]} to @param {string} verb */
  #move(from, to, verb) {
    const { viewer, stage, views } = this.#bench;
    // A view that is still being made is the last thing that was asked for.
    if (views.abandon()) return;
    const snapshot = from.pop();
    if (!snapshot) return viewer.notices.flash(`There is nothing to ${verb}.`);
    stage.dispatchEvent(new Event("leave"));
    to.push(viewer.state.all);
    const names =
      (snapshot.view ?? "") === viewer.state.get("view") ? UNDONE : [...UNDONE, ...PLACE];
    viewer.state.adjust(Object.fromEntries(names.map((name) => [name, snapshot[name] ?? ""])));
  }
}
