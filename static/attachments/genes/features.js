/** Tracks of features, of partitions, and of numbers for columns. */

import { blend, css, pixel } from "../../core/colour.js";
import { el, pointIn } from "../../core/dom.js";
import { Bars } from "../../tracks/bars.js";

/**
 * @import { Track } from "../../stage/stage.js"
 * @import { Feature, Grid, Scene } from "../../types.js"
 */

const LANE = 17;

/** Those on screen. @param {Scene} scene @param {number} set 0 for features, 1 for partitions. */
export function featuresOn({ tiles, camera, detail }, set) {
  /** @type {Map<number, Feature>} */
  const found = new Map();
  const box = camera.box();
  tiles.each(
    `features/${set}/${detail.level[1]}`,
    box,
    (/** @type {Feature[] | undefined} */ tile) => {
      for (const feature of tile ?? []) {
        if (feature.col_end > box.col_start && feature.col_start < box.col_end)
          found.set(feature.index, feature);
      }
    },
  );
  return [...found.values()];
}

/** @param {Scene} scene @param {number} set @param {(feature: Feature) => void} choose @returns {Track} */
export function featureTrack(scene, set, choose) {
  return {
    name: set ? "Partitions" : "Features",
    size: LANE * scene.layout.lanes[set] + 4,
    attach(canvas) {
      canvas.classList.add("pointed");
      canvas.addEventListener("click", (event) => {
        const { x, y } = pointIn(event, canvas);
        const col = scene.camera.cols.cellAt(x);
        const here = featuresOn(scene, set).filter(
          ({ col_start, col_end }) => col >= col_start && col < col_end,
        );
        const feature = here.find(({ lane }) => lane === Math.floor((y - 2) / LANE)) ?? here[0];
        if (feature) choose(feature);
      });
    },
    paint(pen, { camera: { cols }, look }) {
      const { ratio } = cols;
      const { width } = pen.canvas;
      const x = (/** @type {number} */ col) => Math.max(-20, Math.min(width + 20, cols.edge(col)));
      const height = (LANE - 3) * ratio;
      pen.font = `${10 * ratio}px ${look.sans}`;
      pen.textAlign = "center";
      for (const {
        name,
        type,
        protein,
        reverse,
        strands,
        segments,
        col_start,
        col_end,
        lane,
      } of featuresOn(scene, set)) {
        const top = Math.round((3 + lane * LANE) * ratio);
        const [left, right] = [x(col_start), x(col_end)];
        const tint = protein ? (reverse ? "#e69f00" : "#2f8fdd") : "#8a93a0";
        pen.fillStyle = css(blend(look.pixels.paper, pixel(tint), 130));
        if (segments.length > 1) pen.fillRect(left, top + height / 2, right - left, ratio);
        for (const [at, [start, end]] of segments.entries()) {
          const back = strands ? strands[at] === "-" : reverse;
          const [from, to] = [x(start), Math.max(x(end) - 1, x(start) + 1)];
          const tip = type === "partition" ? 0 : Math.min(height / 2, (to - from) / 2);
          const [tail, head, neck] = back ? [to, from, from + tip] : [from, to, to - tip];
          pen.fill(
            new Path2D(
              `M${tail} ${top}H${neck}L${head} ${top + height / 2}L${neck} ${top + height}H${tail}Z`,
            ),
          );
        }
        const [from, to] = [Math.max(0, left), Math.min(width, right)];
        pen.fillStyle = look.ink;
        if (to - from > 20 && pen.measureText(name).width < to - from - 6)
          pen.fillText(name, (from + to) / 2, top + 0.76 * height);
      }
    },
  };
}

/** Bars from zero. A block of columns shows its least and its greatest. @param {Scene} scene @param {number} index @returns {Track} */
export function valueTrack({ layout }, index) {
  const { name, min, max } = layout.values[index];
  const [low, high] = [Math.min(0, min), Math.max(0, max)];
  const ends = [high, low].map((value) => el("span", {}, String(Number(value.toPrecision(3)))));
  return {
    name,
    size: 34,
    label: el(
      "div",
      { class: "spread" },
      el("span", { class: "name" }, name),
      el("div", { class: "ends" }, ...ends),
    ),
    paint(pen, { camera, tiles, detail, look }) {
      const { cols } = camera;
      const size = 4 ** detail.level[1];
      const y = (/** @type {number} */ value) =>
        Math.round(2 + ((pen.canvas.height - 4) * (high - value)) / (high - low || 1));
      const bars = new Bars(pen);
      tiles.each(
        `values/${index}/${detail.level[1]}`,
        camera.box(),
        (/** @type {Grid | undefined} */ tile, part, _, left) => {
          for (
            let col = part.col_start - (part.col_start % size);
            tile && col < part.col_end;
            col += size
          ) {
            const [least, most] = [0, tile.shape[1]].map(
              (line) => tile.values[line + (col - left) / size],
            );
            if (Number.isNaN(least)) continue;
            const right = cols.edge(Math.min(cols.count, col + size)) - Number(detail.glyphs);
            bars.fill(
              cols.edge(col),
              right,
              y(Math.max(0, most)),
              y(Math.min(0, least)) + 1,
              look.entropyRamp[150],
            );
          }
        },
      );
      bars.show();
    },
  };
}
