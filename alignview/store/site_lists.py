"""A tall store's runs once more, by site: for each run, the rows that have it.

A question about a few columns then reads only their strips. Rows are taken a shelf at a time, so
that a row's number fits in 16 bits. A shelf has a text for each strip's gaps, one for each strip's
other runs, and one of where its rows begin and end.
"""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise

import h5py
import numpy as np

from alignview.core.residues import Array, Cells
from alignview.core.runs import IS_GAP, SYMBOLS, Runs, spread
from alignview.core.sequenced import sequenced
from alignview.core.spans import Span, blocks_in, power_of_two
from alignview.runtime import progress
from alignview.runtime.parallel import in_parallel
from alignview.store.differences import BAND, Differences
from alignview.store.ragged import Ragged, RaggedWriter

GROUP = "sites"
STRIP = 256
#: A shelf has at most so many rows, and about so many runs.
TALLEST, SHELF_RUNS = 1 << 16, 1 << 22
#: The runs of a smaller store are all read in a few hundredths of a second.
LEAST_RUNS = 1 << 22
#: Reading a shelf's strip, and one column of it, take as long as so many words of runs.
STRIP_WORDS, COLUMN_WORDS = 100_000, 15_000


def _keys(codes: Array, firsts: Array, lasts: Array, strips: int) -> Array:
    """From the top: the text's number, the code, the first and last column, and room for a row."""
    texts = firsts // STRIP + strips * ~IS_GAP.take(codes)
    return np.asarray((texts << 24 | codes << 16 | firsts % STRIP << 8 | lasts % STRIP) << 16)


def _entries(runs: Runs, lines: Array, strips: int) -> Iterator[Array]:
    """A key and a line for every point, and for every stretch in each of its strips."""
    every = np.arange(runs.points.max(initial=0) + 1, dtype=np.uint32)
    few = len(every) > len(runs.points)
    codes, cols = (part.astype(np.int64) for part in runs.decoded(runs.points if few else every))
    keys = _keys(codes, cols, cols, strips)
    keys = keys if few else keys.take(runs.points)
    keys |= np.repeat(lines, np.diff(runs.point_bounds))
    yield keys
    codes, edges = (part.astype(np.int64) for part in runs.decoded(runs.stretches))
    firsts, lasts = edges[:, 0], edges[:, 1] - 1
    sizes = lasts // STRIP - firsts // STRIP + 1
    corners, which = STRIP * spread(firsts // STRIP, sizes), np.repeat(np.arange(len(sizes)), sizes)
    ends = np.maximum(firsts[which], corners), np.minimum(lasts[which], corners + STRIP - 1)
    yield _keys(codes[which, 0], *ends, strips) | lines[runs.stretch_lines()[which]]


def _texts(differences: Differences, rows: Span) -> list[bytes]:
    strips, ends = blocks_in(len(differences.guide), STRIP), np.zeros((2, len(rows)), "<u4")
    kept, parts = np.flatnonzero(~differences.diverse[rows.indices // BAND]), list[Array]()
    for piece in Span(0, len(kept)).pieces(32 * BAND):
        lines = kept[piece.slice]
        runs = differences.read(rows.start + lines)
        ends[:, lines] = sequenced(runs)
        parts += _entries(runs, lines.astype(np.uint16), strips)
    entries = np.concatenate([np.empty(0, np.int64), *parts])
    del parts
    entries.sort()
    lines = entries.astype("<u2")
    entries >>= 16
    bounds = np.flatnonzero(np.r_[True, entries[1:] != entries[:-1], len(entries) > 0])
    keys, texts = entries[bounds[:-1]], []
    for first, last in pairwise(np.searchsorted(keys >> 24, np.arange(2 * strips + 1)).tolist()):
        own = bounds[first : last + 1]
        head = np.concatenate([[last - first], keys[first:last] & 0xFFFFFF, np.diff(own)])
        texts.append(head.astype("<u4").tobytes() + lines[own[0] : own[-1]].tobytes())
    return [*texts, ends.tobytes()]


def write_site_lists(file: h5py.File, differences: Differences | None, rows: int) -> int:
    """Gives the rows in a shelf, or 0 if the store does not repay lists."""
    if not differences or differences.words * rows * (1 - differences.diverse_share) < LEAST_RUNS:
        return 0
    height = min(TALLEST, power_of_two(max(BAND, int(SHELF_RUNS / 2 / (differences.words + 1)))))
    writer, shelves = RaggedWriter(file, GROUP, plain=True), Span(0, rows).pieces(height)
    for done, texts in enumerate(in_parallel(partial(_texts, differences), shelves), 1):
        writer.append(texts)
        progress.report(done / blocks_in(rows, height))
    writer.append([], last=True)
    return height


def texts_in(shape: tuple[int, int], height: int) -> int:
    return blocks_in(shape[0], height) * (2 * blocks_in(shape[1], STRIP) + 1)


class SiteLists:
    """Its rows must ascend, and lie in bands that have runs."""

    def __init__(self, texts: Ragged, differences: Differences, height: int) -> None:
        self._texts, self._differences, self.height = texts, differences, height
        texts.hold_offsets()
        self._strips = blocks_in(len(differences.guide), STRIP)

    def repays(self, rows: Array, strips: int, columns: int = 0) -> bool:
        """Whether so much of these rows' shelves is read sooner than their runs."""
        shelves = min(len(rows), int(np.ptp(rows[[0, -1]] // self.height)) + 1) if len(rows) else 0
        words = (STRIP_WORDS * strips + COLUMN_WORDS * columns) * self.height / TALLEST
        return shelves * words < len(rows) * self._differences.words

    def shelves(self, rows: Array) -> Iterator[tuple[slice, int, Array]]:
        """For each: its rows' places, the number of its first text, and their lines in it."""
        numbers = range(int(rows[0]) // self.height, int(rows[-1]) // self.height + 1)
        cuts = np.searchsorted(rows, np.array(numbers, rows.dtype) * self.height).tolist()
        for number, start, end in zip(numbers, cuts, [*cuts[1:], len(rows)], strict=True):
            if start < end:
                lines = np.subtract(rows[start:end], number * self.height, dtype=np.intp)
                yield slice(start, end), number * (2 * self._strips + 1), lines

    def _read(self, texts: Span) -> Iterator[tuple[Array, Array, Array]]:
        """For each text: its runs' codes, first and last columns; their sizes; and their rows."""
        for text in self._texts.read(texts):
            count = int.from_bytes(text[:4], "little")
            try:
                keys, sizes = np.frombuffer(text, "<u4", 2 * count, 4).reshape(2, count)
                lines = np.frombuffer(text, "<u2", offset=4 + 8 * count)
            except ValueError:
                raise self._differences.fault("its lists by site are cut short") from None
            if sizes.sum() != len(lines):
                raise self._differences.fault("its lists by site are miscounted")
            runs = keys.view(np.uint8).reshape(count, 4)[:, 2::-1].T
            yield runs, sizes.astype(np.intp), lines

    def cells(self, rows: Array, cols: Array) -> Cells:
        parts = []
        for _, first, lines in self.shelves(rows):
            cells = np.repeat(self._differences.guide[cols, None], TALLEST, axis=1)
            for strip in np.unique(cols // STRIP).tolist():
                for number in (first + strip, first + self._strips + strip):
                    [((codes, lows, highs), sizes, listed)] = self._read(Span(number, number + 1))
                    starts = np.cumsum(sizes) - sizes
                    for at in np.flatnonzero(cols // STRIP == strip).tolist():
                        col = int(cols[at]) % STRIP
                        own = np.flatnonzero((lows <= col) & (highs >= col))
                        symbols = np.repeat(SYMBOLS.take(codes[own]), sizes[own])
                        cells[at].put(listed.take(spread(starts[own], sizes[own])), symbols)
            parts.append(np.stack([line.take(lines) for line in cells], axis=1))
        return np.concatenate(parts)

    def gaps(self, rows: Array, cols: Span) -> Iterator[tuple[Array, Array]]:
        """In batches, the runs of gaps in some columns' strips: their rows' places and edges.

        A run is cut where a strip ends.
        """
        strips = cols.in_blocks(STRIP)
        for places, first, lines in self.shelves(rows):
            place = np.full(TALLEST, -1, np.int32)
            place[lines] = np.arange(places.start, places.stop)
            found = self._read(Span(first + strips.start, first + strips.end))
            edges, owners = [], []
            for strip, (runs, sizes, listed) in enumerate(found, strips.start):
                edges.append(
                    np.repeat(runs[1:].T + np.array([0, 1]) + STRIP * strip, sizes, axis=0)
                )
                owners.append(place.take(listed))
            kept = np.flatnonzero((owner := np.concatenate(owners)) >= 0)
            yield owner.take(kept), np.concatenate(edges).take(kept, axis=0)

    def sequenced(self, rows: Array) -> Array:
        parts = []
        for _, first, lines in self.shelves(rows):
            [text] = self._texts.read(Span(first + 2 * self._strips, first + 2 * self._strips + 1))
            if len(text) % 8 or len(text) <= 8 * lines[-1]:
                raise self._differences.fault("its lists by site are cut short")
            parts.append(np.frombuffer(text, "<u4").reshape(2, -1).take(lines, axis=1))
        return np.concatenate(parts, axis=1)
