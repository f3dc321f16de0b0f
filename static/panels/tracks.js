/** Which tracks show, and what their colours mean. */

import { button, checkbox, el, field, fill, section } from "../core/dom.js";
import { hint, titled } from "../core/swatches.js";
import { choicesIn, choose, idOf } from "../stage/room.js";

/**
 * @import { Track } from "../stage/margin.js"
 * @import { Stage } from "../stage/stage.js"
 * @import { Offer, Scene } from "../types.js"
 */

/** @param {Scene} scene @param {Track} track @returns {Offer} */
export const trackOffer = ({ state }, track) => ({
  title: `The track ${track.name}`,
  commands: [
    { title: "Collapse track", run: () => choose(state, track, "collapsed") },
    { title: "Hide track", run: () => choose(state, track, "hidden") },
    choicesIn(state).has(idOf(track)) && {
      title: "Usual size",
      run: () => choose(state, track, null),
    },
  ],
});

/** @param {Stage} stage */
export function trackControls(stage) {
  const { state } = stage.scene;
  const list = el("div", { class: "ticks" });
  const reset = button("Show all at their usual size", () => state.set({ tracks: "" }));
  /** @type {Map<Track, HTMLInputElement>} */
  let boxes = new Map();
  stage.addEventListener("arrange", () => {
    const tracks = stage.margins.flatMap((margin) => margin.tracks);
    if (tracks.length !== boxes.size || tracks.some((track) => !boxes.has(track))) {
      const boxOf = (/** @type {Track} */ track) =>
        checkbox((on) => choose(state, track, on ? null : "hidden"));
      boxes = new Map(tracks.map((track) => [track, boxOf(track)]));
      fill(list, ...Array.from(boxes, ([track, box]) => field(track.name, box)));
    }
    const choices = choicesIn(state);
    reset.hidden = !choices.size;
    for (const [track, box] of boxes) box.checked = choices.get(idOf(track)) !== "hidden";
  });
  const how =
    "To resize a track, drag the edge of its label or gutter. Right-click it to collapse it.";
  return section("Tracks", list, reset, hint(how));
}

/** @param {Scene} scene @param {Track[]} tracks */
export const legendsOf = (scene, tracks) =>
  tracks.flatMap((track) => {
    const content = track.legend?.(scene).filter(Boolean) ?? [];
    return content.length ? [titled(track.name, content)] : [];
  });

/** @param {Stage} stage @param {(track: Track) => boolean} explained Whether it has its key elsewhere. */
export function trackKeys(stage, explained) {
  const list = el("div", { class: "stack" });
  let timer = 0;
  const update = () => {
    timer = 0;
    const shown = stage.margins.flatMap((margin) => [...margin.sizes.keys()]);
    const legends = legendsOf(
      stage.scene,
      shown.filter((track) => !explained(track)),
    );
    if (legends.map((each) => each.outerHTML).join("") !== list.innerHTML) fill(list, ...legends);
  };
  stage.addEventListener("still", () => {
    if (!timer) timer = setTimeout(update, 300);
  });
  return section("Key to the tracks", list);
}
