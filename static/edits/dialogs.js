/** The dialogs of editing: a name, more sequences, a genetic code, and the history. */

import { button, checkbox, el, field, form, select, showDialog } from "../core/dom.js";
import { hint } from "../core/swatches.js";
import { download } from "../export/download.js";

/**
 * @import { Child } from "../core/dom.js"
 * @import { Workbench } from "../workbench.js"
 */

/** The latest of a longer history. */
const MOST_LISTED = 2000;

/** @param {Workbench} bench @param {string} title @param {string} verb @param {() => unknown} act @param {...Child} controls */
function ask({ viewer, stage }, title, verb, act, ...controls) {
  const submit = () => {
    dialog.close();
    stage.cells.focus();
    viewer.attempt(async () => act());
  };
  const cancel = button("Cancel", () => dialog.close());
  const footer = el("footer", { class: "group" }, cancel, el("button", { class: "primary" }, verb));
  const dialog = showDialog(viewer.element, title, form(submit, ...controls, footer));
  dialog.classList.add("asking");
}

/** @param {Workbench} bench @param {string} name @param {(name: string) => unknown} rename */
export function askName(bench, name, rename) {
  const input = el("input", { value: name, required: true, spellcheck: "false" });
  ask(bench, "Rename the row", "Rename", () => rename(input.value), field("Name", input));
  input.focus();
  input.select();
}

/** @param {Workbench} bench @param {(fasta: string, keepColumns: boolean) => unknown} add */
export function askSequences(bench, add) {
  const attributes = { rows: 8, "aria-label": "Sequences", spellcheck: "false", required: true };
  const text = el("textarea", { ...attributes, placeholder: "Or paste FASTA here" });
  const onchange = () => {
    text.required = text.hidden = false;
    if (file.files?.length) text.hidden = true;
    else text.required = true;
  };
  const file = el("input", { type: "file", onchange });
  const keep = checkbox();
  const read = async () => {
    const [chosen] = file.files ?? [];
    if (!chosen) return /^\s*[>;]/.test(text.value) ? text.value : `>added\n${text.value}`;
    const [first, second] = new Uint8Array(await chosen.slice(0, 2).arrayBuffer());
    if (first === 0x1f && second === 0x8b)
      return new Response(chosen.stream().pipeThrough(new DecompressionStream("gzip"))).text();
    const encoding = { 255: "utf-16le", 254: "utf-16be" }[first] ?? "utf-8";
    return new TextDecoder(encoding).decode(await chosen.arrayBuffer());
  };
  ask(
    bench,
    "Add sequences",
    "Align and add",
    async () => add(await read(), keep.checked),
    field("FASTA file", file),
    text,
    field("Keep the columns as they are", keep),
    hint("Then whatever the new sequences insert is left out, and you are told how much."),
  );
}

/** @param {Workbench} bench @param {(code: number) => unknown} align */
export async function askCode(bench, align) {
  /** @type {{ codes: Record<string, string> }} */
  const { codes } = await (await bench.viewer.api.backend.fetch("/api/codes")).json();
  const named = Object.entries(codes).map(([id, name]) => [id, `${id}. ${name}`]);
  const code = select("Genetic code", /** @type {[string, string][]} */ (named));
  ask(
    bench,
    "Align by translation",
    "Align",
    () => align(Number(code.value)),
    hint("Each row is translated from its first base, so gaps come in whole codons."),
    field("Genetic code", code),
  );
}

/** @param {Workbench} bench */
export const saveHistory = ({ viewer }) => download(viewer, "/edits", {}, false);

/** @param {Workbench} bench @param {(id: string) => unknown} goTo */
export async function showHistory(bench, goTo) {
  const { viewer } = bench;
  /** @type {{ steps: { id: string, title: string, time?: string }[] }} */
  const { steps } = await viewer.api.json("/history");
  const now = steps.findIndex(({ id }) => id === viewer.id);
  const first = Math.max(0, Math.min(now - MOST_LISTED / 2, steps.length - MOST_LISTED));
  const clock = new Intl.DateTimeFormat(undefined, {
    month: "short",
    day: "numeric",
    hour: "numeric",
    minute: "2-digit",
  });
  const items = steps.slice(first, first + MOST_LISTED).map(({ id, title, time }, at) => {
    const onclick = () => {
      dialog.close();
      goTo(id);
    };
    const state = {
      "aria-current": first + at === now && "step",
      class: first + at > now && "undone",
    };
    return el(
      "button",
      { type: "button", onclick, ...state },
      el("small", {}, first + at > 0 && String(first + at)),
      el("span", {}, title),
      el("small", {}, time && clock.format(new Date(time))),
    );
  });
  const save = button("Save as JSON", () => viewer.attempt(() => saveHistory(bench)));
  save.disabled = !now;
  const dialog = showDialog(
    viewer.element,
    "History",
    el("div", { class: "history" }, ...items),
    el("footer", {}, hint("Choose a step to go back or forward to it."), save),
  );
  items[now - first]?.focus();
}
