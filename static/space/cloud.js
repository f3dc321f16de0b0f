/** The points: projected, and painted pixel by pixel so that 100,000 keep up with a tour. */

import { blend } from "../core/colour.js";
import { COMPONENTS, sageTable } from "./tour.js";

/**
 * @import { Basis } from "./tour.js"
 * @import { Pen } from "../types.js"
 */

/** As the server takes it. @typedef {{ basis: Basis, dimensions: number, sage: number | null, slice: number | null }} Projection */

/** @typedef {{ x: number, y: number, scale: number }} Lens The centre, and device pixels to a unit. */

/** @typedef {{ paper: number, faded: number, ink: number, shades: Int32Array, brushes: number[], plain: boolean, selecting: boolean }} Inks */

const IN_VIEW = 1;
const SELECTED = 2;
/** The pass that paints a ring behind each brushed point, which so keeps its own colour. */
const RINGS = 4;

export class Cloud {
  /** @type {{ key: string, table: Float64Array } | null} */
  #sage = null;

  /** @param {ArrayBuffer} buffer A JSON header, then rows, coordinates, shades and flags. */
  constructor(buffer) {
    const length = new DataView(buffer).getUint32(0, true);
    /** @type {{ count: number, inside: number, legend: any, explained: number[], fitted_rows: number, fitted_columns: number, variable_columns: number }} */
    this.about = JSON.parse(new TextDecoder().decode(new Uint8Array(buffer, 4, length)));
    const { count } = this.about;
    this.rows = new Uint32Array(buffer, 4 + length, count);
    this.points = new Float32Array(buffer, 4 + length + 4 * count, COMPONENTS * count);
    this.shades = new Uint8Array(buffer, buffer.byteLength - 2 * count, count);
    this.flags = new Uint8Array(buffer, buffer.byteLength - count, count);
    this.xs = new Float32Array(count);
    this.ys = new Float32Array(count);
    this.depths = new Float32Array(count);
    this.outside = new Uint8Array(count);
    this.squares = Float32Array.from(this.rows, (_, point) => {
      let sum = 0;
      for (let at = point * COMPONENTS; at < (point + 1) * COMPONENTS; at++)
        sum += this.points[at] ** 2;
      return sum;
    });
    this.radius = Math.sqrt(this.squares.reduce((a, b) => Math.max(a, b), 1e-12));
  }

  /** @param {Projection} projection */
  project({ basis, dimensions, sage, slice }) {
    const { points, xs, ys, depths, outside, squares } = this;
    along(points, basis[0], xs);
    along(points, basis[1], ys);
    if (basis[2]) along(points, basis[2], depths);
    else depths.fill(0);
    outside.fill(0);
    if (!sage && slice === null) return;
    const key = `${dimensions} ${basis.length}`;
    if (this.#sage?.key !== key) this.#sage = { key, table: sageTable(dimensions, basis.length) };
    const { table } = this.#sage;
    const last = table.length - 1;
    const thickness = slice === null ? Infinity : slice * slice;
    for (let at = 0; at < xs.length; at++) {
      const square = xs[at] * xs[at] + ys[at] * ys[at] + depths[at] * depths[at];
      if (squares[at] - square > thickness) outside[at] = 1;
      if (!sage || !square) continue;
      const share = Math.sqrt(square) / sage;
      const place = Math.min(share * last, last - 1e-6);
      const step = place | 0;
      const factor = (table[step] + (table[step + 1] - table[step]) * (place - step)) / share;
      xs[at] *= factor;
      ys[at] *= factor;
    }
  }

  /** The least and greatest x and y. */
  bounds() {
    return [this.xs, this.ys].map((values) => {
      let [least, most] = [Infinity, -Infinity];
      for (let at = 0; at < values.length; at++) {
        if (values[at] < least) least = values[at];
        if (values[at] > most) most = values[at];
      }
      return [least, most];
    });
  }

  /** The nearest point to a place, if it is within reach. @param {number} x @param {number} y @param {number} reach */
  nearest(x, y, reach) {
    let [best, least] = [-1, reach * reach];
    for (let at = 0; at < this.xs.length; at++) {
      const square = (this.xs[at] - x) ** 2 + (this.ys[at] - y) ** 2;
      if (square < least && !this.outside[at]) [best, least] = [at, square];
    }
    return best;
  }

  /** Faded points first, then the others, then the selected. @param {Pen} pen @param {ImageData} image @param {Lens} lens @param {Inks} inks @param {number} size */
  paint(pen, image, lens, inks, size) {
    const { xs, ys, depths, flags, shades, outside } = this;
    const { width, height } = image;
    const pixels = new Int32Array(image.data.buffer).fill(inks.paper);
    const [left, top, scale] = [
      width / 2 - lens.x * lens.scale,
      height / 2 + lens.y * lens.scale,
      lens.scale,
    ];
    const haze = 150 / this.radius;
    const passes = [
      [0, size],
      ...(inks.brushes.length && !inks.plain ? [[RINGS, size + 4]] : []),
      [1, size],
      ...(inks.selecting
        ? [
            [2, size + 2],
            [3, size],
          ]
        : []),
    ];
    for (const [pass, diameter] of passes) {
      const offsets = disc(diameter, width);
      const margin = Math.ceil(diameter / 2);
      for (let at = 0; at < xs.length; at++) {
        const flag = flags[at];
        const rank = outside[at] || !(flag & IN_VIEW) ? 0 : flag & SELECTED ? 2 : 1;
        if (pass === RINGS ? !rank || flag < 4 : rank !== Math.min(pass, 2)) continue;
        const x = (left + xs[at] * scale) | 0;
        const y = (top - ys[at] * scale) | 0;
        if (x < margin || y < margin || x >= width - margin || y >= height - margin) continue;
        let colour = pass === 2 ? inks.ink : inks.faded;
        if (pass === RINGS) colour = inks.brushes[(flag >> 2) - 1];
        if (pass & 1) {
          colour =
            flag >> 2 && inks.plain ? inks.brushes[(flag >> 2) - 1] : inks.shades[shades[at]];
          if (pass === 1 && inks.selecting) colour = blend(colour, inks.paper, 130);
          // In 3D the far side is hazy, which is what shows depth.
          else if (depths[at] < 0)
            colour = blend(colour, inks.paper, Math.min(200, -depths[at] * haze) | 0);
        }
        const centre = y * width + x;
        for (let step = 0; step < offsets.length; step++) pixels[centre + offsets[step]] = colour;
      }
    }
    pen.putImageData(image, 0, 0);
  }
}

/** @param {Float32Array} points @param {number[]} axis @param {Float32Array} out */
function along(points, [a, b, c, d, e, f, g, h, i, j], out) {
  for (let point = 0, at = 0; point < out.length; point++, at += COMPONENTS) {
    out[point] =
      a * points[at] +
      b * points[at + 1] +
      c * points[at + 2] +
      d * points[at + 3] +
      e * points[at + 4] +
      f * points[at + 5] +
      g * points[at + 6] +
      h * points[at + 7] +
      i * points[at + 8] +
      j * points[at + 9];
  }
}

/** The pixels of a disc, as offsets in an image. @param {number} diameter @param {number} width */
function disc(diameter, width) {
  const offsets = [];
  const middle = (diameter - 1) / 2;
  for (let y = 0; y < diameter; y++) {
    for (let x = 0; x < diameter; x++) {
      const inside = Math.hypot(x - middle, y - middle) <= diameter / 2;
      if (inside) offsets.push((y - (diameter >> 1)) * width + x - (diameter >> 1));
    }
  }
  return Int32Array.from(offsets);
}
