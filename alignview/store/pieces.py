"""Chosen rows and columns of a store in pieces: each as runs or as cells, whichever is quicker."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from alignview.core.residues import Array, Cells
from alignview.core.runs import Runs
from alignview.core.spans import Span, power_of_two
from alignview.store.differences import BAND
from alignview.store.reader import Store
from alignview.store.site_lists import STRIP

#: Effort is counted in cells of tiles. This is that of a word of runs, and of finding a row.
WORD, SEEK = 2, 2000
#: About the least for a row, to tell a long job before its rows have been put in order.
LEAST_ROW = 64
#: A piece this large stays near the processor through several passes, and repays their calls.
PIECE_CELLS = 1 << 19
PIECE_WORDS = 1 << 19
#: No more are taken from the lists by site, which give a whole shelf at a time.
FEW_COLUMNS = 128

#: Gives an inflated tile.
Tiles = Callable[[tuple[int, int]], Array]


class Piece(NamedTuple):
    #: Its places among the rows and the columns that were asked for. Runs have all the columns.
    lines: slice
    cols: Span
    content: Runs | Cells


class Bands(NamedTuple):
    """The bands that some rows touch."""

    #: Where each one's rows start among them, and where the last one's end.
    bounds: Array
    as_runs: Array
    efforts: Array


def bands_of(store: Store, rows: Array, cols: Array | Span) -> Bands:
    height, width = store.tile_shape
    numbers = rows // BAND
    bounds = np.concatenate([[0], np.flatnonzero(numbers[1:] != numbers[:-1]) + 1, [len(rows)]])
    bounds = bounds if len(rows) else bounds[:1]
    if isinstance(cols, Span):
        strips = len(cols.blocks(width))
    else:
        strips = int(np.count_nonzero(np.diff(cols // width, prepend=-1)))
    efforts = np.full(len(bounds) - 1, float(strips * width * height))
    differences = store.differences
    if differences is None:
        return Bands(bounds, np.zeros(len(efforts), bool), efforts)
    of_runs = SEEK + np.diff(bounds) * differences.words * WORD
    as_runs = ~differences.diverse[numbers[bounds[:-1]]] & (of_runs < efforts)
    return Bands(bounds, as_runs, np.where(as_runs, of_runs, efforts))


def pieces(
    store: Store,
    rows: Array,
    cols: Array | Span,
    tiles: Tiles | None = None,
    least: tuple[int, int] = (1, 1),
    whole_runs: bool = False,
) -> Iterator[Piece]:
    """Rows and columns must ascend. Cells are cut no finer than about `least` rows and columns.

    With `whole_runs`, runs keep the columns that were not asked for.
    """
    bounds, as_runs, _ = bands_of(store, rows, cols)
    turns = np.flatnonzero(np.diff(as_runs, prepend=~as_runs[:1], append=~as_runs[-1:])).tolist()
    everything, differences = Span(0, len(cols)), store.differences
    for first, last in pairwise(turns if len(cols) else []):
        within = slice(int(bounds[first]), int(bounds[last]))
        if as_runs[first] and (listed := _from_lists(store, rows[within], cols)):
            for shelf, cells in listed:
                yield Piece(
                    slice(within.start + shelf.start, within.start + shelf.stop), everything, cells
                )
            continue
        if differences and as_runs[first]:
            height = max(1, int(PIECE_WORDS / (differences.words + 8)))
            for lines in Span(within.start, within.stop).pieces(height):
                runs = differences.read(rows[lines.slice].astype(np.int64, copy=False))
                yield Piece(lines.slice, everything, runs if whole_runs else runs.in_columns(cols))
            continue
        # Whole bands, so that no tile is inflated twice.
        edges = bounds[first : last + 1]
        steps = edges // max(least[0], PIECE_CELLS // power_of_two(max(64, len(cols))))
        cuts = np.append(edges[:-1][np.diff(steps[:-1], prepend=-1) > 0], edges[-1])
        for start, end in pairwise(cuts.tolist()):
            step = max(least[1], store.tile_shape[1], PIECE_CELLS // power_of_two(end - start))
            for strip in everything.pieces(step):
                cells = _from_tiles(store, rows[start:end], _part(cols, strip), tiles)
                yield Piece(slice(start, end), strip, cells)


def _from_lists(
    store: Store, rows: Array, cols: Array | Span
) -> Iterator[tuple[slice, Cells]] | None:
    if len(cols) > min(FEW_COLUMNS, store.shape[1] - 1) or not (lists := store.site_lists):
        return None
    wanted = cols.indices if isinstance(cols, Span) else cols
    if not lists.repays(
        rows, int(np.count_nonzero(np.diff(wanted // STRIP, prepend=-1))), len(cols)
    ):
        return None
    return ((lines, lists.cells(rows[lines], wanted)) for lines, *_ in lists.shelves(rows))


def _part(cols: Array | Span, strip: Span) -> Array | Span:
    if isinstance(cols, Span):
        return Span(cols.start + strip.start, cols.start + strip.end)
    return cols[strip.slice]


def groups(indices: Array | Span, size: int) -> Iterator[tuple[int, slice, Array | slice]]:
    """For each block that ascending indices touch: its number, their places, and their offsets."""
    if not isinstance(indices, Span) and len(indices) and indices[-1] - indices[0] < len(indices):
        indices = Span(int(indices[0]), int(indices[-1]) + 1)
    if isinstance(indices, Span):
        for part in indices.pieces(size):
            block, offset, at = *divmod(part.start, size), part.start - indices.start
            yield block, slice(at, at + len(part)), slice(offset, offset + len(part))
        return
    blocks, offsets = np.divmod(indices, size)
    cuts = [0, *(np.flatnonzero(blocks[1:] != blocks[:-1]) + 1).tolist(), len(indices)]
    for start, end in pairwise(cuts if len(indices) else []):
        first, last = int(offsets[start]), int(offsets[end - 1])
        solid = last - first == end - start - 1
        own = slice(first, last + 1) if solid else offsets[start:end]
        yield int(blocks[start]), slice(start, end), own


def _from_tiles(store: Store, rows: Array, cols: Array | Span, tiles: Tiles | None) -> Cells:
    if (
        found := store.gathered(rows, cols.indices if isinstance(cols, Span) else cols)
    ) is not None:
        return found
    tiles = tiles or store.residues.chunk
    cells = np.empty((len(rows), len(cols)), np.uint8)
    strips = list(groups(cols, store.tile_shape[1]))
    for down, lines, row_offsets in groups(rows, store.tile_shape[0]):
        for across, places, col_offsets in strips:
            cells[lines, places] = tiles((down, across))[row_offsets][:, col_offsets]
    return cells
