"""Gives a store that has no differences its own, in its cache. The store stays as it is."""

from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from weakref import WeakSet

import h5py
import numpy as np

from alignview.core.residues import Cells
from alignview.core.runs import WIDEST, Runs
from alignview.core.spans import Box, Span
from alignview.runtime import cluster, gate, progress
from alignview.runtime.limits import Limits
from alignview.runtime.workspace import Workspace
from alignview.store.differences import GROUP
from alignview.store.differencing import INDEX_WORDS, DifferencesWriter, guide_of, runs_in
from alignview.store.disk import ForgivingFile
from alignview.store.grid import HDF5_ERRORS
from alignview.store.reader import Store
from alignview.store.tiling import Tiling, band_height

#: A question repays the making if it would read this share of the cells, and at least so many.
LEAST_SHARE, LEAST_CELLS = 1 / 16, 1 << 22
PROBES = 3
#: They are not tried again until they are opened anew.
_without_room: WeakSet[Store] = WeakSet()


def ensure_differences(store: Store, effort: float) -> bool:
    """Says whether the store has just got them."""
    store = store.original
    large = effort >= max(LEAST_CELLS, LEAST_SHARE * store.size)
    if not large or store.shape[1] > WIDEST or store in _without_room:
        return False
    cache = store.sidecar.cache
    if store.differences is not None:
        cache.note_use(GROUP)
        return False
    # Without room or rights to write them, the cells still give the answer.
    with suppress(OSError), gate.heavy(store.size), gate.turn(cache.folder / f"{GROUP}.lock"):
        if store.differences is None:
            with Workspace(cache.folder, GROUP) as scratch:
                if _written(store, scratch / "store.h5"):
                    cache.take(scratch / "store.h5", cache.path(GROUP))
    if store.differences is None:
        _without_room.add(store)
    return store not in _without_room


def _runs(store: Store, guide: Cells, box: Box) -> Runs | None:
    return runs_in(store.cells(box.rows, box.cols), guide[box.cols.slice], len(guide))


def _written(store: Store, path: Path) -> bool:
    """Not if the cache could not hold them."""
    rows, cols = store.everything.rows, store.everything.cols
    bands = list(rows.pieces(band_height(len(cols))))
    strips = list(cols.pieces(Tiling.of(len(bands[0]), len(cols)).block[1]))
    middle = bands[len(bands) // 2]
    sample = Span(middle.start, min(middle.end, middle.start + store.tile_shape[0]))
    guide = np.concatenate([guide_of(store.cells(sample, strip)) for strip in strips])

    # A few blocks tell diverse data, which needs no scan, and about how much room the rest takes.
    boxes, work = [Box(band, strip) for band in bands for strip in strips], partial(_runs, store)
    probes = {boxes[(2 * at + 1) * len(boxes) // (2 * PROBES)] for at in range(PROBES)}
    found = [runs for box in probes if (runs := work(guide, box)) is not None]
    words = sum(runs.words for runs in found) * len(boxes) / len(probes) + INDEX_WORDS * len(rows)
    if found and 4 * words > Limits.from_environment().cache_bytes / 2:
        return False
    boxes = boxes if found else []
    with ForgivingFile(path) as disk, closing(DifferencesWriter(path.parent)) as writer:
        for done, runs in enumerate(cluster.mapped(partial(work, guide), boxes)):
            writer.add(boxes[done], runs)
            progress.report(done / len(boxes))
        file = h5py.File(disk, "w", libver=("v110", "v110"))
        try:
            with progress.part(1, 1):
                writer.write(file, store.shape)
        finally:
            with suppress(*HDF5_ERRORS):
                file.close()
            disk.check()
    return True
