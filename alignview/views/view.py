"""A row order, a row filter and a column mask over an unchanged store."""

from collections.abc import Callable, Iterator
from functools import cached_property, lru_cache, partial
from typing import Any

import numpy as np

from alignview.core.errors import ConflictError, LimitError
from alignview.core.residues import Array, Cells
from alignview.core.spans import Span, power_of_two
from alignview.runtime.memory import kept
from alignview.runtime.parallel import WORKERS
from alignview.store import levels
from alignview.store.counting import Tally, add_tally, by_symbol, tally
from alignview.store.gather import gather, groups
from alignview.store.reader import Matrix, Store
from alignview.store.scan import bands, scan
from alignview.views.summary import summarised

#: Rows of a view lie in many of the store's tiles, so its own tiles are low.
TILE_SHAPE = (64, 256)
KEPT_TILES = 1024
COUNTED_TOGETHER = 256


@kept(KEPT_TILES)
def _inflated(store: Store, index: tuple[int, int]) -> Array:
    return store.residues.chunk(index)


def _band_tally(rows: Array, cols: Array, matrix: Matrix, band: Span) -> Tally:
    store = matrix.base
    total: Tally = {}
    inside = rows[slice(*np.searchsorted(rows, [band.start, band.end]))]
    step = max(store.tile_shape[1], (1 << 20) // power_of_two(len(inside)))
    for strip in Span(0, len(cols) if len(inside) else 0).pieces(step):
        add_tally(total, tally(gather(store, inside, cols[strip.slice])), strip.start, len(cols))
    return total


def count_rows(store: Store, rows: Array, cols: Array) -> Array:
    """The counts of some columns over some rows, which must be in ascending order."""
    if len(rows) == store.shape[0]:
        parts = (
            store.counts(Span.block(block, 4096, store.shape[1]))[:, offsets]
            for block, _, offsets in groups(cols, 4096)
        )
        return np.concatenate([np.empty((len(store.symbols), 0), np.uint8), *parts], axis=1)
    total: Tally = {}
    width = len(np.unique(cols // store.tile_shape[1])) * store.tile_shape[1]
    for _, more in scan(store, partial(_band_tally, rows, cols), bands(store, width)):
        add_tally(total, more, 0, len(cols))
    return by_symbol(total, len(cols), len(rows), store.symbols, store.alphabet)


class View(Matrix):
    """Cells and counts are gathered from the store. Overviews need its `summary`."""

    def __init__(
        self,
        base: Store,
        view_id: str,
        spec: dict[str, Any],
        key: str,
        rows: Array,
        cols: Array | None,
        summary: Store | None = None,
    ) -> None:
        self._base, self.id, self.spec, self.key = base, view_id, spec, key
        self.rows, self._cols, self.summary = rows, cols, summary
        self.shape = (len(rows), base.shape[1] if cols is None else len(cols))
        self.tile_shape = summary.tile_shape if summary else TILE_SHAPE
        self.revision = f"{base.revision}-{key}-{int(summary is not None)}"
        #: Whether it only reorders the rows, and so has the store's consensus.
        self.whole = self.shape == base.shape
        self._counted: Callable[[int], Array] = lru_cache(64)(self._count_strip)

    @property
    def base(self) -> Store:
        return self._base

    def __reduce__(self) -> tuple[Any, ...]:
        return View, (self.base, self.id, self.spec, self.key, self.rows, self._cols, self.summary)

    @cached_property
    def ascending(self) -> Array:
        return self.rows if self.in_store_order else np.sort(self.rows)

    @cached_property
    def in_store_order(self) -> bool:
        return bool((self.rows[1:] > self.rows[:-1]).all())

    def store_rows(self, rows: Array) -> Array:
        return np.asarray(self.rows[rows], np.int64)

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

    def sequential(self) -> Matrix:
        if self.summary:
            return self.summary
        # A store of few bands is no slower to read out of order.
        if self.in_store_order or self.base.shape[0] <= WORKERS * self.base.tile_shape[0]:
            return self
        try:
            return summarised(self, self.key)
        except LimitError:
            return self

    def cells(self, rows: Span, cols: Span) -> Cells:
        if self.summary:
            return self.summary.cells(rows, cols)
        on_screen = len(cols) <= 2 * TILE_SHAPE[1] and len(rows) <= 1024
        tile = partial(_inflated, self.base) if on_screen else None
        return gather(self.base, self.store_rows(rows.indices), self.store_cols(cols.indices), tile)

    def packed_tile(self, down: int, across: int) -> bytes | None:
        return self.summary.packed_tile(down, across) if self.summary else None

    def _count_strip(self, index: int) -> Array:
        return self._count(Span.block(index, COUNTED_TOGETHER, self.shape[1]))

    def _count(self, cols: Span) -> Array:
        rows = self.rows if len(self.rows) == self.base.shape[0] else self.ascending
        return count_rows(self.base, rows, self.store_cols(cols.indices))

    def counts(self, cols: Span) -> Array:
        if self.summary:
            # The summary knows only the symbols that it holds.
            counts = np.zeros((len(self.base.symbols), len(cols)), np.uint32)
            counts[[self.base.symbols.index(s) for s in self.summary.symbols]] = (
                self.summary.counts(cols)
            )
            return counts
        strips = cols.blocks(COUNTED_TOGETHER)
        if len(strips) != 1:
            return self._count(cols)
        start = cols.start % COUNTED_TOGETHER
        return self._counted(strips[0])[:, start : start + len(cols)]

    def offers(self, level: levels.Level) -> bool:
        """Whether an overview level can be had now. The page has the same rule."""
        return bool(self.summary) or (
            self.whole and (level[1] >= levels.FIRST_STORED or not level[0])
        )

    def overview(self, level: levels.Level, rows: Span, cols: Span) -> Array:
        if self.summary:
            return self.summary.overview(level, rows, cols)
        if not self.offers(level):
            raise _unsummarised()
        # The store's levels that reduce columns only have a line for each row, in any order.
        i, j = level
        chosen = self.store_rows(rows.scaled(levels.factor(i), self.shape[0]).indices)
        counts = np.zeros((2, len(rows), len(cols)), levels.count_type(level))
        for places, lines in self._lines(j, chosen, cols):
            blocks = np.arange(len(chosen))[places] >> 2 * i
            order = np.argsort(blocks, kind="stable")
            unique, firsts = np.unique(blocks[order], return_index=True)
            lines = lines.take(order, axis=1)
            if len(unique) < len(blocks):
                lines = np.add.reduceat(lines, firsts, axis=1, dtype=counts.dtype)
            counts[:, unique] += lines
        return counts

    def _lines(self, j: int, chosen: Array, cols: Span) -> Iterator[tuple[Any, Array]]:
        if j < levels.FIRST_STORED:
            cols = cols.scaled(levels.factor(j), self.shape[1])
            cells = gather(self.base, chosen, cols.indices, partial(_inflated, self.base))
            planes = self.base.classify(cells, self.base.consensus(cols))
            yield slice(None), levels.coarsen(planes, (0, 0), (0, j))
            return
        height = 8192 if len(chosen) > 4096 else 512
        for band, places, offsets in groups(chosen, height):
            rows = Span.block(band, height, self.base.shape[0])
            yield places, self.base.overview((0, j), rows, cols)[:, offsets]

    def profile(self, steps: int, blocks: Span) -> Array:
        if not self.summary and not self.whole:
            raise _unsummarised()
        return (self.summary or self.base).profile(steps, blocks)


def _unsummarised() -> ConflictError:
    return ConflictError("This level of the view is not summarised yet. Ask /summary to make it.")
