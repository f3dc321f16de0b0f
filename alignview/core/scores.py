"""Sums over a row's cells, taken from its runs: the guide's own sum, and what each run changes."""

from collections.abc import Callable

import numpy as np

from alignview.core.residues import Array, Cells
from alignview.core.runs import SYMBOLS, Runs, stride_of

#: A number, or a line of numbers, for each of some symbols in its column.
Score = Callable[[Cells, Array], Array]


def sums_between(values: Array, bounds: Array) -> Array:
    sums = np.zeros((len(bounds) - 1, *values.shape[1:]), values.dtype)
    filled = np.flatnonzero(bounds[1:] > bounds[:-1])
    sums[filled] = np.add.reduceat(values, bounds[filled], dtype=values.dtype)
    return sums


class Scores:
    """Unsigned scores will do, since a negative change wraps round and the sums wrap back."""

    def __init__(self, guide: Cells, score: Score) -> None:
        self._score, self._cols = score, np.arange(len(guide))
        #: The guide's own.
        self.line = score(guide, self._cols)
        #: The change for every key, where points are many enough to repay a table.
        self._by_key = self.line[:0]
        self._running: dict[int, Array] = {}

    def of_points(self, runs: Runs) -> Array:
        """By how much each point changes the score."""
        stride = stride_of(runs.width)
        size = (int(runs.points.max(initial=0)) // stride + 1) * stride
        if len(self._by_key) < size <= 3 * len(runs.points):
            self._by_key = self._changes(runs, np.arange(size, dtype=np.uint32))
        if size <= len(self._by_key):
            return self._by_key.take(runs.points, axis=0)
        return self._changes(runs, runs.points)

    def _changes(self, runs: Runs, keys: Array) -> Array:
        codes, cols = runs.decoded(keys)
        cols = np.minimum(cols, runs.width - 1, dtype=np.intp)  # The spare column has no score.
        changes = self._score(SYMBOLS.take(codes), cols)
        changes -= self.line.take(cols, axis=0)
        return changes

    def running(self, code: int) -> Array:
        """The change that a symbol would make if it filled all the columns before each one."""
        if code not in self._running:
            changes = self._score(np.full(len(self._cols), SYMBOLS[code]), self._cols)
            running = np.zeros((len(changes) + 1, *changes.shape[1:]), changes.dtype)
            np.cumsum(changes - self.line, axis=0, dtype=changes.dtype, out=running[1:])
            self._running[code] = running
        return self._running[code]

    def row_sums(self, runs: Runs) -> Array:
        changes = np.empty((len(runs.stretches), *self.line.shape[1:]), self.line.dtype)
        for code, which, (starts, ends) in runs.stretches_by_code():
            running = self.running(code)
            changes[which] = running.take(ends, axis=0) - running.take(starts, axis=0)
        sums = sums_between(self.of_points(runs), runs.point_bounds)
        sums += sums_between(changes, runs.stretch_bounds)
        sums += self.line.sum(axis=0, dtype=self.line.dtype)
        return sums
