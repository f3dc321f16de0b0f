"""Counts the differing and the missing cells in blocks, from runs or from cells."""

from functools import partial
from typing import Any

import numpy as np

from alignview.core.residues import Array, Cells
from alignview.core.runs import Runs
from alignview.core.scores import Scores, sums_between
from alignview.core.spans import Span, blocks_in
from alignview.store.levels import Classifier, Level, coarsen, factor


def _paired(planes: Array, kind: np.dtype[Any]) -> Array:
    paired: Array = planes[1].astype(kind)
    paired <<= 4 * kind.itemsize
    paired |= planes[0]
    return paired


def _score(
    classify: Classifier, baseline: Cells, kind: np.dtype[Any], symbols: Cells, cols: Array
) -> Array:
    return _paired(classify(symbols, baseline.take(cols)), kind)


def _covering(edges: Array, size: int, kind: np.dtype[Any]) -> Array:
    """How many of some ranges, given as their starts and their ends, hold each place."""
    if 8 * edges.size > size:
        steps = np.bincount(edges[0], minlength=size) - np.bincount(edges[1], minlength=size)
        return np.cumsum(steps.astype(kind), dtype=kind)
    marked = np.sort((2 * edges + [[0], [1]]).reshape(-1))
    depths = np.concatenate([[0], np.cumsum(1 - 2 * (marked & 1))]).astype(kind)
    return np.repeat(depths, np.diff(marked >> 1, prepend=0, append=size))


class BlockCounts:
    """Rows come in any order, each with the line of blocks that it belongs to.

    A block's two counts share one unsigned number, so that one addition serves both.
    """

    def __init__(self, classify: Classifier, baseline: Cells, level: Level, heights: Array) -> None:
        """`heights` has the number of rows that each line will get."""
        self._classify, self._baseline, self._level = classify, classify.baseline(baseline), level
        self._half = np.min_scalar_type(int(heights.max()) * factor(level[1])).newbyteorder("<")
        self._type = np.dtype(f"<u{2 * self._half.itemsize}")
        # A spare block takes what ends at the very edge.
        shape = len(heights), blocks_in(len(baseline), factor(level[1])) + 1
        self._sums = np.zeros(shape, self._type)
        self._scores: Scores | None = None
        #: What touches whole lines is added once, at the end: the rows that had runs, and by
        #: symbol, the blocks in which stretches start and end.
        self._run_rows = np.zeros(len(heights), self._type)
        self._stretches: dict[int, list[Array]] = {}

    def add_cells(self, cells: Cells, lines: Array, cols: Span) -> None:
        """The columns start on a block's corner."""
        (i, j), height = self._level, factor(self._level[0])
        planes = self._classify(cells, self._baseline[cols.slice])
        blocks = slice(cols.start // factor(j), blocks_in(cols.end, factor(j)))
        if np.array_equal(lines, lines[0] + np.arange(len(lines)) // height):
            counts = _paired(coarsen(planes, (0, 0), (i, j)), self._type)
            self._sums[lines[0] : lines[0] + len(counts), blocks] += counts
            return
        order = np.argsort(lines, kind="stable")
        counts, lines = _paired(coarsen(planes, (0, 0), (0, j)), self._type), lines[order]
        # Each turn takes at most one row of each line, which an indexed addition needs.
        firsts = np.flatnonzero(np.diff(lines, prepend=-1))
        sizes = np.diff(firsts, append=len(lines))
        sums = counts.take(order[firsts], axis=0)
        for turn in range(1, int(sizes.max())):
            more = np.flatnonzero(sizes > turn) if turn >= sizes.min() else slice(None)
            sums[more] += counts.take(order[firsts[more] + turn], axis=0)
        self._sums[lines[firsts], blocks] += sums

    def add_runs(self, runs: Runs, lines: Array) -> None:
        score = partial(_score, self._classify, self._baseline, self._type)
        self._scores = scores = self._scores or Scores(runs.guide, score)
        shift, flat = 2 * self._level[1], self._sums.reshape(-1)
        self._run_rows += np.bincount(lines, minlength=len(self._sums)).astype(self._type)

        firsts = lines.astype(np.intp) * self._sums.shape[1]
        places = np.repeat(firsts, np.diff(runs.point_bounds))
        places += runs.columns(runs.points) >> shift
        np.add.at(flat, places, scores.of_points(runs))

        # A stretch is all that lies before its end, less all that lies before its start.
        firsts = np.repeat(firsts, np.diff(runs.stretch_bounds))
        for code, which, edges in runs.stretches_by_code():
            running, blocks = scores.running(code), edges >> shift
            places = blocks + firsts.take(which)
            parts = running.take(edges) - running.take(blocks << shift)
            np.subtract.at(flat, places[0], parts[0])
            np.add.at(flat, places[1], parts[1])
            self._stretches.setdefault(code, []).append(places)

    def planes(self) -> Array:
        """Once, when all the rows are in."""
        if scores := self._scores:
            width, sums = len(self._baseline), self._sums[:, :-1]
            corners = np.append(np.arange(0, width, factor(self._level[1])), width)
            guide = sums_between(scores.line, corners) if self._level[1] else scores.line
            sums += self._run_rows[:, None] * guide
            for code, places in self._stretches.items():
                covering = _covering(np.concatenate(places, axis=1), self._sums.size, self._type)
                covering = covering.reshape(self._sums.shape)[:, :-1]
                covering *= np.diff(scores.running(code).take(corners))
                sums += covering
        halves = self._sums.view(self._half)
        return np.stack([halves[:, plane:-2:2] for plane in (0, 1)])
