/** The tree beside the names, and what can be done with a clade. */

import { pixel } from "../../core/colour.js";
import { button, el, fill, pointIn, say, section } from "../../core/dom.js";
import { counted, whole } from "../../core/numbers.js";
import { Bars } from "../../tracks/bars.js";
import { compareWithRest } from "../../views/comparing.js";
import { rowLevel } from "../../views/selection.js";

/**
 * @import { Track } from "../../stage/stage.js"
 * @import { Pen, Scene } from "../../types.js"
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
    Math.round((MARGIN + depth * (WIDTH - 2 * MARGIN)) * ratio);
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
    pen.fill(new Path2D(`M${right - 2 * half} ${y}L${right} ${y - half}V${y + half}Z`));
    pen.fillText(whole(count), right - 2 * half - 2, y - 2 * ratio);
  }
}

/** @param {Workbench} bench */
export function treeControls(bench) {
  const { viewer, stage, views, selection, slots } = bench;
  const { scene } = stage;
  const menu = el("div", { popover: "auto", class: "menu stack" });
  viewer.element.append(menu);

  /** @param {MouseEvent} event @param {HTMLCanvasElement} canvas */
  const openMenu = async (event, canvas) => {
    const { x, y } = pointIn(event, canvas);
    const row = scene.camera.rows.nearest(y);
    const depth = (x - MARGIN - 2) / (WIDTH - 2 * MARGIN);
    const { row_start, row_end, of, label } = await viewer.api.json("/clade", {
      ...viewer.query,
      row,
      depth,
    });
    const { collapse = [] } = views.spec;
    const folded =
      row_end - row_start === 1 &&
      scene.layout.tree?.collapsed.find((each) => each.row === row_start);
    /** @type {(text: string, act: () => void) => HTMLElement} */
    const action = (text, act) =>
      button(text, () => {
        menu.hidePopover();
        act();
      });
    selection.selectRows(row_start, row_end);
    const some = row_end - row_start > 1;
    fill(
      menu,
      el(
        "strong",
        {},
        `${counted(folded ? folded.rows : row_end - row_start, "row")}${label ? `, labelled ${label}` : ""}`,
      ),
      some && action("Keep this clade", () => views.keep({ by: "clade", of })),
      some &&
        action("What defines this clade?", () =>
          compareWithRest(bench, "The clade", { by: "clade", of }),
        ),
      some && action("Collapse", () => views.change({ collapse: [...collapse, { of }] })),
      folded &&
        action("Expand", () =>
          views.change({ collapse: collapse.filter((_, at) => at !== folded.entry) }),
        ),
    );
    Object.assign(menu.style, {
      left: `${event.clientX + 8}px`,
      top: `${Math.min(event.clientY, innerHeight - 180)}px`,
    });
    if (some || folded) menu.showPopover();
  };
  /** @type {Track} */
  const track = {
    name: "Tree",
    size: WIDTH,
    paint: paintTree,
    attach(canvas) {
      canvas.classList.add("pointed");
      canvas.addEventListener("click", (event) => viewer.attempt(() => openMenu(event, canvas)));
    },
  };

  const order = button("Order rows by the tree", () =>
    views.change({ sort: [{ by: "tree" }], group: undefined }),
  );
  const hint = el("p", { class: "hint" });
  const element = section("Tree", order, hint);
  scene.needs.push(() => [scene.layout.tree?.drawn && `tree/${rowLevel(scene)}`]);
  viewer.addEventListener("layout", () => {
    const { tree } = scene.layout;
    element.hidden = !tree;
    order.hidden = Boolean(tree?.drawn);
    say(hint, tree?.drawn ? "" : "The tree is drawn once the rows are in its order.");
    slots.left = tree?.drawn ? [track] : [];
    bench.arrange();
  });
  stage.addEventListener("frame", () => {
    const { tree } = scene.layout;
    if (!tree?.drawn || hint.textContent) return;
    scene.tiles.each(
      `tree/${rowLevel(scene)}`,
      scene.camera.box(),
      (/** @type {TreeTile | undefined} */ tile) => {
        const unit = tree.measured ? "in branch length" : "branches";
        if (tile)
          say(
            hint,
            `Click a branch to select, keep or collapse its clade. The full width is ${Number(tile.extent.toPrecision(3))} ${unit}${tile.cut ? ", and a few longer branches are cut off there" : ""}.`,
          );
      },
    );
  });
  return element;
}
