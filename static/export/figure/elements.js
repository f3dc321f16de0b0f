/** Labels and keys as SVG, copied from where the browser has laid their elements out. */

import { escaped, fontOf, hex, tag } from "./markup.js";

const COLOUR = /rgba?\((\d+), (\d+), (\d+)(?:, ([\d.]+))?\)(?: ([\d.]+)(?:%|px))?/g;

/** The colours in a computed style, each with its place if it is a gradient's stop. @param {string} text */
const coloursIn = (text) =>
  Array.from(text.matchAll(COLOUR), ([, red, green, blue, alpha = "1", place]) => ({
    colour: hex(Number(red) | (Number(green) << 8) | (Number(blue) << 16)),
    alpha: Number(alpha),
    place: place === undefined ? undefined : Number(place) / 100,
  }));

let gradients = 0;

/** @param {Element} element @param {CSSStyleDeclaration} style */
function groundOf(element, style) {
  const { x, y, width, height } = element.getBoundingClientRect();
  const box = { x, y, width, height, rx: Number.parseFloat(style.borderRadius) || null };
  const [[ground], [rim], stops] = [
    style.backgroundColor,
    style.boxShadow,
    style.backgroundImage,
  ].map(coloursIn);
  const outlined = rim && { stroke: rim.colour, "stroke-opacity": rim.alpha };
  const parts = [];
  if (ground?.alpha) parts.push(tag("rect", { ...box, fill: ground.colour, ...outlined }));
  if (stops.length) {
    const id = `ramp${gradients++}`;
    const listed = stops.map(({ colour, alpha, place }, at) =>
      tag("stop", {
        offset: place ?? at / (stops.length - 1),
        "stop-color": colour,
        "stop-opacity": alpha,
      }),
    );
    const way = style.backgroundImage.includes("to right") ? {} : { x2: 0, y2: 1 };
    parts.push(
      tag("linearGradient", { id, ...way }, listed.join("")),
      tag("rect", { ...box, fill: `url(#${id})` }),
    );
  }
  const rule = Number.parseFloat(style.borderRightWidth);
  const [line] = coloursIn(style.borderRightColor);
  if (rule && line?.alpha)
    parts.push(tag("rect", { x: x + width - rule, y, width: rule, height, fill: line.colour }));
  return parts.join("");
}

/** @param {Text} node @param {CSSStyleDeclaration} style @param {number} edge Where it is cut off. */
function textOf(node, style, edge) {
  const font = `${style.fontStyle} ${style.fontWeight} ${style.fontSize} ${style.fontFamily}`;
  const pen = /** @type {OffscreenCanvasRenderingContext2D} */ (
    new OffscreenCanvas(1, 1).getContext("2d")
  );
  pen.font = font;
  const { fontBoundingBoxAscent, width: dots } = pen.measureText("…");
  const range = document.createRange();
  range.selectNode(node);
  const cut = range.getBoundingClientRect().right > edge + 0.5;
  /** @type {{ x: number, y: number, text: string }[]} */
  const lines = [];
  let at = 0;
  for (const letter of node.data) {
    range.setStart(node, at);
    at += letter.length;
    range.setEnd(node, at);
    const { x, y, right, width } = [...range.getClientRects()].at(-1) ?? new DOMRect();
    const last = lines.at(-1);
    if (!width || (cut && right > edge - dots)) continue;
    if (last && y < last.y + 4) last.text += letter;
    else if (letter.trim()) lines.push({ x, y, text: letter });
  }
  const look = { ...fontOf(font), fill: coloursIn(style.color)[0].colour };
  return lines
    .map(({ x, y, text }) =>
      tag(
        "text",
        { x, y: y + fontBoundingBoxAscent, ...look },
        escaped(text.trim() + (cut ? "…" : "")),
      ),
    )
    .join("");
}

/** @param {Element} element @param {number} edge @returns {string} */
function contentOf(element, edge) {
  const style = getComputedStyle(element);
  if (style.display === "none" || element.matches("button.icon")) return "";
  const right =
    style.overflowX === "hidden" ? Math.min(edge, element.getBoundingClientRect().right) : edge;
  const children = Array.from(element.childNodes, (node) =>
    node instanceof Text
      ? textOf(node, style, right)
      : contentOf(/** @type {Element} */ (node), right),
  );
  return groundOf(element, style) + children.join("");
}

/** With its corner at a place. @param {Element} element @param {number} x @param {number} y */
export function copied(element, x, y) {
  const { left, top } = element.getBoundingClientRect();
  return tag("g", { transform: `translate(${x - left} ${y - top})` }, contentOf(element, Infinity));
}
