"""The overview of a store or a view, against its consensus or a reference.

What is not stored is counted on request. Neighbouring tiles read the same rows, so they are
counted together, as a sheet.
"""

from functools import partial

import numpy as np

from alignview.core.residues import Array, Cells
from alignview.core.runs import Runs
from alignview.core.spans import Box, Span, blocks_in
from alignview.runtime import gate, progress
from alignview.sequences.reference import Numbered
from alignview.store import levels
from alignview.store.block_counts import BlockCounts
from alignview.store.levels import Level, factor
from alignview.store.pieces import LEAST_ROW, pieces
from alignview.store.reader import Matrix, Store
from alignview.store.scan import scan_rows

#: A tile's side, in blocks.
TILE = 256
#: One sheet has the whole alignment in at most this many blocks each way. Coarser levels are cut
#: from it, so one scan serves the minimap and the screen.
WHOLE = 1024
STRIP = 1 << 20
#: Each share of a scan fills a sheet of its own, so they are this many times as large as usual.
SHARES = 2


def overview(matrix: Matrix, level: Level, box: Box, reference: Numbered | None = None) -> Array:
    """Differing and missing cells in each block of a box that starts on a block's corner."""
    if isinstance(matrix, Store) and not reference:
        stored = matrix.stored_overview(level, *_in_blocks(box, level))
        if stored is not None:
            return stored
    i, j = (levels.top_level(size, WHOLE) for size in matrix.shape)
    if level[0] >= i and level[1] >= j:
        rows, cols = _in_blocks(box, (i, j))
        sheet = _sheet(matrix, (i, j), matrix.everything, reference)
        return levels.coarsen(sheet[:, rows.slice, cols.slice], (i, j), level)
    rows, cols = _in_blocks(box, level)
    counts = np.empty((2, len(rows), len(cols)), levels.count_type(level))
    height, width = _sheet_shape(matrix, level)
    for down in rows.pieces(height):
        for across in cols.pieces(width):
            cells = Box(
                Span.block(down.start // height, height * factor(level[0]), matrix.shape[0]),
                Span.block(across.start // width, width * factor(level[1]), matrix.shape[1]),
            )
            part = _sheet(matrix, level, cells, reference)[:, down.start % height :]
            into = counts[:, down.start - rows.start :, across.start - cols.start :]
            part = part[:, : len(down), across.start % width :][:, :, : len(across)]
            into[:, : len(down), : len(across)] = part
    return counts


def _in_blocks(box: Box, level: Level) -> tuple[Span, Span]:
    return box.rows.in_blocks(factor(level[0])), box.cols.in_blocks(factor(level[1]))


def _sheet_shape(matrix: Matrix, level: Level) -> tuple[int, int]:
    """Runs are read by whole rows. Cells are read by tiles, which hold other rows of a view too."""
    if matrix.base.has_runs:
        return TILE, TILE * min(16, factor(level[0]))
    return TILE * (1 if matrix is matrix.base else min(16, 4 * factor(level[0]))), TILE


def _sheet(matrix: Matrix, level: Level, box: Box, reference: Numbered | None) -> Array:
    place = (*level, box.rows.start, box.rows.end, box.cols.start, box.cols.end)
    name = "_".join(map(str, ("overview", matrix.revision, reference and reference.key, *place)))
    size = matrix.size if box == matrix.everything else 0
    return matrix.base.sidecar.cache.array(
        name, partial(_counted, matrix, level, box, reference), size
    )


def _counted(matrix: Matrix, level: Level, box: Box, reference: Numbered | None) -> Array:
    gate.expect(len(box.rows) * LEAST_ROW)
    store, (i, j) = matrix.base, level
    counts = np.zeros((2, *map(len, _in_blocks(box, level))), levels.count_type(level))
    own_consensus = not reference and matrix.shape[0] < store.shape[0]
    for strip in box.cols.pieces(STRIP):
        wanted = matrix.store_cols(strip.indices)
        hull = Span(int(wanted[0]), int(wanted[-1]) + 1)
        cols = hull if len(hull) == len(wanted) else wanted
        start, end = ((at - box.cols.start) / len(box.cols) for at in (strip.start, strip.end))
        middle = (start + end) / 2 if own_consensus else start
        with progress.part(start, middle):
            baseline = reference.cells(wanted) if reference else matrix.consensus(strip)
        first = (strip.start - box.cols.start) // factor(j)
        blocks = slice(first, first + blocks_in(len(strip), factor(j)))
        with progress.part(middle, end), gate.heavy(len(box.rows) * LEAST_ROW):
            rows, lines = _in_store_order(matrix, box.rows, i)
            work = partial(_share, level, cols, baseline)
            for _, (touched, more) in scan_rows(store, work, rows, cols, lines, scale=SHARES):
                counts[:, touched, blocks] += more
    return counts


def _in_store_order(matrix: Matrix, span: Span, steps: int) -> tuple[Array, Array]:
    """The store's rows, ascending, and the line of blocks that each is in."""
    pairs = np.empty((len(span), 2), "<u4")
    for part in span.pieces(1 << 20):
        here = pairs[part.start - span.start : part.end - span.start]
        here[:, 0] = (part.indices - span.start) >> 2 * steps
        here[:, 1] = matrix.store_rows(part.indices)
    pairs.view("<u8").reshape(-1).sort()
    return pairs[:, 1], pairs[:, 0]


def _share(
    level: Level, cols: Array | Span, baseline: Cells, store: Store, rows: Array, lines: Array
) -> tuple[Array, Array]:
    """The lines of blocks that some rows are in, and what they add to them."""
    heights = np.bincount(lines)
    lines = (np.cumsum(present := heights > 0) - 1).take(lines)
    counts = BlockCounts(store.classify, baseline, level, heights[present])
    for places, strip, content in pieces(store, rows, cols):
        if isinstance(content, Runs):
            counts.add_runs(content, lines[places])
        else:
            counts.add_cells(content, lines[places], strip)
    return np.flatnonzero(present), counts.planes()
