/** The mode in which keys and drags change the alignment, and its bar. */

import { button, el, icon, iconButton, say } from "../core/dom.js";
import { showMenu } from "../panels/menu.js";
import { Actions } from "./actions.js";
import { askName, showHistory } from "./dialogs.js";
import { installDragging } from "./dragging.js";
import { editingKeys } from "./keys.js";
import { menus } from "./menus.js";
import { Trim } from "./trim.js";
import { Versions } from "./versions.js";

/** @import { Workbench } from "../workbench.js" */

const FIRST_HINT = "Click a cell, then type. Space inserts a gap. Your own file never changes.";

export class Editor {
  on = false;
  #bench;
  #toggle;
  #keys;
  #undo = iconButton("undo", "Undo the edit", () => this.#step("undo"));
  #redo = iconButton("redo", "Redo the edit", () => this.#step("redo"));
  #said = el("span", { class: "said", role: "status" });
  #bar;

  /** @param {Workbench} bench @param {HTMLElement} toggle */
  constructor(bench, toggle) {
    const { viewer } = bench;
    this.#bench = bench;
    this.#toggle = toggle;
    this.versions = new Versions(bench);
    this.actions = new Actions(bench, this.versions);
    this.trim = new Trim(bench, this);
    this.#keys = editingKeys(bench, this);
    installDragging(bench, this);
    const history = () => viewer.attempt(() => showHistory(bench, (id) => this.versions.goTo(id)));
    this.#bar = el(
      "div",
      { class: "editing", role: "region", "aria-label": "Editing", hidden: true },
      el("strong", {}, "Editing"),
      this.#undo,
      this.#redo,
      button("History", history),
      this.#menu("Rows"),
      this.#menu("Cells"),
      this.#menu("Align"),
      button("Trim", () => this.trim.open()),
      this.#said,
      this.#menu("Save as"),
      button("Done", () => this.turn(false), "primary"),
    );
    viewer.body.before(this.#bar);
    viewer.addEventListener("layout", () => this.#update());
    this.versions.addEventListener("change", () => {
      this.#update();
      // It would cover the next cells to be typed in.
      bench.tooltip.hide();
    });
    const offered = () => Object.entries(this.on ? menus(bench, this) : {});
    // A menu with those of rows and of cells too would fill the window.
    const apt = (/** @type {string} */ name) =>
      name !== (bench.selection.someCols ? "Rows" : "Cells");
    bench.offers.edits.push(() =>
      offered().flatMap(([name, commands]) =>
        commands.filter((each) => each.selected && apt(name)),
      ),
    );
    bench.commands.push(() => [
      ...offered().map(([title, commands]) => ({
        title: `Edit: ${title.toLowerCase()}`,
        commands: commands.filter(({ selected }) => !(selected && apt(title))),
      })),
      { title: "Edit", commands: [this.on && { title: "History of edits", run: history }] },
    ]);
  }

  /** @param {boolean} on */
  turn(on) {
    const { shortcuts, stage } = this.#bench;
    if (on === this.on) return this;
    this.on = on;
    if (on) shortcuts.push(...this.#keys);
    else shortcuts.splice(shortcuts.indexOf(this.#keys[0]), this.#keys.length);
    this.#bar.hidden = !on;
    this.#toggle.setAttribute("aria-pressed", String(on));
    this.#update();
    stage.cells.focus();
    return this;
  }

  async rename() {
    const { selection, viewer } = this.#bench;
    const { row } = selection;
    // A tile cuts a long name short.
    const cell = { ...viewer.query, row_start: row, row_end: row + 1, col_end: 0 };
    const { names } = await viewer.api.json("/window", cell);
    askName(this.#bench, names[0], (name) => this.actions.rename(row, name));
  }

  /** @param {"undo" | "redo"} way */
  #step(way) {
    this.versions.step(way);
    this.#bench.stage.cells.focus();
  }

  /** @param {keyof ReturnType<typeof menus>} name */
  #menu(name) {
    const { viewer, stage } = this.#bench;
    const opener = button(name, () => {
      const { x, bottom } = opener.getBoundingClientRect();
      const commands = menus(this.#bench, this)[name].map((command) => ({
        ...command,
        run() {
          stage.cells.focus();
          command.run();
        },
      }));
      showMenu(viewer.body, { x, y: bottom + 2 }, [{ title: "", commands }]);
    });
    opener.append(icon("down"));
    opener.setAttribute("aria-haspopup", "menu");
    return opener;
  }

  #update() {
    const { undo, redo } = this.#bench.stage.scene.layout.edits;
    this.#undo.disabled = !undo;
    this.#redo.disabled = !redo;
    this.#undo.title = `Undo (Ctrl + Z)${undo ? `: ${undo.title}` : ""}`;
    this.#redo.title = `Redo (Ctrl + Shift + Z)${redo ? `: ${redo.title}` : ""}`;
    this.#said.title = undo ? `Saved: ${undo.title}` : FIRST_HINT;
    this.#said.ariaBusy = String(this.versions.pending > 0);
    say(this.#said, this.#said.title);
  }
}
