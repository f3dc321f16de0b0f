"""A view's summary: a copy of it as a store in the cache, with its own counts and overview.

With it a view is as quick as a store at every zoom. Making it takes about as long as an import.
"""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from alignview.core.errors import StoreError
from alignview.core.records import Findings
from alignview.core.spans import Span, power_of_two
from alignview.runtime import progress
from alignview.runtime.parallel import in_parallel
from alignview.runtime.workspace import Workspace, explained
from alignview.store.disk import publish
from alignview.store.gather import gather
from alignview.store.reader import Matrix, Store
from alignview.store.tiling import Block, Tiling, encode_block
from alignview.store.writer import Writer, write_store

#: The cells held at a time: some columns of as many of the view's rows as fit.
MEMORY_CELLS = 1 << 27


def summary_path(store: Store, key: str) -> Path:
    return store.sidecar.cache / f"copy_{key}.h5"


def find_summary(store: Store, key: str) -> Store | None:
    if summary_path(store, key).exists():
        with suppress(StoreError):
            store.sidecar.note_use(summary_path(store, key))
            return Store(summary_path(store, key))
    return None


def _blocks(view: Matrix) -> Iterator[Block]:
    rows, columns = view.shape
    tiling = Tiling.of(min(rows, 1024), columns)
    width = tiling.block[1]
    while width > tiling.tile[1] and width * rows > MEMORY_CELLS:
        width //= 2
    tiling = Tiling(tiling.tile, (tiling.block[0], width))
    height = power_of_two(MEMORY_CELLS // min(width, power_of_two(columns)))
    for part in Span(0, rows).pieces(height):
        for cols in Span(0, columns).pieces(width):
            cells = gather(view.base, view.store_rows(part.indices), view.store_cols(cols.indices))
            for band in part.pieces(tiling.block[0]):
                progress.report(
                    (
                        part.start * columns
                        + len(part) * cols.start
                        + (band.start - part.start) * len(cols)
                    )
                    / (rows * columns)
                )
                block = cells[band.start - part.start : band.end - part.start].copy()
                yield Block(tiling, band.start, cols.start, block)
            del cells


def write_summary(view: Matrix, key: str, scratch: Path, watcher: progress.Watcher) -> None:
    def fill(writer: Writer) -> None:
        writer.headers.skip_to(view.shape[0])
        with progress.watched(lambda share: watcher(0.75 * share)):
            for encoded in in_parallel(encode_block, _blocks(view)):
                writer.take(encoded)

    draft, store = scratch / "store.h5", view.base
    write_store(
        draft, store.name, fill, Findings(), store.alphabet, lambda s: watcher(0.75 + s / 4)
    )
    publish(draft, summary_path(store, key))
    store.sidecar.trim()


def summarised(view: Matrix, key: str) -> Store:
    """The view's copy, made here and now if there is none."""
    if copy := find_summary(view.base, key):
        return copy
    view.base.sidecar.cache.mkdir(parents=True, exist_ok=True)
    with explained(view.base.name), Workspace(view.base.sidecar.cache, "own") as scratch:
        write_summary(view, key, scratch, progress.current())
    return Store(summary_path(view.base, key))
