/** The one row of controls above the alignment. */

import { el, iconButton, say, select } from "../core/dom.js";

/**
 * @import { Axes } from "../stage/camera.js"
 * @import { Viewer } from "../viewer.js"
 * @import { Stage } from "../stage/stage.js"
 */

export class Toolbar {
  #title = el("h1");
  #axes = select("What zooms", [
    ["both", "Both axes"],
    ["cols", "Columns"],
    ["rows", "Rows"],
  ]);
  /** Where the search box goes. */
  middle = el("div", { class: "group grow" });
  zoom = el("div", { class: "group zoom" });
  right = el("div", { class: "group" });

  /** @param {Viewer} viewer */
  constructor({ host }) {
    const { go } = host;
    const home = go && iconButton("back", "Library", () => go("/"));
    this.right.append(iconButton("theme", "Light or dark", () => host.theme.toggle()));
    this.element = el(
      "header",
      { class: "toolbar" },
      home,
      this.#title,
      this.middle,
      this.zoom,
      this.right,
    );
  }

  /** @param {string} name */
  entitle(name) {
    say(this.#title, name);
    this.#title.title = name;
  }

  get axes() {
    return /** @type {Axes} */ (this.#axes.value);
  }

  /** @param {Stage} stage */
  control(stage) {
    /** @type {(name: Parameters<typeof iconButton>[0], label: string, key: string, change: Parameters<Stage["fly"]>[0]) => HTMLElement} */
    const flying = (name, label, key, change) =>
      iconButton(name, label, () => stage.fly(change), key);
    this.zoom.append(
      flying("minus", "Zoom out", "−", (camera) => camera.zoomBy(0.5, this.axes)),
      flying("plus", "Zoom in", "+", (camera) => camera.zoomBy(2, this.axes)),
      this.#axes,
      flying("width", "Fit width", "W", (camera) => camera.fit("cols")),
      flying("height", "Fit height", "H", (camera) => camera.fit("rows")),
      flying("all", "Fit all", "0", (camera) => camera.fit("both")),
      flying("letters", "Back to letters", "1", (camera) => {
        for (const axis of camera.axes) axis.zoomTo(1);
      }),
    );
  }
}
