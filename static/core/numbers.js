/** Numbers, and how they are written. */

/** @param {number} value @param {number} low @param {number} high */
export const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

/** With thousands separators. Intl takes tens of milliseconds to start. @param {number} value */
export const whole = (value) => String(Math.round(value)).replace(/\B(?=(\d{3})+$)/g, ",");

/** @param {number} count @param {string} noun */
export const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;

/** Never rounds a part to none or to all. @param {number} share */
export function percent(share) {
  if (share > 0.9995 && share < 1) return ">99.9%";
  const value = 100 * share;
  if (value >= 1 || value === 0) return `${Number(value.toFixed(1))}%`;
  return `${value.toFixed(Math.min(12, 1 - Math.floor(Math.log10(value)))).replace(/0+$/, "")}%`;
}

/** The top of a scale. @param {number} share */
export const atLeast = (share) => (share < 1 ? "≥ " : "") + percent(share);

/** A half-open range as people count it. @param {number} start @param {number} end */
export const range = (start, end) =>
  end - start > 1 ? `${whole(start + 1)}–${whole(end)}` : whole(end);

/** The least of 1, 2, 5, 10, 20, ... that is at least so much. @param {number} least */
export function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(Math.max(1, least)));
  return ([1, 2, 5].find((step) => step * power >= least) ?? 10) * power;
}

/** @param {string | null} alphabet */
export const alphabetName = (alphabet) =>
  alphabet === "protein" ? alphabet : (alphabet ?? "").toUpperCase();

/** @param {number} bytes */
export function fileSize(bytes) {
  const units = ["B", "kB", "MB", "GB", "TB"];
  const step = Math.min(4, Math.floor(Math.log10(Math.max(1, bytes / 0.9995)) / 3));
  return `${Number((bytes / 1000 ** step).toPrecision(3))}\u00a0${units[step]}`;
}
