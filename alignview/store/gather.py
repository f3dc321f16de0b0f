"""Reads chosen rows and columns of a store, wherever they lie and in any order."""

import numpy as np

from alignview.core.residues import Array, Cells
from alignview.core.runs import Runs
from alignview.runtime.memory import kept
from alignview.store.pieces import Tiles, pieces
from alignview.store.reader import Store

KEPT_TILES = 1024


@kept(KEPT_TILES)
def kept_tile(store: Store, index: tuple[int, int]) -> Array:
    """For a screen whose rows lie in many tiles, which would be inflated again and again."""
    return store.residues.chunk(index)


def ascending(indices: Array) -> tuple[Array, Array | None]:
    """With where each of them then is, unless they ascend already."""
    if (indices[1:] > indices[:-1]).all():
        return indices, None
    return np.unique(indices, return_inverse=True)


def gather(store: Store, rows: Array, cols: Array, tiles: Tiles | None = None) -> Cells:
    (rows, down), (cols, across) = ascending(rows), ascending(cols)
    cells = np.empty((len(rows), len(cols)), np.uint8)
    for lines, strip, content in pieces(store, rows, cols, tiles):
        if isinstance(content, Runs):
            content.cells(cells[lines])
        else:
            cells[lines, strip.slice] = content
    cells = cells if down is None else cells.take(down, axis=0)
    return cells if across is None else cells.take(across, axis=1)
