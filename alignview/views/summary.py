"""A view's copy: a store of its own in the cache, with its own counts and overview levels.

With it a view is as quick as a store at every zoom. Making it takes about as long as an import,
so a large one is made by a process of its own, and only while someone is waiting for it.
"""

import os
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from alignview.core.errors import AlignviewError, CancelledError, StoreError
from alignview.core.records import Findings
from alignview.core.spans import Span, power_of_two
from alignview.runtime import progress, workspace
from alignview.runtime.parallel import in_parallel
from alignview.runtime.remote import Remote, locate
from alignview.runtime.workspace import Workspace, explained, read_json, write_json
from alignview.store.disk import publish
from alignview.store.gather import gather
from alignview.store.reader import Store
from alignview.store.tiling import Block, Tiling, encode_block
from alignview.store.writer import Writer, write_store
from alignview.views.view import View

#: The cells held at a time: some columns of as many of the view's rows as fit.
MEMORY_CELLS = 1 << 27
#: Views of stores up to this size are copied at once, where they are asked for.
SMALL_CELLS = 6_000_000
#: A copy that nobody has asked about for this long is given up.
PATIENCE_SECONDS = 6
MOST_AT_ONCE = 2
_starting = threading.Lock()


def copy_path(store: Store, key: str) -> Path:
    return store.sidecar.cache / f"copy_{key}.h5"


def find_copy(store: Store, key: str) -> Store | None:
    if copy_path(store, key).exists():
        with suppress(StoreError):
            store.sidecar.note_use(copy_path(store, key))
            return Store(copy_path(store, key))
    return None


def _blocks(view: View) -> Iterator[Block]:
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


def _write(view: View, scratch: Path, watcher: progress.Watcher) -> None:
    def fill(writer: Writer) -> None:
        writer.headers.skip_to(view.shape[0])
        with progress.watched(lambda share: watcher(0.75 * share)):
            for encoded in in_parallel(encode_block, _blocks(view)):
                writer.take(encoded)

    draft, store = scratch / "store.h5", view.base
    write_store(
        draft, store.name, fill, Findings(), store.alphabet, lambda s: watcher(0.75 + s / 4)
    )
    publish(draft, copy_path(store, view.key))
    store.sidecar.trim()


def summarised(view: View) -> Store:
    """The view's copy, made here and now if there is none."""
    if copy := view.copy or find_copy(view.base, view.key):
        return copy
    view.base.sidecar.cache.mkdir(parents=True, exist_ok=True)
    with explained(view.base.name), Workspace(view.base.sidecar.cache, "own") as scratch:
        _write(view, scratch, progress.current())
    return Store(copy_path(view.base, view.key))


def _builders(cache: Path, key: str = "*") -> list[Path]:
    return list(filter(workspace.is_live, cache.glob(f".copy_{key}.*{workspace.SUFFIX}")))


def request(view: View, data_dir: Path) -> float:
    """See that the copy is being made, and give the share done. Ask again to keep it going."""
    store, cache = view.base, view.base.sidecar.cache
    if view.copy or find_copy(store, view.key):
        return 1
    if store.shape[0] * store.shape[1] <= SMALL_CELLS:
        summarised(view)
        return 1
    wanted = cache / f"copy_{view.key}.wanted"
    with _starting, explained(store.name):
        state = read_json(wanted) or {}
        if "error" in state:
            wanted.unlink(missing_ok=True)
            raise AlignviewError(state["error"])
        builders = _builders(cache, view.key)
        starting = time.time() - state.get("started", 0) < PATIENCE_SECONDS
        if not builders and not starting and len(_builders(cache)) < MOST_AT_ONCE:
            write_json(wanted, {"started": time.time()})
            where = store.path.url if isinstance(store.path, Remote) else str(store.path.resolve())
            command = [sys.executable, "-P", "-m", __name__, view.id, str(data_dir)]
            process = subprocess.Popen(command, stdin=subprocess.PIPE)
            if hasattr(os, "setpriority"):
                with suppress(OSError):
                    os.setpriority(os.PRIO_PROCESS, process.pid, 19)
            threading.Thread(target=process.communicate, args=[where.encode()], daemon=True).start()
        store.sidecar.note_use(wanted)
    shares = [(read_json(folder / "state") or {}).get("share", 0) for folder in builders]
    return min(0.99, float(max(shares, default=0)))


def _build(view: View) -> None:
    wanted, reported = view.base.sidecar.cache / f"copy_{view.key}.wanted", 0.0

    def watcher(share: float) -> None:
        nonlocal reported
        if time.time() - reported > 0.2:
            reported = time.time()
            if not wanted.exists() or reported - wanted.stat().st_mtime > PATIENCE_SECONDS:
                raise CancelledError
            write_json(scratch / "state", {"share": share})

    try:
        with explained(view.base.name), Workspace(wanted.parent, f"copy_{view.key}") as scratch:
            with suppress(CancelledError):
                _write(view, scratch, watcher)
            wanted.unlink(missing_ok=True)
    except AlignviewError as error:
        with suppress(OSError):
            write_json(wanted, {"error": str(error)})


if __name__ == "__main__":
    from alignview.views.making import open_view

    with suppress(AlignviewError):
        _build(open_view(Store(locate(sys.stdin.read()), data_dir=Path(sys.argv[2])), sys.argv[1]))
