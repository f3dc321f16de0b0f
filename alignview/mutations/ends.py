"""Tells a row's unsequenced ends from its deletions, reading no further than its gaps go."""

from collections.abc import Callable, Iterator

import numpy as np

from alignview.core.residues import Array, Cells, gap_mask

#: Gives the cells of some of its lines in some columns.
Reader = Callable[[Array, Array], Cells]
LONGEST_STRIP = 1 << 14


def _strips(start: int, end: int) -> Iterator[Array]:
    """The columns from one towards another, in ever longer strips."""
    step, size = 1 if end > start else -1, 64
    while (end - start) * step > 0:
        stop = start + step * min(size, abs(end - start))
        yield np.arange(start, stop, step)
        start, size = stop, min(4 * size, LONGEST_STRIP)


def _first_residues(read: Reader, lines: Array, start: int, end: int) -> Array:
    """Each line's first column with a residue on that way; or the end."""
    found, lacking = np.full(len(lines), end), np.arange(len(lines))
    for cols in _strips(start, end):
        if not len(lacking):
            break
        order = slice(None, None, 1 if end > start else -1)
        filled = ~gap_mask(read(lines[lacking], cols[order]))[:, order]
        some = filled.any(axis=1)
        found[lacking[some]], lacking = cols[filled.argmax(axis=1)][some], lacking[~some]
    return found


def sequenced_to(read: Reader, lines: Array, edge: int, outer: int, inner: int) -> Array:
    """For lines with a gap at an edge: the column, from there inwards, where they are sequenced.

    It is the edge itself if a residue lies further out. `outer` and `inner` are never reached.
    """
    found = np.full(len(lines), edge)
    bare = _first_residues(read, lines, edge, outer) == outer
    found[bare] = _first_residues(read, lines[bare], edge, inner)
    return found


def unsequenced_cells(read: Reader, bases: Cells, cols: Array, width: int) -> Array:
    """Gaps before a row's first residue or after its last. Only a gap at an edge is followed."""
    found, low, high = np.zeros(bases.shape, bool), int(cols.min()), int(cols.max())
    for edge, outer, inner, beyond in [
        (low, -1, high + 1, np.less),
        (high, width, low - 1, np.greater),
    ]:
        lines = np.flatnonzero((bases[:, cols == edge] == 0).all(axis=1))
        found[lines] |= beyond(cols, sequenced_to(read, lines, edge, outer, inner)[:, None])
    return found & (bases == 0) if found.any() else found
