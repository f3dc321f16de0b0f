/** What is on screen as a figure, drawn by the screen's own painters, with its keys below. */

import { el } from "../../core/dom.js";
import { hint, titled } from "../../core/swatches.js";
import { keyOf } from "../../panels/legend.js";
import { legendsOf } from "../../panels/tracks.js";
import { copied } from "./elements.js";
import { escaped, short, tag } from "./markup.js";
import { recorded } from "./recording.js";

/**
 * @import { Margin } from "../../stage/margin.js"
 * @import { Pen } from "../../types.js"
 * @import { Workbench } from "../../workbench.js"
 */

/** Its size is in CSS pixels, of which an inch has 96. @typedef {{ svg: string, width: number, height: number }} Figure */

const MARGIN = 12;
const LEAST_WIDTH = 300;

/** @param {Workbench} bench @param {import("../../stage/margin.js").Track[]} tracks @param {number} top @param {number} width */
function keysOf({ viewer, stage, views }, tracks, top, width) {
  const chips = Array.from(views.element.querySelectorAll(".chip"), (chip) =>
    hint(chip.textContent),
  );
  const sheet = el(
    "div",
    { class: "sheet", inert: true, style: { width: `${width}px` } },
    titled("Cells", keyOf(stage)),
    ...legendsOf(stage.scene, tracks),
    chips.length && titled("View", chips),
  );
  viewer.element.append(sheet);
  const keys = { markup: copied(sheet, 0, top), height: sheet.offsetHeight };
  sheet.remove();
  return keys;
}

/** @param {Workbench} bench @param {boolean} selected Whether to mark the selection. @returns {Figure} */
export function screenFigure(bench, selected) {
  const { stage } = bench;
  const { scene, above, beside } = stage;
  const { rows, cols } = scene.camera;
  const { look } = scene;
  const shown = (/** @type {Margin} */ margin) =>
    [...margin.sizes.keys()].filter((track) => !track.idle?.(scene));
  const leftOf = (/** @type {Element | undefined} */ element) =>
    (element?.getBoundingClientRect().left ?? 0) - stage.element.getBoundingClientRect().left;
  // Without the blank beyond a small alignment, or a row that the screen's edge cuts.
  const tall = rows.edge(Math.min(rows.count, rows.cellIn(rows.pixels)));
  const wide = Math.min(cols.pixels, cols.edge(cols.count));
  const gutter = leftOf(stage.cells);
  const parts = [""];
  /** @type {(name: string, x: number, y: number, size: number[], paint: (pen: Pen) => unknown, crop: number[]) => void} */
  const draw = (name, x, y, size, paint, [width, height]) => {
    const id = `edge${parts.length}`;
    const transform = `translate(${short(x)} ${short(y)}) scale(${1 / cols.ratio})`;
    const clipped = tag("g", { "clip-path": `url(#${id})` }, recorded(size, look, paint));
    const edge = tag("clipPath", { id }, tag("rect", { width, height }));
    parts.push(tag("g", { "aria-label": name, transform }, edge + clipped));
  };

  const { hover } = scene;
  Object.assign(scene, { hover: null, unselected: !selected });
  let top = MARGIN / 2;
  try {
    for (const track of shown(above)) {
      const { label } = above.lanes.get(track) ?? {};
      const size = above.pixelsOf(track);
      // The last label of a ruler may reach past the last column.
      const spill = cols.edge(cols.count) === wide ? MARGIN * cols.ratio : 0;
      const crop = [wide + spill, size[1]];
      draw(track.name, gutter, top, size, (pen) => above.draw(pen, track), crop);
      if (label) parts.push(copied(label, 0, top));
      top += above.sizes.get(track) ?? 0;
    }
    top++;
    for (const track of shown(beside)) {
      const [x, size] = [leftOf(beside.lanes.get(track)?.element), beside.pixelsOf(track)];
      draw(track.name, x, top, size, (pen) => beside.draw(pen, track), [size[0], tall]);
    }
    const size = [cols.pixels, rows.pixels];
    draw("The alignment", gutter, top, size, (pen) => stage.drawCells(pen), [wide, tall]);
  } finally {
    Object.assign(scene, { hover, unselected: false });
  }

  const right = gutter + wide / cols.ratio;
  const width = Math.ceil(Math.max(LEAST_WIDTH, right + MARGIN));
  const keys = keysOf(bench, [...shown(above), ...shown(beside)], top + tall / rows.ratio, width);
  const height = Math.ceil(top + tall / rows.ratio + keys.height);
  const content = [
    tag("title", {}, escaped(scene.layout.name)),
    tag("rect", { width, height, fill: look.paper }),
    tag("rect", { y: top - 1, width: right, height: 1, fill: look.line }),
    tag("rect", { x: gutter - 1, y: top, width: 1, height: tall / rows.ratio, fill: look.line }),
    ...parts,
    tag("g", { "aria-label": "Keys" }, keys.markup),
  ];
  const spaces = {
    xmlns: "http://www.w3.org/2000/svg",
    "xmlns:xlink": "http://www.w3.org/1999/xlink",
  };
  const frame = { ...spaces, width, height, viewBox: `0 0 ${width} ${height}` };
  return { svg: `${tag("svg", frame, content.join("\n"))}\n`, width, height };
}
