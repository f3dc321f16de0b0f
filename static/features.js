/** The features of the viewer, in the order of their tabs and shortcuts. */

import { attachmentControls } from "./attachments/attaching.js";
import { installReference } from "./attachments/reference.js";
import { showAttachments } from "./attachments/showing.js";
import { fieldControls } from "./attachments/tables/fields.js";
import { treeControls } from "./attachments/trees/tree.js";
import { installEditing } from "./edits/launcher.js";
import { installExport } from "./export/launcher.js";
import { AnswerBar } from "./mutations/answer.js";
import { completing } from "./mutations/completion.js";
import { installMutations } from "./mutations/launcher.js";
import { installRowTab } from "./mutations/row_tab.js";
import { displayControls } from "./panels/display.js";
import { trackControls, trackKeys } from "./panels/tracks.js";
import { Find } from "./search/find.js";
import { Focus } from "./space/focus.js";
import { installSpace } from "./space/launcher.js";
import { installSelectionBar } from "./views/actions.js";
import { installContextMenu } from "./views/context.js";
import { installHighlight } from "./views/highlight.js";
import { installSelecting } from "./views/selecting.js";
import { installViewTab } from "./views/tab.js";

/** @param {import("./workbench.js").Workbench} bench */
export function installFeatures(bench) {
  const { viewer, stage, side, slots } = bench;
  new Find(bench, new AnswerBar(bench), completing);
  installSelecting(bench);
  installHighlight(bench);
  installSelectionBar(bench);
  installContextMenu(bench);
  installRowTab(bench);
  installReference(bench);
  installViewTab(bench);
  const { colours, settings } = displayControls(viewer, stage);
  side.add(
    "Show",
    colours,
    fieldControls(bench),
    treeControls(bench),
    trackKeys(stage, (track) => slots.right.includes(track)),
    trackControls(stage),
    settings,
  );
  side.add("Files", attachmentControls(bench));
  showAttachments(bench);
  new Focus(bench);
  installExport(bench);
  installSpace(bench);
  installMutations(bench);
  installEditing(bench);
}
