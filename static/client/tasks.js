/** Long requests, with progress and a way to cancel. */

import { button, el } from "../core/dom.js";
import { pause } from "./api.js";
import { randomId } from "./uploads.js";

/**
 * @import { Notices } from "../panels/notices.js"
 * @import { Api } from "./api.js"
 */

/** A request that is quicker than this needs no word. */
const QUIET_MS = 350;

/**
 * @template Result
 * @param {Api} api @param {Notices} notices @param {string} label
 * @param {(task: string, signal: AbortSignal) => Promise<Result>} run
 * @param {AbortController} [stopper]
 */
export async function runTask(api, notices, label, run, stopper = new AbortController()) {
  const task = randomId();
  const url = `/api/tasks/${task}`;
  let running = true;
  const cancel = () => api.backend.fetch(url, { method: "DELETE" }).catch(() => {});
  const follow = async () => {
    await pause(QUIET_MS);
    if (!running) return;
    const bar = el("progress", { max: 1, "aria-label": label });
    notices.show(
      task,
      "note",
      el(
        "span",
        { class: "importing" },
        `${label}…`,
        bar,
        button("Cancel", () => stopper.abort(), "link"),
      ),
    );
    while (running) {
      const { progress } = await (await api.backend.fetch(url)).json();
      if (progress) bar.value = progress;
      await pause(QUIET_MS);
    }
  };
  follow().catch(() => {});
  try {
    return await run(task, stopper.signal);
  } finally {
    running = false;
    notices.clear(task);
    // The server hears of a task only once it has run a moment, so ask twice.
    if (stopper.signal.aborted)
      cancel()
        .then(() => pause(QUIET_MS))
        .then(cancel);
  }
}
