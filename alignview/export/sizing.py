"""Estimates of a file's size from a bounded sample of its block. None is no honest estimate."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from alignview.core.residues import Array
from alignview.core.spans import Span, blocks_in
from alignview.export.block import Block
from alignview.store.gather import gather

MOST_ROWS, FEWEST_ROWS = 256, 32
#: Of a wide block, so many windows of columns are read.
WINDOWS, WINDOW = (64, 16), 64
#: A sample may have so many cells, and lie in tiles that have so many.
SAMPLED_CELLS, INFLATED_CELLS = 1 << 23, 1 << 27
#: The greatest standard error of an estimate, as a share of it.
MOST_ERROR = 0.1


class Output(NamedTuple):
    """What a writer gives."""

    pieces: Iterator[bytes]
    #: About how many bytes they are, in time that does not grow with the block.
    size: Callable[[], float | None] = lambda: None


def spread(span: Span, count: int = MOST_ROWS) -> Array:
    """One index from each of so many equal parts. Even steps could fall in with a pattern."""
    if len(span) <= count:
        return span.indices
    edges = span.start + np.arange(count + 1) * len(span) // count
    return np.random.default_rng(0).integers(edges[:-1], edges[1:])


def total(sizes: Array, count: int, besides: int = 0) -> float | None:
    """`besides`, and the sum over `count` things from a sample, unless that varies too much."""
    mean, unseen = float(np.mean(sizes)), max(0.0, 1 - len(sizes) / count)
    error = float(np.std(sizes)) * (unseen / len(sizes)) ** 0.5
    return besides + mean * count if error <= MOST_ERROR * mean else None


def lengths(texts: list[str]) -> Array:
    return np.array([len(text.encode()) for text in texts])


def readable_rows(block: Block, cols: Array) -> Array | None:
    """As many of the block's rows as are quick to read in these columns of the store."""
    store, (height, width) = block.matrix.base, block.matrix.base.tile_shape
    band = 0 if store.has_runs else len(np.unique(cols // width)) * height * width
    most = MOST_ROWS
    while most >= FEWEST_ROWS:
        rows = spread(block.box.rows, most)
        bands = len(np.unique(block.matrix.store_rows(rows) // height))
        if len(rows) * len(cols) <= SAMPLED_CELLS and bands * band <= INFLATED_CELLS:
            return rows
        most //= 2
    return None


def too_wide(block: Block, width: int) -> bool:
    """Whether no sample of rows so wide could be read. Their columns need then not be listed."""
    return width * min(len(block.box.rows), FEWEST_ROWS) > SAMPLED_CELLS


def thinned_total(
    block: Block, kept: Callable[[Array, Array], Array], besides: Callable[[Array], Array]
) -> float | None:
    """For rows that keep some of their cells, and have so many bytes `besides`.

    `kept` gets some cells and their columns in the store, and says which are written.
    """
    matrix, box = block.matrix, block.box
    every = blocks_in(len(box.cols), WINDOW)
    for count in WINDOWS:
        own = (spread(Span(0, every), count)[:, None] * WINDOW + np.arange(WINDOW)).reshape(-1)
        own = own[own < len(box.cols)]
        cols = matrix.store_cols(box.cols.start + own)
        if (rows := readable_rows(block, cols)) is None:
            continue
        written = kept(gather(matrix.base, matrix.store_rows(rows), cols), cols)
        rest = besides(rows)
        by_window = np.bincount(np.arange(len(own)) // WINDOW, written.mean(axis=0))
        if total(by_window + rest.mean() / every, every) is not None:
            return total(written.mean(axis=1) * len(box.cols) + rest, len(box.rows))
    return None
