"""An order of the rows in which the clusters of sequence space are bands."""

import numpy as np

from alignview.core.residues import Array
from alignview.core.spec import Part
from alignview.runtime import progress
from alignview.space.pca import space_of
from alignview.store.packs import Pack
from alignview.store.reader import Store
from alignview.views.rules import Values


def sort_key(store: Store, _: Part) -> Values:
    def compute() -> Pack:
        return Pack({"ranks": _seriated(store)})

    return lambda: store.sidecar.cache.get("similarity", compute).arrays["ranks"]


def _seriated(store: Store) -> Array:
    """Split the points again and again across their longest axis, where they part most cleanly."""
    points = space_of(store).arrays["coordinates"]
    order, smallest = np.arange(len(points)), max(2, len(points) // 4000)
    pending = [(0, len(points), 0)]
    while pending:
        start, end, depth = pending.pop()
        progress.report(start / len(points))
        cloud = points[order[start:end]]
        cloud -= cloud.mean(axis=0)
        axis = np.linalg.eigh(cloud.T @ cloud)[1][:, -1]
        # The side that is nearer to the rows above goes first.
        above = (
            points[order[start - 1]] - points[order[start:end]].mean(axis=0)
            if start
            else -axis * np.sign(axis.sum())
        )
        along = cloud @ (axis if above @ axis <= 0 else -axis)
        ranked = np.argsort(along, kind="stable")
        order[start:end] = order[start:end][ranked]
        if end - start > smallest and depth < 60 and np.ptp(along) > 1e-5:
            # Otsu's cut: the most variance between the two sides.
            sums, sizes = (
                np.cumsum(along[ranked], dtype=np.float64)[:-1],
                np.arange(1.0, end - start),
            )
            cut = start + 1 + int((sums**2 / (sizes * (end - start - sizes))).argmax())
            pending += [(cut, end, depth + 1), (start, cut, depth + 1)]
    return np.argsort(order)
