/** The tab that lists the view's mutations. */

import { el } from "../../core/dom.js";
import { counted, whole } from "../../core/numbers.js";
import { baselineText } from "../asking.js";
import { listing, shareCell } from "./listing.js";

/** @type {import("./listing.js").Heading[]} */
const HEADINGS = [
  { title: "Count", cell: ({ count }) => whole(count), key: ({ count }) => count },
  { title: "Coverage", cell: ({ coverage }) => whole(coverage), key: ({ coverage }) => coverage },
  { title: "Proportion", cell: shareCell, key: ({ proportion }) => proportion ?? 0 },
];

/** @param {import("../../workbench.js").Workbench} bench @param {import("./settings.js").Settings} settings @returns {import("../panel.js").Tab} */
export function tableTab(bench, settings) {
  const order = { column: 0, descending: false };
  return {
    title: "Table",
    controls: [settings.listing],
    inputs: () => [settings.listed],
    async load(stopper) {
      const reply = await settings.mutations({}, stopper);
      const { mutations } = reply;
      const rows = counted(bench.stage.scene.layout.rows, "row");
      const content = [
        el(
          "p",
          { class: "hint" },
          `${counted(mutations.length, "mutation")} in ${rows}. ${baselineText(reply)} `,
          mutations.length
            ? settings.saveButton("/mutations", settings.listed)
            : "Try a lower proportion.",
        ),
        ...(mutations.length ? listing(bench, mutations, HEADINGS, order) : []),
      ];
      return () => content;
    },
  };
}
