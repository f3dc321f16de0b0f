"""Tiles that take a scan are made on another thread, and only while someone asks for them."""

import logging
import threading
import time
from collections import OrderedDict
from contextlib import suppress
from contextvars import Context
from dataclasses import dataclass

from alignview.core.errors import AlignviewError, CancelledError, unexpected
from alignview.runtime import gate, progress
from alignview.store.reader import Matrix
from alignview.tiles.kinds import frame, layer_of
from alignview.tiles.layout import revision_of

MOST_JOBS = 32
KEPT_RESULTS = 64


@dataclass(slots=True)
class _Job:
    key: str
    #: When it is given up, unless someone asks again.
    deadline: float
    share: float = 0


_lock = threading.Lock()
#: By revision and layer. A layer's tiles share their work, so they are made one at a time.
_jobs: dict[tuple[str, str], _Job] = {}
#: By revision and key, until they are fetched.
_results: OrderedDict[tuple[str, str], bytes | AlignviewError] = OrderedDict()


def request(matrix: Matrix, key: str, patience: float) -> bytes | float:
    """The tile, or else the share of it that is done. Ask again within `patience` seconds."""
    revision, deadline = revision_of(matrix), time.monotonic() + patience
    lane = revision, layer_of(key)
    with _lock:
        result, job = _results.pop((revision, key), None), _jobs.get(lane)
        if isinstance(result, AlignviewError):
            raise result
        if result:
            return result
        if job and job.key == key:
            job.deadline = max(job.deadline, deadline)
            return job.share
    with suppress(gate.TooLongError), gate.hurried():
        return frame(matrix, key)
    with _lock:
        if lane not in _jobs and len(_jobs) < MOST_JOBS:
            _jobs[lane] = _Job(key, deadline)
            order = [_work, matrix, lane, gate.places_for_background()]
            threading.Thread(target=Context().run, args=order).start()
        if not (job := _jobs.get(lane)):
            return 0
        # It may be another tile's, whose scan will give this one too.
        job.deadline = max(job.deadline, deadline)
        return job.share


def abandon(matrix: Matrix) -> None:
    """Stop making its tiles, unless someone asks again first."""
    revision = revision_of(matrix) if _jobs else None
    with _lock:
        for (of, _), job in _jobs.items():
            job.deadline = 0 if of == revision else job.deadline


def _work(matrix: Matrix, lane: tuple[str, str], places: gate.Places) -> None:
    job = _jobs[lane]
    result: bytes | AlignviewError | None = None

    def watcher(share: float) -> None:
        job.share = max(job.share, min(0.99, share))
        if time.monotonic() > job.deadline:
            raise CancelledError

    try:
        with suppress(CancelledError), gate.through(places), progress.watched(watcher):
            result = frame(matrix, job.key)
    except AlignviewError as error:
        result = type(error)(str(error))  # Without the traceback, which holds the store open.
    except Exception as error:  # Whatever it is, someone is waiting to hear of it.
        if threading.main_thread().is_alive() and "interpreter shutdown" not in str(error):
            logging.getLogger(__name__).exception("A tile could not be made")
        result = AlignviewError(unexpected(error))
    with _lock:
        del _jobs[lane]
        if result:
            _results[lane[0], job.key] = result
            if len(_results) > KEPT_RESULTS:
                _results.popitem(last=False)
