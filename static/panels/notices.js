/** Messages above the cells: what is happening, and what to do about it. */

import { el, fill, iconButton } from "../core/dom.js";

/** @import { Child } from "../core/dom.js" */

export class Notices {
  element = el("div", { class: "notices" });
  /** @type {Map<string, HTMLElement>} */
  #shown = new Map();

  /** Show a notice in the place of any earlier one of its topic. @param {string} topic @param {"note" | "warning" | "error"} kind @param {...Child} content */
  show(topic, kind, ...content) {
    const notice = this.#shown.get(topic) ?? this.element.appendChild(el("div"));
    this.#shown.set(topic, notice);
    notice.className = `notice ${kind}`;
    notice.role = kind === "error" ? "alert" : "status";
    fill(
      notice,
      el("div", {}, ...content),
      iconButton("close", "Dismiss", () => this.clear(topic)),
    );
  }

  /** A notice that goes by itself. @param {string} text */
  flash(text) {
    const topic = `flash ${text}`;
    this.show(topic, "note", text);
    const said = this.#shown.get(topic)?.firstChild;
    // Said again, it stays longer.
    setTimeout(() => said?.isConnected && this.clear(topic), 3000);
  }

  /** @param {string} topic */
  clear(topic) {
    this.#shown.get(topic)?.remove();
    this.#shown.delete(topic);
  }
}
