/** SVG as text. Whatever comes from a user's file goes through `escaped`. */

/** Characters that XML cannot hold become U+FFFD. @param {unknown} text */
export const escaped = (text) =>
  String(text)
    .replace(/[^\t\n\r -\ufffd]/g, "\ufffd")
    .replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`);

/** @param {number} value */
export const short = (value) => Number(value.toFixed(4));

/** @param {string} name @param {Record<string, unknown>} attributes @param {string} content Markup. */
export function tag(name, attributes, content = "") {
  const listed = Object.entries(attributes).map(([key, value]) =>
    value == null ? "" : ` ${key}="${typeof value === "number" ? short(value) : escaped(value)}"`,
  );
  return `<${name}${listed.join("")}${content ? `>${content}</${name}>` : "/>"}`;
}

/** A pixel as #rrggbb, which every editor reads. @param {number} pixel */
export const hex = (pixel) =>
  `#${[0, 8, 16].map((shift) => ((pixel >> shift) & 255).toString(16).padStart(2, "0")).join("")}`;

/** A font in the shorthand that a canvas gives. @param {string} font */
export function fontOf(font) {
  const [, style = "", size = "10", family] = /^(.*?)([\d.]+)px (.*)$/.exec(font) ?? [];
  return {
    "font-family": family,
    "font-size": Number(size),
    "font-weight": /bold|[6-9]00/.test(style) ? "bold" : null,
    "font-style": style.includes("italic") ? "italic" : null,
  };
}
