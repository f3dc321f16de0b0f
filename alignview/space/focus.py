"""Narrows the rows to the relatives of some focal rows."""

from collections.abc import Callable
from typing import Any

import numpy as np

from alignview.core.residues import Array
from alignview.core.spec import Part
from alignview.runtime.memory import kept
from alignview.sequences import measures
from alignview.sequences.reference import StoredRow
from alignview.store.reader import Store

MOST_FOCAL = 32
STEPS = 8
#: The highest threshold leaves about this many rows.
FEWEST_ROWS = 20


@kept(4)
def _closeness(store: Store, focal: tuple[int, ...]) -> tuple[Array, list[int]]:
    """Each row's identity to the focal row most like it, and the rows that always stay."""
    best, staying = np.zeros(store.shape[0]), list(focal)
    sequences = [StoredRow(store, row) for row in focal]
    for row, values in zip(focal, measures.identities(store, sequences), strict=True):
        np.maximum(best, values, out=best)
        others = values.copy()
        others[row] = -1
        staying.append(int(others.argmax()))
    return best, staying


def _focal(store: Store, part: Part) -> tuple[int, ...]:
    rows = part.indices("rows", store.shape[0], MOST_FOCAL)
    if not rows:
        raise part.fault("rows", "must name at least one row")
    return tuple(sorted(set(rows)))


def row_filter(store: Store, part: Part) -> Callable[[], Array]:
    focal, least = _focal(store, part), part.number("min", 0, 1)
    pinned = part.indices("pinned", store.shape[0])

    def mask() -> Array:
        best, staying = _closeness(store, focal)
        stays: Array = best >= least
        stays[staying + pinned] = True
        return stays

    return mask


def thresholds(store: Store, among: Array, part: Part) -> list[dict[str, Any]]:
    """Rising thresholds from the data's own identities, each leaving a like share of the last."""
    ordered = np.sort(_closeness(store, _focal(store, part))[0][among])
    counts = np.geomspace(len(ordered), min(FEWEST_ROWS, len(ordered) // 4 + 1), STEPS + 1)[1:]
    levels = np.unique(ordered[len(ordered) - counts.round().astype(int)])
    left = len(ordered) - np.searchsorted(ordered, levels)
    pairs = zip(levels.tolist(), left.tolist(), strict=True)
    return [{"min": level, "rows": rows} for level, rows in pairs if rows < len(ordered)]
