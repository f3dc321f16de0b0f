"""Makes a large view's summary in a process of its own, and only while someone waits for it."""

import os
import pickle
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

from alignview.core.errors import AlignviewError, CancelledError, unexpected
from alignview.runtime import gate, progress, workspace
from alignview.runtime.files import explained, read_json, write_json
from alignview.views.summary import checked_size, find_summary, summarised, summary_path
from alignview.views.view import View

#: A summary that nobody has asked about for this long is given up.
PATIENCE_SECONDS = 6
REPORT_SECONDS = 0.2
COMMAND = [sys.executable, "-P", "-m", __name__]
_starting = threading.Lock()
#: The caches for which this process has a job running.
_busy: set[Path] = set()
#: Why a job failed, until someone has asked. It is not on disk, which may be what failed.
_failures: dict[Path, str] = {}


def _wanted(view: View) -> Path:
    """Touched whenever someone asks."""
    return summary_path(view.base, view.key).with_suffix(".wanted")


def _jobs(cache: Path, key: str = "*") -> list[Path]:
    return list(filter(workspace.is_live, cache.glob(f".job_{key}.*{workspace.SUFFIX}")))


def request(view: View) -> float:
    """See that the summary is being made, and give the share done. Ask again to keep it going."""
    store, cache, wanted = view.base, view.base.sidecar.cache.folder, _wanted(view)
    if view.summary or find_summary(store, view.key):
        return 1
    if store.size <= gate.HEAVY_CELLS:
        summarised(view, view.key)
        return 1
    checked_size(view)
    with _starting, explained(store.name):
        if failure := _failures.pop(wanted, None):
            raise AlignviewError(f"This view's summary could not be made. {failure}")
        cache.mkdir(parents=True, exist_ok=True)
        wanted.touch()
        if cache not in _busy and not _jobs(cache):
            order = pickle.dumps((view, gate.places_for_background()))
            process = subprocess.Popen(COMMAND, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
            _busy.add(cache)
            threading.Thread(target=_supervise, args=[process, order, wanted], daemon=True).start()
    shares = [(read_json(job / "state") or {}).get("share", 0) for job in _jobs(cache, view.key)]
    return min(0.99, float(max(shares, default=0)))


def _supervise(process: "subprocess.Popen[bytes]", order: bytes, wanted: Path) -> None:
    if hasattr(os, "setpriority"):
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, process.pid, 19)
    said = process.communicate(order)[0].decode(errors="replace")
    with _starting:
        _busy.discard(wanted.parent)
        if process.returncode:
            _failures[wanted] = said or (
                f"Its process ended with status {process.returncode}, "
                "as it does when memory runs out. Open the view again to try once more."
            )
        with suppress(OSError):
            wanted.unlink()


def _work() -> None:
    view, places = pickle.load(sys.stdin.buffer)
    wanted, reported = _wanted(view), 0.0

    def watcher(share: float) -> None:
        nonlocal reported
        if time.time() - reported > REPORT_SECONDS:
            reported = time.time()
            if not wanted.exists() or reported - wanted.stat().st_mtime > PATIENCE_SECONDS:
                raise CancelledError
            # On Windows a reader can keep the file from being replaced; the next report will do.
            with suppress(PermissionError):
                write_json(scratch / "state", {"share": share})

    with (
        suppress(CancelledError),
        explained(view.base.name),
        workspace.Workspace(wanted.parent, f"job_{view.key}") as scratch,
        gate.through(places),
        progress.watched(watcher),
    ):
        summarised(view, view.key)


if __name__ == "__main__":
    try:
        _work()
    except Exception as error:  # Whatever it is, someone is waiting to hear of it.
        known = isinstance(error, AlignviewError)
        sys.stdout.buffer.write(str(error if known else unexpected(error)).encode(errors="replace"))
        if known:
            sys.exit(1)
        raise
