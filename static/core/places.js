/** Where this browser last was in each alignment, as the URL's fragment. */

const KEY = "alignview-places";
const MOST_KEPT = 100;

/** Oldest first. @returns {string[][]} */
function places() {
  try {
    return [...JSON.parse(localStorage.getItem(KEY) ?? "[]")].filter(Array.isArray);
  } catch {
    // Storage can be barred, as in another site's frame.
    return [];
  }
}

/** The viewer's path, with the place. @param {string} id */
export function pathOf(id) {
  const fragment = places().find(([each]) => each === id)?.[1];
  return `/a/${id}${fragment ? `#${fragment}` : ""}`;
}

/** @param {string} id @param {string} fragment */
export function rememberPlace(id, fragment) {
  const kept = [...places().filter(([each]) => each !== id), [id, fragment]].slice(-MOST_KEPT);
  try {
    localStorage.setItem(KEY, JSON.stringify(kept));
  } catch {
    // The alignment then opens at its start.
  }
}
