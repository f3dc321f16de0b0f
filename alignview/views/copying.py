"""A copy of a view, for reading diverse rows from top to bottom in another order than the store's.

Each of them would otherwise cost a whole band of tiles.
"""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from alignview.core.errors import StoreError
from alignview.core.records import Findings
from alignview.core.spans import Box, Span, power_of_two
from alignview.runtime import gate, progress
from alignview.runtime.files import explained
from alignview.runtime.limits import Limits
from alignview.runtime.parallel import in_parallel
from alignview.runtime.workspace import Workspace
from alignview.store.gather import gather
from alignview.store.reader import Matrix, Store
from alignview.store.tiling import Block, Tiling, encode_block
from alignview.store.writer import Writer, write_store

#: The cells held at a time: some columns of as many of the view's rows as fit.
MEMORY_CELLS = 1 << 27


def _found(store: Store, name: str) -> Store | None:
    if (path := store.sidecar.cache.path(name)).exists():
        with suppress(StoreError):
            store.sidecar.cache.note_use(name)
            return Store(path)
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
                yield Block(tiling, Box(band, cols), block)
            del cells


def _write(view: Matrix, draft: Path) -> None:
    watcher, store = progress.current(), view.base

    def fill(writer: Writer) -> None:
        writer.headers.skip_to(view.shape[0])
        with progress.part(0, 0.75):
            for encoded in in_parallel(encode_block, _blocks(view)):
                writer.take(encoded)

    write_store(
        draft, store.name, fill, Findings(), store.alphabet, lambda s: watcher(0.75 + s / 4)
    )


def copy_of(view: Matrix, key: str) -> Store:
    """Made here and now if there is none. Raises LimitError if the cache cannot hold it."""
    store, cache, name = view.base, view.base.sidecar.cache, f"copy_{key}"
    if found := _found(store, name):
        return found
    size = store.file_bytes * view.size // store.size
    Limits.from_environment().check("cache_bytes", size, "This view's copy would take", "bytes")
    # One at a time for a store, so that each finds the room that was made for it.
    with explained(store.name), gate.turn(cache.folder / "copy.lock"):
        if found := _found(store, name):
            return found
        with gate.heavy(store.size), Workspace(cache.folder, "copy") as scratch:
            cache.make_room(size)
            _write(view, scratch / "store.h5")
            cache.take(scratch / "store.h5", cache.path(name))
            return Store(cache.path(name))
