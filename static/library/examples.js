/** The examples that come with the program, and opening one with all that belongs to it. */

import { pause } from "../client/api.js";

/** @import { Description, Host, Spec } from "../types.js" */

/**
 * @typedef {object} Example
 * @property {string} file
 * @property {string} title
 * @property {string} about
 * @property {Record<string, { file?: string, row?: string }>} [attachments] By kind, in order.
 * @property {Spec} [view]
 * @property {Record<string, string>} [state] The rest of the URL's fragment.
 */

/** @type {Example[]} */
export const EXAMPLES = [
  {
    file: "synthetic_outbreak.maple",
    title: "Outbreak",
    about: "Synthetic, with tree, table and genes",
    attachments: {
      reference: { row: "reference" },
      annotations: { file: "synthetic_outbreak.gff3" },
      metadata: { file: "synthetic_outbreak.tsv" },
      tree: { file: "synthetic_outbreak.nwk" },
    },
    view: { sort: [{ by: "tree" }] },
    // An axis is never shown smaller than fits the window.
    state: { zoom: "0.004", fields: "c:lineage\tc:date" },
  },
  { file: "synthetic_kinases.fasta", title: "Kinase-like family", about: "Synthetic protein" },
  { file: "synthetic_gene.fasta", title: "Gene in six clades", about: "Synthetic DNA" },
];
const POLL_MS = 150;

/** @param {Host} host @param {string} name */
async function shipped({ api }, name) {
  const response = await api.backend.fetch(`/static/examples/${name}`);
  if (!response.ok) throw new Error(`${name}: the server answered ${response.status}.`);
  return response.blob();
}

/** @param {Host} host @param {string} name @returns {Promise<Description>} */
async function imported(host, name) {
  for (;;) {
    /** @type {{ alignments: Description[] }} */
    const { alignments } = await host.api.json("");
    const named = alignments.filter((about) => about.name === name && about.status !== "failed");
    const ready = named.find((about) => about.status === "ready");
    if (ready) return ready;
    if (!named.length)
      return host.api.json("", { name }, { method: "POST", body: await shipped(host, name) });
    await pause(POLL_MS);
  }
}

/** Add to the library whatever it lacks of an example, and give its path. @param {Host} host @param {Example} example */
export async function examplePath(host, { file, attachments = {}, view, state }) {
  const { id } = await imported(host, file);
  const api = host.api.of(id);
  const attached = await api.json("/attachments");
  for (const [kind, { file: name, row }] of Object.entries(attachments)) {
    if (attached[kind]) continue;
    const body = name && (await shipped(host, name));
    await api.request(`/attachments/${kind}`, { name, row }, { method: "PUT", body });
  }
  const made = view && (await api.post("/views", {}, view));
  const fragment = new URLSearchParams({ ...state, ...(made && { view: made.id }) });
  return `/a/${id}${fragment.size ? `#row=1&col=1&${fragment}` : ""}`;
}
