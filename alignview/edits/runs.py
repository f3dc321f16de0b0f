"""An edited alignment's runs, from its store's. So questions about every row stay as quick."""

from functools import cached_property

import numpy as np

from alignview.core.residues import GAP, Array, Cells
from alignview.core.runs import Runs, spread, stride_of
from alignview.core.spans import Span
from alignview.edits import cells
from alignview.edits.axis import Ranges
from alignview.edits.state import State
from alignview.store.differences import BAND, Differences
from alignview.store.reader import Store

#: A band with more rows than this whose runs must be found from their cells is read as cells.
MOST_FROM_CELLS = 16


class EditedDifferences(Differences):
    def __init__(self, store: Store, stored: Differences, state: State) -> None:
        self._store, self._stored, self._state, self.fault = store, stored, state, stored.fault
        bands = Ranges.of(np.flatnonzero(stored.diverse))
        diverse = Ranges(bands.starts * BAND, bands.ends * BAND)
        #: The ids of the rows that have no stored runs, or others by now.
        self._lacking = Ranges.chained(diverse, state.lines.altered(state.rows.unused)).ascending()
        tops = np.arange(0, len(state.rows), BAND)
        ids = state.rows.id_ranges(Ranges(tops, np.append(tops[1:], len(state.rows))))
        sizes, below = ids.ends - ids.starts, self._lacking.count_below
        counts = np.bincount(
            (np.cumsum(sizes) - sizes) // BAND, below(ids.ends) - below(ids.starts)
        )
        self.diverse = (counts > MOST_FROM_CELLS) | stored.diverse.all()
        self.diverse_share = float(self.diverse.mean())
        # A row that has slid differs from the guide nearly everywhere.
        slid = counts[~self.diverse].sum() / len(state.rows)
        self.words = stored.words + float(slid) * len(state.columns) / 4

    @cached_property
    def _columns(self) -> tuple[Array, Array]:
        """The store's columns that are left, and their places."""
        ids = self._state.columns.order.numbers
        places = np.flatnonzero(ids < self._store.shape[1])
        return ids[places], places

    @cached_property
    def guide(self) -> Cells:  # type: ignore[override]
        guide, (left, places) = np.full(len(self._state.columns), GAP, np.uint8), self._columns
        guide[places] = self._stored.guide[left]
        return guide

    def read(self, rows: Array) -> Runs:
        ids, (left, places) = self._state.rows.ids(rows), self._columns
        lacking = self._lacking.holds(ids) | (not len(left))
        own, others = np.flatnonzero(~lacking), np.flatnonzero(lacking)
        own, parts = own[np.argsort(ids[own], kind="stable")], []
        if len(own):
            parts.append(_widened(self._stored.read(ids[own]).in_columns(left), places, self.guide))
        cols = np.arange(len(self.guide))
        for some in Span(0, len(others)).pieces(max(1, cells.CELLS_AT_ONCE // len(cols))):
            block = cells.marked(self._store, self._state, rows[others[some.slice]], cols)
            found = Runs.found(block & cells.UNMARKED, self.guide)
            assert found is not None
            parts.append(found)
        runs, order = Runs.stacked(parts), np.concatenate([own, others])
        return runs if (order[1:] > order[:-1]).all() else runs.take(np.argsort(order))


def _widened(runs: Runs, places: Array, guide: Cells) -> Runs:
    """With their columns at these places. A stretch is cut wherever columns come between."""
    if len(places) == len(guide):
        return runs
    stride = stride_of(len(guide))
    codes, cols = runs.decoded(runs.points)
    points = codes * np.uint32(stride) + places.take(cols).astype(np.uint32)
    codes, edges = runs.decoded(runs.stretches)
    cuts = np.concatenate([[0], np.flatnonzero(np.diff(places) > 1) + 1, [len(places)]])
    first = np.searchsorted(cuts, edges[:, 0], "right") - 1
    counts = np.searchsorted(cuts, edges[:, 1]) - first
    at, edges = spread(first, counts), np.repeat(edges, counts, axis=0)
    starts = places.take(np.maximum(edges[:, 0], cuts[at]))
    ends = places.take(np.minimum(edges[:, 1], cuts[at + 1]) - 1) + 1
    stretches = np.stack([starts, ends], axis=1) + np.repeat(codes, counts, axis=0) * stride
    bounds = np.append(0, np.cumsum(counts))[runs.stretch_bounds]
    return Runs(guide, points, stretches.astype(np.uint32), runs.point_bounds, bounds)
