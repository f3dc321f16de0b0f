/** One searchable list of commands. It reads the controls that there are, so none can be left out. */

import { el, fill, showDialog } from "../core/dom.js";
import { applying } from "./menu.js";

/** @import { Command, Offer } from "../types.js" */

const MOST_LISTED = 200;

/** @param {HTMLElement} control */
const labelOf = (control) =>
  control.dataset.command ??
  control.getAttribute("aria-label") ??
  (control.closest("label") ?? control).textContent.trim();

/** @param {Element} root @returns {Offer} */
export const buttonsIn = (root) => ({
  title: "",
  commands: Array.from(root.querySelectorAll("button"), (control) => ({
    title: labelOf(control),
    key: /\((.+)\)$/.exec(control.title)?.[1],
    run: () => control.click(),
  })),
});

/** @param {HTMLElement} control @param {string} heading @param {() => void} reveal @returns {Command[]} */
function commandsOf(control, heading, reveal) {
  if (control instanceof HTMLSelectElement) {
    const label = labelOf(control) === heading ? "" : `${labelOf(control)}: `;
    // One that ends in dots only asks for a choice.
    return [...control.options]
      .filter(({ text }) => !text.endsWith("…"))
      .map(({ value, text, selected }) => ({
        title: label + text,
        key: selected ? "chosen" : "",
        run() {
          control.value = value;
          control.dispatchEvent(new Event("change"));
        },
      }));
  }
  if (control.matches("button, [type=checkbox]")) {
    const key = control.matches("button") ? "" : control.matches(":checked") ? "on" : "off";
    return [{ title: labelOf(control), key, run: () => control.click() }];
  }
  const isForm = control instanceof HTMLFormElement;
  const run = () => {
    reveal();
    (isForm ? /** @type {HTMLElement} */ (control.elements[0]) : control).focus();
  };
  return [{ title: `${isForm ? heading : labelOf(control)}…`, run }];
}

/** What each section of a tab can do. @param {HTMLElement} page @param {() => void} reveal Shows the tab. @returns {Offer[]} */
export const controlsIn = (page, reveal) =>
  Array.from(page.querySelectorAll("section"), (section) => {
    const title = section.querySelector("h2")?.textContent ?? "";
    const controls = /** @type {HTMLElement[]} */ ([
      ...section.querySelectorAll("form, select, input, button"),
    ]);
    const usable = controls.filter((control) => {
      const unseen = control.closest("[hidden]");
      // A form is one command, and the entries of a list are none.
      const within = control.parentElement?.closest(
        "form, details, .card, .lines, .entries, .changes",
      );
      return !within && !control.matches(":disabled") && (!unseen || unseen.contains(page));
    });
    return { title, commands: usable.flatMap((control) => commandsOf(control, title, reveal)) };
  });

/** @param {HTMLElement} root @param {(Offer | undefined)[]} offers */
export function showCommands(root, offers) {
  if (root.querySelector("dialog[open]")) return;
  const all = applying(offers).flatMap(({ title: group, commands }) =>
    commands.map((command) => ({ ...command, group })),
  );
  let found = all;
  let current = 0;
  const list = el("div", { id: "alignview-commands", role: "listbox", "aria-label": "Commands" });
  const none = el("p", { class: "hint", role: "status" });
  const run = (/** @type {number} */ at) => {
    if (!found[at]) return;
    dialog.close();
    found[at].run();
  };
  const point = (/** @type {number} */ at) => {
    list.children[current]?.setAttribute("aria-selected", "false");
    current = at;
    list.children[at]?.setAttribute("aria-selected", "true");
    input.setAttribute("aria-activedescendant", list.children[at]?.id ?? "");
  };
  const search = () => {
    const words = input.value.toLowerCase().replace(/color/g, "colour").split(/\s+/);
    const has = (/** @type {string} */ text) =>
      words.every((word) => text.toLowerCase().includes(word));
    const fitting = all.filter(({ title, group }) => has(`${title} ${group}`));
    // Those that the title alone fits come first.
    found = [...new Set([...fitting.filter(({ title }) => has(title)), ...fitting])];
    found.length = Math.min(found.length, MOST_LISTED);
    const option = (/** @type {typeof all[0]} */ { title, group, key }, /** @type {number} */ at) =>
      el(
        "div",
        {
          id: `${list.id}-${at}`,
          role: "option",
          onclick: () => run(at),
          onpointermove: () => point(at),
        },
        el("span", {}, title),
        el("small", {}, group),
        key && el("kbd", {}, key),
      );
    fill(list, ...found.map(option));
    fill(none, !found.length && "No command has these words.");
    list.scrollTop = 0;
    point(0);
  };
  const onkeydown = (/** @type {KeyboardEvent} */ event) => {
    const step = { ArrowDown: 1, ArrowUp: found.length - 1 }[event.key];
    if (event.key === "Enter") run(current);
    else if (step !== undefined) point((current + step) % found.length || 0);
    else return;
    event.preventDefault();
    list.children[current]?.scrollIntoView({ block: "nearest" });
  };
  const input = el("input", {
    role: "combobox",
    "aria-label": "Search the commands",
    "aria-expanded": "true",
    "aria-controls": list.id,
    placeholder: "Sort, colour, hide, translate, export…",
    autofocus: true,
    spellcheck: "false",
    oninput: search,
    onkeydown,
  });
  search();
  const dialog = showDialog(root, "Commands", input, list, none);
  dialog.classList.add("commands");
}
