/**
 * Runs one of the screen's painters with a pen that writes SVG.
 *
 * The pen is a real canvas's, which keeps its state and measures its text. What has no SVG form here
 * is drawn on that canvas and embedded in its turn, so a new track is never left out.
 */

import { baselineOf } from "../../stage/glyphs.js";
import { escaped, fontOf, hex, short, tag } from "./markup.js";
import { embedded, traced } from "./pixels.js";

/**
 * @import { Look } from "../../stage/look.js"
 * @import { Pen } from "../../types.js"
 */

/** @typedef {{ byte: number, size: number, ink: number }} Letter */

const DRAWING = ["fillRect", "strokeRect", "fillText", "strokeText", "fill", "stroke", "drawImage"];
/** @type {Record<string, string>} */
const ANCHORS = { center: "middle", right: "end", end: "end" };

/** One text a row, so that it can be searched and restyled. @param {Map<number, Map<number, Letter>>} rows @param {Look} look */
function lettersOf(rows, look) {
  const lines = Array.from(rows, ([middle, row]) => {
    const letters = [...row].filter(([, { byte }]) => byte > 32).sort((a, b) => a[0] - b[0]);
    const spans = letters.map(([x, { byte, ink }]) =>
      tag(
        "tspan",
        { x, fill: ink === look.pixels.ink ? null : hex(ink) },
        escaped(String.fromCharCode(byte)),
      ),
    );
    const size = letters[0]?.[1].size;
    return size
      ? tag("text", { y: middle + baselineOf(size), "font-size": size }, spans.join(""))
      : "";
  });
  const style = { "font-family": look.mono, "text-anchor": "middle", fill: look.ink };
  return rows.size ? tag("g", style, lines.join("")) : "";
}

/** @param {number[]} size In device pixels. @param {Look} look @param {(pen: Pen) => unknown} paint */
export function recorded([width, height], look, paint) {
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  const pen = /** @type {Pen} */ (canvas.getContext("2d", { willReadFrequently: true }));
  const parts = [""];
  /** By their centres, so that one painted over another takes its place. @type {Map<number, Map<number, Letter>>} */
  const letters = new Map();
  const put = pen.putImageData.bind(pen);
  let inked = false;
  const flush = () => {
    if (!inked) return;
    parts.push(embedded(pen.getImageData(0, 0, width, height)));
    put(new ImageData(width, height), 0, 0);
    inked = false;
  };
  const stance = () => {
    const { a, b, c, d, e, f, isIdentity } = pen.getTransform();
    return {
      opacity: pen.globalAlpha < 1 ? pen.globalAlpha : null,
      transform: isIdentity ? null : `matrix(${[a, b, c, d, e, f].map(short)})`,
    };
  };
  /** @type {(x: number, y: number, w: number, h: number) => object} */
  const box = (x, y, w, h) => ({
    x: Math.min(x, x + w),
    y: Math.min(y, y + h),
    width: Math.abs(w),
    height: Math.abs(h),
    ...stance(),
  });
  /** @type {Record<string, (...given: any[]) => string | undefined>} */
  const writers = {
    fillRect: (x, y, w, h) => tag("rect", { ...box(x, y, w, h), fill: pen.fillStyle }),
    strokeRect: (x, y, w, h) =>
      tag("rect", {
        ...box(x, y, w, h),
        fill: "none",
        stroke: pen.strokeStyle,
        "stroke-width": pen.lineWidth,
      }),
    fill: (path) => path?.data && tag("path", { d: path.data, fill: pen.fillStyle, ...stance() }),
    fillText(text, x, y) {
      // Editors disagree about baselines, so the text is put on the usual one.
      const { textBaseline } = pen;
      const ascent = pen.measureText(text).fontBoundingBoxAscent;
      pen.textBaseline = "alphabetic";
      const drop = pen.measureText(text).fontBoundingBoxAscent - ascent;
      pen.textBaseline = textBaseline;
      const place = { x, y: y + drop, "text-anchor": ANCHORS[pen.textAlign], ...stance() };
      return tag("text", { ...place, ...fontOf(pen.font), fill: pen.fillStyle }, escaped(text));
    },
  };
  /** @type {Record<string, any>} */
  const own = {};
  for (const name of DRAWING) {
    const native = Reflect.get(pen, name).bind(pen);
    own[name] = (/** @type {any[]} */ ...given) => {
      const plain = typeof pen.fillStyle === "string" && typeof pen.strokeStyle === "string";
      const markup = plain && writers[name]?.(...given);
      if (markup) {
        flush();
        parts.push(markup);
      } else {
        native(...given);
        inked = true;
      }
    };
  }
  own.putImageData = (
    /** @type {ImageData} */ image,
    /** @type {number} */ x,
    /** @type {number} */ y,
  ) => {
    flush();
    const picture = traced(image, look.pixels.paper) + lettersOf(letters, look);
    parts.push(x || y ? tag("g", { transform: `translate(${x} ${y})` }, picture) : picture);
    letters.clear();
  };
  /** @type {import("../../types.js").Lettering} */
  own.lettering = (byte, x, y, size, ink) => {
    letters.set(y, (letters.get(y) ?? new Map()).set(x, { byte, size, ink }));
  };
  paint(Object.assign(pen, own));
  flush();
  return parts.join("");
}
