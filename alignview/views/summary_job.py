"""Makes a large view's summary in a process of its own, and only while someone waits for it."""

import os
import pickle
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

from alignview.core.errors import AlignviewError, CancelledError
from alignview.runtime import workspace
from alignview.runtime.workspace import Workspace, explained, read_json, write_json
from alignview.views.summary import find_summary, summarised, write_summary
from alignview.views.view import View

#: Views of stores up to this size are copied at once, where they are asked for.
SMALL_CELLS = 6_000_000
#: A copy that nobody has asked about for this long is given up.
PATIENCE_SECONDS = 6
MOST_AT_ONCE = 2
_starting = threading.Lock()


def _builders(cache: Path, key: str = "*") -> list[Path]:
    return list(filter(workspace.is_live, cache.glob(f".copy_{key}.*{workspace.SUFFIX}")))


def request(view: View) -> float:
    """See that the copy is being made, and give the share done. Ask again to keep it going."""
    store, cache = view.base, view.base.sidecar.cache
    if view.summary or find_summary(store, view.key):
        return 1
    if store.shape[0] * store.shape[1] <= SMALL_CELLS:
        summarised(view, view.key)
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
            command = [sys.executable, "-P", "-m", __name__]
            process = subprocess.Popen(command, stdin=subprocess.PIPE)
            if hasattr(os, "setpriority"):
                with suppress(OSError):
                    os.setpriority(os.PRIO_PROCESS, process.pid, 19)
            threading.Thread(
                target=process.communicate, args=[pickle.dumps(view)], daemon=True
            ).start()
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
                write_summary(view, view.key, scratch, watcher)
            wanted.unlink(missing_ok=True)
    except AlignviewError as error:
        with suppress(OSError):
            write_json(wanted, {"error": str(error)})


if __name__ == "__main__":
    with suppress(AlignviewError):
        _build(pickle.load(sys.stdin.buffer))
