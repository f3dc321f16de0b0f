"""How many of a view's rows have each residue, or an inner gap, in each column."""

from functools import partial

import numpy as np

from alignview.core.residues import STANDARD, Array
from alignview.core.spans import Span
from alignview.mutations.ends import sequenced_in_store
from alignview.store.reader import Matrix, Store
from alignview.store.scan import scan_rows
from alignview.views.view import View


def _steps(edges: Array, changes: Array) -> Array:
    edges, places = np.unique(edges, return_inverse=True)
    return np.stack([edges, np.bincount(places, changes).astype(np.int64)])


def _of_share(store: Store, rows: Array) -> Array:
    """The columns at which the number of sequenced rows changes, and by how much."""
    firsts, lasts = sequenced_in_store(store, rows)
    (starts, more), (stops, fewer) = (
        np.unique(edges[firsts < lasts], return_counts=True) for edges in (firsts, lasts)
    )
    return np.stack([np.r_[starts, stops], np.r_[more, -fewer]])


def _sequenced_rows(matrix: Matrix) -> Array:
    store = matrix.base
    shares = scan_rows(
        store, _of_share, matrix.ascending_rows(), store.everything.cols, by_site=True
    )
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
