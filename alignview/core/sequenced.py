"""Where rows begin and end, from their runs."""

import numpy as np

from alignview.core.residues import Array, gap_mask
from alignview.core.runs import IS_GAP, Runs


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


def leading_gaps(runs: Runs, backwards: bool, lines: Array | None = None) -> Array:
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
        passing = (starts <= in_guide) & (starts < runs.width) & IS_GAP.take(codes, mode="clip")
        found[going] = np.where(passing, ends, np.minimum(starts, in_guide))
        state = going, point + step * is_point, last_point, stretch + step * ~is_point, last_stretch
        kept = np.flatnonzero(passing)
        going, point, last_point, stretch, last_stretch = (part.take(kept) for part in state)
    return found


def sequenced(runs: Runs, lines: Array | None = None) -> tuple[Array, Array]:
    """Each row's first residue's column, and the one after its last. They cross if it has none."""
    return leading_gaps(runs, False, lines), runs.width - leading_gaps(runs, True, lines)
