/** The ways to the export dialog, whose code is loaded only when it is first opened. */

import { iconButton } from "../core/dom.js";

/** @param {import("../workbench.js").Workbench} bench */
export function installExport(bench) {
  const { viewer, shortcuts, offers, commands } = bench;
  /** @type {(preset?: import("./dialog.js").Preset) => Promise<void>} */
  const open = (preset) =>
    viewer.attempt(async () =>
      (await viewer.host.loadModule("/static/alignview-export.js")).showExport(bench, preset),
    );
  viewer.toolbar.right.prepend(iconButton("download", "Export", () => open(), "E"));
  shortcuts.push({ shown: "E", does: "Export", keys: ["e"], run: () => open() });
  offers.cells.push(() => [{ title: "Export…", run: () => open({ scope: "selection" }) }]);
  commands.push(() => ({
    title: "Export",
    commands: ["svg", "png"].map((format) => ({
      title: `Save a figure of the screen as ${format.toUpperCase()}…`,
      run: () => open({ scope: "screen", format }),
    })),
  }));
}
