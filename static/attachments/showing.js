/** Shows a tree or a table when it is first seen. What a link asks for is left as it is. */

import { button } from "../core/dom.js";
import { shownFields } from "./tables/fields.js";

/**
 * @import { FieldAbout } from "../types.js"
 * @import { Workbench } from "../workbench.js"
 */

/** Names of fields that sort samples into kinds, the most telling first. */
const TELLING = [/lineage|clade|variant/i, /type|species|group|family/i, /country|region|host/i];

/** A field of kinds and one of dates; failing those, the first. @param {FieldAbout[]} fields */
function worthShowing(fields) {
  const varied = fields.filter(({ distinct }) => distinct > 1);
  const kinds = varied.filter(({ type }) => type === "category");
  const dates = varied.filter(({ type }) => type === "date");
  const kind =
    TELLING.flatMap((word) => kinds.filter(({ name }) => word.test(name)))[0] ?? kinds[0];
  const date = dates.find(({ name }) => /^date$|collect|sampl/i.test(name)) ?? dates[0];
  const first = varied.find(({ type }) => type !== "text") ?? varied.at(-1) ?? fields[0];
  if (!kind && !date) return [`${first.type === "text" ? "t" : "ct"}:${first.name}`];
  return [kind && `ct:${kind.name}`, date && `${kind ? "c" : "ct"}:${date.name}`].filter(Boolean);
}

/** @param {Workbench} bench */
export function showAttachments({ viewer, stage, views, side }) {
  const { scene } = stage;
  const summaries = () =>
    new Map(scene.layout.attachments.map((each) => [each.kind, each.summary]));
  let known = viewer.linked ? summaries() : new Map();
  let { id } = viewer;
  viewer.addEventListener("layout", () => {
    const now = summaries();
    // What has followed an edit is not new.
    const before = id === viewer.id ? known : now;
    [known, id] = [now, viewer.id];
    const isNew = (/** @type {string} */ kind) => now.get(kind) !== before.get(kind);
    const doubted = scene.layout.attachments.filter(
      ({ kind, warnings }) => isNew(kind) && warnings.length,
    );
    const read = () => {
      viewer.notices.clear("attached");
      side.open("Files");
    };
    if (doubted.length && !side.shows("Files"))
      viewer.notices.show(
        "attached",
        "warning",
        `There are warnings about ${doubted.map(({ name }) => name).join(" and ")}. `,
        button("Read them", read, "link"),
      );
    const { fields, tree } = scene.layout;
    if (isNew("metadata") && fields.length && !shownFields(scene).length)
      viewer.state.note({ fields: worthShowing(fields).join("\t") });
    if (isNew("tree") && tree && !views.spec.sort && !views.spec.group)
      viewer.attempt(() => views.apply({ ...views.spec, sort: [{ by: "tree" }] }, { step: false }));
  });
}
