"""Reads chosen rows and columns of a store, wherever they lie."""

from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from alignview.core.residues import Array, Cells
from alignview.store.reader import Store


def groups(indices: Array, size: int) -> Iterator[tuple[int, Array | slice, Array | slice]]:
    """For each block that the indices touch: its number, their places, and their offsets in it."""
    blocks = indices // size
    ordered = bool((indices[1:] > indices[:-1]).all())
    order = np.arange(len(indices)) if ordered else np.argsort(blocks, kind="stable")
    cuts = np.flatnonzero(np.diff(blocks[order], prepend=-1, append=-1)).tolist()
    for start, end in pairwise(cuts):
        places = order[start:end]
        offsets = indices[places] % size
        first, last = int(offsets[0]), int(offsets[-1])
        solid = (ordered or end - start == 1) and last - first == end - start - 1
        yield (
            int(blocks[places[0]]),
            slice(start, end) if ordered else places,
            slice(first, last + 1) if solid else offsets,
        )


def gather(
    store: Store, rows: Array, cols: Array, tile: Callable[[tuple[int, int]], Array] | None = None
) -> Cells:
    """`tile` gives an inflated tile; by default it is read from the store."""
    tile = tile or store.residues.chunk
    cells = np.empty((len(rows), len(cols)), np.uint8)
    strips = list(groups(cols, store.tile_shape[1]))
    for down, lines, row_offsets in groups(rows, store.tile_shape[0]):
        for across, places, col_offsets in strips:
            cells[lines, places] = tile((down, across))[row_offsets][:, col_offsets]
    return cells
