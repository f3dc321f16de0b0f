"""Tells a row's unsequenced ends from its deletions, reading no further than its gaps go."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from alignview.core.residues import Array, Cells, gap_mask
from alignview.core.runs import SYMBOLS, Runs
from alignview.core.spans import Span
from alignview.mutations.reading import rows_as_runs, runs_of
from alignview.store.gather import gather
from alignview.store.reader import Store

#: Gives the cells of some of its lines in some columns.
Reader = Callable[[Array, Array], Cells]
#: Gives some lines' first columns with a residue, on the way from a start to an end; or that end.
Finder = Callable[[Array, int, int], Array]
LONGEST_STRIP = 1 << 14
#: By code.
_IS_GAP = gap_mask(SYMBOLS)


def _strips(start: int, end: int) -> Iterator[Array]:
    """The columns from one towards another, in ever longer strips."""
    step, size = 1 if end > start else -1, 64
    while (end - start) * step > 0:
        stop = start + step * min(size, abs(end - start))
        yield np.arange(start, stop, step)
        start, size = stop, min(4 * size, LONGEST_STRIP)


def first_in_cells(read: Reader, lines: Array, start: int, end: int) -> Array:
    found, lacking = np.full(len(lines), end), np.arange(len(lines))
    for cols in _strips(start, end):
        if not len(lacking):
            break
        order = slice(None, None, 1 if end > start else -1)
        filled = ~gap_mask(read(lines[lacking], cols[order]))[:, order]
        some = filled.any(axis=1)
        found[lacking[some]], lacking = cols[filled.argmax(axis=1)][some], lacking[~some]
    return found


def _next_run(
    runs: Runs, keys: Array, at: Array, left: Array, backwards: bool
) -> tuple[Array, Array, Array]:
    """The start, end and code of runs, from the side of reading; the edge where none is `left`."""
    if not len(keys):
        return np.full(len(at), runs.width), at, at
    codes, edges = runs.decoded(keys.take(at, axis=0, mode="clip"))
    edges = edges.astype(np.int64)
    starts, ends, codes = (*edges.T, codes[:, 0]) if keys.ndim > 1 else (edges, edges + 1, codes)
    starts, ends = (runs.width - ends, runs.width - starts) if backwards else (starts, ends)
    return np.where(left, starts, runs.width), ends, codes


def _leading_gaps(runs: Runs, backwards: bool, lines: Array | None = None) -> Array:
    """How many gaps rows start with, or end with. Each turn takes them past one run of gaps."""
    lines, step = np.arange(len(runs)) if lines is None else lines, -1 if backwards else 1
    holes = np.flatnonzero(gap_mask(runs.guide[::step]))
    residues_before = holes - np.arange(len(holes))
    bounds = [each.take([lines, lines + 1]) for each in (runs.point_bounds, runs.stretch_bounds)]
    (point, last_point), (stretch, last_stretch) = (each[::step] - backwards for each in bounds)
    found, going = np.zeros(len(lines), np.int64), np.arange(len(lines))
    while len(going):
        points = _next_run(runs, runs.points, point, point != last_point, backwards)
        stretches = _next_run(runs, runs.stretches, stretch, stretch != last_stretch, backwards)
        is_point = points[0] < stretches[0]
        starts, ends, codes = (
            np.where(is_point, *pair) for pair in zip(points, stretches, strict=True)
        )
        in_guide = found.take(going)
        if len(holes):
            in_guide -= np.searchsorted(holes, in_guide)
            in_guide += np.searchsorted(residues_before, in_guide, "right")
        passing = (starts <= in_guide) & (starts < runs.width) & _IS_GAP.take(codes, mode="clip")
        found[going] = np.where(passing, ends, np.minimum(starts, in_guide))
        state = going, point + step * is_point, last_point, stretch + step * ~is_point, last_stretch
        kept = np.flatnonzero(passing)
        going, point, last_point, stretch, last_stretch = (part.take(kept) for part in state)
    return found


def sequenced(runs: Runs, lines: Array | None = None) -> tuple[Array, Array]:
    """Each row's first residue's column, and the one after its last. They cross if it has none."""
    return _leading_gaps(runs, False, lines), runs.width - _leading_gaps(runs, True, lines)


def first_in_store(store: Store, rows: Array, lines: Array, start: int, end: int) -> Array:
    if not len(lines):
        return np.empty(0, np.int64)
    rows, back = np.unique(rows[lines], return_inverse=True)
    cols, step = (Span(start, end), 1) if end > start else (Span(end + 1, start + 1), -1)
    as_runs, found = rows_as_runs(store, rows, cols), np.empty(len(rows), np.int64)
    if as_runs.any():
        gaps = [_leading_gaps(runs, step < 0) for runs in runs_of(store, rows[as_runs], cols)]
        found[as_runs] = start + step * np.concatenate(gaps)
    found[~as_runs] = first_in_cells(partial(gather, store), rows[~as_runs], start, end)
    return found[back]


def sequenced_in_store(store: Store, rows: Array, lines: Array) -> tuple[Array, Array]:
    """As `sequenced`."""
    width, find = store.shape[1], partial(first_in_store, store, rows, lines)
    return find(0, width), find(width - 1, -1) + 1


def sequenced_to(find: Finder, lines: Array, edge: int, outer: int, inner: int) -> Array:
    """The column, from an edge inwards, at which each line's unsequenced end stops.

    It is the edge itself if a residue lies there or further out. Searches end before `outer`
    and `inner`.
    """
    found = np.full(len(lines), edge)
    bare = find(lines, edge, outer) == outer
    found[bare] = find(lines[bare], edge, inner)
    return found


def unsequenced_cells(find: Finder, bases: Cells, cols: Array, width: int) -> Array:
    """Gaps before a row's first residue or after its last. Only a gap at an edge is followed."""
    found, low, high = np.zeros(bases.shape, bool), int(cols.min()), int(cols.max())
    for edge, outer, inner, beyond in [
        (low, -1, high + 1, np.less),
        (high, width, low - 1, np.greater),
    ]:
        lines = np.flatnonzero((bases[:, cols == edge] == 0).all(axis=1))
        found[lines] |= beyond(cols, sequenced_to(find, lines, edge, outer, inner)[:, None])
    return found & (bases == 0) if found.any() else found
