/** Says how far the server is with tiles that take a scan of the rows. */

import { layersOf } from "../stage/layers.js";

/**
 * @import { Stage } from "../stage/stage.js"
 * @import { Minimap } from "./minimap.js"
 * @import { Notices } from "./notices.js"
 */

/** @param {number} share */
const sentence = (share) => `Counting every row: ${Math.floor(100 * share)}%`;

/** @param {Stage} stage @param {Minimap} minimap @param {Notices} notices */
export function explainWaits(stage, minimap, notices) {
  let said = "";
  stage.addEventListener("frame", () => {
    const { tiles, camera, detail } = stage.scene;
    const mapped = tiles.waiting.get(stage.raster.backdrop);
    minimap.say(mapped === undefined ? "" : sentence(mapped));
    const [awaited] = tiles.waiting.size
      ? layersOf(stage.scene).filter(
          (at) => tiles.waiting.has(at) && !tiles.covers(at, camera.box()),
        )
      : [];
    const hint = awaited === detail.layer ? ". Zoom in to read the rows meanwhile." : "";
    const text = awaited ? sentence(tiles.waiting.get(awaited) ?? 0) + hint : "";
    if (text === said) return;
    said = text;
    if (text) notices.show("waiting", "note", text);
    else notices.clear("waiting");
  });
}
