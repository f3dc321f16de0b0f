/** The library page: add an alignment, open one, delete one. */

import { messageOf } from "../client/api.js";
import { removeAlignment } from "../client/uploads.js";
import {
  acceptDrops,
  button,
  el,
  fill,
  icon,
  iconButton,
  section,
  showDialog,
} from "../core/dom.js";
import { Notices } from "../panels/notices.js";
import { EXAMPLES, examplePath } from "./examples.js";
import { AlignmentList } from "./list.js";
import { readingOptions } from "./reading.js";

/**
 * @import { Description, Host } from "../types.js"
 * @import { Example } from "./examples.js"
 */

const POLL_MS = { busy: 150, idle: 2000 };

export class LibraryPage {
  #host;
  #list;
  #notices = new Notices();
  #options = readingOptions();
  #closed = false;
  #timer = 0;
  /** The upload to open as soon as it has rows to show. */
  #awaited = "";
  /** So that a double click does not import an example twice. */
  #opening = false;

  /** @param {Host} host */
  constructor(host) {
    this.#host = host;
    this.#list = new AlignmentList(host, (alignments) => this.#remove(alignments));
    document.title = "alignview";
    const logo = el("img", { src: `${host.base}/static/icon.svg`, alt: "" });
    const theme = iconButton("theme", "Light or dark", () => host.theme.toggle());
    const examples = EXAMPLES.map((example) =>
      el(
        "button",
        { type: "button", class: "example", onclick: () => this.#openExample(example) },
        el("strong", {}, example.title),
        el("small", {}, example.about),
      ),
    );
    const page = el(
      "main",
      { class: "library" },
      el(
        "header",
        {},
        logo,
        el(
          "div",
          {},
          el("h1", {}, "alignview"),
          el("p", {}, "Multiple sequence alignments of any size"),
        ),
        theme,
      ),
      host.readOnly ? el("p", { class: "hint" }, "This library is read-only.") : this.#dropZone(),
      this.#notices.element,
      section("Alignments", this.#list.element),
      !host.readOnly && section("Examples", el("div", { class: "examples" }, ...examples)),
    );
    const scroller = el("div", { class: "scroller" }, page);
    if (!host.readOnly) acceptDrops(scroller, (files) => this.#add(files));
    fill(host.root, scroller);
    this.#refresh();
  }

  close() {
    this.#closed = true;
    clearTimeout(this.#timer);
  }

  #dropZone() {
    const picker = el("input", {
      type: "file",
      multiple: true,
      hidden: true,
      onchange: () => {
        this.#add([...(picker.files ?? [])]);
        picker.value = "";
      },
    });
    return el(
      "div",
      { class: "drop" },
      icon("upload"),
      el("strong", {}, "Drop an alignment here"),
      el(
        "p",
        { class: "hint" },
        "FASTA, A2M, A3M, Clustal, Stockholm, PHYLIP, NEXUS, MSF, PIR, XMFA, MAPLE or VCF, plain or compressed",
      ),
      el(
        "div",
        { class: "group" },
        button("Choose a file", () => picker.click(), "primary"),
        button("Paste text", () => this.#paste()),
      ),
      picker,
      this.#options.element,
    );
  }

  #paste() {
    const text = el("textarea", {
      rows: 12,
      "aria-label": "Alignment text",
      spellcheck: "false",
      autofocus: true,
      placeholder: ">first\nMKV-LA\n>second\nMKVELA",
    });
    const open = button(
      "Open",
      () => {
        dialog.close();
        this.#add([new File([text.value], "Pasted alignment")]);
      },
      "primary",
    );
    const dialog = showDialog(this.#host.root, "Paste an alignment", text, el("footer", {}, open));
  }

  /** @param {Example} example */
  async #openExample(example) {
    if (this.#opening) return;
    this.#opening = true;
    this.#notices.show("upload", "note", `Opening ${example.file}…`);
    try {
      const path = await examplePath(this.#host, example);
      if (!this.#closed) this.#host.go?.(path);
    } catch (error) {
      this.#notices.show("upload", "error", messageOf(error));
    }
    this.#opening = false;
  }

  /** One after another, so that many files do not pass the limit on imports. @param {File[]} files */
  async #add(files) {
    const { api, uploads, go } = this.#host;
    const reference = this.#options.reference();
    this.#notices.clear("upload");
    for (const [index, file] of files.entries()) {
      const upload = uploads?.start(file, this.#options.query(), reference);
      if (!upload) return;
      this.#awaited = files.length === 1 ? upload.id : "";
      this.#refresh();
      const cause = await upload.ended;
      if (this.#closed) continue;
      /** @type {Description | null} */
      const about = await api
        .of(upload.id)
        .json("")
        .catch(() => null);
      if (cause && !upload.cancelled) {
        this.#notices.show(index ? `upload ${index}` : "upload", "error", about?.error ?? cause);
        if (about)
          await api
            .of(upload.id)
            .request("", {}, { method: "DELETE" })
            .catch(() => {});
      } else if (about?.status === "ready" && this.#awaited === upload.id && !this.#closed)
        go?.(`/a/${upload.id}`);
      this.#refresh();
    }
  }

  async #refresh() {
    if (this.#closed) return;
    const { api, uploads, go } = this.#host;
    let busy = Boolean(uploads?.running.size);
    try {
      /** @type {{ alignments: Description[] }} */
      const { alignments } = await api.json("");
      this.#notices.clear("server");
      this.#list.show(alignments);
      busy ||= alignments.some((about) => about.status === "importing");
      const awaited = alignments.find(
        (about) => about.id === this.#awaited && about.status === "importing",
      );
      const viewable =
        awaited &&
        (await api
          .of(awaited.id)
          .json("/layout")
          .catch(() => null));
      if (viewable && !this.#closed) go?.(`/a/${viewable.id}`);
    } catch (error) {
      this.#notices.show("server", "error", messageOf(error));
    }
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#refresh(), busy ? POLL_MS.busy : POLL_MS.idle);
  }

  /** @param {Description[]} alignments */
  async #remove(alignments) {
    try {
      for (const { id } of alignments) await removeAlignment(this.#host, id);
    } catch (error) {
      this.#notices.show("upload", "error", messageOf(error));
    }
    this.#refresh();
  }
}
