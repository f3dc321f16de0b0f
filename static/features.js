/** The features of the viewer, in the order of their tabs and shortcuts. */

import { attachmentControls } from "./attachments/attaching.js";
import { installReference } from "./attachments/reference.js";
import { fieldControls } from "./attachments/tables/fields.js";
import { treeControls } from "./attachments/trees/tree.js";
import { installExport } from "./export/dialog.js";
import { AnswerBar } from "./mutations/answer.js";
import { completing } from "./mutations/completion.js";
import { installMutations } from "./mutations/launcher.js";
import { installRowTab } from "./mutations/row_tab.js";
import { Find } from "./search/find.js";
import { Focus } from "./space/focus.js";
import { installSpace } from "./space/launcher.js";
import { installSelecting } from "./views/selecting.js";
import { installViewTab } from "./views/tab.js";

/** @param {import("./workbench.js").Workbench} bench */
export function installFeatures(bench) {
  new Find(bench, new AnswerBar(bench), completing);
  installSelecting(bench);
  installReference(bench);
  installViewTab(bench);
  installRowTab(bench);
  bench.side.add(
    "Context",
    treeControls(bench),
    fieldControls(bench),
    bench.genes.element,
    attachmentControls(bench),
  );
  new Focus(bench);
  installExport(bench);
  installSpace(bench);
  installMutations(bench);
}
