"""Pages of hits, for a name or a motif, in the order of a store's or a view's rows."""

import re
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice

import numpy as np

from alignview.analysis import motifs, names
from alignview.analysis.matching import Matcher
from alignview.analysis.motifs import Motif
from alignview.analysis.scan import SLICE_CELLS, scan
from alignview.errors import AlignviewError, quoted
from alignview.matrix import Matrix
from alignview.residues import GAPS, Array, Cells, gap_mask
from alignview.spans import Box, Span, power_of_two

Hit = dict[str, int | str]
#: A row, a column and a strand: the first place that a page may report.
Cursor = tuple[int, int, int]
#: Rows wider than this are searched a part at a time.
WIDEST = 1 << 21
BAND_CELLS = 1 << 25
#: After this long a band hands back what it has, so that no pattern can hold a thread.
BAND_SECONDS = 1.0
BANDS_AT_ONCE = 256


@dataclass(frozen=True, slots=True)
class Query:
    motif: str | None = None
    name: str | Sequence[str] | None = None
    mismatches: int = 0
    reverse: bool = False
    descriptions: bool = False


@dataclass(frozen=True, slots=True)
class Page:
    #: Rows alone for names; for motifs the row, both bounds, and 1 on the reverse strand.
    table: Array
    next: str | None

    def hits(self, strands: bool) -> list[Hit]:
        if self.table.ndim == 1:
            return [{"row": row} for row in self.table.tolist()]
        return [
            {
                "row": row,
                "col_start": start,
                "col_end": end,
                **({"strand": "+-"[back]} if strands else {}),
            }
            for row, start, end, back in self.table.tolist()
        ]


def page(matrix: Matrix, query: Query, limit: int, cursor: str | None, seconds: float) -> Page:
    """Up to `limit` hits. After `seconds` it gives those that it has, and a cursor."""
    if (query.motif is None) == (query.name is None):
        raise AlignviewError("Give either a motif or a name to look for.")
    match = re.fullmatch(r"(\d{1,12})\.(\d{1,12})\.([01])", cursor or "0.0.0")
    if not match:
        raise AlignviewError(f"The cursor {quoted(cursor or '')} is not one that a search gave.")
    place = (int(match[1]), int(match[2]), int(match[3]))
    if query.name is not None:
        rows = _named_rows(matrix, query)
        rows = rows[rows >= place[0]]
        return Page(rows[:limit], f"{rows[limit]}.0.0" if len(rows) > limit else None)
    table, after = _motif_hits(
        matrix, _motifs(matrix, query), limit, place, time.monotonic() + seconds
    )
    return Page(table, after and ".".join(map(str, after)))


def pages(matrix: Matrix, query: Query) -> Iterator[Page]:
    """Every hit. A fault in the query is raised at once."""

    def following(found: Page) -> Iterator[Page]:
        yield found
        while found.next:
            yield (found := page(matrix, query, 250_000, found.next, 3600))

    return following(page(matrix, query, 1000, None, 1))


def _named_rows(matrix: Matrix, query: Query) -> Array:
    text = query.name or ""
    if isinstance(text, str):
        found = names.containing(matrix.base, text, query.descriptions)
        if not found.any() and len(listed := re.split(r"[\s,;]+", text.strip())) > 1:
            found = names.among(
                matrix.base, listed + [line.strip() for line in re.split(r"[\n,;]", text)]
            )
    else:
        found = names.among(matrix.base, text)
    return np.flatnonzero(found[matrix.store_rows(np.arange(matrix.shape[0]))])


def _motifs(matrix: Matrix, query: Query) -> list[Motif]:
    motif = motifs.parse(query.motif or "", matrix.base.alphabet, query.mismatches)
    if query.reverse and matrix.base.alphabet == "protein":
        raise AlignviewError("A protein has no reverse strand. Leave out that option.")
    return [motif, motif.reverse_complement()] if query.reverse else [motif]


def _motif_hits(
    matrix: Matrix, wanted: list[Motif], limit: int, place: Cursor, deadline: float
) -> tuple[Array, Cursor | None]:
    source, (rows, columns) = matrix.sequential(), matrix.shape
    width = power_of_two(min(columns, WIDEST))
    height = 1 if columns > WIDEST else min(max(256, (1 << 21) // width), BAND_CELLS // width)
    found, count, at_once = [np.empty((0, 4), np.int64)], 0, 1
    while place[0] < rows:
        # The first band alone, since it often fills the page.
        bands = list(islice(Span(place[0], rows).pieces(height), at_once))
        work = partial(_search_band, wanted, place, limit + 1 - count)
        for band, (table, stopped) in scan(source, work, bands):
            found.append(table)
            count += len(table)
            place = stopped or (band.end, 0, 0)
            if count > limit:
                table = np.concatenate(found)
                row, start, _, strand = table[limit].tolist()
                return table[:limit], (row, start, strand)
            if time.monotonic() > deadline and place[0] < rows:
                return np.concatenate(found), place
            if stopped:
                break
        at_once = 1 if stopped else BANDS_AT_ONCE
    return np.concatenate(found), None


class _Ungapped:
    """A block's residues end to end, with the way back to their cells."""

    def __init__(self, cells: Cells, present: str) -> None:
        flat = cells.reshape(-1)
        gaps = gap_mask(flat, "".join(gap for gap in GAPS if gap in present))
        turns = np.flatnonzero(gaps[1:] != gaps[:-1]) + 1
        edges = np.concatenate([[0][: not gaps[0]], turns, [len(flat)][: not gaps[-1]]]).astype(
            np.intp
        )
        self._starts, self._ends = edges[0::2], edges[1::2]
        self._before = np.concatenate([[0], np.cumsum(self._ends - self._starts)])
        if len(self._starts) * 400 < len(flat):
            data = flat.data
            runs = map(slice, self._starts.tolist(), self._ends.tolist())
            self.text = np.frombuffer(b"".join(map(data.__getitem__, runs)), np.uint8)
        else:
            self.text = flat[~gaps]
        if present != present.upper():
            self.text = np.frombuffer(self.text.tobytes().upper(), np.uint8)

    def count_before(self, cells: Array) -> Array:
        run = np.searchsorted(self._ends, cells, "right")
        inside = np.maximum(0, cells - np.append(self._starts, cells.max())[run])
        return np.asarray(self._before[run] + inside)

    def cell_of(self, indices: Array) -> Array:
        run = np.searchsorted(self._before, indices, "right") - 1
        return np.asarray(self._starts[run] + indices - self._before[run])


def _parts(matrix: Matrix, rows: Span, place: Cursor, reach: int) -> Iterator[tuple[Box, Cells]]:
    """Boxes whose hits are to be found, each with its cells and enough after them to end a hit."""
    columns = matrix.shape[1]
    if columns <= WIDEST:
        cells = matrix.cells(rows, Span(0, columns))
        for part in rows.pieces(max(1, 2 * SLICE_CELLS // columns)):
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


def _has_residue(matrix: Matrix, box: Box) -> bool:
    return any(not gap_mask(matrix.cells(box.rows, cols)).all() for cols in box.cols.pieces(WIDEST))


def _search_band(
    wanted: list[Motif], place: Cursor, limit: int, matrix: Matrix, rows: Span
) -> tuple[Array, Cursor | None]:
    """A band's hits from a place on, and the place where it stopped if that was early."""
    present, deadline = matrix.base.present, time.monotonic() + BAND_SECONDS
    matchers = [Matcher(motif, present) for motif in wanted]
    found, count = [np.empty((0, 4), np.int64)], 0
    for box, cells in _parts(matrix, rows, place, wanted[0].longest):
        block, width = _Ungapped(cells, present), cells.shape[1]
        bounds = block.count_before(np.arange(len(cells) + 1) * width)
        resumed = max(0, place[1] - box.cols.start) if place[0] == box.rows.start else 0
        first, last = block.count_before(
            np.array([min(resumed, width), cells.size - width + len(box.cols)])
        ).tolist()
        before = Box(box.rows, Span(0, box.cols.start))
        for starts in Span(first, max(first, last)).pieces(matchers[0].stride):
            lines = []
            for strand, matcher in enumerate(matchers):
                if wanted[strand].at_start and _has_residue(matrix, before):
                    continue
                begins, ends = matcher.find(block.text, bounds, starts)
                row, start = np.divmod(block.cell_of(begins), width)
                end = block.cell_of(ends - 1) % width + 1
                lines.append(
                    np.stack(
                        [
                            row + box.rows.start,
                            start + box.cols.start,
                            end + box.cols.start,
                            row * 0 + strand,
                        ],
                        1,
                    )
                )
            table = np.concatenate([found[0], *lines])
            table = table[np.lexsort((table[:, 1], table[:, 0]))]
            if place[2] and len(table) and (*table[0, :2], table[0, 3]) == (*place[:2], 0):
                table = table[1:]
            found.append(table[: limit - count])
            count += len(found[-1])
            if count >= limit:
                return np.concatenate(found), None
            if time.monotonic() > deadline and starts.end < len(block.text):
                down, across = divmod(int(block.cell_of(np.array([starts.end]))[0]), width)
                return np.concatenate(found), (box.rows.start + down, box.cols.start + across, 0)
    return np.concatenate(found), None
