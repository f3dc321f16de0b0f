"""An edited alignment's runs, from its store's. So questions about every row stay as quick."""

import numpy as np

from alignview.core.residues import Array, Cells
from alignview.core.runs import Runs
from alignview.core.spans import Span
from alignview.edits import cells
from alignview.edits.axis import Ranges
from alignview.edits.line_runs import LineRuns, has_runs
from alignview.edits.lines import PLAIN
from alignview.edits.state import State
from alignview.store.differences import BAND, Differences
from alignview.store.reader import Store

#: A band with more rows than this whose runs must be found from their cells is read as cells.
MOST_FROM_CELLS = 16


class EditedDifferences(Differences):
    def __init__(self, store: Store, stored: Differences, state: State) -> None:
        self._store, self._state, self.fault = store, state, stored.fault
        bands = Ranges.of(np.flatnonzero(stored.diverse))
        diverse = Ranges(bands.starts * BAND, bands.ends * BAND)
        line = state.lines.commonest(store.shape[0])
        line = line if has_runs(store, line) else PLAIN
        self._usual = LineRuns(store, stored, line, state.columns)
        unusual, added = (
            state.lines.unlike(line, store.shape[0]),
            Ranges.one(store.shape[0], state.rows.unused),
        )
        #: The ids of the rows whose runs must be found from their cells.
        self._lacking = Ranges.chained(diverse, unusual, added).ascending()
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

    @property
    def guide(self) -> Cells:  # type: ignore[override]
        return self._usual.guide

    def read(self, rows: Array) -> Runs:
        ids = self._state.rows.ids(rows)
        lacking = self._lacking.holds(ids)
        own, others = np.flatnonzero(~lacking), np.flatnonzero(lacking)
        own = own[np.argsort(ids[own], kind="stable")]
        parts = [self._usual.read(ids[own])] if len(own) else []
        cols = np.arange(len(self.guide))
        for some in Span(0, len(others)).pieces(max(1, cells.CELLS_AT_ONCE // len(cols))):
            block = cells.marked(self._store, self._state, rows[others[some.slice]], cols)
            found = Runs.found(block & cells.UNMARKED, self.guide)
            assert found is not None
            parts.append(found)
        runs, order = Runs.stacked(parts), np.concatenate([own, others])
        return runs if (order[1:] > order[:-1]).all() else runs.take(np.argsort(order))
