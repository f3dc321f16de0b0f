/** The button for the panel of mutations, whose code is loaded only when it is opened. */

import { iconButton } from "../core/dom.js";
import { whenOpened } from "../panels/opening.js";

/** @param {import("../workbench.js").Workbench} bench */
export function installMutations(bench) {
  const { viewer, shortcuts } = bench;
  const { state } = viewer;
  const isOpen = () => Boolean(state.get("mutations") || state.get("compare"));
  const toggle = () => state.set({ mutations: isOpen() ? "" : "table", compare: "" });
  const opener = iconButton("mutations", "Mutations", toggle, "M");
  shortcuts.push({ shown: "M", does: "Open or close the mutations", keys: ["m"], run: toggle });
  const tabs = {
    table: "List the mutations",
    spread: "Chart a mutation's spread",
    heat: "Heat map of mutations",
    compare: "Compare two sets of rows, and their logos",
  };
  bench.commands.push(() => ({
    title: "Mutations",
    commands: Object.entries(tabs).map(([mutations, title]) => ({
      title,
      run: () => state.set({ mutations }),
    })),
  }));
  whenOpened(bench, "mutations", opener, isOpen);
}
