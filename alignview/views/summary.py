"""A view's summary: a copy of it as a store in the cache, with its own counts and overview.

With it a view is as quick as a store at every zoom. Making it takes about as long as an import.
"""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from alignview.core.errors import StoreError
from alignview.core.records import Findings
from alignview.core.spans import Span, power_of_two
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


def summary_path(store: Store, key: str) -> Path:
    return store.sidecar.cache.path(f"copy_{key}")


def find_summary(store: Store, key: str) -> Store | None:
    if (path := summary_path(store, key)).exists():
        with suppress(StoreError):
            store.sidecar.cache.note_use(path.stem)
            return Store(path)
    return None


def checked_size(view: Matrix) -> int:
    """About how many bytes the summary will take, if the cache can hold that many."""
    size = view.base.file_bytes * view.size // view.base.size
    Limits.from_environment().check("cache_bytes", size, "This view's summary would take", "bytes")
    return size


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


def summarised(view: Matrix, key: str) -> Store:
    """The view's summary, made here and now if there is none."""
    store, cache = view.base, view.base.sidecar.cache
    if found := find_summary(store, key):
        return found
    size = checked_size(view)
    # One at a time for a store, so that each finds the room that was made for it.
    with explained(store.name), gate.turn(cache.folder / "summary.lock"):
        if found := find_summary(store, key):
            return found
        with gate.heavy(store.size), Workspace(cache.folder, "summary") as scratch:
            cache.make_room(size)
            _write(view, scratch / "store.h5")
            cache.take(scratch / "store.h5", summary_path(store, key))
            return Store(summary_path(store, key))
