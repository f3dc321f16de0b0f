/** Building elements. Text is only ever set as text, so nothing from a file becomes markup. */

/** @typedef {Node | string | null | undefined | false | 0} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, any>} [attributes] A name that starts with "on" adds a listener.
 * @param {...Child} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function el(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (name === "style") Object.assign(element.style, value);
    else if (value === true) element.setAttribute(name, "");
    else if (value !== false && value != null) element.setAttribute(name, value);
  }
  fill(element, ...children);
  return element;
}

/** @param {Element} element @param {...Child} children */
export function fill(element, ...children) {
  element.replaceChildren(.../** @type {(Node | string)[]} */ (children.filter(Boolean)));
}

/** Set text only if it differs, which spares a layout. @param {Node} node @param {string} text */
export function say(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/** Outlines on a 16-pixel grid. */
const ICONS = {
  back: "M10 3 5 8l5 5",
  down: "M4.500 6.500 8 10l3.500-3.500",
  undo: "M5.500 3 2.500 6l3 3M2.500 6H10a3.500 3.500 0 0 1 0 7H7",
  redo: "M10.500 3l3 3-3 3M13.500 6H6a3.500 3.500 0 0 0 0 7h3",
  edit: "M2.500 13.500l.8-3.300 7.700-7.700 2.500 2.500-7.700 7.700zM9.500 4l2.500 2.500",
  next: "M6 3l5 5-5 5",
  plus: "M3 8h10M8 3v10",
  minus: "M3 8h10",
  close: "M4 4l8 8M12 4l-8 8",
  width: "M2 3v10M14 3v10M4.500 8h7M6.500 6l-2 2 2 2M9.500 6l2 2-2 2",
  height: "M3 2h10M3 14h10M8 4.500v7M6 6.500l2-2 2 2M6 9.500l2 2 2-2",
  all: "M2 6V2h4M10 2h4v4M14 10v4h-4M6 14H2v-4",
  letters: "M3 13 8 3l5 10M5 9.500h6",
  theme: "M8 2a6 6 0 1 0 0 12A6 6 0 0 0 8 2v12M8 5h4.500M8 8h6M8 11h4.500",
  panel: "M2 3h12v10H2zM10 3v10",
  help: "M5.500 6a2.500 2.500 0 1 1 3.600 2.200C8.400 8.600 8 9 8 10M8 12.500v.3",
  commands: "M2 3h12v10H2zM4.800 6l2 2-2 2M8.500 10.200h2.700",
  download: "M8 2.500v8M5 7.500l3 3 3-3M2.500 10v3.500h11V10",
  filter: "M2.500 3.500h11L9.500 8.500v4l-3 1v-5z",
  mutations: "M2 13.500h12M5 13.500v-7a2 2 0 1 1 .01 0M11 13.500v-3a2 2 0 1 1 .01 0",
  options: "M2.500 5h11M2.500 11h11M6 3v4M10.500 9v4",
  space:
    "M2.500 2v11.500H14M6 10.500h.01M7.500 8.500h.01M5.500 7.500h.01M11 4h.01M12.500 6h.01M10.500 6.500h.01",
  trash: "M3 4.500h10M6.500 4V2.500h3V4M4.500 4.500l.5 9h6l.5-9",
  upload: "M8 10.500v-8M5 5.500l3-3 3 3M2.500 10v3.500h11V10",
};

/** @param {keyof typeof ICONS} name */
export function icon(name) {
  const space = "http://www.w3.org/2000/svg";
  const svg = document.createElementNS(space, "svg");
  svg.setAttribute("viewBox", "0 0 16 16");
  svg.setAttribute("aria-hidden", "true");
  svg.appendChild(document.createElementNS(space, "path")).setAttribute("d", ICONS[name]);
  return svg;
}

/** @param {keyof typeof ICONS} name @param {string} label @param {() => void} onclick */
export function iconButton(name, label, onclick, key = "") {
  const title = key ? `${label} (${key})` : label;
  const attributes = { type: "button", class: "icon", title, "aria-label": label, onclick };
  return el("button", attributes, icon(name));
}

/** @param {string} label @param {() => unknown} onclick */
export function button(label, onclick, kind = "") {
  return el("button", { type: "button", class: kind, onclick }, label);
}

/**
 * @param {string} label
 * @param {[value: string, text: string][]} choices
 * @param {(value: string) => void} [choose]
 */
export function select(label, choices, choose) {
  const menu = el("select", { "aria-label": label, onchange: () => choose?.(menu.value) });
  setChoices(menu, choices);
  return menu;
}

/** @param {HTMLSelectElement} menu @param {[value: string, text: string][]} choices */
export function setChoices(menu, choices) {
  const known = Array.from(menu.options, ({ value, text }) => [value, text]);
  if (String(known) === String(choices)) return;
  const chosen = menu.value;
  fill(menu, ...choices.map(([value, text]) => el("option", { value }, text)));
  if (choices.some(([value]) => value === chosen)) menu.value = chosen;
}

/** A control with its label. @param {string} label @param {HTMLElement} control */
export function field(label, control) {
  const ticked = control instanceof HTMLInputElement && control.type === "checkbox";
  const text = el("span", {}, label);
  return ticked
    ? el("label", { class: "tick" }, control, text)
    : el("label", { class: "field" }, text, control);
}

/** @param {(on: boolean) => void} [toggle] */
export function checkbox(toggle) {
  const box = el("input", { type: "checkbox", onchange: () => toggle?.(box.checked) });
  return box;
}

/** @param {string} title @param {...Child} children */
export function section(title, ...children) {
  return el("section", {}, el("h2", {}, title), ...children);
}

/** Show a modal dialog that removes itself. @param {Element} root @param {string} title @param {...Child} children */
export function showDialog(root, title, ...children) {
  const close = iconButton("close", "Close", () => dialog.close());
  const attributes = { "aria-label": title, onclose: () => dialog.remove() };
  const dialog = el(
    "dialog",
    attributes,
    el("header", {}, el("h2", {}, title), close),
    ...children,
  );
  root.append(dialog);
  dialog.showModal();
  return dialog;
}

/**
 * Follow a press on an element until it ends.
 * @param {HTMLElement} element
 * @param {(down: PointerEvent) => { move(event: PointerEvent): void, end?(event: PointerEvent): void } | null} begin
 * @param {AddEventListenerOptions} [options]
 */
export function onDrag(element, begin, options) {
  const press = (/** @type {PointerEvent} */ down) => {
    const drag = down.button === 0 ? begin(down) : null;
    if (!drag) return;
    const over = new AbortController();
    element.setPointerCapture(down.pointerId);
    element.addEventListener("pointermove", drag.move, { signal: over.signal });
    const end = (/** @type {PointerEvent} */ event) => {
      over.abort();
      drag.end?.(event);
    };
    element.addEventListener("pointerup", end, { signal: over.signal });
    element.addEventListener("pointercancel", end, { signal: over.signal });
  };
  element.addEventListener("pointerdown", press, options);
}

/** A pointer's place in an element. @param {MouseEvent} event @param {Element} element */
export function pointIn(event, element) {
  const { left, top } = element.getBoundingClientRect();
  return { x: event.clientX - left, y: event.clientY - top };
}

/** @param {() => void} submit @param {...Child} children */
export function form(submit, ...children) {
  const onsubmit = (/** @type {Event} */ event) => {
    event.preventDefault();
    submit();
  };
  return el("form", { onsubmit }, ...children);
}

/** @param {HTMLElement} element @param {(files: File[]) => void} take */
export function acceptDrops(element, take) {
  element.addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    element.classList.add("dropping");
  });
  element.addEventListener("dragleave", () => element.classList.remove("dropping"));
  element.addEventListener("drop", (event) => {
    element.classList.remove("dropping");
    if (!event.dataTransfer?.files.length) return;
    event.preventDefault();
    take([...event.dataTransfer.files]);
  });
}
