"""Each of many rows' changes of residues, as `row_changes` names one row's, but from runs."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from alignview.core.residues import GAP, STANDARD, Array, Cells, canonical_table
from alignview.core.runs import Listed, Runs, spread
from alignview.core.spans import Span
from alignview.mutations.kinds import DELETION, INSERTION, SAME, SUBSTITUTION, UNKNOWN, kinds_table
from alignview.sequences.reference import Consensus, Numbered
from alignview.store.reader import Store

STRIP = 1 << 20
#: In a reference's outline, this stands for every standard residue.
_STANDARD = 0


class Changes(NamedTuple):
    """Changes in order of their lines. Each has the store's columns that it spans."""

    lines: Array
    starts: Array
    ends: Array
    names: Array

    def only(self, chosen: Array) -> "Changes":
        return Changes(*(part[chosen] for part in self))


class Found(NamedTuple):
    substitutions: Changes
    deletions: Changes
    insertions: Changes
    missing: Changes
    #: For each row, its first and last sequenced position, or "" twice.
    extents: list[list[str]]


def _overlaps(starts: Array, ends: Array, lows: Array, highs: Array) -> tuple[Array, ...]:
    """Where ranges meet others that ascend: which of each, and the start and end of the overlap."""
    first = np.searchsorted(highs, starts, "right")
    counts = np.searchsorted(lows, ends) - first
    ours, theirs = np.repeat(np.arange(len(starts)), counts), spread(first, counts)
    left, right = np.maximum(starts[ours], lows[theirs]), np.minimum(ends[ours], highs[theirs])
    return ours, theirs, left, right


def _in_order(parts: list[Listed], width: int) -> Listed:
    joined = Listed(*map(np.concatenate, zip(*parts, strict=True)))
    order = np.argsort(joined.lines * width + joined.starts, kind="stable")
    return Listed(*(part.take(order) for part in joined))


class Baseline:
    """What rows are compared with: a reference, or else the consensus, numbered by column."""

    def __init__(self, store: Store, reference: Numbered | None) -> None:
        self._store, self._reference, self._width = store, reference, store.shape[1]
        self._table, self._kinds = canonical_table(store.alphabet), kinds_table(store.alphabet)
        self._standard = np.isin(np.arange(256), list(STANDARD[store.alphabet].encode()))
        source, strips = reference or Consensus(store), store.everything.cols.pieces(STRIP)
        self._cells = np.concatenate([self._table[source.line(strip)] for strip in strips])
        outline = np.where(self._standard[self._cells], np.uint8(_STANDARD), self._cells)
        #: The edges of its stretches of standard residues, of gaps and of each unknown symbol.
        self._edges = np.r_[0, np.flatnonzero(outline[1:] != outline[:-1]) + 1, self._width]

    @cached_property
    def _of_guide(self) -> Listed:
        differences = self._store.differences
        assert differences is not None
        return self._departures(differences.guide[None])

    def inherited(self) -> int:
        """About the most runs that a row gains by being compared with this and not its guide."""
        return len(self._of_guide.lines) + len(self._edges)

    def _departures(self, cells: Cells) -> Listed:
        parts = []
        for strip in Span(0, self._width).pieces(STRIP):
            runs = Runs.found(self._table[cells[:, strip.slice]], self._cells[strip.slice])
            assert runs is not None
            lines, starts, ends, symbols = runs.listed()
            parts.append(Listed(lines, starts + strip.start, ends + strip.start, symbols))
        return _in_order(parts, self._width)

    def _rebased(self, runs: Runs) -> Listed:
        """The rows' runs, and between them whatever the guide has that this does not."""
        own, shared = runs.listed(), self._of_guide
        bounds = runs.point_bounds + runs.stretch_bounds
        lines = np.insert(own.lines, bounds[:-1], np.arange(len(runs)))
        starts = np.insert(own.ends, bounds[:-1], 0)
        ends = np.insert(own.starts, bounds[1:], self._width)
        free = np.flatnonzero(starts < ends)
        at, which, starts, ends = _overlaps(starts[free], ends[free], shared.starts, shared.ends)
        between = Listed(lines[free[at]], starts, ends, shared.symbols[which])
        return _in_order([own._replace(symbols=self._table[own.symbols]), between], self._width)

    def _changed(self, listed: Listed) -> tuple[Listed, Array]:
        """The runs, cut until each is one kind of change, and those kinds."""
        # In a protein, a stretch of N is so many residues.
        sizes = np.where(self._standard[listed.symbols], listed.ends - listed.starts, 1)
        if (sizes > 1).any():
            lines, _, ends, symbols = (np.repeat(part, sizes) for part in listed)
            starts = spread(listed.starts, sizes)
            ends = np.where(self._standard[symbols], starts + 1, ends)
            listed = Listed(lines, starts, ends, symbols)
        at, _, starts, ends = _overlaps(*listed[1:3], self._edges[:-1], self._edges[1:])
        ours = listed.symbols[at]
        kinds = self._kinds[self._cells[starts], ours]
        kept = np.flatnonzero(kinds != SAME)
        return Listed(listed.lines[at[kept]], starts[kept], ends[kept], ours[kept]), kinds[kept]

    def _past_gaps(self, cols: Array) -> Array:
        """The first column with a residue from each of these on, or else the width."""
        cols = cols.copy()
        at = np.flatnonzero(self._cells.take(cols, mode="clip") == GAP)
        cols[at] = self._edges.take(np.searchsorted(self._edges, cols[at], "right"), mode="clip")
        return cols

    def _before_gaps(self, ends: Array) -> Array:
        """The column after the last residue that lies before each of these, or else 0."""
        edges = self._edges.take(np.searchsorted(self._edges, ends) - 1, mode="clip")
        return np.where(self._cells.take(ends - 1, mode="clip") == GAP, edges, ends)

    def _joined(self, runs: Listed, chosen: Array) -> tuple[Array, Array, Array, Array]:
        """Runs of one kind, joined across columns where both have a gap.

        It gives their lines, starts and ends, and where each starts among the chosen.
        """
        at = np.flatnonzero(chosen)
        lines, starts, ends = (part[at] for part in runs[:3])
        apart = np.ones(len(at) + 1, bool)
        apart[1:-1] = (np.diff(at) > 1) | (np.diff(lines) > 0)
        apart[1:-1] |= self._past_gaps(ends[:-1]) < starts[1:]
        firsts = np.flatnonzero(apart[:-1])
        return lines[firsts], starts[firsts], ends[apart[1:]], firsts

    def _positions(self, cols: Array) -> Array:
        return self._reference.numbering.positions(cols) if self._reference else cols + 1

    def _substitutions(self, runs: Listed, chosen: Array) -> Changes:
        lines, starts, ends, symbols = (part[chosen] for part in runs)
        keys, back = np.unique(starts * 256 + symbols, return_inverse=True)
        cols, now = np.divmod(keys, 256)
        parts = (part.tolist() for part in (self._cells[cols], self._positions(cols), now))
        names = np.array(list(map("%c%d%c".__mod__, zip(*parts, strict=True))), object)
        return Changes(lines, starts, ends, names[back])

    def _ranges(self, runs: Listed, chosen: Array) -> Changes:
        lines, starts, ends, _ = self._joined(runs, chosen)
        pairs = zip(*self._positions(np.array([starts, ends - 1])).tolist(), strict=True)
        names = [f"{first}-{last}" if first != last else str(first) for first, last in pairs]
        return Changes(lines, starts, ends, np.array(names, object))

    def _insertions(self, runs: Listed, chosen: Array) -> Changes:
        lines, starts, ends, firsts = self._joined(runs, chosen)
        sizes = (runs.ends - runs.starts)[chosen]
        text = np.repeat(runs.symbols[chosen], sizes).tobytes().decode()
        cuts = [*(np.cumsum(sizes) - sizes)[firsts].tolist(), len(text)]
        places = zip(self._positions(starts).tolist(), cuts, cuts[1:], strict=False)
        names = [f"{after}:{text[start:end]}" for after, start, end in places]
        found = Changes(lines, starts, ends, np.array(names, object))
        if not self._reference:
            return found
        span = self._reference.numbering.sequenced()
        return found.only((span.start <= starts) & (starts < span.end))

    def _sequenced(self, count: int, gaps: Changes, inserted: Listed) -> tuple[Array, Array]:
        """Each row's first residue's column and the one after its last."""
        low = self._past_gaps(np.zeros(count, np.int64))
        high = self._before_gaps(np.full(count, self._width))
        leading, trailing = gaps.starts == low[0], gaps.ends == high[0]
        low[gaps.lines[leading]] = self._past_gaps(gaps.ends[leading])
        high[gaps.lines[trailing]] = self._before_gaps(gaps.starts[trailing])
        np.minimum.at(low, inserted.lines, inserted.starts)
        np.maximum.at(high, inserted.lines, inserted.ends)
        return low, high

    def _extents(self, low: Array, high: Array) -> list[list[str]]:
        if self._reference:
            low, high = self._past_gaps(low), self._before_gaps(high)
        positions = self._positions(np.array([low, high - 1]).clip(0, self._width - 1))
        return list(np.where(low < high, positions.astype(str), "").tolist())

    def compare(self, rows: Runs | Cells) -> Found:
        """Gaps beyond a row's ends, and residues beyond the reference's, are no changes."""
        listed = self._rebased(rows) if isinstance(rows, Runs) else self._departures(rows)
        runs, kinds = self._changed(listed)
        gaps, inserted = self._ranges(runs, kinds == DELETION), kinds == INSERTION
        low, high = self._sequenced(len(rows), gaps, Listed(*(part[inserted] for part in runs)))
        return Found(
            self._substitutions(runs, kinds == SUBSTITUTION),
            gaps.only((low[gaps.lines] <= gaps.starts) & (gaps.starts < high[gaps.lines])),
            self._insertions(runs, inserted),
            self._ranges(runs, kinds == UNKNOWN),
            self._extents(low, high),
        )
