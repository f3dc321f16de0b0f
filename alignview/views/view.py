"""A row order, a row filter and a column mask over an unchanged store."""

from functools import cached_property, partial
from typing import Any

import numpy as np

from alignview.core.errors import LimitError
from alignview.core.residues import Array, Cells
from alignview.core.spans import Span
from alignview.core.spec import short_id
from alignview.runtime import gate
from alignview.runtime.parallel import WORKERS
from alignview.store import levels
from alignview.store.column_counts import count_rows, stored_counts
from alignview.store.gather import gather, kept_tile
from alignview.store.pieces import LEAST_ROW, groups
from alignview.store.reader import STRIP_STEPS, Matrix, Store
from alignview.store.upgrade import ensure_differences
from alignview.views.copying import copy_of

#: Rows of a view lie in many of the store's tiles, so its own tiles are low.
TILE_SHAPE = (64, 256)
#: Columns are counted in strips, or else a screen's worth at a time.
STRIP, FEW_COLUMNS = levels.factor(STRIP_STEPS), 256


class View(Matrix):
    def __init__(
        self,
        base: Store,
        view_id: str,
        spec: dict[str, Any],
        key: str,
        rows: Array,
        cols: Array | None,
    ) -> None:
        self._base, self.id, self.spec, self.key = base, view_id, spec, key
        self.rows, self._cols = rows, cols
        self.shape = (len(rows), base.shape[1] if cols is None else len(cols))
        self.tile_shape = TILE_SHAPE
        self.revision = f"{base.revision}-{key}"

    @property
    def base(self) -> Store:
        return self._base

    def __reduce__(self) -> tuple[Any, ...]:
        return View, (self.base, self.id, self.spec, self.key, self.rows, self._cols)

    @cached_property
    def in_store_order(self) -> bool:
        return bool((self.rows[1:] > self.rows[:-1]).all())

    @cached_property
    def has_rows(self) -> Array:
        """For each of the store's."""
        found = np.zeros(self.base.shape[0], bool)
        found[self.rows] = True
        return found

    def store_rows(self, rows: Array) -> Array:
        return np.asarray(self.rows[rows], np.int64)

    def ascending_rows(self) -> Array:
        return self.rows if self.in_store_order else np.sort(self.rows)

    def store_cols(self, cols: Array) -> Array:
        return cols if self._cols is None else np.asarray(self._cols[cols], np.int64)

    def own_cols(self, store_cols: Array) -> Array:
        if self._cols is None:
            return store_cols
        return np.searchsorted(self._cols, store_cols.astype(self._cols.dtype))

    def own_rows(self, store_rows: Array) -> Array:
        places = np.full(self.base.shape[0], -1, np.int64)
        places[self.rows] = np.arange(len(self.rows))
        return np.asarray(places[store_rows])

    def in_columns_of(self, other: Matrix) -> "View":
        """Its rows, for counting. The key stays, as counts are kept by the store's columns."""
        cols = other._cols if isinstance(other, View) else None
        return View(self.base, "", {}, self.key, self.rows, cols)

    def sequential(self) -> Matrix:
        store = self.base
        # A store of few bands is no slower to read out of order.
        if self.in_store_order or store.shape[0] <= WORKERS * store.tile_shape[0]:
            return self
        ensure_differences(store, min(store.size, self.size * store.tile_shape[0]))
        try:
            return self if store.has_runs else copy_of(self, self.key)
        except LimitError:
            return self

    def cells(self, rows: Span, cols: Span) -> Cells:
        on_screen = len(cols) <= 2 * TILE_SHAPE[1] and len(rows) <= 1024
        tiles = partial(kept_tile, self.base) if on_screen else None
        wanted = self.store_rows(rows.indices), self.store_cols(cols.indices)
        return gather(self.base, *wanted, tiles)

    def counts(self, cols: Span) -> Array:
        return self.store_counts(self.store_cols(cols.indices))

    def store_counts(self, cols: Array) -> Array:
        """The counts of its rows in ascending columns of the store, shown or not."""
        if self.shape[0] == self.base.shape[0] or not len(cols):
            return stored_counts(self.base, cols)
        parts = [self._in_strip(strip, cols[places]) for strip, places, _ in groups(cols, STRIP)]
        return np.concatenate(parts, axis=1)

    def _in_strip(self, strip: int, cols: Array) -> Array:
        store, cache = self.base, self.base.sidecar.cache
        span, name = Span.block(strip, STRIP, store.shape[1]), f"counts_{self.key}_{strip}"
        # Runs give all the columns in hardly more time than a few.
        at_once = store.has_runs and len(span) == store.shape[1]
        if at_once or 2 * len(cols) > len(span) or cache.path(name).exists():
            counts = cache.array(name, partial(self._counted, span), store.size)
            return counts[:, cols - span.start]
        # Tiles of several kinds, and sheets down the view, ask for the same columns.
        first, last = (cols[[0, -1]] // FEW_COLUMNS).tolist()
        wanted = cols if first < last else Span.block(first, FEW_COLUMNS, store.shape[1]).indices
        name = f"{name}_{short_id(wanted.tobytes())}"
        return cache.array(name, partial(self._counted, wanted))[:, np.searchsorted(wanted, cols)]

    def _counted(self, cols: Array | Span) -> Array:
        gate.expect(self.shape[0] * LEAST_ROW)
        return count_rows(self.base, self.ascending_rows(), cols)

    def profile(self, steps: int, blocks: Span) -> Array:
        if self.shape == self.base.shape:
            return self.base.profile(steps, blocks)
        return super().profile(steps, blocks)


def rest_of(matrix: Matrix) -> View:
    """The store's other rows. It has no JSON, and cannot be saved."""
    store, key = matrix.base, short_id(f"rest {matrix.revision}".encode())
    others = np.ones(store.shape[0], bool)
    others[matrix.ascending_rows()] = False
    return View(store, "", {}, key, np.flatnonzero(others).astype(np.uint32), None)
