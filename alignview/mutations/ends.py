"""Tells a row's unsequenced ends from its deletions, reading no further than its gaps go."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from alignview.core.residues import Array, Cells, gap_mask
from alignview.core.sequenced import leading_gaps, sequenced
from alignview.core.spans import Span
from alignview.mutations.reading import rows_as_runs, runs_of
from alignview.sequences.reference import Reference
from alignview.store.gather import gather
from alignview.store.reader import Store

#: Gives the cells of some of its lines in some columns.
Reader = Callable[[Array, Array], Cells]
#: Gives some lines' first columns with a residue, on the way from a start to an end; or that end.
Finder = Callable[[Array, int, int], Array]
LONGEST_STRIP = 1 << 14


def reader_of(sequence: Reference) -> Reader:
    """It is line 0."""
    return lambda lines, cols: sequence.cells(cols)[None][lines]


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


def first_in_store(store: Store, rows: Array, lines: Array, start: int, end: int) -> Array:
    if not len(lines):
        return np.empty(0, np.int64)
    rows, back = np.unique(rows[lines], return_inverse=True)
    cols, step = (Span(start, end), 1) if end > start else (Span(end + 1, start + 1), -1)
    as_runs, found = rows_as_runs(store, rows, cols), np.empty(len(rows), np.int64)
    if as_runs.any():
        gaps = [leading_gaps(runs, step < 0) for runs in runs_of(store, rows[as_runs], cols)]
        found[as_runs] = start + step * np.concatenate(gaps)
    found[~as_runs] = first_in_cells(partial(gather, store), rows[~as_runs], start, end)
    return found[back]


def sequenced_in_store(store: Store, rows: Array) -> Array:
    """As `sequenced`, for ascending rows of the store."""
    found = np.empty((2, len(rows)), np.int64)
    whole, lists = store.everything.cols, store.site_lists
    as_runs = rows_as_runs(store, rows, whole)
    if lists and lists.repays(rows[as_runs], 1):
        found[:, as_runs] = lists.sequenced(rows[as_runs])
    elif as_runs.any():
        ends = [sequenced(runs) for runs in runs_of(store, rows[as_runs], whole)]
        found[:, as_runs] = np.concatenate(ends, axis=1)
    find = partial(first_in_cells, partial(gather, store), rows[~as_runs])
    found[:, ~as_runs] = find(0, whole.end), find(whole.end - 1, -1) + 1
    return found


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
