"""The counts of each symbol in some columns, over any of a store's rows."""

from functools import partial

import numpy as np

from alignview.core.residues import Array
from alignview.core.spans import Span
from alignview.store.counting import Tally, add_tally, by_symbol, tally
from alignview.store.pieces import groups, pieces
from alignview.store.reader import Store
from alignview.store.scan import scan_rows


def stored_counts(store: Store, cols: Array | Span) -> Array:
    """Over all rows. Columns must ascend."""
    parts = (
        store.counts(Span.block(block, 4096, store.shape[1]))[:, offsets]
        for block, _, offsets in groups(cols, 4096)
    )
    return np.concatenate([np.empty((len(store.symbols), 0), np.uint8), *parts], axis=1)


def _tally(cols: Array | Span, store: Store, rows: Array) -> Tally:
    total: Tally = {}
    for _, strip, content in pieces(store, rows, cols, least=(4096, 1)):
        add_tally(total, tally(content), strip.start, len(cols))
    return total


def count_rows(store: Store, rows: Array, cols: Array | Span) -> Array:
    """Rows and columns must ascend."""
    if len(rows) == store.shape[0]:
        return stored_counts(store, cols)
    total: Tally = {}
    for _, more in scan_rows(store, partial(_tally, cols), rows, cols):
        add_tally(total, more, 0, len(cols))
    return by_symbol(total, len(cols), len(rows), store.symbols, store.alphabet)
