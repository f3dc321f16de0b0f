/** Puts the tracks, panels and input of a viewer together. Features add theirs through it. */

import { el, fill, iconButton, onDrag } from "./core/dom.js";
import { clamp } from "./core/numbers.js";
import { installFeatures } from "./features.js";
import { Genes } from "./mutations/translation.js";
import { displayControls } from "./panels/display.js";
import { Minimap } from "./panels/minimap.js";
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
import { Views } from "./views/views.js";

/**
 * @import { Stage, Track } from "./stage/stage.js"
 * @import { Viewer } from "./viewer.js"
 */

const STATUS_MS = 150;
const NAMES_WIDTH = { least: 170, most: 600 };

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
  /** @type {HTMLElement | null} */
  viewTab = null;
  /** @type {(col: number) => string | undefined} */
  consensusAt = () => undefined;
  #consensus = letterTrack("Consensus", (col) => this.consensusAt(col), true);
  #entropy = entropyTrack();
  #strip;

  /** @param {Viewer} viewer @param {Stage} stage */
  constructor(viewer, stage) {
    const { toolbar, state, host } = viewer;
    this.viewer = viewer;
    this.stage = stage;
    this.#strip = new Strip(stage);
    this.side = new SidePanel(state, host.root);
    this.minimap = new Minimap(stage);
    this.tooltip = new Tooltip(stage);
    this.side.element.prepend(this.minimap.element);
    explainWaits(stage, this.minimap, viewer.notices);
    this.display = this.side.add("Display", ...displayControls(viewer, stage));
    stage.element.append(this.#namesGrip(), this.tooltip.element);
    /** The column that holds the stage. */
    this.centre = el("div", { class: "centre" }, stage.element);
    fill(viewer.body, this.centre, this.side.element);

    const axes = () => toolbar.axes;
    const help = () => showShortcuts(viewer.element, this.shortcuts);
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
    viewer.addEventListener("layout", () => viewer.status.update(stage.scene));
    viewer.addEventListener("layout", () => this.arrange());
    keepPosition(viewer, stage);
    this.views = new Views(this);
    this.selection = new Selection(this);
    this.genes = new Genes(this);
    this.centre.prepend(this.views.element);
    installFeatures(this);
    this.shortcuts.push(
      {
        shown: "P",
        does: "Show or hide the side panel",
        keys: ["p"],
        run: () => this.side.toggle(),
      },
      { shown: "?", does: "This list", keys: ["?"], run: help },
    );
    if (host.go) stage.cells.focus();
  }

  /** Lay the tracks out anew, after a slot has changed. */
  arrange() {
    const { slots, stage } = this;
    const annotations = stage.scene.layout.tracks.map(annotationTrack);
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
        ...annotations,
        this.#consensus,
        ...slots.pinned,
      ],
      [...slots.left, ...slots.brushes, this.names, ...slots.right],
    );
  }

  #namesGrip() {
    const resize = (/** @type {number} */ width) => {
      this.names.size = Math.round(clamp(width, NAMES_WIDTH.least, NAMES_WIDTH.most));
      this.stage.resizeGutter();
    };
    const grip = el("div", {
      class: "grip",
      role: "separator",
      tabindex: 0,
      "aria-label": "Width of the names",
      "data-own-keys": true,
      onkeydown: (/** @type {KeyboardEvent} */ { key }) =>
        resize(this.names.size + (key === "ArrowLeft" ? -20 : key === "ArrowRight" ? 20 : 0)),
    });
    onDrag(grip, (down) => {
      const offset = this.names.size - down.clientX;
      return { move: (event) => resize(offset + event.clientX) };
    });
    return grip;
  }
}
