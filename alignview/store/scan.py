"""The one shape of a whole-alignment job: a pure function mapped over shares of the rows."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import TypeVar

import numpy as np

from alignview.core.residues import Array
from alignview.core.spans import Span
from alignview.runtime import cluster, gate, progress
from alignview.store.pieces import FEW_COLUMNS, bands_of
from alignview.store.reader import BAND_CELLS, Store
from alignview.store.upgrade import ensure_differences

Item = TypeVar("Item")
Result = TypeVar("Result")


def scan(work: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[tuple[Item, Result]]:
    """Each item with its result, in order, reporting progress. `work` must be picklable."""
    for done, pair in enumerate(zip(items, cluster.mapped(work, items), strict=True), 1):
        progress.report(done / len(items))
        yield pair


def shares(
    store: Store, rows: Array, cols: Array | Span, scale: int = 1, by_site: bool = False
) -> tuple[list[slice], int]:
    """Ascending rows in shares of like effort, and the whole effort, for the gate.

    A store that lacks its differences gets them first, if the job is large enough to repay that.
    """
    bands = bands_of(store, rows, cols)
    if ensure_differences(store, bands.efforts.sum()):
        bands = bands_of(store, rows, cols)
    before = np.cumsum(bands.efforts) - bands.efforts
    cuts = bands.bounds[:-1][np.diff(before // (scale * BAND_CELLS), prepend=-1) > 0]
    if (by_site or len(cols) <= FEW_COLUMNS) and (lists := store.site_lists):
        cuts = np.unique(np.searchsorted(rows, rows[cuts] // lists.height * lists.height))
    parts = [slice(*pair) for pair in pairwise([*cuts.tolist(), len(rows)])]
    return parts, int(bands.efforts.sum())


def scan_rows(
    store: Store,
    work: Callable[..., Result],
    rows: Array,
    cols: Array | Span,
    *beside: Array,
    scale: int = 1,
    by_site: bool = False,
) -> Iterator[tuple[slice, Result]]:
    """`work(store, rows, *beside)` for each share of ascending rows, with the share's place.

    `cols` are those that it reads, and each of `beside` has a value for each row. `by_site`
    says that it may read the lists by site, whose shelves are then not shared out.
    """
    parts, effort = shares(store, rows, cols, scale, by_site)
    items = [tuple(values[part] for values in (rows, *beside)) for part in parts]
    with gate.heavy(effort):
        results = scan(partial(_applied, work, store), items)
        yield from ((part, result) for part, (_, result) in zip(parts, results, strict=True))


def _applied(work: Callable[..., Result], store: Store, item: tuple[Array, ...]) -> Result:
    return work(store, *item)


def per_row(
    store: Store, work: Callable[[Store, Array], Array], cols: Array | Span | None = None
) -> Array:
    """The results of a scan that gives a value, or a line of them, for each row."""
    values, rows = None, np.arange(store.shape[0], dtype=np.uint32)
    for part, result in scan_rows(
        store, work, rows, store.everything.cols if cols is None else cols
    ):
        if values is None:
            values = np.empty((len(rows), *result.shape[1:]), result.dtype)
        values[part] = result
    assert values is not None
    return values
