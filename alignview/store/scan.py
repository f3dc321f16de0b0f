"""The one shape of a whole-alignment job: a pure function mapped over bands of rows."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import TypeVar

import numpy as np

from alignview.core.residues import Array
from alignview.core.spans import Box, Span, power_of_two
from alignview.runtime import cluster, gate, progress
from alignview.store.reader import BAND_CELLS, Matrix

Result = TypeVar("Result")
#: A slice of a band this large stays in the processor's cache through several passes.
SLICE_CELLS = 1 << 19


def bands(matrix: Matrix, width: int | None = None) -> list[Span]:
    """Whole tiles' worth of rows, more of them the fewer columns are read."""
    width = power_of_two(max(256, width or matrix.shape[1]))
    return list(Span(0, matrix.shape[0]).pieces(max(256, BAND_CELLS // width)))


def slices(matrix: Matrix, rows: Span, cols: Span | None = None) -> Iterator[Box]:
    """A band in pieces of whole tiles."""
    cols = Span(0, matrix.shape[1]) if cols is None else cols
    height = max(256, SLICE_CELLS // power_of_two(max(256, len(cols))))
    width = max(matrix.tile_shape[1], SLICE_CELLS // power_of_two(min(height, len(rows))))
    return (Box(band, strip) for band in rows.pieces(height) for strip in cols.pieces(width))


def scan(
    matrix: Matrix, work: Callable[[Matrix, Span], Result], spans: Iterable[Span] | None = None
) -> Iterator[tuple[Span, Result]]:
    """Each band with its result, in order, reporting progress. `work` must be picklable."""
    wanted = bands(matrix) if spans is None else list(spans)
    results = cluster.mapped(partial(work, matrix), wanted)
    for done, pair in enumerate(zip(wanted, results, strict=True), 1):
        progress.report(done / len(wanted))
        yield pair


def per_row(
    matrix: Matrix, work: Callable[[Matrix, Span], Array], width: int | None = None
) -> Array:
    """The results of a scan that gives a value, or a line of them, for each row."""
    values = None
    with gate.heavy(matrix.shape[0] * (width or matrix.shape[1])):
        for rows, result in scan(matrix, work, bands(matrix, width)):
            if values is None:
                values = np.empty((matrix.shape[0], *result.shape[1:]), result.dtype)
            values[rows.slice] = result
    assert values is not None
    return values
