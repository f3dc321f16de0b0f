"""Whether two stores hold the same alignment."""

import numpy as np

from alignview.store.reader import Store

ROWS_AT_ONCE = 1 << 14


def _outline(store: Store) -> tuple[object, ...]:
    tracks = store.tracks(store.everything.cols)
    return store.shape, store.alphabet, store.partitions, store.chains, tracks, not store.insertions


def same_alignment(a: Store, b: Store) -> bool:
    """Stockholm's lines count only where both have kept them, as the first stores did not."""
    if _outline(a) != _outline(b):
        return False
    texts = [(a.headers, b.headers), (a.insertions, b.insertions)]
    if a.has_markup and b.has_markup:
        if list(a.file_markup()) != list(b.file_markup()) or bool(a.row_markup) != bool(
            b.row_markup
        ):
            return False
        texts.append((a.row_markup, b.row_markup))
    for rows in a.everything.rows.pieces(ROWS_AT_ONCE):
        if any(ours.read(rows) != theirs.read(rows) for ours, theirs in texts if ours and theirs):
            return False
    return all(np.array_equal(cells, b.cells(rows, cols)) for rows, cols, cells in a.in_row_order())
