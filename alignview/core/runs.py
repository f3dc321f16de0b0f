"""Rows as one guide, and the runs of one symbol that are laid over it.

A symbol in a column is one number, its key, so that a question about cells is a look-up. Most runs
are points of one cell. Gaps and unknowns come in stretches, which are ranges of keys. A row's runs
never overlap, but they may touch, and may repeat what the guide has.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from alignview.core.residues import Array, Cells, gap_mask
from alignview.core.spans import Span

_COMMON = b"-NACGTnacgtUuRYKMSWrykmsw"
#: By code. The common ones come first, so that tables of keys are short.
SYMBOLS = np.frombuffer(_COMMON + bytes(range(256)).translate(None, _COMMON), np.uint8)
CODES = np.argsort(SYMBOLS).astype(np.uint8)
IS_GAP = gap_mask(SYMBOLS)
#: The symbols that form stretches.
FILLERS = b"-.~?NnXx"
FILLS = np.isin(np.arange(256), list(FILLERS))
#: Up to this many columns, a key fits in 32 bits.
WIDEST = 1 << 23
#: So many cells stay in the processor's cache through several passes.
_SLICE_CELLS = 1 << 19


class Listed(NamedTuple):
    """Runs in order of their lines, then of their columns. A symbol is a byte."""

    lines: Array
    starts: Array
    ends: Array
    symbols: Cells


def spread(starts: Array, sizes: Array) -> Array:
    """Several ranges of numbers, end to end."""
    ends = np.cumsum(sizes, dtype=np.int64)
    numbers = np.repeat(starts - (ends - sizes), sizes)
    numbers += np.arange(len(numbers))
    return numbers


def stride_of(width: int) -> int:
    """A key is a symbol's code times this, plus the column. A stretch may end past the last."""
    return width + 1


def _keys(codes: Array, cols: Array, width: int) -> Array:
    keys = np.multiply(codes, stride_of(width), dtype=np.uint32, casting="unsafe")
    return np.add(keys, cols, out=keys, casting="unsafe")


@dataclass(frozen=True, slots=True)
class Runs:
    guide: Cells
    #: Keys, as uint32, row after row and from left to right.
    points: Array
    #: Likewise pairs of keys: of the first cell, and of the one after the last.
    stretches: Array
    #: Where each row's points start, and where the last row's end.
    point_bounds: Array
    stretch_bounds: Array

    @classmethod
    def of(cls, guide: Cells, count: int, listed: Listed) -> "Runs":
        lines, starts, ends, symbols = listed
        keys, sizes = _keys(CODES.take(symbols), starts, len(guide)), ends - starts
        long = (sizes > 1) & FILLS.take(symbols)
        at, rest = np.flatnonzero(long), np.flatnonzero(~long)
        stretches = np.stack([keys[at], keys[at] + sizes[at].astype(np.uint32)], axis=1)
        points, edges = keys[rest], np.searchsorted(lines, np.arange(count + 1))
        stretch_bounds = np.searchsorted(at, edges)
        point_bounds = edges - stretch_bounds
        if (sizes := sizes[rest].astype(np.int64)).max(initial=1) > 1:
            points = spread(points, sizes).astype(np.uint32)
            point_bounds = np.r_[0, np.cumsum(sizes)][point_bounds]
        return cls(guide, points, stretches, point_bounds, stretch_bounds)

    @classmethod
    def found(cls, cells: Cells, guide: Cells, most: float = np.inf) -> "Runs | None":
        """The runs in which cells depart from a guide; None if they are more than `most`."""
        count, stride = len(cells), stride_of(len(guide))
        height = max(1, min(count, _SLICE_CELLS // stride))
        # What departs, and 0 elsewhere. The spare column keeps rows apart.
        flat, turns = np.zeros(height * stride + 1, np.uint8), np.empty(height * stride, bool)
        departing = flat[1:].reshape(height, stride)[:, :-1]
        edges, values, total = [np.empty(0, np.intp)], [np.empty(0, np.uint8)], 0
        for top in range(0, count, height):
            part = cells[top : top + height]
            out, size = departing[: len(part)], len(part) * stride
            np.not_equal(part, guide, out=out.view(bool))
            np.multiply(out, part, out=out)
            np.not_equal(flat[1 : size + 1], flat[:size], out=turns[:size])
            places = np.flatnonzero(turns[:size])
            values.append(flat[1:].take(places))
            edges.append(places + top * stride)
            if (total := total + int(np.count_nonzero(values[-1]))) > most:
                return None
        places, symbols = np.concatenate(edges), np.concatenate(values)
        at = np.flatnonzero(symbols != 0)
        lines = places[at] // stride
        before = lines * stride
        listed = Listed(lines, places[at] - before, places[at + 1] - before, symbols[at])
        return cls.of(guide, count, listed)

    @classmethod
    def stacked(cls, parts: Sequence["Runs"]) -> "Runs":
        """The rows of several, which have one guide."""

        def bounds(each: list[Array]) -> Array:
            return np.cumsum(np.concatenate([[0], *map(np.diff, each)]))

        if len(parts) == 1:
            return parts[0]
        return cls(
            parts[0].guide,
            np.concatenate([part.points for part in parts]),
            np.concatenate([part.stretches for part in parts]),
            bounds([part.point_bounds for part in parts]),
            bounds([part.stretch_bounds for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.point_bounds) - 1

    @property
    def width(self) -> int:
        return len(self.guide)

    @property
    def words(self) -> int:
        return self.points.size + self.stretches.size

    def decoded(self, keys: Array) -> tuple[Array, Array]:
        """The codes and the columns of keys."""
        stride = np.uint32(stride_of(self.width))
        codes = keys // stride
        return codes, keys - codes * stride

    def columns(self, keys: Array) -> Array:
        """By a division, which NumPy does far faster than a remainder."""
        stride = np.uint32(stride_of(self.width))
        cols: Array = keys // stride
        cols *= stride
        np.subtract(keys, cols, out=cols)
        return cols

    def point_lines(self) -> Array:
        return np.repeat(np.arange(len(self)), np.diff(self.point_bounds))

    def stretch_lines(self) -> Array:
        return np.repeat(np.arange(len(self)), np.diff(self.stretch_bounds))

    def stretches_by_code(self) -> Iterator[tuple[int, Array, Array]]:
        """For each code: which stretches have it, and a line each of their starts and ends."""
        stride = stride_of(self.width)
        codes = self.stretches[:, 0] // np.uint32(stride)
        for code in np.flatnonzero(np.bincount(codes)).tolist():
            which = np.flatnonzero(codes == code)
            keys = self.stretches.take(which, axis=0).T
            yield code, which, np.subtract(keys, code * stride, dtype=np.intp, order="C")

    def listed(self) -> Listed:
        codes, starts = self.decoded(np.concatenate([self.points, self.stretches[:, 0]]))
        lines = np.concatenate([self.point_lines(), self.stretch_lines()])
        sizes = np.ones(len(lines), np.int64)
        sizes[len(self.points) :] = self.stretches[:, 1] - self.stretches[:, 0]
        order = np.argsort(lines * self.width + starts, kind="stable")
        starts = starts[order].astype(np.int64)
        return Listed(lines[order], starts, starts + sizes[order], SYMBOLS.take(codes[order]))

    def take(self, lines: Array | Span) -> "Runs":
        """Some of the rows, in the order given."""

        def part(values: Array, bounds: Array) -> tuple[Array, Array]:
            if isinstance(lines, Span):
                own = bounds[lines.start : lines.end + 1]
                return values[own[0] : own[-1]], own - own[0]
            sizes = bounds[lines + 1] - bounds[lines]
            return values.take(spread(bounds[lines], sizes), axis=0), np.r_[0, np.cumsum(sizes)]

        points, point_bounds = part(self.points, self.point_bounds)
        stretches, stretch_bounds = part(self.stretches, self.stretch_bounds)
        return Runs(self.guide, points, stretches, point_bounds, stretch_bounds)

    def in_columns(self, cols: Array | Span) -> "Runs":
        """The same rows with only these columns, which must ascend."""
        if len(cols) == self.width:
            return self
        if not isinstance(cols, Span):
            hull = Span(int(cols[0]), int(cols[-1]) + 1) if len(cols) else Span(0, 0)
            inner = self.in_columns(hull)
            return inner if len(cols) == len(hull) else inner._masked(cols - hull.start)
        at = self.columns(self.points)
        at -= np.uint32(cols.start)  # Those to the left wrap round, and so lie to the right.
        edges = self.columns(self.stretches)
        left = np.flatnonzero((edges[:, 0] < cols.end) & (edges[:, 1] > cols.start))

        def move(old: Array) -> Array:
            return np.asarray(old.clip(cols.start, cols.end) - np.uint32(cols.start))

        kept = np.flatnonzero(at < len(cols))
        return self._moved(self.guide[cols.slice], kept, left if len(cols) else left[:0], move)

    def _masked(self, cols: Array) -> "Runs":
        shown = np.zeros(self.width + 1, bool)
        shown[cols] = True
        before = np.cumsum(shown, dtype=np.uint32) - shown
        edges = before.take(self.columns(self.stretches))
        kept = np.flatnonzero(shown.take(self.columns(self.points)))
        left = np.flatnonzero(edges[:, 0] < edges[:, 1])
        return self._moved(self.guide[cols], kept, left, before.take)

    def _moved(
        self, guide: Cells, kept: Array, left: Array, move: Callable[[Array], Array]
    ) -> "Runs":
        """With only some points and stretches, whose columns `move` renumbers."""

        def moved(keys: Array) -> Array:
            codes, cols = self.decoded(keys)
            return _keys(codes, move(cols), len(guide))

        return Runs(
            guide,
            moved(self.points.take(kept)),
            moved(self.stretches.take(left, axis=0)),
            np.searchsorted(kept, self.point_bounds),
            np.searchsorted(left, self.stretch_bounds),
        )

    def cells(self, out: Cells | None = None) -> Cells:
        """`out` must be contiguous."""
        cells = np.empty((len(self), self.width), np.uint8) if out is None else out
        cells[:] = self.guide
        flat = cells.reshape(-1)
        codes, cols = self.decoded(self.points)
        flat[self.point_lines() * self.width + cols] = SYMBOLS.take(codes)
        codes, cols = self.decoded(self.stretches[:, 0])
        sizes = (self.stretches[:, 1] - self.stretches[:, 0]).astype(np.int64)
        _fill(flat, self.stretch_lines() * self.width + cols, sizes, SYMBOLS.take(codes))
        return cells


def _fill(flat: Cells, starts: Array, sizes: Array, symbols: Cells) -> None:
    """Write ranges as overlapping windows, the widest that fit, and not cell by cell."""
    for window, limit in [(1, 8), (8, 64), (64, len(flat) + 1)]:
        if not len(at := np.flatnonzero((sizes >= window) & (sizes < limit))):
            continue
        counts = -(-sizes[at] // window)
        places = np.repeat(starts[at], counts) + window * spread(np.zeros_like(at), counts)
        places[np.cumsum(counts) - 1] = starts[at] + sizes[at] - window
        kind = np.dtype(f"V{window}")
        patterns = np.repeat(np.arange(256, dtype=np.uint8), window).view(kind)
        windows: Array = np.ndarray(len(flat) - window + 1, kind, flat.data, strides=(1,))
        windows[places] = patterns.take(np.repeat(symbols[at], counts))
