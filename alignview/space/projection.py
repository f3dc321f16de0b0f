"""Sequence space as the panel shows it: which points to send, and which a lasso holds."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from alignview.core.residues import Array
from alignview.core.spec import Part
from alignview.space.pca import COMPONENTS, SEED, space_of
from alignview.store.reader import Store

MOST_CORNERS = 2000
GRID = 200
AT_ONCE = 1 << 20


def _table(part: Part, key: str, width: int, longest: int) -> Array:
    lines = part.items(key, list, longest)
    if not all(
        len(line) == width and all(type(v) in (int, float) and abs(v) < 1e30 for v in line)
        for line in lines
    ):
        raise part.fault(key, f"must hold lists of {width} numbers")
    return np.array(lines, np.float64).reshape(-1, width)


def sage(radii: Array, dimensions: int, shown: int) -> Array:
    """Radii as shares of the data's own, spread so that a full ball would look evenly filled."""
    if dimensions <= shown:
        return radii
    # The incomplete beta function of r², by integrating its density over r.
    edges = np.linspace(0, 1, 4097)
    middles = (edges[1:] + edges[:-1]) / 2
    mass = np.r_[
        0, np.cumsum(middles ** (shown - 1) * (1 - middles**2) ** ((dimensions - shown) / 2))
    ]
    return np.asarray(np.interp(radii, edges, (mass / mass[-1]) ** (1 / shown)))


@dataclass(frozen=True, slots=True)
class Projection:
    #: Two or three orthonormal axes, the first two being the screen's.
    basis: Array
    #: The data's radius, if the sage display is on.
    sage_radius: float | None
    dimensions: int
    #: The greatest distance from the plane, if the slice display is on.
    thickness: float | None

    @classmethod
    def read(cls, part: Part) -> "Projection":
        basis = _table(part, "basis", COMPONENTS, 3) if part.has("basis") else np.eye(2, COMPONENTS)
        if len(basis) < 2:
            raise part.fault("basis", "must have two or three axes")
        return cls(
            basis,
            part.number("sage", 1e-9) if part.has("sage") else None,
            part.index("dimensions", COMPONENTS + 1) if part.has("dimensions") else COMPONENTS,
            part.number("slice", 0) if part.has("slice") else None,
        )

    def __call__(self, points: Array) -> tuple[Array, Array]:
        """Each point's place on screen, and whether it is in the slice."""
        shown = points @ self.basis.T.astype(np.float32)
        inside = np.ones(len(points), bool)
        if self.thickness is not None:
            apart = (points[:, : self.dimensions] ** 2).sum(axis=1) - (shown**2).sum(axis=1)
            inside = apart <= self.thickness**2
        if self.sage_radius:
            radii = np.maximum(np.linalg.norm(shown, axis=1) / self.sage_radius, 1e-9)
            shown *= (sage(radii, self.dimensions, len(self.basis)) / radii)[:, None]
        return shown[:, :2], inside

    def of_store(self, store: Store) -> tuple[Array, Array]:
        points = space_of(store).arrays["coordinates"]
        parts = [self(points[at : at + AT_ONCE]) for at in range(0, len(points), AT_ONCE)]
        return np.concatenate([p[0] for p in parts]), np.concatenate([p[1] for p in parts])


def lassoed(store: Store, part: Part) -> Array:
    """Which of all the rows lie in a polygon, drawn or not."""
    corners = _table(part, "polygon", 2, MOST_CORNERS)
    if len(corners) < 3:
        raise part.fault("polygon", "must have at least three corners")
    places, inside = Projection.read(part.part("projection")).of_store(store)
    near = np.flatnonzero(
        inside & ((places >= corners.min(0)) & (places <= corners.max(0))).all(axis=1)
    )
    near = near[np.argsort(places[near, 1])]
    xs, ys = places[near].T
    odd = np.zeros(len(near), bool)
    for (x0, y0), (x1, y1) in zip(corners, np.roll(corners, 1, axis=0), strict=True):
        level = slice(*np.searchsorted(ys, sorted([y0, y1])))
        if y0 != y1:
            odd[level] ^= xs[level] < x0 + (ys[level] - y0) * (x1 - x0) / (y1 - y0)
    mask = np.zeros(store.shape[0], bool)
    mask[near[odd]] = True
    return mask


@lru_cache(2)
def _shuffled(count: int) -> Array:
    return np.random.default_rng(SEED).permutation(count).astype(np.uint32)


def points_to_draw(store: Store, part: Part, budget: int) -> tuple[Array, int]:
    """Up to a budget of the rows in a viewport, and how many are in it.

    One row from each occupied cell of a grid comes first, so that no outlier is left out. The
    rest come in one fixed random order, so that zooming in only ever adds points.
    """
    rows = _shuffled(store.shape[0])
    if len(rows) <= budget:
        return np.arange(len(rows)), len(rows)
    places = Projection.read(part.part("projection")).of_store(store)[0][rows]
    box = _table(part, "viewport", 2, 2)
    low, high = box if len(box) == 2 else (places.min(axis=0), places.max(axis=0))
    inside = ((places >= low) & (places <= high)).all(axis=1)
    rows, places = rows[inside], places[inside]
    cell = ((places - low) / np.maximum(high - low, 1e-9) * (GRID - 1)).astype(np.int32) @ [GRID, 1]
    first = np.full(GRID * GRID, len(rows))
    np.minimum.at(first, cell, np.arange(len(rows)))
    chosen = np.zeros(len(rows), bool)
    chosen[first[first < len(rows)][:budget]] = True
    chosen[np.flatnonzero(~chosen)[: budget - int(chosen.sum())]] = True
    return np.sort(rows[chosen]).astype(np.int64), len(rows)
