/** The controls for how the alignment looks. */

import { checkbox, el, field, section, select, setChoices } from "../core/dom.js";
import { schemesFor } from "../stage/look.js";
import { legend } from "./legend.js";

/**
 * @import { Stage } from "../stage/stage.js"
 * @import { Viewer } from "../viewer.js"
 */

/** @param {Viewer} viewer @param {Stage} stage */
export function displayControls(viewer, stage) {
  const { state, host } = viewer;
  const scheme = select("Colours", [], (name) => state.set({ colours: name }));
  const correction = checkbox((on) => state.set({ correction: on ? "1" : "" }));
  const balance = el("input", {
    type: "range",
    min: 0,
    max: 1,
    step: 0.1,
    title: "How marks and labels grow with the zoom: not at all on the left, fully on the right",
    oninput: () => state.set({ g: balance.value === "0.5" ? "" : balance.value }),
  });
  const alphabet = select(
    "Alphabet",
    [
      ["dna", "DNA"],
      ["rna", "RNA"],
      ["protein", "Protein"],
    ],
    (chosen) =>
      viewer.attempt(async () => {
        alphabet.value = stage.scene.layout.alphabet;
        const query = { from: viewer.id, alphabet: chosen, wait: false };
        const { id } = await host.api.json("", query, { method: "POST" });
        host.go?.(`/a/${id}#${host.address.read()}`);
      }),
  );
  const follow = () => {
    const { layout, look } = stage.scene;
    setChoices(
      scheme,
      schemesFor(layout).map(([name, { label }]) => [name, label]),
    );
    scheme.value = look.schemeName;
    correction.checked = Boolean(state.get("correction"));
    balance.value = String(state.number("g", 0.5));
    alphabet.value = layout.alphabet;
    alphabet.disabled = host.readOnly || !host.go || layout.provisional;
  };
  viewer.addEventListener("restyle", follow);
  alphabet.title = "Statistics depend on the alphabet, so another one makes a copy in the library";
  return {
    colours: section("Colours", scheme, legend(stage)),
    settings: section(
      "Settings",
      field("Small-sample correction", correction),
      field("Zoom balance", balance),
      field("Alphabet", alphabet),
    ),
  };
}
