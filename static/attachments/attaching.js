/** Attaching and removing files, by the picker or by dropping them on the viewer. */

import { acceptDrops, button, el, field, fill, iconButton, section, select } from "../core/dom.js";
import { openFiles } from "./mix.js";

/** @import { Workbench } from "../workbench.js" */

/** @type {Record<string, string>} */
const TITLES = {
  metadata: "Table",
  tree: "Tree",
  reference: "Reference",
  annotations: "Features",
  tracks: "Numbers",
};

/** @param {Workbench} bench */
export function attachmentControls({ viewer, stage, side, views }) {
  const { readOnly } = viewer.host;
  /** @type {Record<string, HTMLInputElement | HTMLSelectElement>} */
  const options = {
    Kind: select("Kind", [["", "Detect"], ...Object.entries(TITLES)]),
    Key: el("input", { placeholder: "The field of names" }),
    Header: select("Header", [
      ["", "Detect"],
      ["true", "Yes"],
      ["false", "No"],
    ]),
    Dates: select("Dates", [
      ["", "Detect"],
      ["dmy", "Day first"],
      ["mdy", "Month first"],
    ]),
    Decimal: select("Decimal", [
      ["", "Detect"],
      ["point", "Point"],
      ["comma", "Comma"],
    ]),
    Encoding: el("input", { placeholder: "Detect" }),
    Row: el("input", { placeholder: "The features' row" }),
  };
  /** @param {File[]} files */
  const attach = (files) => {
    const attaching = Object.fromEntries(
      Object.entries(options).map(([name, { value }]) => [name.toLowerCase(), value]),
    );
    const { id, name, store_shape } = stage.scene.layout;
    side.suggest("Files");
    openFiles(viewer.host, viewer, files, {
      attaching,
      open: { id, name, columns: store_shape[1] },
    });
  };
  /** @param {string} kind */
  const remove = (kind) =>
    viewer.attempt(async () => {
      // First take out of the view whatever needs this file.
      const needs = kind === "tree" ? ["tree", "clade"] : kind === "tracks" ? [] : [kind, "query"];
      const { filter, sort, group, bin, collapse, columns } = views.spec;
      const [kept, order] = [filter, sort].map((rules) =>
        rules?.filter(
          ({ by, to }) => !needs.includes(by === "identity" && to === undefined ? "reference" : by),
        ),
      );
      if (kept?.length !== filter?.length)
        viewer.notices.flash("The filters that may need this file are removed too.");
      const gene = kind === "annotations" && viewer.state.get("translate").startsWith("f");
      viewer.state.set({ query: "", compare: "", ...(gene && { translate: "" }) });
      const unnamed = kind === "reference" && columns?.reference === true;
      await views.apply({
        columns: unnamed ? { ...columns, reference: null } : columns,
        filter: kept,
        sort: order,
        ...(kind !== "metadata" && { group, bin }),
        ...(kind !== "tree" && { collapse }),
      });
      await viewer.api.request(`/attachments/${kind}`, {}, { method: "DELETE" });
      await viewer.load();
    });
  const picker = el("input", {
    type: "file",
    multiple: true,
    hidden: true,
    onchange: () => {
      attach([...(picker.files ?? [])]);
      picker.value = "";
    },
  });
  if (!readOnly) acceptDrops(viewer.element, attach);

  const list = el("div", { class: "stack" });
  viewer.addEventListener("layout", () => {
    const { attachments } = stage.scene.layout;
    const entries = attachments.map(({ kind, summary, warnings }) =>
      el(
        "div",
        { class: "attachment" },
        el(
          "div",
          {},
          el("strong", {}, TITLES[kind]),
          el("p", { class: "hint" }, summary),
          ...warnings.map((warning) => el("p", { class: "hint caution" }, warning)),
        ),
        !readOnly &&
          iconButton("trash", `Remove the ${TITLES[kind].toLowerCase()}`, () => remove(kind)),
      ),
    );
    const invitation = readOnly
      ? "Nothing is attached."
      : "Drop a table, a tree, a reference or gene annotations anywhere on the viewer.";
    fill(list, !entries.length && el("p", { class: "hint" }, invitation), ...entries);
  });
  const fields = Object.entries(options).map(([name, control]) => field(name, control));
  const more = el(
    "details",
    {},
    el("summary", {}, "Reading options"),
    el("div", { class: "stack" }, ...fields),
  );
  return section(
    "Files",
    list,
    ...(readOnly ? [] : [button("Attach a file", () => picker.click()), picker, more]),
  );
}
