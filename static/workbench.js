/** Puts the tracks, panels and input of a viewer together. Features add theirs through it. */

import { el, fill, iconButton } from "./core/dom.js";
import { installFeatures } from "./features.js";
import { Genes } from "./mutations/translation.js";
import { buttonsIn, showCommands } from "./panels/commands.js";
import { Minimap } from "./panels/minimap.js";
import { residueNumbers } from "./panels/residue_number.js";
import { SidePanel } from "./panels/side.js";
import { Tooltip } from "./panels/tooltip.js";
import { explainWaits } from "./panels/waiting.js";
import { listenToWheel, Pointers } from "./stage/input.js";
import { cameraShortcuts, listenToKeys, showShortcuts } from "./stage/keys.js";
import { keepPosition } from "./stage/position.js";
import { entropyTrack } from "./tracks/entropy.js";
import { annotationTrack, letterTrack } from "./tracks/letters.js";
import { Logo } from "./tracks/logo.js";
import { Names } from "./tracks/names.js";
import { ruler } from "./tracks/ruler.js";
import { Strip } from "./tracks/strip.js";
import { Selection } from "./views/selection.js";
import { Undo } from "./views/undo.js";
import { Views } from "./views/views.js";

/**
 * @import { Track } from "./stage/margin.js"
 * @import { Stage } from "./stage/stage.js"
 * @import { Offer } from "./types.js"
 * @import { Viewer } from "./viewer.js"
 */

const STATUS_MS = 150;

export class Workbench {
  logo = new Logo();
  names = new Names();
  /** Tracks that features add, in the order of their slots. @type {Record<string, Track[]>} */
  slots = {
    rulers: [],
    features: [],
    codons: [],
    logos: [],
    pinned: [],
    left: [],
    brushes: [],
    right: [],
  };
  /** What features add to the parts of a selection's menu. @type {Record<"edits" | "rows" | "cells", (() => Offer["commands"])[]>} */
  offers = { edits: [], rows: [], cells: [] };
  /** What a selection lies in, such as a clade or a gene. @type {(() => Promise<Offer | undefined> | Offer | undefined)[]} */
  surroundings = [];
  /** For the list of commands, those that are no control of the toolbar or the side panel. @type {(() => Offer | Offer[])[]} */
  commands = [];
  /** @type {(col: number) => string | undefined} */
  consensusAt = () => undefined;
  #consensus = { ...letterTrack("Consensus", (col) => this.consensusAt(col), true), rank: 4 };
  #entropy = entropyTrack();
  /** @type {Track[]} */
  #annotations = [];
  #strip;

  /** @param {Viewer} viewer @param {Stage} stage */
  constructor(viewer, stage) {
    const { toolbar, host } = viewer;
    this.viewer = viewer;
    this.stage = stage;
    this.#strip = new Strip(stage);
    this.side = new SidePanel(viewer);
    this.minimap = new Minimap(stage);
    this.tooltip = new Tooltip(stage, residueNumbers(viewer));
    this.side.element.prepend(this.minimap.element);
    explainWaits(stage, this.minimap, viewer.notices);
    stage.element.append(this.tooltip.element);
    /** The column that holds the stage. */
    this.centre = el("div", { class: "centre" }, stage.element);
    fill(viewer.body, this.centre, this.side.dock, this.side.element);

    const axes = () => toolbar.axes;
    const help = () => showShortcuts(viewer.element, this.shortcuts);
    const search = () => this.#showCommands();
    this.shortcuts = cameraShortcuts(stage, axes);
    listenToWheel(stage, axes);
    new Pointers(stage, axes);
    // On a page of its own the keys must work though the focus has fallen to the body.
    listenToKeys(host.go ? document.body : viewer.element, this.shortcuts, viewer.signal);
    toolbar.control(stage);
    toolbar.right.append(iconButton("help", "Shortcuts", help, "?"), this.side.button);
    // Changing text costs a layout, and nobody reads sixty numbers a second.
    let timer = 0;
    stage.addEventListener("frame", () => {
      if (timer) return;
      timer = setTimeout(() => {
        timer = 0;
        viewer.status.update(stage.scene);
      }, STATUS_MS);
    });
    viewer.addEventListener("layout", () => {
      viewer.status.update(stage.scene);
      this.#annotations = stage.scene.layout.tracks.map(annotationTrack);
      this.arrange();
    });
    keepPosition(viewer, stage);
    this.undo = new Undo(this);
    this.views = new Views(this);
    this.selection = new Selection(this);
    this.genes = new Genes(this);
    this.centre.prepend(this.views.element);
    installFeatures(this);
    toolbar.right.before(iconButton("commands", "Commands", search, "Ctrl + K"));
    this.shortcuts.push(
      {
        shown: "P",
        does: "Show or hide the side panel",
        keys: ["p"],
        run: () => this.side.toggle(),
      },
      { shown: "?", does: "This list", keys: ["?"], run: help },
    );
    this.shortcuts.unshift({
      shown: "Ctrl + K",
      does: "Search all the commands",
      keys: ["Ctrl+k"],
      run: search,
    });
    if (host.go) stage.cells.focus();
  }

  /** Lay the tracks out anew, after a slot has changed. */
  arrange() {
    const { slots, stage } = this;
    const logos = slots.logos.length ? slots.logos : [this.logo];
    stage.setTracks(
      [
        this.#strip,
        ruler,
        ...slots.rulers,
        ...slots.features,
        ...slots.codons,
        ...logos,
        this.#entropy,
        ...this.#annotations,
        this.#consensus,
        ...slots.pinned,
      ],
      [...slots.left, ...slots.brushes, this.names, ...slots.right],
    );
  }

  #showCommands() {
    const { toolbar, element } = this.viewer;
    showCommands(element, [
      ...this.commands.flatMap((more) => more()),
      buttonsIn(toolbar.right),
      buttonsIn(toolbar.zoom),
      ...this.side.commands(),
    ]);
  }
}
