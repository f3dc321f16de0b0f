"""What the readers of differences share: from a reference and runs over it to batches of rows."""

from collections.abc import Iterator

import numpy as np

from alignview.core import runs
from alignview.core.records import Rows, RunRows
from alignview.core.residues import Array, Cells
from alignview.core.runs import Listed, Runs, spread
from alignview.core.spans import Span

#: A batch holds about this many points and stretches.
BATCH_WORDS = 1 << 19
#: Rows too wide for runs are handed on in pieces of this many cells.
PIECE_CELLS = 2 << 20
NO_RUNS = Listed(np.arange(0), np.arange(0), np.arange(0), np.empty(0, np.uint8))


def batches(guide: Cells, headers: list[bytes], listed: Listed) -> Iterator[Rows | RunRows]:
    """One row for each header. A row's runs must ascend and not overlap."""
    if len(guide) > runs.WIDEST:
        for line, header in enumerate(headers):
            yield from _in_pieces(guide, header, _of_rows(listed, Span(line, line + 1)))
        return
    sizes = listed.ends - listed.starts
    words = np.where(runs.FILLS.take(listed.symbols), 1, sizes)
    for rows in groups(np.bincount(listed.lines, words, len(headers)), BATCH_WORDS):
        part = listed if len(rows) == len(headers) else _of_rows(listed, rows)
        yield RunRows(headers[rows.slice], Runs.of(guide, len(rows), part))


def groups(weights: Array, most: int) -> Iterator[Span]:
    """Neighbours that together weigh at most so much, or else one alone."""
    totals, start = np.cumsum(weights), 0
    while start < len(weights):
        reach = totals[start] - weights[start] + most
        end = max(start + 1, int(np.searchsorted(totals, reach, "right")))
        yield Span(start, end)
        start = end


def _of_rows(listed: Listed, rows: Span) -> Listed:
    own = slice(*np.searchsorted(listed.lines, [rows.start, rows.end]))
    lines, starts, ends, symbols = (values[own] for values in listed)
    return Listed(lines - rows.start, starts, ends, symbols)


def _in_pieces(guide: Cells, header: bytes, listed: Listed) -> Iterator[Rows]:
    for cols in Span(0, len(guide)).pieces(PIECE_CELLS):
        starts, ends = (edges.clip(cols.start, cols.end) for edges in listed[1:3])
        cells = guide[cols.slice].copy()
        cells[spread(starts - cols.start, ends - starts)] = np.repeat(listed.symbols, ends - starts)
        yield Rows([header], [cells.tobytes()], cols.start > 0)
