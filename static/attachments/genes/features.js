/** Tracks of features, of partitions, and of numbers for columns. */

import { blend, css, pixel } from "../../core/colour.js";
import { el, pointIn } from "../../core/dom.js";
import { entries, swatch } from "../../core/swatches.js";
import { Shape } from "../../stage/overlays.js";
import { Bars } from "../../tracks/bars.js";

/**
 * @import { Track } from "../../stage/margin.js"
 * @import { Feature, Grid, Offer, Scene } from "../../types.js"
 */

const LANE = { usual: 17, least: 9 };
const TINTS = { forward: "#2f8fdd", reverse: "#e69f00", other: "#8a93a0" };

/** @param {Scene} scene @param {keyof typeof TINTS} kind */
const tintOf = ({ look }, kind) => css(blend(look.pixels.paper, pixel(TINTS[kind]), 130));

/** @param {Feature} feature */
const kindOf = ({ protein, reverse }) => (protein ? (reverse ? "reverse" : "forward") : "other");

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

/**
 * @param {Scene} scene @param {number} set
 * @param {(feature: Feature) => void} choose @param {(feature: Feature) => Offer} offer
 * @returns {Track}
 */
export function featureTrack(scene, set, choose, offer) {
  const lanes = scene.layout.lanes[set];
  /** @type {(col: number, depth: number) => Feature | undefined} */
  const featureAt = (col, depth) => {
    const here = featuresOn(scene, set).filter(
      ({ col_start, col_end }) => col >= col_start && col < col_end,
    );
    return here.find(({ lane }) => lane === Math.floor(depth * lanes)) ?? here[0];
  };
  return {
    name: set ? "Partitions" : "Features",
    size: LANE.usual * lanes + 4,
    // A lone lane keeps room for its names.
    least: Math.max(LANE.usual, LANE.least * lanes + 4),
    rank: 6,
    attach(canvas) {
      canvas.classList.add("pointed");
      canvas.addEventListener("click", (event) => {
        const { x, y } = pointIn(event, canvas);
        const feature = featureAt(scene.camera.cols.cellAt(x), y / canvas.clientHeight);
        if (feature) choose(feature);
      });
    },
    offer({ col }, depth) {
      const feature = featureAt(col, depth);
      return feature && offer(feature);
    },
    legend() {
      const kinds = new Set(featuresOn(scene, set).map(kindOf));
      const words = { forward: "coding", reverse: "coding, reverse strand", other: "other" };
      const key = [...kinds].sort().map((kind) => swatch(tintOf(scene, kind), words[kind]));
      return [!set && kinds.size > 0 && entries(...key)];
    },
    paint(pen, { camera: { cols }, look }) {
      const { ratio } = cols;
      const { width } = pen.canvas;
      const x = (/** @type {number} */ col) => Math.max(-20, Math.min(width + 20, cols.edge(col)));
      const pitch = (pen.canvas.height - 4 * ratio) / lanes;
      const height = Math.round(0.82 * pitch);
      const size = Math.min(10 * ratio, height + ratio);
      pen.font = `${size}px ${look.sans}`;
      pen.textAlign = "center";
      for (const feature of featuresOn(scene, set)) {
        const { name, type, reverse, strands, segments, col_start, col_end, lane } = feature;
        const top = Math.round(3 * ratio + lane * pitch);
        const [left, right] = [x(col_start), x(col_end)];
        pen.fillStyle = tintOf(scene, kindOf(feature));
        if (segments.length > 1) pen.fillRect(left, top + height / 2, right - left, ratio);
        for (const [at, [start, end]] of segments.entries()) {
          const back = strands ? strands[at] === "-" : reverse;
          const [from, to] = [x(start), Math.max(x(end) - 1, x(start) + 1)];
          const tip = type === "partition" ? 0 : Math.min(height / 2, (to - from) / 2);
          const [tail, head, neck] = back ? [to, from, from + tip] : [from, to, to - tip];
          pen.fill(
            new Shape(
              `M${tail} ${top}H${neck}L${head} ${top + height / 2}L${neck} ${top + height}H${tail}Z`,
            ),
          );
        }
        const [from, to] = [Math.max(0, left), Math.min(width, right)];
        pen.fillStyle = look.ink;
        if (to - from > 20 && pen.measureText(name).width < to - from - 6)
          pen.fillText(name, (from + to) / 2, Math.round(top + height / 2 + 0.36 * size));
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
    id: `numbers ${name}`,
    size: 34,
    least: 26,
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
