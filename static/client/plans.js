/** Asks the server what several files are, and what goes with what. It is sent only their starts. */

/** @import { Api, Query } from "./api.js" */

/** @typedef {{ file: number, kind: string, to: number[], fallback: boolean }} Attempt */

/**
 * As `alignview/library/mixes.py` describes it.
 * @typedef {object} Plan
 * @property {{ file: number, reference: number | null }[]} alignments
 * @property {Attempt[]} attachments
 * @property {number[]} spare
 * @property {string[]} errors
 */

/** Enough for a block of bzip2. Many files share less, to stay within the limit on a request. */
const START_BYTES = 1 << 19;
const ALL_BYTES = 1 << 23;

/** In base 64. What cannot be read, such as a folder, is empty. @param {Blob} blob @returns {Promise<string>} */
function encoded(blob) {
  const reader = new FileReader();
  reader.readAsDataURL(blob);
  return new Promise((done) => {
    reader.onloadend = () => done(String(reader.result ?? "").split(",")[1] ?? "");
  });
}

/** @param {Api} api @param {File[]} files @param {Query[string]} encoding @param {number} [columns] @returns {Promise<Plan>} */
export async function planFor(api, files, encoding, columns) {
  const each = Math.min(START_BYTES, Math.floor(ALL_BYTES / files.length));
  const starts = await Promise.all(files.map((file) => encoded(file.slice(0, each))));
  const described = files.map(({ name, size }, at) => ({ name, size, start: starts[at] }));
  return api.post("/plan", { encoding }, { files: described, columns });
}
