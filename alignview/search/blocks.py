"""The text in which a motif is sought: excerpts where runs help, and otherwise all the cells."""

from collections.abc import Iterator, Sequence
from itertools import chain, groupby, takewhile
from typing import NamedTuple

import numpy as np

from alignview.core.residues import Cells, gap_mask
from alignview.core.runs import Runs
from alignview.core.spans import Box, Span, power_of_two
from alignview.runtime.memory import kept
from alignview.search.excerpts import Excerpts, Layout
from alignview.search.motifs import Motif
from alignview.search.prospects import Prospects
from alignview.search.ungapped import Ungapped
from alignview.sequences.insertions import Insertions
from alignview.store.differences import BAND, Differences
from alignview.store.gather import ascending
from alignview.store.pieces import PIECE_CELLS, PIECE_WORDS
from alignview.store.reader import Matrix

#: Rows wider than this are searched a part at a time.
WIDEST = 1 << 21
#: A band that is lower than a tile inflates tiles that the next must inflate again.
BAND_CELLS = 1 << 26
#: Effort is counted in cells. This is that of a residue in an excerpt, of an excerpt or a run, and
#: of a column of the guide, which is studied once for a search.
RESIDUE, EXCERPT, COLUMN = 6, 64, 32
MOST_RESIDUES = 1 << 19

Block = Ungapped | Excerpts
#: A box whose hits are to be found, the width by which its block counts cells, and the block.
Part = tuple[Box, int, Block]


class Band(NamedTuple):
    rows: Span
    as_runs: bool


def prospects_in(matrix: Matrix, wanted: Sequence[Motif]) -> Prospects | None:
    """None if runs would not help."""
    (rows, columns), differences, motif = matrix.shape, matrix.base.differences, wanted[0]
    if differences is None or differences.diverse.all() or rows < COLUMN:
        return None
    # The end of an excerpt would pass for that of its row.
    if any(each.or_end for each in motif.elements) and not (motif.at_start or motif.at_end):
        return None
    if differences.words * max(EXCERPT, RESIDUE * motif.longest // 4) > columns:
        return None
    prospects = _studied(matrix, differences, tuple(wanted))
    own = (len(prospects.starts) + 1) * (EXCERPT + RESIDUE * motif.longest)
    return prospects if own + differences.words * EXCERPT <= columns else None


@kept(2)
def _studied(matrix: Matrix, differences: Differences, wanted: tuple[Motif, ...]) -> Prospects:
    """Kept for the pages that follow."""
    return Prospects(_shown(matrix, differences.guide), wanted)


def _shown(matrix: Matrix, guide: Cells) -> Cells:
    if matrix.shape[1] == len(guide):
        return guide
    return guide.take(matrix.store_cols(matrix.everything.cols.indices))


def bands_in(matrix: Matrix, wanted: Span, prospects: Prospects | None) -> Iterator[Band]:
    """From the first of these rows, to the end of the band that has the last."""
    bands = _bands(matrix, Span(wanted.start, matrix.shape[0]), prospects)
    return takewhile(lambda band: band.rows.start < wanted.end, bands)


def _bands(matrix: Matrix, rows: Span, prospects: Prospects | None) -> Iterator[Band]:
    columns, differences = matrix.shape[1], matrix.base.differences
    width = power_of_two(min(columns, WIDEST))
    low = 1 if columns > WIDEST else min(max(256, (1 << 21) // width), BAND_CELLS // width)
    if prospects is None or differences is None:
        yield from (Band(part, False) for part in rows.pieces(low))
        return

    def has_runs(part: Span) -> bool:
        return not differences.diverse[matrix.store_rows(part.indices) // BAND].any()

    words = differences.words + 8 + len(prospects.starts) * prospects.longest
    high = power_of_two(int(PIECE_WORDS / words))
    for whole in rows.pieces(max(low, high)):
        for as_runs, group in groupby([whole] if has_runs(whole) else whole.pieces(low), has_runs):
            parts = list(group)
            joined = Span(parts[0].start, parts[-1].end)
            yield from (Band(part, as_runs) for part in joined.pieces(high if as_runs else low))


def blocks_of_runs(matrix: Matrix, rows: Span, prospects: Prospects) -> Iterator[Part]:
    store, wanted = matrix.base, matrix.store_rows(rows.indices)
    differences = store.differences
    # Differences that lie in a cache can go, or be made anew, and a cluster's worker may lack them.
    if (
        differences is None
        or differences.diverse.all()
        or not np.array_equal(_shown(matrix, differences.guide), prospects.guide)
    ):
        parts = (band.rows for band in _bands(matrix, rows, None))
        return chain.from_iterable(
            blocks_of_cells(matrix, part, (0, 0), prospects.longest, None) for part in parts
        )
    wanted, lines = ascending(wanted)
    runs = differences.read(wanted)
    if lines is not None:
        runs = runs.take(lines)
    if matrix.shape[1] < runs.width:
        runs = runs.in_columns(matrix.store_cols(matrix.everything.cols.indices))
    return _excerpted(runs, rows.start, prospects, store.present)


def _excerpted(runs: Runs, top: int, prospects: Prospects, present: str) -> Iterator[Part]:
    layout, width, lines = Layout(runs, prospects), runs.width, Span(0, len(runs))
    starts, ends = layout.windows()
    residues = int((ends - starts).sum())

    def box(part: Span) -> Box:
        return Box(Span(top + part.start, top + part.end), Span(0, width))

    if RESIDUE * residues > len(runs) * width:
        for part in lines.pieces(max(1, 2 * PIECE_CELLS // width)):
            yield (
                box(part),
                width,
                Ungapped(runs.take(part).cells(), present, Insertions.parsed([])),
            )
    elif residues > MOST_RESIDUES and len(runs) > 1:
        for part in lines.pieces(max(1, len(runs) * MOST_RESIDUES // (2 * residues))):
            yield from _excerpted(runs.take(part), top + part.start, prospects, present)
    else:
        yield box(lines), width, layout.excerpts(starts, ends)


def blocks_of_cells(
    matrix: Matrix, rows: Span, place: tuple[int, int], reach: int, inserting: Matrix | None
) -> Iterator[Part]:
    for box, cells in _parts(matrix, rows, place, reach):
        width = cells.shape[1]
        yield (
            box,
            width,
            Ungapped(cells, matrix.base.present, _insertions_in(inserting, box, width)),
        )


def _parts(
    matrix: Matrix, rows: Span, place: tuple[int, int], reach: int
) -> Iterator[tuple[Box, Cells]]:
    """Boxes whose hits are to be found, each with its cells and enough after them to end a hit."""
    columns = matrix.shape[1]
    if columns <= WIDEST:
        cells = matrix.cells(rows, Span(0, columns))
        for part in rows.pieces(max(1, 2 * PIECE_CELLS // columns)):
            yield (
                Box(part, Span(0, columns)),
                cells[part.start - rows.start : part.end - rows.start],
            )
        return
    for cols in Span(place[1] if place[0] == rows.start else 0, columns).pieces(WIDEST):
        pieces, lacking = [matrix.cells(rows, cols)], reach + 1
        for more in Span(cols.end, columns).pieces(1 << 16):
            if lacking <= 0:
                break
            pieces.append(matrix.cells(rows, more))
            lacking -= int(np.count_nonzero(~gap_mask(pieces[-1])))
        yield Box(rows, cols), np.concatenate(pieces, axis=1)


def has_residue(matrix: Matrix, box: Box) -> bool:
    return any(not gap_mask(matrix.cells(box.rows, cols)).all() for cols in box.cols.pieces(WIDEST))


def _insertions_in(matrix: Matrix | None, box: Box, width: int) -> Insertions:
    """Those of a part that is `width` columns wide, counted from its corner."""
    if matrix is None:
        return Insertions.parsed([])
    cols = matrix.everything.cols
    found = Insertions.of(matrix, box.rows.indices).within(matrix, cols)
    return found.in_part(Span(box.cols.start, box.cols.start + width), cols)
