/** Opens any mix of files together, by the server's plan for them. It outlives a change of screen. */

import { ApiError, isAbort, messageOf, pause } from "../client/api.js";
import { planFor } from "../client/plans.js";
import { runTask } from "../client/tasks.js";
import { randomId } from "../client/uploads.js";
import { chooseRow } from "./genes/choose_row.js";

/**
 * @import { Query } from "../client/api.js"
 * @import { Attempt, Plan } from "../client/plans.js"
 * @import { Screen, Upload } from "../client/uploads.js"
 * @import { Host } from "../types.js"
 */

/**
 * @typedef {object} Choices
 * @property {Query} [reading] The options for alignments.
 * @property {File} [reference] One that was chosen as such.
 * @property {Query} [attaching] The options for attachments, and their `kind` if it was chosen.
 * @property {{ id: string, name: string, columns: number }} [open] Takes the companions, if no file is an alignment.
 */

/**
 * What has come of one file as one kind of attachment.
 * @typedef {object} Outcome
 * @property {number} file
 * @property {string} kind
 * @property {boolean} [settled] It is attached somewhere, or the user has called it off.
 * @property {string} [cause] The first reason why it was not.
 * @property {boolean} [faulty] It failed, and not for want of a place.
 * @property {{ to: number, rows: any[] }} [unplaced] The rows that features might be on.
 */

/** In a plan, the alignment that is open already. */
const OPEN = -1;
const POLL_MS = 150;
/** The viewer waits this long for the attachments, so that a small mix appears all at once. */
const TOGETHER_MS = 1000;
/** @type {Record<string, string>} */
const NOUNS = { metadata: "table", annotations: "file of features", tracks: "table of numbers" };

/** What was said of the last mix on each screen. @type {WeakMap<Screen, string[]>} */
const topics = new WeakMap();

/** @param {Host} host @param {Screen} screen @param {File[]} files @param {Choices} choices */
export function openFiles(host, screen, files, choices) {
  for (const topic of topics.get(screen) ?? []) screen.notices.clear(topic);
  topics.delete(screen);
  const opening = new Mix(host, screen, files, choices).open();
  return host.uploads?.guard(opening) ?? opening;
}

/** Files are known by their number, as in the plan. */
class Mix {
  #host;
  #origin;
  #files;
  #choices;
  /** @type {Map<number, { id: string, name: string }>} */
  #opened = new Map();
  /** By alignment and kind, the name of the file that it has got. @type {Map<string, string>} */
  #holders = new Map();
  /** @type {Map<string, Outcome>} */
  #outcomes = new Map();
  /** By topic, what is to be said again on the next screen. @type {Map<string, ["warning" | "error", string]>} */
  #said = new Map();
  /** The screen that this mix may leave for its own alignment. @type {Screen} */
  #ours;

  /** @param {Host} host @param {Screen} screen @param {File[]} files @param {Choices} choices */
  constructor(host, screen, files, choices) {
    this.#host = host;
    this.#origin = this.#ours = screen;
    this.#files = files;
    this.#choices = choices;
  }

  get #screen() {
    return this.#host.uploads?.screen ?? this.#origin;
  }

  async open() {
    try {
      await this.#follow(await this.#plan());
    } catch (error) {
      this.#say("error", messageOf(error));
    }
  }

  /** @returns {Promise<Plan>} */
  async #plan() {
    const { open, attaching } = this.#choices;
    const files = this.#files;
    const blank = { alignments: [], attachments: [], spare: [], errors: [] };
    if (!open && files.length < 2)
      return { ...blank, alignments: files.map((_, file) => ({ file, reference: null })) };
    if (this.#host.go && !attaching?.kind)
      return planFor(this.#host.api, files, attaching?.encoding, open?.columns);
    // A notebook reaches only its own alignment. A reference goes first, for the features' sake.
    const starts = await Promise.all(files.map((file) => file.slice(0, 99).text()));
    const first = [...files.keys()].filter((at) => starts[at].trimStart().startsWith(">"));
    const kind = String(attaching?.kind ?? "");
    const order = [...new Set([...first, ...files.keys()])];
    return {
      ...blank,
      attachments: order.map((file) => ({ file, kind, to: [OPEN], fallback: false })),
    };
  }

  /** @param {Plan} plan */
  async #follow({ alignments, attachments, spare, errors }) {
    const { open } = this.#choices;
    const alone = alignments.length === 1;
    for (const error of errors) this.#say("error", error);
    if (open && !alignments.length) this.#opened.set(OPEN, open);
    if (open && alignments.length > 1) this.#go("/");
    // One after another, so that many files do not pass the limit on imports.
    for (const { file, reference } of alignments) await this.#import(file, reference, alone);
    const [first] = this.#opened.values();
    if (!first) return;
    const attached = this.#attachAll(attachments);
    if (alone) {
      await Promise.race([attached, pause(TOGETHER_MS)]);
      this.#go(`/a/${first.id}`);
    }
    await attached;
    await this.#askForRows();
    if (attachments.length) this.#reload();
    await this.#account(spare);
  }

  /** @param {number} at @param {number | null} planned @param {boolean} shown */
  async #import(at, planned, shown) {
    const { name } = this.#files[at];
    const guessed = this.#choices.reference || planned === null ? null : planned;
    let reference = guessed === null ? this.#choices.reference : this.#files[guessed];
    let { id, cause } = await this.#upload(at, reference, shown);
    if (guessed !== null && cause) {
      this.#outcome(guessed, "reference").cause ??= cause;
      reference = undefined;
      ({ id, cause } = await this.#upload(at, reference, shown));
    }
    // Its own viewer says why it failed.
    if (cause && this.#screen.id !== id) this.#say("error", cause);
    if (cause || !id) return;
    this.#opened.set(at, { id, name });
    if (reference) this.#holders.set(`${at} reference`, reference.name);
    if (reference && guessed !== null) this.#outcome(guessed, "reference").settled = true;
  }

  /** Gives no id if it is cancelled. @param {number} at @param {File | undefined} reference @param {boolean} shown */
  async #upload(at, reference, shown) {
    const { api, uploads } = this.#host;
    const file = this.#files[at];
    const upload = uploads?.start(file, this.#choices.reading ?? {}, reference);
    if (!upload) return { id: "", cause: "" };
    const { id } = upload;
    const screen = this.#screen;
    if (screen.id) screen.notices.show(id, "note", `Opening ${file.name}…`);
    if (shown) this.#showFirstRows(upload);
    this.#reload();
    let cause = await upload.ended;
    screen.notices.clear(id);
    if (upload.cancelled) return { id: "", cause: "" };
    if (cause && this.#screen.id !== id) {
      // A browser may never read the answer to an upload that was refused half way.
      const about = await api
        .of(id)
        .json("")
        .catch(() => null);
      cause = about?.error ?? cause;
      if (about) await api.request(`/${id}`, {}, { method: "DELETE" }).catch(() => {});
    }
    if (cause || !shown) this.#reload();
    return { id, cause };
  }

  /** @param {Upload} upload */
  async #showFirstRows({ id }) {
    const { api, uploads } = this.#host;
    const awaited = () => uploads?.running.has(id) && this.#screen === this.#ours;
    for (await pause(POLL_MS); awaited(); await pause(POLL_MS)) {
      const layout = await api.json(`/${id}/layout`).catch(() => null);
      if (layout?.provisional && awaited()) return this.#go(`/a/${id}`);
    }
  }

  /** @param {Attempt[]} attempts */
  async #attachAll(attempts) {
    for (const { file, kind, to, fallback } of attempts) {
      const outcome = this.#outcome(file, kind);
      if (fallback && outcome.settled) continue;
      for (const each of to) await this.#attach(outcome, each);
    }
  }

  /** @param {Outcome} outcome @param {number} to @param {Query} [more] */
  async #attach(outcome, to, more) {
    const { kind } = outcome;
    const file = this.#files[outcome.file];
    const alignment = this.#opened.get(to);
    if (!alignment) return;
    /** @type {(kind: string) => string} */
    const takesOne = (kind) => `${alignment.name} takes one ${NOUNS[kind] ?? kind}`;
    const holder = this.#holders.get(`${to} ${kind}`);
    if (holder) {
      outcome.cause ??= `${file.name} was not attached: ${takesOne(kind)}, and has ${holder}.`;
      return;
    }
    const api = this.#host.api.of(alignment.id);
    const query = { ...this.#choices.attaching, ...more, kind: null, name: file.name };
    try {
      const report = await runTask(
        api,
        this.#screen.notices,
        `Attaching ${file.name}`,
        (task, signal) =>
          api.json(
            `/attachments${kind && `/${kind}`}`,
            { ...query, task },
            { method: kind ? "PUT" : "POST", body: file, signal },
          ),
      );
      const replaced = this.#holders.get(`${to} ${report.kind}`);
      if (replaced)
        this.#say("warning", `${file.name} has replaced ${replaced}: ${takesOne(report.kind)}.`);
      this.#holders.set(`${to} ${report.kind}`, file.name);
      outcome.settled = true;
      if (this.#screen === this.#origin && (to === OPEN || this.#opened.size > 1))
        this.#screen.notices.flash(
          to === OPEN ? report.summary : `${file.name} is attached to ${alignment.name}.`,
        );
    } catch (error) {
      if (isAbort(error)) outcome.settled = true;
      if (error instanceof ApiError && error.body.rows)
        outcome.unplaced ??= { to, rows: error.body.rows };
      outcome.cause ??= messageOf(error);
      outcome.faulty = true;
    }
  }

  /** Last, so that nothing else waits for the answer. */
  async #askForRows() {
    for (const outcome of this.#outcomes.values()) {
      if (outcome.settled || !outcome.unplaced) continue;
      const { to, rows } = outcome.unplaced;
      if (this.#holders.has(`${to} annotations`)) continue;
      if (to !== OPEN) this.#go(`/a/${this.#opened.get(to)?.id}`);
      const root = this.#screen.element ?? this.#host.root;
      const row = await chooseRow(root, this.#files[outcome.file].name, rows);
      Object.assign(outcome, { cause: undefined, settled: !row });
      if (row) await this.#attach(outcome, to, { row });
    }
  }

  /** Say why a file was not attached, and open it alone if it can be. @param {number[]} spare */
  async #account(spare) {
    for (const [at, { name }] of this.#files.entries()) {
      // A GenBank record is tried as two kinds, and need not serve as both.
      const tried = [...this.#outcomes.values()].filter(({ file }) => file === at);
      const last = tried.at(-1);
      if (!last?.cause || last.settled) continue;
      if (!last.faulty && tried.some(({ settled }) => settled)) continue;
      if (!spare.includes(at)) {
        this.#say("error", last.cause);
        continue;
      }
      const { id, cause } = await this.#upload(at, undefined, false);
      if (cause) this.#say("error", cause);
      else if (id)
        this.#say("warning", `${last.cause} ${name} is in the library as an alignment of its own.`);
    }
  }

  /** @param {number} file @param {string} kind */
  #outcome(file, kind) {
    const outcome = this.#outcomes.get(`${file} ${kind}`) ?? { file, kind };
    this.#outcomes.set(`${file} ${kind}`, outcome);
    return outcome;
  }

  /** Unless the user has gone elsewhere meanwhile. @param {string} path */
  #go(path) {
    if (this.#screen !== this.#ours || path === `/a/${this.#screen.id}`) return;
    this.#host.go?.(path);
    this.#ours = this.#screen;
    for (const [topic, [kind, text]] of this.#said) this.#say(kind, text, topic);
  }

  /** @param {"warning" | "error"} kind @param {string} text */
  #say(kind, text, topic = randomId()) {
    const screen = this.#screen;
    this.#said.set(topic, [kind, text]);
    topics.set(screen, [...(topics.get(screen) ?? []), topic]);
    screen.notices.show(topic, kind, text);
  }

  /** The library, or the viewer of one of these alignments. */
  async #reload() {
    const screen = this.#screen;
    const ids = Array.from(this.#opened.values(), ({ id }) => id);
    if (!screen.id || ids.includes(screen.id)) await screen.load();
  }
}
