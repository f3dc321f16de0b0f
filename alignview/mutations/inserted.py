"""Counts the residues that rows have between two neighbouring residues of the reference."""

from collections import Counter
from functools import partial

import numpy as np

from alignview.core.residues import GAP, Array
from alignview.core.runs import spread
from alignview.core.spans import Span
from alignview.mutations.positions import Positions
from alignview.mutations.sites import Sites, batches
from alignview.store.reader import Matrix, Store
from alignview.store.scan import scan_rows

#: The two columns that it lies between, and its residues.
Insertion = tuple[int, int, str]


def places(positions: Positions, cols: Span) -> Array:
    """The pairs of columns that an insertion may lie between, of which the first is in `cols`."""
    store, filled = positions.store, cols.indices[positions.letters(cols.indices) != GAP]
    edges = np.append(filled, positions.next_residue(cols.end - 1))
    flanks = np.stack([edges[:-1], edges[1:]], axis=1)
    roomy = (np.diff(edges) > 1) | bool(store.insertions)
    return np.asarray(flanks[roomy & (edges[1:] < store.shape[1])])


def _columns(flanks: Array) -> Array:
    return spread(flanks[:, 0], flanks[:, 1] - flanks[:, 0])


def _of_share(flanks: Array, store: Store, rows: Array) -> Counter[Insertion]:
    found, cols = Counter[Insertion](), _columns(flanks)
    for part in batches(rows, cols):
        sites = Sites(store, rows[part], cols)
        for left, right in flanks.tolist():
            texts, which = sites.insertions((left, right))
            counts = zip(texts, np.bincount(which).tolist(), strict=False)
            found.update({(left, right, text): count for text, count in counts if text and count})
    return found


def tallied(matrix: Matrix, flanks: Array) -> Counter[Insertion]:
    found = Counter[Insertion]()
    if len(flanks):
        work, rows = partial(_of_share, flanks), matrix.ascending_rows()
        for _, more in scan_rows(matrix.base, work, rows, _columns(flanks)):
            found.update(more)
    return found


def of_reference(positions: Positions, flanks: Array) -> set[Insertion]:
    """An A3M row has insertions of its own, which are no change from it."""
    store, row = positions.store, positions.sequence.row
    if row is None or not store.insertions:
        return set()
    return set(_of_share(flanks, store, np.array([row])))
