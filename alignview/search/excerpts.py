"""The few stretches of each row's residues that may hold a hit, cut from its runs and the guide.

An excerpt is true text of its row, so whatever matches in it is a hit. Every hit lies within one,
and none overlap, so each hit is found once.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from alignview.core.residues import Array, Cells, gap_mask
from alignview.core.runs import SYMBOLS, Runs, spread
from alignview.search.prospects import Prospects
from alignview.search.ungapped import upper

_LETTERS = upper(SYMBOLS)


@dataclass(frozen=True, slots=True)
class Excerpts:
    """It stands in for `Ungapped`."""

    text: Cells
    #: Where each excerpt starts in the text, and where the last one ends.
    bounds: Array
    #: The cell of each residue, counted along the rows.
    cells: Array

    def count_before(self, cells: Array) -> Array:
        return np.searchsorted(self.cells, cells)

    def cell_of(self, indices: Array) -> Array:
        return self.cells.take(indices)

    last_cell_up_to = cell_of


def _relevant(runs: Runs, cols: Array, prospects: Prospects, origins: Array) -> Array:
    """Which points an excerpt might reach. Most are alone, and where no hit can be."""
    kept, near = prospects.telling.take(cols), prospects.longest + 1
    places = np.repeat(origins, np.diff(runs.point_bounds))
    places += prospects.places.take(cols)
    close = places[1:] - places[:-1] <= near
    kept[1:] |= close
    kept[:-1] |= close
    edges = prospects.places.take(runs.columns(runs.stretches).ravel())
    edges = edges + np.repeat(origins, 2 * np.diff(runs.stretch_bounds))
    edges[0::2] -= near
    edges[1::2] += near + 1
    found = np.searchsorted(places, edges)
    kept[spread(found[0::2], found[1::2] - found[0::2])] = True
    return np.flatnonzero(kept)


class _Changes(NamedTuple):
    """The runs that matter, in order. Points side by side, as in an insertion, are one change."""

    lines: Array
    starts: Array
    ends: Array
    #: Where its first letter is among the letters.
    firsts: Array
    #: Whether it has that letter throughout.
    uniform: Array
    letters: Cells


def _changes(runs: Runs, prospects: Prospects, origins: Array) -> _Changes:
    codes, cols = runs.decoded(runs.points)
    at = _relevant(runs, cols.astype(np.intp), prospects, origins)
    letters, cols = _LETTERS.take(codes.take(at)), cols.take(at).view(np.int32)
    bounds, gaps = np.searchsorted(at, runs.point_bounds), gap_mask(letters)
    fresh = np.ones(len(at) + 1, bool)
    fresh[1:-1] = (cols[1:] != cols[:-1] + 1) | gaps[1:] | gaps[:-1]
    fresh[bounds] = True
    heads = np.flatnonzero(fresh)
    lines = np.repeat(np.arange(len(runs)), np.diff(np.searchsorted(heads, bounds)))

    codes, edges = runs.decoded(runs.stretches)
    lines = np.concatenate([lines, runs.stretch_lines()])
    starts = np.concatenate([cols.take(heads[:-1]), edges[:, 0]])
    ends = np.concatenate([cols.take(heads[1:] - 1) + 1, edges[:, 1]])
    firsts = np.concatenate([heads[:-1], len(at) + np.arange(len(edges))])
    order = np.argsort(lines * runs.width + starts, kind="stable")
    lines, starts, ends, firsts = (each.take(order) for each in (lines, starts, ends, firsts))
    letters = np.concatenate([letters, _LETTERS.take(codes[:, 0])])
    return _Changes(lines, starts, ends, firsts, firsts >= len(at), letters)


class Layout:
    """Some rows' residues on one axis, with more room between two rows than a hit can span.

    A position is on that axis. A place is where it would be if every row were the guide.
    """

    def __init__(self, runs: Runs, prospects: Prospects) -> None:
        self._prospects, self._width = prospects, runs.width
        self._stride = prospects.length + prospects.longest + 2
        self._origins = np.arange(len(runs)) * self._stride
        self._changes = changes = _changes(runs, prospects, self._origins)
        lines, starts, ends = changes.lines, changes.starts, changes.ends
        self._symbols = changes.letters.take(changes.firsts)
        self._left, self._right = prospects.places.take(starts), prospects.places.take(ends)
        sizes = (ends - starts) * ~gap_mask(self._symbols)
        #: A position less its place: before each run, and after the last.
        self._shifts = np.append(0, np.cumsum(sizes - (self._right - self._left)))
        self._places = lines * self._stride + self._left
        #: The positions of each run's own residues. A deletion has none.
        self._starts = self._places + self._shifts[:-1]
        self._ends = self._starts + sizes

    def windows(self) -> tuple[Array, Array]:
        """The positions at which excerpts start and end."""
        kinds = self._at_ends() if self._prospects.anchored else [self._at_runs(), self._at_own()]
        starts, ends = (np.concatenate(each) for each in zip(*kinds, strict=True))
        at = np.flatnonzero(
            ends - starts >= (1 if self._prospects.anchored else self._prospects.shortest)
        )
        # Sorted apart, they still cover the same positions.
        starts, ends = np.sort(starts[at], kind="stable"), np.sort(ends[at], kind="stable")
        apart = np.ones(len(at) + 1, bool)
        apart[1:-1] = starts[1:] > ends[:-1]
        return starts[apart[:-1]], ends[apart[1:]]

    def _row_positions(self) -> tuple[Array, Array]:
        rows = np.arange(len(self._origins) + 1)
        shifts = self._shifts[np.searchsorted(self._changes.lines, rows)]
        return self._origins + shifts[:-1], self._origins + self._prospects.length + shifts[1:]

    def _at_ends(self) -> list[tuple[Array, Array]]:
        """One residue more than a hit, so that none can span the seam between a row's two."""
        (starts, ends), size = self._row_positions(), self._prospects.longest + 1
        return [(starts, np.minimum(starts + size, ends)), (np.maximum(starts, ends - size), ends)]

    def _at_runs(self) -> tuple[Array, Array]:
        """Round each chain of runs that hits might link. One that no hit can cross cuts it."""
        prospects, starts, ends = self._prospects, self._starts, self._ends
        apart = np.ones(len(starts) + 1, bool)
        apart[1:-1] = starts[1:] - ends[:-1] >= prospects.longest - 1
        opening = starts - prospects.before.take(self._left)
        closing = ends + prospects.after.take(self._right)
        usable = prospects.usable.take(self._symbols)
        cuts = np.flatnonzero((ends - starts > usable) & self._changes.uniform)
        usable = usable.take(cuts)
        # Each cut closes one window and opens the next.
        firsts, lasts = np.flatnonzero(apart[:-1]), np.flatnonzero(apart[1:])
        return (
            np.insert(
                opening.take(firsts),
                np.searchsorted(firsts, cuts, "right"),
                ends.take(cuts) - usable,
            ),
            np.insert(
                closing.take(lasts), np.searchsorted(lasts, cuts), starts.take(cuts) + usable
            ),
        )

    def _at_own(self) -> tuple[Array, Array]:
        """From where the guide may have a hit, up to the next run at most."""
        prospects, origins = self._prospects, self._origins[:, None]
        starts = (origins + prospects.starts).ravel()
        ends = (
            origins + np.minimum(prospects.starts + prospects.longest, prospects.length)
        ).ravel()
        following = np.searchsorted(self._places + (self._right - self._left), starts, "right")
        ends = np.minimum(ends, np.append(self._places, ends[-1:]).take(following))
        shifts = self._shifts.take(following)
        return starts + shifts, ends + shifts

    def excerpts(self, starts: Array, ends: Array) -> Excerpts:
        # Even segments are the guide's, and odd ones are runs.
        edges = np.append(0, np.stack([self._starts, self._ends], axis=1))
        firsts = np.searchsorted(edges, starts, "right") - 1
        counts = np.searchsorted(edges, ends) - firsts
        segments = spread(firsts, counts)
        lows = np.maximum(edges.take(segments), np.repeat(starts, counts))
        highs = edges.take(segments + 1, mode="clip")
        highs[np.cumsum(counts) - 1] = ends
        sizes, runs = highs - lows, segments >> 1

        lines, places = np.divmod(lows - self._shifts.take(runs), self._stride)
        places = spread(places, sizes)
        text = self._prospects.text.take(places, mode="clip")
        cells = np.repeat(lines * self._width, sizes)
        cells += self._prospects.cols.take(places, mode="clip")

        odd = np.flatnonzero(segments & 1)
        at = spread((np.cumsum(sizes) - sizes).take(odd), sizes.take(odd))
        changes, runs, sizes = self._changes, runs.take(odd), sizes.take(odd)
        offsets = spread(lows.take(odd) - self._starts.take(runs), sizes)
        own = changes.lines.take(runs) * self._width + changes.starts.take(runs)
        cells[at] = np.repeat(own, sizes) + offsets
        offsets *= np.repeat(~changes.uniform.take(runs), sizes)
        text[at] = changes.letters.take(np.repeat(changes.firsts.take(runs), sizes) + offsets)
        if self._prospects.anchored:
            # A row's two ends are joined, so that an anchor holds at neither side of the seam.
            rows = np.arange(len(self._origins) + 1)
            return Excerpts(text, np.searchsorted(cells, rows * self._width), cells)
        return Excerpts(text, np.append(0, np.cumsum(ends - starts)), cells)
