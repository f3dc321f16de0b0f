/** Copying text that is still being fetched. */

import { el } from "./dom.js";

/**
 * Call it within the click or the key press: WebKit refuses the clipboard after a fetch, but
 * takes a promise.
 * @param {Promise<string>} text @param {HTMLElement} root
 */
export async function copyText(text, root) {
  const type = "text/plain";
  const blob = text.then((content) => new Blob([content], { type }));
  // A failure to fetch is reported from `text`, below.
  blob.catch(() => {});
  try {
    await navigator.clipboard.write([new ClipboardItem({ [type]: blob })]);
  } catch {
    // The clipboard's own interface is missing over plain HTTP, as on many a lab's server.
    const area = el("textarea", { style: { position: "fixed", opacity: "0" } }, await text);
    const focused = /** @type {HTMLElement | null} */ (document.activeElement);
    root.appendChild(area).select();
    const done = document.execCommand("copy");
    area.remove();
    focused?.focus();
    if (!done) throw new Error("The browser refused the clipboard. Use Export instead.");
  }
}
