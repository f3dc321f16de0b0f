/** The library page: add an alignment, open one, delete one. */

import { openFiles } from "../attachments/mix.js";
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
  notices = new Notices();
  #host;
  #list;
  #options = readingOptions();
  #closed = false;
  #timer = 0;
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
      this.notices.element,
      section("Alignments", this.#list.element),
      !host.readOnly && section("Examples", el("div", { class: "examples" }, ...examples)),
    );
    const scroller = el("div", { class: "scroller" }, page);
    if (!host.readOnly) acceptDrops(scroller, (files) => this.#add(files));
    fill(host.root, scroller);
    this.load();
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
      el(
        "strong",
        {},
        "Drop an alignment here, alone or with its table, tree, reference and genes",
      ),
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
    this.notices.show("upload", "note", `Opening ${example.file}…`);
    try {
      const path = await examplePath(this.#host, example);
      if (!this.#closed) this.#host.go?.(path);
    } catch (error) {
      this.notices.show("upload", "error", messageOf(error));
    }
    this.#opening = false;
  }

  /** @param {File[]} files */
  #add(files) {
    const [reading, reference] = [this.#options.query(), this.#options.reference()];
    const attaching = { encoding: reading.encoding };
    this.notices.clear("upload");
    openFiles(this.#host, this, files, { reading, reference, attaching });
  }

  /** Show the list as it now is, and keep it so. */
  async load() {
    if (this.#closed) return;
    const { api, uploads } = this.#host;
    let busy = Boolean(uploads?.running.size);
    try {
      /** @type {{ alignments: Description[] }} */
      const { alignments } = await api.json("");
      this.notices.clear("server");
      this.#list.show(alignments);
      busy ||= alignments.some((about) => about.status === "importing");
    } catch (error) {
      this.notices.show("server", "error", messageOf(error));
    }
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.load(), busy ? POLL_MS.busy : POLL_MS.idle);
  }

  /** @param {Description[]} alignments */
  async #remove(alignments) {
    try {
      for (const { id } of alignments) await removeAlignment(this.#host, id);
    } catch (error) {
      this.notices.show("upload", "error", messageOf(error));
    }
    this.load();
  }
}
