/** Fields of the table beside the names, as colour strips or text, with their legends. */

import { gradient } from "../../core/colour.js";
import { button, el, fill, iconButton, section, select, setChoices } from "../../core/dom.js";
import { counted, whole } from "../../core/numbers.js";
import { scale, swatch } from "../../core/swatches.js";
import { Bars } from "../../tracks/bars.js";
import { fitted } from "../../tracks/fitting.js";
import { rowLevel } from "../../views/marks.js";
import { CATEGORIES, shadeTable, VALUE_RAMP } from "./shades.js";

/**
 * @import { Track } from "../../stage/margin.js"
 * @import { FieldAbout, Scene } from "../../types.js"
 * @import { Workbench } from "../../workbench.js"
 */

/** @typedef {{ about: FieldAbout, index: number, text: boolean, colour: boolean }} Shown */
/** @typedef {{ texts: string[], shades: number[], groups?: string[] }} FieldTile */

const MOST_SHOWN = 8;
const STRIP = 12;
const TEXT = 84;

/** The URL lists each as its style, "c", "t" or "ct", a colon and its name. @param {Scene} scene @returns {Shown[]} */
export function shownFields({ state, layout }) {
  const entries = state.get("fields").split("\t").slice(0, MOST_SHOWN);
  const group = layout.view?.spec.group;
  if (group && !entries.some((entry) => entry.endsWith(`:${group}`)))
    entries.unshift(`ct:${group}`);
  return entries.flatMap((entry) => {
    const style = entry.slice(0, entry.indexOf(":"));
    const index = layout.fields.findIndex(({ name }) => name === entry.slice(style.length + 1));
    return index < 0
      ? []
      : [
          {
            about: layout.fields[index],
            index,
            text: style.includes("t"),
            colour: style.includes("c"),
          },
        ];
  });
}

/** @param {Scene} scene @param {number} index @param {(y: number, end: number, tile: FieldTile, at: number, row: number) => void} visit */
function eachValue(scene, index, visit) {
  const { rows } = scene.camera;
  const step = 2 ** rowLevel(scene);
  scene.tiles.each(
    `field/${index}/${rowLevel(scene)}`,
    scene.camera.box(),
    (/** @type {FieldTile | undefined} */ tile, part, top) => {
      for (
        let row = part.row_start - (part.row_start % step);
        tile && row < part.row_end;
        row += step
      ) {
        visit(
          rows.edge(row),
          rows.edge(Math.min(rows.count, row + step)),
          tile,
          (row - top) / step,
          row,
        );
      }
    },
  );
}

/** For each row, the value or the bin of dates that it is grouped by. @param {FieldTile} tile */
const groupsOf = ({ groups, texts }) => groups ?? texts;

/** @param {Scene} scene @param {number} index @param {number} row @returns {string | undefined} */
function valueAt(scene, index, row) {
  if (row < 0 || rowLevel(scene)) return undefined;
  const height = scene.tiles.extent(`field/${index}/0`)[0];
  return scene.tiles.get(`field/${index}/0`, Math.floor(row / height), 0)?.texts[row % height];
}

/** @param {Workbench} bench @param {Shown} shown @param {HTMLElement | null} key @returns {Track} */
function fieldTrack({ stage, views }, { about, index, text, colour }, key) {
  const table = shadeTable(about);
  const { name } = about;
  return {
    name,
    id: `field ${name}`,
    size: (colour ? STRIP : 0) + (text ? TEXT : 0),
    least: colour ? STRIP : TEXT / 2,
    rank: 4,
    legend: () => [key?.cloneNode(true)],
    offer({ row }) {
      const value = about.type !== "number" && valueAt(stage.scene, index, row);
      const filter = (/** @type {boolean} */ not) => () =>
        views.keep({ by: "metadata", field: name, in: [value], not });
      const commands = [
        value && { title: `Keep only ${value}`, run: filter(false) },
        value && { title: `Hide ${value}`, run: filter(true) },
        {
          title: `Sort by ${name}`,
          run: () => views.change({ sort: [{ by: "metadata", field: name }] }),
        },
        { title: `Group by ${name}`, run: () => views.groupBy(name) },
      ];
      return { title: name, commands };
    },
    paint(pen, scene) {
      const {
        camera: {
          rows: { ratio },
        },
        detail,
        look,
      } = scene;
      const bars = new Bars(pen);
      if (colour)
        eachValue(scene, index, (y, end, { shades }, at) =>
          bars.fill(
            0,
            text ? Math.round((STRIP - 2) * ratio) : pen.canvas.width - Math.round(2 * ratio),
            y,
            end,
            table[shades[at]],
          ),
        );
      bars.show();
      const size = Math.min(12, detail.labelSize) * ratio;
      const left = (colour ? STRIP + 2 : 2) * ratio;
      const room = pen.canvas.width - left - 3 * ratio;
      if (!text || room < 2 * size) return;
      const grouped = scene.layout.view?.spec.group === about.name;
      pen.font = `${size}px ${look.sans}`;
      pen.fillStyle = look.muted;
      let [free, last] = [-Infinity, ""];
      eachValue(scene, index, (y, end, tile, at, row) => {
        const texts = detail.namesLevel && grouped ? groupsOf(tile) : tile.texts;
        // Thinned out, a group is named where it begins.
        const due =
          !detail.namesLevel ||
          (grouped ? texts[at] !== last && y >= free : row % 2 ** detail.namesLevel === 0);
        if (!due) return;
        const baseline =
          detail.namesLevel && grouped ? Math.max(0, y) + size : (y + end) / 2 + 0.35 * size;
        pen.fillText(
          fitted(pen, texts[at], room, size),
          left,
          Math.round(row ? baseline : Math.max(baseline, y + 0.85 * size)),
        );
        [free, last] = [baseline + 2, texts[at]];
      });
    },
  };
}

/** A field's legend, which counts the view's rows. A click on a value keeps those that have it. @param {Workbench} bench @param {FieldAbout} about */
export function fieldLegend({ viewer, stage, views }, about) {
  if (about.ends) return scale(gradient(VALUE_RAMP), about.ends[0], about.ends[1]);
  const element = el("div", { class: "entries" });
  const common = about.common ?? [];
  const grey = CATEGORIES[CATEGORIES.length - 1];
  /** @param {[string, number][]} values @param {string | false} others */
  const show = (values, others) => {
    const entries = values.map(([value, rows]) =>
      el(
        "button",
        {
          type: "button",
          class: "plain",
          title: "Keep only these rows",
          onclick: () => views.keep({ by: "metadata", field: about.name, in: [value] }),
        },
        swatch(
          CATEGORIES[common.findIndex(([each]) => each === value)] ?? grey,
          value,
          whole(rows),
        ),
      ),
    );
    fill(element, ...entries, others && swatch(grey, others));
  };
  const { rows, store_shape } = stage.scene.layout;
  const rarer = about.distinct - common.length;
  if (rows === store_shape[0]) show(common, rarer > 0 && counted(rarer, "other"));
  else
    viewer.api.json("/values", { ...viewer.query, field: about.name }).then(
      (/** @type {{ values: { value: string, rows: number }[] }} */ { values }) => {
        // Every colour on screen is explained, and any room left goes to the commonest of the rest.
        const coloured = values.filter(({ value }) => common.some(([each]) => each === value));
        const spare = values
          .filter((each) => !coloured.includes(each))
          .slice(0, common.length - coloured.length);
        const listed = values.filter((each) => coloured.includes(each) || spare.includes(each));
        show(
          listed.map(({ value, rows }) => [value, rows]),
          values.length > listed.length && "others",
        );
      },
      (error) => viewer.report(error),
    );
  return element;
}

/** @param {Workbench} bench */
export function fieldControls(bench) {
  const { viewer, stage, slots, tooltip, views } = bench;
  const { scene } = stage;
  /** @param {Shown[]} list */
  const show = (list) =>
    viewer.state.set({
      fields: list
        .map(({ about, text, colour }) => `${colour ? "c" : ""}${text ? "t" : ""}:${about.name}`)
        .join("\t"),
    });
  const adder = select("Show a field", [], (value) => {
    const about = scene.layout.fields[Number(value)];
    show([
      ...shownFields(scene),
      { about, index: Number(value), text: true, colour: about.type !== "text" },
    ]);
  });
  const list = el("div", { class: "stack" });
  const element = section("Fields", adder, list);

  /** @param {Shown} shown @param {HTMLElement | null} key */
  const entry = (shown, key) => {
    const { about } = shown;
    const others = (/** @type {Shown[]} */ ...instead) =>
      shownFields(scene).flatMap((each) => (each.index === shown.index ? instead : [each]));
    const style = select(
      `How to show ${about.name}`,
      [
        ["ct", "Both"],
        ["c", "Colour"],
        ["t", "Text"],
      ],
      (value) => show(others({ ...shown, colour: value.includes("c"), text: value.includes("t") })),
    );
    style.value = `${shown.colour ? "c" : ""}${shown.text ? "t" : ""}`;
    return el(
      "div",
      { class: "stack card" },
      el(
        "div",
        { class: "group" },
        el("strong", { class: "name" }, about.name),
        style,
        iconButton("close", `Hide ${about.name}`, () => show(others())),
      ),
      key,
      el(
        "div",
        { class: "group wide" },
        button(
          "Sort",
          () => views.change({ sort: [{ by: "metadata", field: about.name }] }),
          "link",
        ),
        button("Group", () => views.groupBy(about.name), "link"),
      ),
    );
  };

  let arranged = "";
  viewer.addEventListener("restyle", () => {
    const { fields } = scene.layout;
    const shown = shownFields(scene);
    element.hidden = !fields.length;
    const free = fields.flatMap(({ name }, index) =>
      shown.some((each) => each.index === index)
        ? []
        : [/** @type {[string, string]} */ ([String(index), name])],
    );
    setChoices(adder, [["", "Show or colour by…"], ...free]);
    adder.value = "";
    const key = JSON.stringify([shown, scene.layout.revision]);
    if (key === arranged) return;
    arranged = key;
    const keys = shown.map(({ colour, about }) => (colour ? fieldLegend(bench, about) : null));
    fill(list, ...shown.map((each, at) => entry(each, keys[at])));
    slots.right = shown.map((each, at) => fieldTrack(bench, each, keys[at]));
    bench.arrange();
  });
  scene.needs.push(() =>
    shownFields(scene).map(({ index }) => `field/${index}/${rowLevel(scene)}`),
  );
  tooltip.extras.push(({ row }) =>
    shownFields(scene).map(({ about, index }) => {
      const value = valueAt(scene, index, row);
      return value && el("p", {}, el("small", {}, `${about.name}: `), value);
    }),
  );
  stage.overlays.push((pen) => {
    const group = shownFields(scene).find(
      ({ about }) => about.name === scene.layout.view?.spec.group,
    );
    /** @type {string | undefined} */
    let last;
    let free = 0;
    pen.fillStyle = scene.look.muted;
    if (!group) return;
    eachValue(scene, group.index, (y, _, tile, at) => {
      const texts = groupsOf(tile);
      if (last !== undefined && texts[at] !== last && y >= free) {
        pen.fillRect(0, y, pen.canvas.width, Math.round(scene.camera.rows.ratio));
        free = y + 6;
      }
      last = texts[at];
    });
  });
  return element;
}
