/** A menu of commands at a point. */

import { el } from "../core/dom.js";

/** @import { Command, Offer } from "../types.js" */

const EDGE = 4;

/** Those that apply, with their headings. @param {(Offer | undefined)[]} offers */
export function applying(offers) {
  const given = offers.filter((offer) => offer !== undefined);
  const replaced = given.flatMap(({ replaces = [] }) => replaces);
  return given
    .toSorted((a, b) => Number(a.last ?? false) - Number(b.last ?? false))
    .map(({ title, commands }) => ({
      title,
      commands: commands.flatMap((each) => (each && !replaced.includes(each.title) ? [each] : [])),
    }))
    .filter(({ commands }) => commands.length);
}

/**
 * @param {HTMLElement} root @param {{ x: number, y: number }} at In the window.
 * @param {(Offer | undefined)[]} offers
 */
export function showMenu(root, at, offers) {
  const opener = /** @type {HTMLElement | null} */ (document.activeElement);
  const over = new AbortController();
  const close = () => {
    over.abort();
    menu.remove();
    opener?.focus({ preventScroll: true });
  };
  const item = (/** @type {Command} */ { title, key, run }) => {
    const onclick = () => {
      close();
      run();
    };
    const onpointermove = () => element.focus();
    const attributes = { type: "button", role: "menuitem", tabindex: -1, onclick, onpointermove };
    const hint = key && el("kbd", { "aria-hidden": "true" }, key);
    const element = el("button", attributes, el("span", {}, title), hint);
    return element;
  };
  const groups = applying(offers).map(({ title, commands }) =>
    el(
      "div",
      { role: "group", "aria-label": title || null },
      title && el("small", { "aria-hidden": "true" }, title),
      ...commands.map(item),
    ),
  );
  if (!groups.length) return;
  // Not "auto": where the menu opens on the button's press, its release would dismiss it.
  const attributes = {
    popover: "manual",
    class: "menu context",
    role: "menu",
    "aria-label": "Actions",
  };
  const menu = root.appendChild(el("div", attributes, ...groups));
  const items = [...menu.querySelectorAll("button")];
  menu.addEventListener("contextmenu", (event) => event.preventDefault());
  // On the window, since the end of a long press takes the focus away.
  const onKey = (/** @type {KeyboardEvent} */ event) => {
    const now = items.findIndex((each) => each.matches(":focus"));
    const onward = [...items.slice(now + 1), ...items];
    const typed = onward.find((each) => each.textContent[0].toLowerCase() === event.key);
    const next = { ArrowDown: now + 1, ArrowUp: now - 1, Home: 0, End: -1 }[event.key];
    event.stopPropagation();
    if (event.key === "Escape" || event.key === "Tab") close();
    else if (next !== undefined) items.at(next % items.length)?.focus();
    else if (typed) typed.focus();
    else return;
    event.preventDefault();
  };
  addEventListener("keydown", onKey, { capture: true, signal: over.signal });
  const outside = (/** @type {Event} */ { target }) =>
    (target instanceof Node && menu.contains(target)) || close();
  for (const type of ["pointerdown", "wheel", "resize", "popstate"])
    addEventListener(type, outside, { capture: true, signal: over.signal });

  menu.showPopover();
  const { width, height } = menu.getBoundingClientRect();
  const left = at.x + width + EDGE > innerWidth ? at.x - width : at.x;
  menu.style.left = `${Math.max(EDGE, left)}px`;
  menu.style.top = `${Math.max(EDGE, Math.min(at.y, innerHeight - height - EDGE))}px`;
  items[0].focus();
}
