"""Counts the differing and the missing cells in blocks, from runs or from cells."""

from functools import partial
from typing import Any

import numpy as np

from alignview.core.residues import Array, Cells
from alignview.core.runs import Runs
from alignview.core.scores import Scores
from alignview.core.spans import Span, blocks_in
from alignview.store.levels import Classifier, Level, coarsen, count_type, factor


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
    marked = np.sort((2 * edges + [[0], [1]]).reshape(-1))
    depths = np.concatenate([[0], np.cumsum(1 - 2 * (marked & 1))]).astype(kind)
    return np.repeat(depths, np.diff(marked >> 1, prepend=0, append=size))


class BlockCounts:
    """Rows come in any order, each with the line of blocks that it belongs to.

    A block's two counts share one unsigned number, so that one addition serves both.
    """

    def __init__(self, classify: Classifier, baseline: Cells, level: Level, height: int) -> None:
        self._classify, self._baseline, self._level = classify, classify.baseline(baseline), level
        self._half = count_type(level)
        self._type = np.dtype(f"<u{2 * self._half.itemsize}")
        # A spare block takes what ends at the very edge.
        self._sums = np.zeros((height, blocks_in(len(baseline), factor(level[1])) + 1), self._type)
        self._scores: Scores | None = None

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
        shift, low = 2 * self._level[1], int(lines.min())
        sums = self._sums[low : lines.max() + 1]
        flat, corners = sums.reshape(-1), np.arange(0, runs.width, 1 << shift)
        heights = np.bincount(lines - low).astype(self._type)
        line = np.add.reduceat(scores.line, corners, dtype=self._type) if shift else scores.line
        sums[:, :-1] += heights[:, None] * line

        firsts = (lines - low).astype(np.intp) * sums.shape[1]
        places = np.repeat(firsts, np.diff(runs.point_bounds))
        places += runs.decoded(runs.points)[1] >> shift
        np.add.at(flat, places, scores.of_points(runs))

        # A stretch is all that lies before its end, less all that lies before its start.
        firsts = np.repeat(firsts, np.diff(runs.stretch_bounds))
        for which, edges, running in scores.of_stretches(runs):
            blocks = edges >> shift
            places, parts = blocks + firsts[which], running[edges] - running[blocks << shift]
            np.subtract.at(flat, places[0], parts[0])
            np.add.at(flat, places[1], parts[1])
            covering = _covering(places, len(flat), self._type).reshape(sums.shape)[:, :-1]
            covering *= np.diff(running[np.append(corners, runs.width)])
            sums[:, :-1] += covering

    def planes(self) -> Array:
        halves = self._sums.view(self._half)
        return np.stack([halves[:, plane:-2:2] for plane in (0, 1)])
