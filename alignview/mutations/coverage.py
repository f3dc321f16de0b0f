"""How many of a view's rows have each residue, or an inner gap, in each column."""

from functools import partial

import numpy as np

from alignview.core.residues import STANDARD, Array
from alignview.core.runs import Runs
from alignview.core.spans import Span
from alignview.mutations.ends import sequenced, sequenced_in_store
from alignview.store.pieces import bands_of, pieces
from alignview.store.reader import Matrix, Store
from alignview.store.scan import scan_rows
from alignview.views.view import View


def _steps(edges: Array, changes: Array) -> Array:
    edges, places = np.unique(edges, return_inverse=True)
    return np.stack([edges, np.bincount(places, changes).astype(np.int64)])


def _of_share(store: Store, rows: Array) -> Array:
    """The columns at which the number of sequenced rows changes, and by how much."""
    bands = bands_of(store, rows, store.everything.cols)
    as_runs = np.repeat(bands.as_runs, np.diff(bands.bounds))
    ends = [sequenced_in_store(store, rows, np.flatnonzero(~as_runs))]
    for _, _, runs in pieces(store, rows[as_runs], store.everything.cols):
        assert isinstance(runs, Runs)
        ends.append(sequenced(runs))
    firsts, lasts = np.concatenate(ends, axis=1)
    (starts, more), (stops, fewer) = (
        np.unique(edges[firsts < lasts], return_counts=True) for edges in (firsts, lasts)
    )
    return np.stack([np.r_[starts, stops], np.r_[more, -fewer]])


def _sequenced_rows(matrix: Matrix) -> Array:
    store = matrix.base
    shares = scan_rows(store, _of_share, matrix.ascending_rows(), store.everything.cols)
    return _steps(*np.concatenate([np.zeros((2, 1), np.int64), *(s for _, s in shares)], axis=1))


def covering_counts(matrix: Matrix, cols: Span) -> Array:
    """For the store's columns: a line for each standard residue, and one for inner gaps."""
    store, name = matrix.base, f"sequenced_{matrix.revision}"
    counts = matrix.store_counts(cols.indices) if isinstance(matrix, View) else store.counts(cols)
    counts = counts[: len(STANDARD[store.alphabet]) + 1].astype(np.int64)
    edges, changes = store.sidecar.cache.array(name, partial(_sequenced_rows, matrix), matrix.size)
    within = np.cumsum(changes)[np.searchsorted(edges, cols.indices, "right") - 1]
    counts[-1] -= matrix.shape[0] - within
    return counts
