/** Features: their tracks, going to one, translating it, and its amino-acid changes. */

import { featuresOn, featureTrack, valueTrack } from "../attachments/genes/features.js";
import { el, field, fill, say, section, select, setChoices } from "../core/dom.js";
import { counted, range, whole } from "../core/numbers.js";
import { showPlace } from "../panels/goto.js";
import { legend } from "../panels/legend.js";
import { referenceRow } from "../stage/numbering.js";
import { codonsLayer } from "../stage/ticks.js";
import { codonRuler } from "../tracks/ruler.js";
import { aminoLayer, describeAmino, FRAMES, paintAmino, translationOf } from "./amino_acids.js";
import { choose } from "./asking.js";
import { goToColumn } from "./row_tab.js";

/**
 * @import { TicksTile } from "../stage/ticks.js"
 * @import { Feature, Offer } from "../types.js"
 * @import { Workbench } from "../workbench.js"
 */

export class Genes {
  #bench;
  #what = select("Translate", [], (value) => this.#translate(value));
  #code = select("Genetic code", [["", "Default"]], (code) =>
    this.#bench.viewer.state.set({ code }),
  );
  #details = el("div", { class: "stack" });
  #rulerLabel = el("span");
  #ruler = codonRuler(this.#rulerLabel);
  #options = el("div", { class: "stack" }, field("Genetic code", this.#code));
  element = section("Translation", this.#what, this.#options, this.#details);
  /** @type {Feature[]} */
  #features = [];
  #listed = "";
  #stopper = new AbortController();

  /** @param {Workbench} bench */
  constructor(bench) {
    this.#bench = bench;
    const { viewer, stage, tooltip, slots } = bench;
    const { scene } = stage;
    scene.painters.push(paintAmino);
    scene.needs.push((detail) => [
      ...scene.layout.lanes.map((lanes, set) => lanes > 0 && `features/${set}/${detail.level[1]}`),
      ...scene.layout.values.map((_, index) => `values/${index}/${detail.level[1]}`),
      detail.cells && aminoLayer(scene),
      codonsLayer(detail),
    ]);
    stage.addEventListener("frame", () => this.#learnNames());
    bench.surroundings.push(() => {
      const col = bench.selection.someCols ? bench.selection.cols[0][0] : -1;
      const here = this.#featuresAt(col);
      return here.length ? this.#offer(here.find(({ protein }) => protein) ?? here[0]) : undefined;
    });
    this.#options.append(legend(stage));
    tooltip.extras.push(describeAmino, ({ row, col }) =>
      row < 0 && col >= 0 ? this.#describeColumn(col) : [],
    );
    viewer.addEventListener("layout", () => {
      const { lanes, values } = scene.layout;
      slots.features = [
        ...lanes.flatMap((count, set) =>
          count
            ? [
                featureTrack(
                  scene,
                  set,
                  (feature) => this.#choose(feature),
                  (feature) => this.#offer(feature, true),
                ),
              ]
            : [],
        ),
        ...values.map((_, index) => valueTrack(scene, index)),
      ];
      bench.arrange();
      this.#features = [];
      if (lanes[0]) viewer.attempt(() => this.#loadFeatures());
    });
    viewer.addEventListener("restyle", () => this.#follow());
  }

  /** Only the server knows whose sequence a gene is compared with. */
  #learnNames() {
    const { stage } = this.#bench;
    const { detail, tiles, camera } = stage.scene;
    const [known, layer] = [detail.translation, codonsLayer(detail)];
    if (!known || !layer) return;
    /** @type {TicksTile | undefined} */
    const tile = tiles.get(layer, 0, Math.floor(camera.cols.start / tiles.extent(layer)[1]));
    if (!tile) return;
    const [name, against] = [
      tile.name.replace(/^frame(?=[+-])/, "frame "),
      detail.inWords(tile.against),
    ];
    if (name === known.name && against === known.against) return;
    detail.translation = { ...known, name, against };
    say(this.#rulerLabel, `Codon of ${name}`);
    stage.request();
  }

  /** @param {number} col */
  #featuresAt(col) {
    return [0, 1]
      .flatMap((set) => featuresOn(this.#bench.stage.scene, set))
      .filter((each) => col >= each.col_start && col < each.col_end);
  }

  /** @param {Feature} feature @param {boolean} selecting Whether to select its columns at once. @returns {Offer} */
  #offer(feature, selecting = false) {
    const { viewer, stage, selection } = this.#bench;
    const { name, protein, index, col_start, col_end } = feature;
    const select = () => selection.selectCols(col_start, col_end);
    const translatable = protein && stage.scene.layout.alphabet !== "protein";
    const translated = viewer.state.get("translate") === `f${index}`;
    if (selecting) select();
    return {
      title: name,
      commands: [
        translatable && {
          title: translated ? "Stop translating" : "Translate",
          run: () => (translated ? this.#translate("") : this.#choose(feature)),
        },
        !selecting && { title: "Select its columns", run: select },
      ],
    };
  }

  /** @param {number} col */
  #describeColumn(col) {
    const { scene } = this.#bench.stage;
    const here = this.#featuresAt(col);
    const numbers = scene.detail.level[1]
      ? []
      : scene.layout.values.map(({ name }, index) => {
          const width = scene.tiles.extent(`values/${index}/0`)[1];
          const value = scene.tiles.get(`values/${index}/0`, 0, Math.floor(col / width))?.values[
            col % width
          ];
          return Number.isFinite(value) && el("p", {}, `${name}: ${Number(value.toPrecision(6))}`);
        });
    return [
      ...here.map(({ name, type, col_start, col_end }) =>
        el("p", {}, `${name}, ${type}, ${range(col_start, col_end)}`),
      ),
      ...numbers,
    ];
  }

  async #loadFeatures() {
    const { viewer } = this.#bench;
    this.#features = (await viewer.api.json("/features", viewer.query)).features;
    this.#follow();
  }

  /** Go to the feature of a name, and say whether there is one. @param {string} name @param {boolean} exactly */
  async goToNamed(name, exactly) {
    const { viewer, stage } = this.#bench;
    if (!stage.scene.layout.lanes.some(Boolean) || name.length > 200) return false;
    const [feature] = (await viewer.api.json("/features", { ...viewer.query, name, limit: 1 }))
      .features;
    const names = feature ? [feature.name, ...(feature.aliases ?? [])] : [];
    if (!names.some((each) => !exactly || each.toLowerCase() === name.toLowerCase())) return false;
    this.#choose(feature);
    return true;
  }

  /** @param {Feature} feature */
  #choose(feature) {
    const { viewer, stage, side, selection } = this.#bench;
    const { col_start, col_end, protein, index } = feature;
    if (col_end === col_start) {
      viewer.notices.flash(`All the columns of ${feature.name} are hidden.`);
      return;
    }
    if (protein && stage.scene.layout.alphabet !== "protein") {
      if (!this.#features.some((known) => known.protein && known.index === index))
        this.#features.push(feature);
      viewer.state.set({ translate: `f${index}` });
      side.suggest("Compare");
      this.element.scrollIntoView({ block: "start" });
    } else selection.selectCols(col_start, col_end);
    stage.fly((camera) => showPlace(camera, [null, [col_start, col_end]]));
  }

  /** @param {string} value */
  #translate(value) {
    const feature = this.#features.find(({ protein, index }) => protein && `f${index}` === value);
    if (feature) this.#choose(feature);
    else this.#bench.viewer.state.set({ translate: value });
  }

  #follow() {
    const { viewer, stage } = this.#bench;
    const { scene } = stage;
    const chosen = viewer.state.get("translate");
    /** @type {[string, string][]} */
    const frames = FRAMES.map((frame) => [frame, `Frame ${frame}`]);
    /** @type {[string, string][]} */
    const genes = this.#features.flatMap(({ protein, index, name }) =>
      protein ? [[`f${index}`, name]] : [],
    );
    setChoices(this.#what, [["", "No translation"], ...frames, ...genes]);
    this.#what.value = chosen;
    this.element.hidden = scene.layout.alphabet === "protein";
    const layer = aminoLayer(scene);
    this.#options.hidden = !layer;
    const [was, now] = [scene.detail.translation, translationOf(scene)];
    if (was?.levels !== now?.levels) {
      scene.detail.translation = now;
      say(this.#rulerLabel, "Codon");
      this.#bench.slots.codons = now ? [this.#ruler] : [];
      this.#bench.arrange();
    }
    if (layer && this.#code.length === 1) viewer.attempt(() => this.#loadCodes());
    const key = [layer, viewer.query.view, scene.layout.revision].join();
    if (key === this.#listed) return;
    this.#listed = key;
    this.#stopper.abort();
    this.#stopper = new AbortController();
    fill(this.#details);
    if (layer && chosen.startsWith("f"))
      viewer.attempt(() => this.#listChanges(Number(chosen.slice(1))));
  }

  async #loadCodes() {
    const { viewer } = this.#bench;
    const { codes } = await (await viewer.api.backend.fetch("/api/codes")).json();
    /** @type {[string, string][]} */
    const named = Object.entries(codes).map(([number, name]) => [number, `${number}. ${name}`]);
    setChoices(this.#code, [["", "Default"], ...named]);
    this.#code.value = viewer.state.get("code");
  }

  /** @param {number} index */
  async #listChanges(index) {
    const bench = this.#bench;
    const { viewer, stage } = bench;
    const reference = referenceRow(stage.scene);
    const query = { ...viewer.query, index, reference, code: viewer.state.get("code") };
    /** @type {{ count: number, reference: string, changes: { name: string, kind: string, rows: number, col_start: number, col_end: number }[] }} */
    const reply = await viewer.task(
      "Translating",
      (task, signal) => viewer.api.json("/changes", { ...query, task }, { signal }),
      this.#stopper,
    );
    const lines = (/** @type {boolean} */ silent) =>
      reply.changes
        .filter(({ kind }) => (kind === "synonymous") === silent)
        .map(({ name, rows, col_start, col_end }) =>
          el(
            "button",
            {
              type: "button",
              class: "line",
              // A query knows neither a silent change nor another genetic code.
              onclick: () =>
                silent || query.code
                  ? goToColumn(bench, col_start, col_end - col_start)
                  : choose(bench, { name, col_start, col_end }),
            },
            el("code", {}, name),
            el("small", {}, counted(rows, "row")),
          ),
        );
    const [changed, silent] = [lines(false), lines(true)];
    fill(
      this.#details,
      el("p", {}, `${counted(changed.length, "amino-acid change")} against ${reply.reference}`),
      reply.count > reply.changes.length &&
        el("p", { class: "hint" }, `The commonest of ${whole(reply.count)} in all.`),
      el("div", { class: "lines" }, ...changed),
      silent.length > 0 &&
        el(
          "details",
          {},
          el("summary", {}, `${whole(silent.length)} synonymous`),
          el("div", { class: "lines" }, ...silent),
        ),
    );
  }
}
