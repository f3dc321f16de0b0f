/** Tells the tooltip a residue's number in its own row. */

import { el, say } from "../core/dom.js";
import { whole } from "../core/numbers.js";
import { GAPS } from "../stage/look.js";
import { readFrame } from "../tiles/frames.js";

/**
 * @import { Cell, Grid, Scene } from "../types.js"
 * @import { Viewer } from "../viewer.js"
 */

/** Numbering a row reads all of it, so it is asked for only once the pointer rests, beside the stream. */
const REST_MS = 60;

/** @param {Viewer} viewer @returns {(cell: Cell, scene: Scene) => HTMLElement | false} */
export function residueNumbers(viewer) {
  /** @type {{ key: string, tile: Grid } | null} */
  let held = null;
  let timer = 0;
  /** One row at a time. */
  let asked = Promise.resolve();
  return ({ row, col }, { tiles, layout, detail }) => {
    clearTimeout(timer);
    const label = detail.cells && row >= 0 && col >= 0 && tiles.label(row);
    if (!label || GAPS.includes(tiles.residue(row, col) ?? "-")) return false;
    const layer = `numbers/${label.tile.rows[label.at] + 1}/0`;
    const width = tiles.extent(layer)[1];
    const route = `/tiles/${layer}/0/${Math.floor(col / width)}`;
    const key = `${route} ${layout.revision}`;
    const line = el("p", {}, "\u00a0");
    const tell = (/** @type {Grid} */ { values, shape }) =>
      say(line, `Residue ${whole(values[shape[1] + (col % width)])} of this row`);
    const ask = async () => {
      if (!line.isConnected) return;
      if (held?.key !== key) {
        const response = await viewer.api.request(route, { view: layout.view?.id });
        held = { key, tile: (await readFrame(await response.arrayBuffer()).decode()).value };
      }
      tell(held.tile);
    };
    const enqueue = () => {
      // Whatever is wrong, the stream says so.
      asked = asked.then(ask).catch(() => line.remove());
    };
    if (held?.key === key) tell(held.tile);
    else timer = setTimeout(enqueue, REST_MS);
    return line;
  };
}
