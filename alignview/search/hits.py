"""Pages of hits, for a name or a motif, in the order of a store's or a view's rows."""

import re
import string
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from alignview.core.errors import AlignviewError, quoted
from alignview.core.residues import Array
from alignview.core.spans import Box, Span
from alignview.runtime import gate
from alignview.search import motifs, names
from alignview.search.blocks import (
    Band,
    Block,
    bands_in,
    blocks_of_cells,
    blocks_of_runs,
    has_residue,
    prospects_in,
)
from alignview.search.matching import Matcher
from alignview.search.motifs import Motif
from alignview.search.prospects import Prospects
from alignview.store.reader import Matrix
from alignview.store.scan import scan
from alignview.store.upgrade import ensure_differences

Hit = dict[str, Any]
#: The row and column where a page starts, and how many of the hits that start there are given.
Cursor = tuple[int, int, int]
#: After this long a band hands back what it has, so that no pattern can hold a thread.
BAND_SECONDS = 1.0
BANDS_AT_ONCE = 256
#: For so long a first page is sought in the cells of a store that has yet to get its differences.
PATIENT_SECONDS = 1.0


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
    match = re.fullmatch(r"(\d{1,12})\.(\d{1,12})\.(\d{1,12})", cursor or "0.0.0")
    if not match:
        raise AlignviewError(f"The cursor {quoted(cursor or '')} is not one that a search gave.")
    place = (int(match[1]), int(match[2]), int(match[3]))
    if query.name is not None:
        rows = _named_rows(matrix, query)
        rows = rows[rows >= place[0]]
        return Page(rows[:limit], f"{rows[limit]}.0.0" if len(rows) > limit else None)
    wanted, deadline = _motifs(matrix, query), time.monotonic() + seconds
    source = matrix.sequential()
    with gate.heavy(matrix.size):
        table, after = _motif_hits(matrix, source, wanted, limit, place, deadline)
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
    matrix: Matrix, source: Matrix, wanted: list[Motif], limit: int, place: Cursor, deadline: float
) -> tuple[Array, Cursor | None]:
    (rows, columns), store = matrix.shape, source.base
    # A view's copy has its cells alone.
    inserting = matrix if matrix.base.insertions else None
    prospects = None if inserting else prospects_in(source, wanted)
    lacking, asked = not inserting and store.differences is None, 0
    patience = time.monotonic() + (0 if any(place) else PATIENT_SECONDS)
    # The first band alone, since it often fills the page.
    found, count, ahead, origin = [np.empty((0, 4), np.int64)], 0, 1, place
    while place[0] < rows:
        top, earlier = place[0], count
        effort = min(ahead, rows - top) * columns
        if lacking and ahead > 1 and time.monotonic() >= patience:
            ensure_differences(store, asked := effort)
            lacking, prospects = store.differences is None, prospects_in(source, wanted)
        bands = list(islice(bands_in(source, Span(top, top + ahead), prospects), BANDS_AT_ONCE))
        work = partial(_search_band, wanted, prospects, inserting, place, limit + 1 - count, source)
        for band, (table, stopped) in scan(work, bands):
            found.append(table)
            count += len(table)
            place = stopped or (band.rows.end, 0, 0)
            if count > limit:
                table = np.concatenate(found)
                return table[:limit], _cursor_at(table[limit, :2].tolist(), table[:limit], origin)
            if time.monotonic() > deadline and place[0] < rows:
                return np.concatenate(found), place
            if stopped or (lacking and not asked and time.monotonic() >= patience):
                break
        # The rows that the page will still take at this rate, since work beyond them is lost.
        ahead = (
            1
            if stopped
            else 1 + (place[0] - top) * 2 * (limit + 1 - count) // (2 * (count - earlier) + 1)
        )
    return np.concatenate(found), None


def _cursor_at(cell: list[int], given: Array, origin: Cursor) -> Cursor:
    """Several hits start in one cell if they are on both strands, or in one insertion."""
    earlier = origin[2] if list(origin[:2]) == cell else 0
    return cell[0], cell[1], earlier + int((given[:, :2] == cell).all(axis=1).sum())


def _hits_among(matchers: dict[int, Matcher], block: Block, starts: Span, width: int) -> Array:
    """Lines of a page's table, counted from the block's corner."""
    found = [np.empty((3, 0), np.int64)]
    for strand, matcher in matchers.items():
        begins, ends = matcher.find(block.text, block.bounds, starts)
        found.append(np.stack([begins, ends, np.full(len(begins), strand)]))
    joined = np.concatenate(found, axis=1)
    begins, ends, strands = joined[:, np.argsort(joined[0], kind="stable")]
    first = block.cell_of(begins)
    last = np.maximum(first, block.last_cell_up_to(ends - 1))
    return np.stack([*np.divmod(first, width), last % width + 1, strands], 1)


def _search_band(
    wanted: list[Motif],
    prospects: Prospects | None,
    inserting: Matrix | None,
    place: Cursor,
    limit: int,
    matrix: Matrix,
    band: Band,
) -> tuple[Array, Cursor | None]:
    """A band's hits from a place on, and the place where it stopped if that was early."""
    present, deadline = matrix.base.present, time.monotonic() + BAND_SECONDS
    possible = present + (string.ascii_uppercase if inserting else "")
    matchers = [Matcher(motif, possible) for motif in wanted]
    found, count, given = [np.empty((0, 4), np.int64)], 0, place[2]
    if prospects and band.as_runs:
        blocks = blocks_of_runs(matrix, band.rows, prospects)
    else:
        blocks = blocks_of_cells(matrix, band.rows, place[:2], wanted[0].longest, inserting)
    for box, width, block in blocks:
        if time.monotonic() > deadline and box.rows.start > band.rows.start and not box.cols.start:
            return np.concatenate(found), (box.rows.start, 0, 0)
        corner = np.array([box.rows.start, box.cols.start])
        resumed = max(0, place[1] - box.cols.start) if place[0] == box.rows.start else 0
        first, last = block.count_before(
            np.array([min(resumed, width), (len(box.rows) - 1) * width + len(box.cols)])
        ).tolist()
        before = Box(box.rows, Span(0, box.cols.start))
        able = {
            strand: matcher
            for strand, matcher in enumerate(matchers)
            if not (wanted[strand].at_start and has_residue(matrix, before))
        }
        for starts in Span(first, max(first, last)).pieces(matchers[0].stride):
            table = _hits_among(able, block, starts, width)
            table[:, :3] += corner[[0, 1, 1]]
            skipped = int((table[:given, :2] == place[:2]).all(axis=1).sum())
            found.append(table[skipped:][: limit - count])
            count, given = count + len(found[-1]), given - skipped
            if count >= limit:
                return np.concatenate(found), None
            if time.monotonic() > deadline and starts.end < len(block.text):
                cell = (corner + divmod(block.cell_of(np.array([starts.end]))[0], width)).tolist()
                if cell > list(place[:2]):
                    table = np.concatenate(found)
                    return table, _cursor_at(cell, table, place)
    return np.concatenate(found), None
