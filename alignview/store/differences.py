"""Reads the runs that a store keeps of its rows."""

from collections.abc import Callable

import numpy as np

from alignview.core.errors import StoreError
from alignview.core.residues import Array
from alignview.core.runs import WIDEST, Runs, spread
from alignview.core.scores import sums_between
from alignview.core.spans import blocks_in
from alignview.store.containers import Container
from alignview.store.flat import Flat

GROUP = "differences"
#: The rows that are either all kept as runs, or all left as cells.
BAND = 256


def checksums(runs: Runs, rows: Array) -> Array:
    """The sum of each row's keys, and of its number from 1, so that zeros never pass."""
    sums = sums_between(runs.points, runs.point_bounds)
    sums += sums_between(runs.stretches.reshape(-1), 2 * runs.stretch_bounds)
    return np.asarray(sums + (rows + 1).astype(np.uint32))


class Differences:
    def __init__(
        self, container: Container, shape: tuple[int, int], fault: Callable[[str], StoreError]
    ) -> None:
        """Raises ValueError if the datasets are malformed."""
        self.fault = fault
        #: For each band, whether it has no runs.
        self.diverse = self._whole(container, "diverse", blocks_in(shape[0], BAND)) > 0
        self.diverse_share = float(self.diverse.mean())
        #: The keys in a row that has runs, on average.
        self.words = 0.0
        if self.diverse.all():
            return
        self.guide = self._whole(container, "guide", shape[1])
        parts = [container.flat(f"{GROUP}/{name}") for name in ("index", "points", "stretches")]
        self._index, self._points, self._stretches = parts
        outline = [(part.dtype.str, part.shape[1:]) for part in parts]
        sound = outline[1:] == [("<u4", ()), ("<u4", (2,))]
        sound &= outline[0] in [("<u4", (3,)), ("<i8", (3,))]
        if not sound or self._index.shape[0] != shape[0] + 1 or shape[1] > WIDEST:
            raise ValueError
        rows = shape[0] - BAND * int(self.diverse[:-1].sum())
        self.words = (self._points.shape[0] + 2 * self._stretches.shape[0]) / rows

    @staticmethod
    def _whole(container: Container, name: str, size: int) -> Array:
        grid = container.grid(f"{GROUP}/{name}")
        if grid.shape != (size,) or grid.dtype != np.uint8 or grid.chunks[0] > 1 << 20:
            raise ValueError
        return grid.read()

    def read(self, rows: Array) -> Runs:
        """Some rows of bands that have runs. They must ascend."""
        index, places = self._index.read(rows, rows + 2)
        firsts, lasts = (index.take(at, axis=0).astype(np.int64) for at in (places, places + 1))
        points, point_bounds = self._part(self._points, firsts[:, 0], lasts[:, 0])
        stretches, stretch_bounds = self._part(self._stretches, firsts[:, 1], lasts[:, 1])
        runs = Runs(self.guide, points, stretches, point_bounds, stretch_bounds)
        # One that ends before its start wraps round.
        too_long = (stretches[:, 1] - stretches[:, 0]).max(initial=0) > runs.width
        if too_long or (checksums(runs, rows) != lasts[:, 2]).any():
            raise self.fault("a row's differences fail their checksum")
        return runs

    def _part(self, flat: Flat, starts: Array, ends: Array) -> tuple[Array, Array]:
        sizes = ends - starts
        within = starts[0] >= 0 and ends[-1] <= flat.shape[0] and sizes.max() <= len(self.guide)
        if not within or sizes.min() < 0 or (starts[1:] < ends[:-1]).any():
            raise self.fault("the index of its differences is out of order")
        values, places = flat.read(starts, ends)
        bounds = np.concatenate([[0], np.cumsum(sizes)])
        if len(values) > bounds[-1]:
            values = values.take(spread(places, sizes), axis=0)
        return values, bounds
