/** The export dialog: sequences, tables, trees and figures. */

import { messageOf } from "../client/api.js";
import { checkbox, el, field, fill, form, iconButton, select, showDialog } from "../core/dom.js";
import { referenceRow } from "../stage/numbering.js";
import { download } from "./download.js";

/** @import { Workbench } from "../workbench.js" */

/** @type {[string, string][]} */
const FORMATS = [
  ["fasta", "FASTA"],
  ["fasta-ungapped", "FASTA without gaps"],
  ["a3m", "A3M"],
  ["clustal", "Clustal"],
  ["stockholm", "Stockholm"],
  ["phylip", "PHYLIP"],
  ["nexus", "NEXUS"],
  ["maple", "MAPLE"],
  ["vcf", "VCF"],
  ["mutations", "Each row's mutations (TSV)"],
  ["metadata", "The rows' table (TSV)"],
  ["newick", "The rows' tree (Newick)"],
  ["tsv", "Column statistics (TSV)"],
  ["svg", "Figure (SVG)"],
  ["png", "Figure (PNG)"],
];

/** @param {Workbench} bench */
function showExport({ viewer, stage, selection }) {
  const { layout, camera, look } = stage.scene;
  /** @type {([string, string] | false | null)[]} */
  const scopes = [
    !selection.empty && ["selection", "The selection"],
    layout.view && ["view", "This view"],
    ["all", "Everything"],
    ["screen", "What is on screen"],
  ];
  const scope = select(
    "What",
    scopes.flatMap((choice) => (choice ? [choice] : [])),
    () => check(),
  );
  const isFigure = () => ["svg", "png"].includes(format.value);
  /** @type {Record<string, boolean>} */
  const lacking = {
    metadata: !layout.fields.length,
    newick: !layout.tree,
  };
  const formats = FORMATS.filter(([name]) => !lacking[name]);
  const format = select("Format", formats, () => {
    figure.hidden = !isFigure();
    resolution.hidden = format.value !== "png";
    if (isFigure() && scope.value !== "selection" && layout.rows * layout.columns > 50_000)
      scope.value = "screen";
    check();
  });
  const wrap = el("input", { type: "number", min: 1, placeholder: "Do not wrap" });
  const dpi = el("input", { type: "number", min: 30, max: 2400, value: 300 });
  const logoOnly = checkbox();
  const resolution = field("Dots an inch", dpi);
  const figure = el(
    "div",
    { class: "stack", hidden: true },
    field("Columns a block", wrap),
    resolution,
    field("The logo alone", logoOnly),
  );
  const query = async () => ({
    ...(scope.value === "selection"
      ? await selection.query()
      : {
          ...(scope.value !== "all" && viewer.query),
          ...(scope.value === "screen" && camera.box()),
        }),
    format: format.value,
    reference: referenceRow(stage.scene),
    correction: viewer.state.get("correction"),
    ...(isFigure() && {
      wrap: wrap.value,
      dpi: dpi.value,
      logo_only: logoOnly.checked,
      colours: look.schemeName,
    }),
  });
  const losses = el("div", { class: "stack", role: "status", hidden: true });
  const confirm = el("button", { class: "primary" }, "Save");
  let checking = new AbortController();
  /** Say what the file would not keep, before it can be saved. */
  const check = async () => {
    checking.abort();
    checking = new AbortController();
    const { signal } = checking;
    confirm.disabled = true;
    let refused = false;
    const warnings = await query()
      .then((asked) => viewer.api.json("/export", { ...asked, check: 1 }, { signal }))
      .then(
        (reply) => /** @type {string[]} */ (reply.warnings),
        (error) => {
          refused = true;
          return [messageOf(error)];
        },
      );
    if (signal.aborted) return;
    fill(losses, ...warnings.map((warning) => el("p", { class: "hint caution" }, warning)));
    losses.hidden = !warnings.length;
    // A figure's settings may yet mend what is refused.
    confirm.disabled = refused && !isFigure();
  };
  const save = () => {
    dialog.close();
    viewer.attempt(async () => download(viewer, "/export", await query(), !isFigure()));
  };
  const dialog = showDialog(
    viewer.element,
    "Export",
    form(
      save,
      field("What", scope),
      field("Format", format),
      figure,
      losses,
      el("footer", {}, confirm),
    ),
  );
  dialog.addEventListener("close", () => checking.abort());
  check();
}

/** @param {Workbench} bench */
export function installExport(bench) {
  bench.viewer.toolbar.right.prepend(
    iconButton("download", "Export", () => showExport(bench), "E"),
  );
  bench.shortcuts.push({ shown: "E", does: "Export", keys: ["e"], run: () => showExport(bench) });
}
