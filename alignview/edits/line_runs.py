"""The runs of rows that share a line, from their stored ones. The guide is edited as they were."""

from functools import cached_property

import numpy as np

from alignview.core.residues import GAP, Array, Cells
from alignview.core.runs import CODES, SYMBOLS, WIDEST, Runs, spread, stride_of
from alignview.core.sequenced import sequenced
from alignview.edits import cells
from alignview.edits.axis import Axis
from alignview.edits.lines import Kind, Line
from alignview.store.differences import Differences
from alignview.store.reader import Store


def has_runs(store: Store, line: Line) -> bool:
    """Clearing ends leaves other gaps than "-" as they are, which one stretch cannot say."""
    while line.under:
        line, edit = line.under
        if len(edit.columns) > WIDEST or (not edit.filling and set(store.present) & set(".~")):
            return False
    return True


class LineRuns:
    def __init__(self, store: Store, stored: Differences, line: Line, columns: Axis) -> None:
        self._store, self._stored, self._line, self._columns = store, stored, line, columns
        self._under = line.under and LineRuns(store, stored, line.under[0], line.under[1].columns)

    @cached_property
    def _layout(self) -> tuple[Cells, Array, Array, bool]:
        """The guide, the columns with rows' own cells, their sources, and whether they run back."""
        line, ids = self._line, self._columns.order.numbers
        order = np.argsort(ids, kind="stable")
        at, framed = cells.framed(line.frame, ids[order])
        guide, sources, back = np.full(len(ids), GAP, np.uint8), np.full(len(ids), -1), False
        for part in cells.parts(line, framed):
            start, end, (kind, _, text) = part
            places, drawn = order[at[start:end]], cells.drawn_from(part, framed)
            if kind is Kind.TEXT:
                guide[places] = np.frombuffer(text, np.uint8)[drawn] & cells.UNMARKED
            elif kind is not Kind.GAPS:
                sources[places], back = cells.own_ids(line.home, drawn), kind is Kind.REVERSED
        own = self._under.guide if self._under else self._stored.guide
        sources = line.under[1].columns.places(sources) if line.under else sources
        places = np.flatnonzero((sources >= 0) & (sources < len(own)))
        letters = own[sources[places]]
        guide[places] = cells.complements(self._store.alphabet)[letters] if back else letters
        return guide, places, np.sort(sources[places]), back

    @property
    def guide(self) -> Cells:
        return self._layout[0]

    def read(self, ids: Array) -> Runs:
        """They must ascend, and have stored runs."""
        guide, places, sources, back = self._layout
        runs = self._own(ids).in_columns(sources)
        if back:
            runs = _reversed(runs, cells.complements(self._store.alphabet))
        return _widened(runs, places, guide)

    def _own(self, ids: Array) -> Runs:
        if not (self._under and self._line.under):
            return self._stored.read(ids)
        runs, (line, edit) = self._under.read(ids), self._line.under
        if edit.filling:
            return _ended(runs, *sequenced(runs), ord(cells.unknown_of(self._store.alphabet)))
        left, right = cells.ends(self._store, line, edit, ids)
        return _ended(runs, left, runs.width - right, GAP)


def _keys(codes: Array, cols: Array, width: int) -> Array:
    return np.asarray(codes.astype(np.int64) * stride_of(width) + cols, np.uint32)


def _reversed(runs: Runs, complements: Cells) -> Runs:
    width, recoded = runs.width, CODES[complements[SYMBOLS]]
    codes, cols = runs.decoded(runs.points[::-1])
    points = _keys(recoded[codes], width - 1 - cols, width)
    codes, edges = runs.decoded(runs.stretches[::-1, ::-1])
    stretches = _keys(recoded[codes], width - edges, width)
    point_bounds, stretch_bounds = (
        b[-1] - b[::-1] for b in (runs.point_bounds, runs.stretch_bounds)
    )
    upturned = Runs(complements[runs.guide[::-1]], points, stretches, point_bounds, stretch_bounds)
    return upturned.take(np.arange(len(runs))[::-1])


def _ended(runs: Runs, first: Array, last: Array, symbol: int) -> Runs:
    """With one symbol before each row's first column, and from its last on."""
    last, rows, code = np.maximum(first, last), np.arange(len(runs)), CODES[symbol]
    lines, cols = runs.point_lines(), runs.columns(runs.points)
    kept = np.flatnonzero((cols >= first[lines]) & (cols < last[lines]))
    lines, (codes, edges) = runs.stretch_lines(), runs.decoded(runs.stretches)
    inner = _keys(codes, edges.clip(first[lines, None], last[lines, None]), runs.width)
    leading, trailing = (
        _keys(code, np.stack(pair, axis=1), runs.width)
        for pair in [(0 * first, first), (last, 0 * last + runs.width)]
    )
    stretches, lines = (
        np.concatenate([leading, inner, trailing]),
        np.concatenate([rows, lines, rows]),
    )
    order = np.argsort(lines, kind="stable")
    order = order[stretches[order, 0] < stretches[order, 1]]
    bounds = (
        kept.searchsorted(runs.point_bounds),
        lines[order].searchsorted(np.append(rows, len(rows))),
    )
    return Runs(runs.guide, runs.points[kept], stretches[order], *bounds)


def _widened(runs: Runs, places: Array, guide: Cells) -> Runs:
    """With their columns at these places. A stretch is cut wherever columns come between."""
    if len(places) == len(guide):
        return runs
    codes, cols = runs.decoded(runs.points)
    points = _keys(codes, places.take(cols), len(guide))
    codes, edges = runs.decoded(runs.stretches)
    cuts = np.concatenate([[0], np.flatnonzero(np.diff(places) > 1) + 1, [len(places)]])
    first = np.searchsorted(cuts, edges[:, 0], "right") - 1
    counts = np.searchsorted(cuts, edges[:, 1]) - first
    at, edges = spread(first, counts), np.repeat(edges, counts, axis=0)
    starts = places.take(np.maximum(edges[:, 0], cuts[at]))
    ends = places.take(np.minimum(edges[:, 1], cuts[at + 1]) - 1) + 1
    stretches = _keys(
        np.repeat(codes, counts, axis=0), np.stack([starts, ends], axis=1), len(guide)
    )
    bounds = np.append(0, np.cumsum(counts))[runs.stretch_bounds]
    return Runs(guide, points, stretches, runs.point_bounds, bounds)
