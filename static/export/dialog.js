/** The export dialog: sequences, tables, trees and figures. */

import { messageOf, pause } from "../client/api.js";
import { checkbox, el, field, fill, form, say, select, showDialog } from "../core/dom.js";
import { counted, fileSize, whole } from "../core/numbers.js";
import { hint } from "../core/swatches.js";
import { referenceRow } from "../stage/numbering.js";
import { download, save } from "./download.js";
import { pixelsAt, pngFile, svgFile } from "./figure/png.js";
import { screenFigure } from "./figure/screen.js";

/**
 * @import { Workbench } from "../workbench.js"
 * @import { Figure } from "./figure/screen.js"
 */

/** @typedef {{ scope?: string, format?: string }} Preset */

/** The size of what would be written, what it would lose, and how to save it. @typedef {{ size: string, warnings: string[], write: () => Promise<void>, figure?: Figure }} Plan */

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
  ["pdf", "Figure in blocks (PDF)"],
];
const FIGURES = ["svg", "png", "pdf"];
const POLL_MS = 50;

/** @param {Workbench} bench @param {string} scope */
async function cellsOf({ viewer, stage, selection }, scope) {
  if (scope === "selection") return selection.query();
  return {
    ...(scope !== "all" && viewer.query),
    ...(scope === "screen" && stage.scene.camera.box()),
  };
}

/**
 * A file that the server writes.
 * @param {Workbench} bench @param {string} scope @param {string} format
 * @param {import("../client/api.js").Query} settings A figure's. @param {AbortSignal} signal
 * @returns {Promise<Plan>}
 */
async function planFile(bench, scope, format, settings, signal) {
  const { viewer, stage } = bench;
  const { state, look } = stage.scene;
  const isFigure = FIGURES.includes(format);
  const query = {
    ...(await cellsOf(bench, scope)),
    format,
    reference: referenceRow(stage.scene),
    correction: state.get("correction"),
    ...(isFigure && { ...settings, colours: look.schemeName }),
  };
  const reply = await viewer.api.json("/export", { ...query, check: 1 }, { signal });
  const { rows, columns, bytes, warnings } = reply;
  const shape = `${counted(rows, "row")} × ${counted(columns, "column")}`;
  return {
    size: bytes == null ? shape : `${shape}, about ${fileSize(Number(bytes.toPrecision(2)))}`,
    warnings,
    write: () => download(viewer, "/export", query, !isFigure),
  };
}

/**
 * A figure that the page draws.
 * @param {Workbench} bench @param {number | false} dpi False for SVG.
 * @param {boolean} selected @param {AbortSignal} signal @returns {Promise<Plan>}
 */
async function planScreen(bench, dpi, selected, signal) {
  const { stage } = bench;
  while (!stage.complete && !signal.aborted) await pause(POLL_MS);
  signal.throwIfAborted();
  const figure = screenFigure(bench, selected);
  const stem =
    stage.scene.layout.name.split(".")[0].replace(/[^\p{L}\p{N}-]+/gu, "_") || "alignment";
  const [width, height] = [figure.width, figure.height].map((side) =>
    ((2.54 * side) / 96).toFixed(1),
  );
  const amount = dpi
    ? `${pixelsAt(figure, dpi).map(whole).join(" × ")} pixels`
    : fileSize(svgFile(figure).size);
  return {
    size: `${width} × ${height} cm, ${amount}`,
    warnings: stage.scene.layout.provisional ? ["The statistics are of the first rows only."] : [],
    figure,
    write: async () =>
      save(dpi ? await pngFile(figure, dpi) : svgFile(figure), `${stem}.${dpi ? "png" : "svg"}`),
  };
}

/** @param {Workbench} bench @param {Preset} [preset] */
export function showExport(bench, preset = {}) {
  const { viewer, stage, selection } = bench;
  const { layout, state } = stage.scene;
  if (viewer.element.querySelector("dialog[open]")) return;
  // One cell is most likely a stray click.
  const meant = selection.shape[0] * selection.shape[1] > 1;
  /** @type {([string, string] | false | null)[]} */
  const scopes = [
    layout.view && ["view", "This view"],
    ["all", "Everything"],
    !selection.empty && ["selection", "The selection"],
    ["screen", "What is on screen"],
  ];
  let chosen = Boolean(preset.scope);
  const scope = select(
    "What",
    scopes.flatMap((choice) => (choice ? [choice] : [])),
    () => {
      chosen = true;
    },
  );
  const usual = preset.scope ?? (meant ? "selection" : scope.value);
  /** @type {Record<string, boolean>} */
  const lacking = { metadata: !layout.fields.length, newick: !layout.tree };
  const formats = FORMATS.filter(([name]) => !lacking[name]);
  const format = select("Format", formats, (name) => {
    const large = usual !== "selection" && layout.rows * layout.columns > 50_000;
    if (!chosen)
      scope.value = FIGURES.includes(name) && (name !== "pdf" || large) ? "screen" : usual;
  });
  [scope.value, format.value] = [usual, preset.format ?? format.value];
  const wrap = el("input", { type: "number", min: 1, placeholder: "Do not wrap" });
  const dpi = el("input", { type: "number", min: 30, max: 2400, value: 300, required: true });
  const [logoOnly, differences, selected] = [checkbox(), checkbox(), checkbox()];
  [differences.checked, selected.checked] = [Boolean(state.get("diff")), meant];
  const [resolution, marking] = [field("Dots an inch", dpi), field("Mark the selection", selected)];
  const inBlocks = el(
    "div",
    { class: "stack" },
    field("Columns a block", wrap),
    field("Only differences", differences),
    field("The logo alone", logoOnly),
    hint(
      "This draws letters under a logo. For the tree, fields, genes and translation too, save what is on screen as SVG or PNG.",
    ),
  );
  const preview = el("img", { class: "preview", alt: "The figure", hidden: true });
  const losses = el("div", { class: "stack", role: "status" });
  const size = el("p", { class: "size", role: "status" });
  const confirm = el("button", { class: "primary" }, "Save");

  let checking = new AbortController();
  /** @type {Promise<Plan | null>} */
  let planned;
  /** Say what would be written and what it would not keep, before it can be saved. */
  const check = () => {
    checking.abort();
    checking = new AbortController();
    const { signal } = checking;
    const isPng = format.value === "png";
    const ofScreen = scope.value === "screen" && (isPng || format.value === "svg");
    inBlocks.hidden = ofScreen || !FIGURES.includes(format.value);
    resolution.hidden = dpi.disabled = !isPng;
    marking.hidden = !ofScreen || selection.empty;
    confirm.disabled = true;
    say(size, ofScreen ? "Drawing…" : "…");
    const settings = {
      wrap: wrap.value,
      dpi: isPng ? dpi.value : null,
      logo_only: logoOnly.checked,
      differences: differences.checked,
    };
    /** @type {(plan: Plan | null, warnings: string[]) => Plan | null} */
    const show = (plan, warnings) => {
      if (signal.aborted) return null;
      say(size, plan?.size ?? "");
      fill(losses, ...warnings.map((warning) => el("p", { class: "hint caution" }, warning)));
      URL.revokeObjectURL(preview.src);
      preview.hidden = !plan?.figure;
      if (plan?.figure) preview.src = URL.createObjectURL(svgFile(plan.figure));
      confirm.disabled = !plan;
      return plan;
    };
    planned = (
      ofScreen
        ? planScreen(bench, isPng && (dpi.valueAsNumber || 300), selected.checked, signal)
        : planFile(bench, scope.value, format.value, settings, signal)
    ).then(
      (plan) => show(plan, plan.warnings),
      (error) => show(null, [messageOf(error)]),
    );
  };
  const controls = form(
    () =>
      viewer.attempt(async () => {
        const plan = await planned;
        dialog.close();
        await plan?.write();
      }),
    field("What", scope),
    field("Format", format),
    resolution,
    marking,
    inBlocks,
    preview,
    losses,
    el("footer", { class: "group" }, size, confirm),
  );
  // A number is checked as it is typed, or leaving it for Save would disable that under the pointer.
  for (const type of ["change", "input"])
    controls.addEventListener(type, ({ target }) => {
      if ((target === wrap || target === dpi) === (type === "input")) check();
    });
  const dialog = showDialog(viewer.element, "Export", controls);
  dialog.addEventListener("close", () => {
    checking.abort();
    URL.revokeObjectURL(preview.src);
  });
  check();
}
