/** The tree beside the names, and what can be done with a clade. */

import { pixel } from "../../core/colour.js";
import { button, section } from "../../core/dom.js";
import { counted, whole } from "../../core/numbers.js";
import { advice, hint } from "../../core/swatches.js";
import { Shape } from "../../stage/overlays.js";
import { Bars } from "../../tracks/bars.js";
import { compareWithRest } from "../../views/comparing.js";
import { openMenuAt } from "../../views/context.js";
import { rowLevel } from "../../views/marks.js";

/**
 * @import { Track } from "../../stage/margin.js"
 * @import { Offer, Pen, Scene } from "../../types.js"
 * @import { Workbench } from "../../workbench.js"
 */

/** @typedef {{ level: number[][], upright: number[][], labels: (string | null)[], extent: number, cut: boolean }} TreeTile */

const WIDTH = 170;
const MARGIN = 8;

/** @param {Pen} pen @param {Scene} scene */
function paintTree(pen, scene) {
  const {
    camera: { rows },
    look,
    detail,
    layout,
  } = scene;
  const { ratio } = rows;
  const line = Math.max(1, Math.round(ratio));
  const x = (/** @type {number} */ depth) =>
    Math.round((MARGIN + depth * (pen.canvas.width / ratio - 2 * MARGIN)) * ratio);
  const bars = new Bars(pen);
  const [ink, leader] = [look.muted, look.line].map(pixel);
  /** @type {[string, number, number, number][]} */
  const labels = [];
  scene.tiles.each(
    `tree/${rowLevel(scene)}`,
    scene.camera.box(),
    (/** @type {TreeTile | undefined} */ tile) => {
      for (const [at, [row, from, to]] of (tile?.level ?? []).entries()) {
        const y = rows.edge(row);
        if (y < -20 || y > pen.canvas.height + 20) continue;
        bars.fill(x(from), x(to) + line, y, y + line, ink);
        const label = detail.letters && tile?.labels[at];
        if (label) labels.push([label, x(from), x(to), y]);
        if (label === null) bars.fill(x(to) + 3 * line, pen.canvas.width, y, y + line, leader);
      }
      for (const [depth, top, bottom] of tile?.upright ?? [])
        bars.fill(x(depth), x(depth) + line, rows.edge(top), rows.edge(bottom) + line, ink);
    },
  );
  bars.show();
  pen.font = `${9 * ratio}px ${look.sans}`;
  pen.textAlign = "right";
  pen.fillStyle = look.muted;
  for (const [text, from, to, y] of labels)
    if (pen.measureText(text).width < to - from - 2) pen.fillText(text, to - 2, y - 2 * ratio);
  pen.fillStyle = look.accent;
  for (const { row, rows: count } of layout.tree?.collapsed ?? []) {
    const [y, half, right] = [rows.edge(row + 0.5), 6 * ratio, pen.canvas.width - 2];
    pen.fill(new Shape(`M${right - 2 * half} ${y}L${right} ${y - half}V${y + half}Z`));
    pen.fillText(whole(count), right - 2 * half - 2, y - 2 * ratio);
  }
}

/** How long the tree's width is, in words. @param {Scene} scene */
function scaleOf(scene) {
  const unit = scene.layout.tree?.measured ? "in branch length" : "branches";
  let text = "";
  scene.tiles.each(
    `tree/${rowLevel(scene)}`,
    scene.camera.box(),
    (/** @type {TreeTile | undefined} */ tile) => {
      if (tile)
        text = `The full width is ${Number(tile.extent.toPrecision(3))} ${unit}${tile.cut ? ", and a few longer branches are cut off there" : ""}.`;
    },
  );
  return text;
}

/**
 * @param {Workbench} bench @param {import("../../client/api.js").Query} where As /clade takes it.
 * @param {boolean} selecting Whether to select its rows at once.
 * @returns {Promise<Offer | undefined>}
 */
async function cladeOffer(bench, where, selecting) {
  const { viewer, stage, views, selection } = bench;
  // A row that the tree lacks has no clade, and keeps the rest of its menu.
  const clade = await viewer.api.json("/clade", { ...viewer.query, ...where }).catch(() => null);
  if (!clade) return undefined;
  const { row_start, row_end, of, label } = clade;
  const { collapse = [] } = views.spec;
  const some = row_end - row_start > 1;
  const folded = !some && stage.scene.layout.tree?.collapsed.find((each) => each.row === row_start);
  const select = () => selection.selectRows(row_start, row_end);
  if (selecting) select();
  const size = counted(folded ? folded.rows : row_end - row_start, "row");
  return {
    title: `A clade of ${size}${label ? `, labelled ${label}` : ""}`,
    replaces: some && selecting ? ["Keep rows", "What defines them?"] : [],
    commands: [
      some && !selecting && { title: "Select this clade", run: select },
      some && { title: "Keep this clade", run: () => views.keep({ by: "clade", of }) },
      some && {
        title: "What defines this clade?",
        run: () => compareWithRest(bench, "The clade", { by: "clade", of }),
      },
      some && { title: "Collapse", run: () => views.change({ collapse: [...collapse, { of }] }) },
      folded && {
        title: "Expand",
        run: () => views.change({ collapse: collapse.filter((_, at) => at !== folded.entry) }),
      },
    ],
  };
}

/** @param {Workbench} bench */
export function treeControls(bench) {
  const { viewer, stage, views, selection, slots } = bench;
  const { scene } = stage;
  /** @type {Track} */
  const track = {
    name: "Tree",
    size: WIDTH,
    least: 50,
    rank: 6,
    paint: paintTree,
    attach(canvas) {
      canvas.classList.add("pointed");
      canvas.addEventListener("click", (event) => viewer.attempt(() => openMenuAt(bench, event)));
    },
    offer({ row }, across) {
      const width = stage.beside.sizes.get(track) ?? WIDTH;
      const depth = (across * width - MARGIN - 2) / (width - 2 * MARGIN);
      return cladeOffer(bench, { row, depth }, true);
    },
    legend: () => [hint(scaleOf(scene)), advice("Click a branch to keep or collapse its clade.")],
  };
  bench.surroundings.push(() => {
    const { bounds, row } = selection;
    if (!scene.layout.tree?.drawn || !selection.someRows || !bounds) return undefined;
    const folded = scene.layout.tree.collapsed.some((each) => each.row === row);
    const where = folded ? { depth: 2 } : { row_end: bounds.row_end };
    return cladeOffer(bench, { row: bounds.row_start, ...where }, false);
  });

  const order = button("Order rows by the tree", () =>
    views.change({ sort: [{ by: "tree" }], group: undefined }),
  );
  const element = section("Tree", order, hint("The tree is drawn once the rows are in its order."));
  scene.needs.push(() => [scene.layout.tree?.drawn && `tree/${rowLevel(scene)}`]);
  viewer.addEventListener("layout", () => {
    const { tree } = scene.layout;
    element.hidden = !tree || tree.drawn;
    slots.left = tree?.drawn ? [track] : [];
    bench.arrange();
  });
  return element;
}
