"""Sorts rows into those that are read as runs and the rest, without reading the rest."""

from collections.abc import Iterator

import numpy as np

from alignview.core.residues import Array
from alignview.core.runs import Runs
from alignview.core.spans import Span
from alignview.store.pieces import bands_of, pieces
from alignview.store.reader import Store

#: Translating a cell takes about this many times as long as reading it.
WEIGHT = 4


def rows_as_runs(store: Store, rows: Array, cols: Span) -> Array:
    """Which of some ascending rows are quicker as runs, for these columns."""
    bands = bands_of(store, rows, Span(0, min(WEIGHT * len(cols), store.shape[1])))
    return np.repeat(bands.as_runs, np.diff(bands.bounds))


def runs_of(store: Store, rows: Array, cols: Span) -> Iterator[Runs]:
    """Those rows, in pieces."""
    # What comes as runs for some columns does so for all.
    for piece in pieces(store, rows, store.everything.cols):
        assert isinstance(piece.content, Runs)
        yield piece.content.in_columns(cols)
