/** The features of the viewer, in the order of their tabs and shortcuts. */

import { attachmentControls } from "./context/attachments.js";
import { compareControls } from "./context/compare.js";
import { fieldControls } from "./context/fields.js";
import { treeControls } from "./context/tree.js";
import { installExport } from "./questions/exporting.js";
import { Find } from "./questions/find.js";
import { Focus } from "./questions/focus.js";
import { installReference } from "./questions/reference.js";
import { installRowTab } from "./questions/row_tab.js";
import { installSelecting } from "./questions/selecting.js";
import { installViewTab } from "./questions/view_tab.js";
import { installSpace } from "./space/launcher.js";

/** @param {import("./workbench.js").Workbench} bench */
export function installFeatures(bench) {
  new Find(bench);
  installSelecting(bench);
  installReference(bench);
  installViewTab(bench);
  installRowTab(bench);
  bench.side.add(
    "Context",
    treeControls(bench),
    fieldControls(bench),
    bench.genes.element,
    compareControls(bench),
    attachmentControls(bench),
  );
  new Focus(bench);
  installExport(bench);
  installSpace(bench);
}
