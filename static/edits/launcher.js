/** The ways into editing and trimming, whose code is loaded when it is first used. */

import { button, el, iconButton, section } from "../core/dom.js";
import { hint } from "../core/swatches.js";
import { installMarks } from "./marks.js";

/** @import { Editor } from "./editor.js" */

/** @param {import("../workbench.js").Workbench} bench */
export function installEditing(bench) {
  const { viewer, stage, side } = bench;
  const { host, notices } = viewer;
  /** @type {Editor | undefined} */
  let editor;
  const use = (/** @type {(editor: Editor) => unknown} */ act) =>
    viewer.attempt(async () => {
      if (stage.scene.layout.provisional) throw new Error("Wait until the import has ended.");
      const loaded = await host.loadModule("/static/alignview-edits.js");
      editor ??= /** @type {Editor} */ (new loaded.Editor(bench, toggle));
      await act(editor);
    });
  const toggle = iconButton("edit", "Edit", () => use((found) => found.turn(!found.on)));
  toggle.setAttribute("aria-pressed", "false");
  installMarks(bench);
  side.add(
    "Arrange",
    section(
      "Trim",
      button("Trim rows and columns…", () => use((found) => found.trim.open())),
      hint("Shades what would go, before anything does."),
    ),
  );
  if (host.readOnly) return;
  viewer.toolbar.right.prepend(toggle);

  let offered = false;
  viewer.addEventListener("layout", () => {
    const { unaligned, warnings } = stage.scene.layout;
    const topic = warnings.find((warning) => warning.endsWith("may be unaligned."));
    const align = (/** @type {boolean} */ translate) =>
      use((found) => found.turn(true).actions.align({ translate }));
    if (unaligned && topic && !offered)
      notices.show(
        topic,
        "warning",
        el("p", {}, `${topic} If so, its logo and statistics mean nothing yet.`),
        el(
          "p",
          { class: "group choices" },
          button("Align with MAFFT", () => align(false), "primary"),
          unaligned.coding && button("Align by translation", () => align(true)),
        ),
      );
    offered = Boolean(unaligned);
  });
}
