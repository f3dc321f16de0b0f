/** A grand tour: geodesics between orthonormal bases. A basis is a list of unit vectors. */

/** @typedef {number[][]} Basis */

export const COMPONENTS = 10;
const STOPS = 12;

/** @param {number[]} a @param {number[]} b */
const dot = (a, b) => a.reduce((sum, value, at) => sum + value * b[at], 0);

/** @param {number[][]} vectors @param {number[]} weights */
export const combine = (vectors, weights) =>
  vectors[0].map((_, at) =>
    dot(
      weights,
      vectors.map((vector) => vector[at]),
    ),
  );

/** @param {Basis} vectors */
function orthonormal(vectors) {
  /** @type {Basis} */
  const basis = [];
  for (const vector of vectors) {
    const rest = basis.reduce((left, unit) => combine([left, unit], [1, -dot(left, unit)]), vector);
    basis.push(combine([rest], [1 / Math.hypot(...rest)]));
  }
  return basis;
}

/** The eigenvectors of a small symmetric matrix, by Jacobi's rotations. @param {number[][]} matrix */
function eigenvectors(matrix) {
  const vectors = matrix.map((row, i) => row.map((_, j) => Number(i === j)));
  /** @type {(u: number[], v: number[]) => number} */
  const form = (u, v) => dot(u, combine(matrix, v));
  for (let sweep = 0; sweep < 12; sweep++) {
    for (let p = 0; p < vectors.length; p++) {
      for (let q = p + 1; q < vectors.length; q++) {
        const [u, v] = [vectors[p], vectors[q]];
        const angle = Math.atan2(2 * form(u, v), form(u, u) - form(v, v)) / 2;
        vectors[p] = combine([u, v], [Math.cos(angle), Math.sin(angle)]);
        vectors[q] = combine([u, v], [-Math.sin(angle), Math.cos(angle)]);
      }
    }
  }
  return vectors;
}

/**
 * The shortest way from one plane to another. It does not spin within the plane, so it ends on
 * the other plane but not on its very axes.
 * @param {Basis} from @param {Basis} to
 */
export function geodesic(from, to) {
  const cosines = from.map((axis) => to.map((other) => dot(axis, other)));
  const turns = eigenvectors(cosines.map((a) => cosines.map((b) => dot(a, b))));
  // Each principal direction turns towards its own shadow on the other plane.
  const arcs = turns.map((turn) => {
    const start = combine(from, turn);
    const shadow = combine(
      to,
      to.map((axis) => dot(axis, start)),
    );
    const away = combine([shadow, start], [1, -dot(shadow, start)]);
    const size = Math.hypot(...away);
    return {
      start,
      away: combine([away], [size > 1e-9 ? 1 / size : 0]),
      angle: Math.atan2(size, dot(shadow, start)),
    };
  });
  return {
    length: Math.hypot(...arcs.map(({ angle }) => angle)),
    at(/** @type {number} */ share) {
      const moved = arcs.map(({ start, away, angle }) =>
        combine([start, away], [Math.cos(share * angle), Math.sin(share * angle)]),
      );
      return from.map((_, axis) =>
        combine(
          moved,
          turns.map((turn) => turn[axis]),
        ),
      );
    },
  };
}

export class Tour {
  /** @type {ReturnType<typeof geodesic>[]} */
  #legs = [];
  /** How far along the tour each basis is, in radians. */
  stops = [0];

  /** @param {number} shown 2 or 3. @param {number} dimensions The components that have any variance. */
  constructor(shown, dimensions) {
    /** @type {Basis} */
    this.first = Array.from({ length: shown }, (_, axis) =>
      Array.from({ length: COMPONENTS }, (_, at) => Number(at === axis)),
    );
    // The same tour each time, so that a place on the timeline can be found again.
    let seed = 1;
    const uniform = () => {
      seed = (seed * 48271) % 2147483647;
      return seed / 2147483647;
    };
    const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
    let basis = this.first;
    for (let stop = 1; stop <= STOPS && dimensions > shown; stop++) {
      const random = () =>
        orthonormal(basis.map((axis) => axis.map((_, at) => (at < dimensions ? normal() : 0))));
      const leg = geodesic(basis, stop === STOPS ? this.first : random());
      this.#legs.push(leg);
      this.stops.push(this.length + leg.length);
      basis = leg.at(1);
    }
  }

  get length() {
    return this.stops[this.stops.length - 1];
  }

  /** @param {number} way */
  at(way) {
    if (!way || !this.#legs.length) return this.first;
    const leg = Math.min(
      this.#legs.length - 1,
      this.stops.findLastIndex((stop) => stop <= way),
    );
    return this.#legs[leg].at((way - this.stops[leg]) / this.#legs[leg].length);
  }
}

/** A basis of three, seen from another side. @param {Basis} basis @param {number} yaw @param {number} pitch */
export function orbited(basis, yaw, pitch) {
  const [cy, sy, cp, sp] = [Math.cos(yaw), Math.sin(yaw), Math.cos(pitch), Math.sin(pitch)];
  return [
    [cy, 0, sy],
    [sp * sy, cp, -sp * cy],
    [-cp * sy, sp, cp * cy],
  ].map((weights) => combine(basis, weights));
}

/**
 * The sage display's new radius for each of some even steps of the old, both as shares of the
 * data's. It is the incomplete beta function of r², found by integrating its density over r.
 * @param {number} dimensions @param {number} shown
 */
export function sageTable(dimensions, shown, steps = 4096) {
  const table = new Float64Array(steps + 1);
  for (let step = 0; step < steps; step++) {
    const r = (step + 0.5) / steps;
    table[step + 1] =
      table[step] + r ** (shown - 1) * (1 - r * r) ** (Math.max(0, dimensions - shown) / 2);
  }
  return table.map((mass) => (mass / table[steps]) ** (1 / shown));
}
