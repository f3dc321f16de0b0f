"""Where bands are worked on: this machine's threads, or a Dask cluster that the operator names."""

import multiprocessing
import os
import pickle
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from typing import Any, TypeVar

from alignview.core.errors import AlignviewError, RemoteError, quoted
from alignview.runtime.limits import Limits
from alignview.runtime.parallel import WORKERS, in_parallel

Item = TypeVar("Item")
Result = TypeVar("Result")

#: `--scheduler` sets it, so that the server's processes inherit the choice.
VARIABLE = "ALIGNVIEW_SCHEDULER"
#: Items in one task. A task costs the scheduler some milliseconds.
BATCH = 4
_processes: list[Callable[[], Executor]] = []
_connecting = threading.Lock()


def address() -> str | None:
    return os.environ.get(VARIABLE) or None


def mapped(work: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
    """Like `map`, in order, with only a few results held at a time."""
    if len(items) == 1:
        return map(work, items)
    if scheduler := address():
        return _on_cluster(scheduler, work, items)
    return locally(work, items)


def locally(work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """The same on this machine, for items that come one by one."""
    try:
        yield from in_parallel(work, items, _processes[-1]() if _processes else None)
    except BrokenExecutor:
        raise AlignviewError(
            "One of alignview's processes was ended, as happens when memory runs out. Try again."
        ) from None


def has_processes() -> bool:
    return bool(_processes) and WORKERS > 1


@contextmanager
def own_processes() -> Iterator[None]:
    """Work on processes and not threads, which take turns wherever they are in Python.

    It is for commands: in a library, new processes would run the user's script again.
    They start when they are first needed.
    """
    with ExitStack() as stack:

        @cache
        def pool() -> Executor:
            context = multiprocessing.get_context("spawn")
            started = ProcessPoolExecutor(WORKERS, context, initializer=_follow_parent)
            stack.callback(started.shutdown, cancel_futures=True)
            return started

        _processes.append(pool)
        stack.callback(_processes.pop)
        yield


def _follow_parent() -> None:
    def end_with(parent: Any) -> None:
        parent.join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with, args=[multiprocessing.parent_process()], daemon=True).start()


def check() -> None:
    """Fail now, if the cluster that was named cannot be used."""
    if scheduler := address():
        _threads(_connected(scheduler), scheduler)


def _connected(scheduler: str) -> Any:
    with _connecting:
        if _client(scheduler).status != "running":
            _client.cache_clear()
        return _client(scheduler)


@cache
def _client(scheduler: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise AlignviewError(
            "--scheduler needs the 'cluster' extra. "
            "Install alignview again with it, as in: pip install '.[cluster]'"
        ) from None
    try:
        seconds = Limits.from_environment().stall_seconds
        return Client(scheduler, timeout=seconds, set_as_default=False)
    except (OSError, ValueError):
        raise RemoteError(
            f"No Dask scheduler answers at {quoted(scheduler)}. Check the address, or start one."
        ) from None


def _threads(client: Any, scheduler: str) -> int:
    deadline = time.monotonic() + Limits.from_environment().stall_seconds
    while not (threads := sum(client.nthreads().values())):
        if time.monotonic() > deadline:
            raise RemoteError(
                f"The Dask scheduler at {quoted(scheduler)} has no workers. Start some."
            )
        time.sleep(0.2)
    return int(threads)


def _on_cluster(
    scheduler: str, work: Callable[[Item], Result], items: Sequence[Item]
) -> Iterator[Result]:
    client = _connected(scheduler)
    ahead = min(32, 2 * _threads(client, scheduler))
    size = max(1, min(BATCH, len(items) // (2 * ahead)))
    waiting: deque[Any] = deque()

    def first() -> list[Result]:
        while True:
            try:
                results: list[Result] = waiting[0].result(timeout=5)
                waiting.popleft()
                return results
            except TimeoutError:
                _threads(client, scheduler)

    try:
        for start in range(0, len(items), size):
            # Wrapped, or the scheduler would unpickle the work, and open the store, itself.
            waiting.append(client.submit(_Sealed(work, items[start : start + size]), pure=False))
            if len(waiting) > ahead:
                yield from first()
        while waiting:
            yield from first()
    except AlignviewError:
        raise
    except Exception as error:  # Whatever went wrong on a worker is raised here.
        raise RemoteError(
            f"The cluster failed ({type(error).__name__}). Check that every worker has this "
            "version of alignview, and sees the files at the same paths."
        ) from error
    finally:
        with suppress(Exception):
            client.cancel(list(waiting))


class _Sealed:
    def __init__(self, work: Callable[[Item], Result], items: Sequence[Item]) -> None:
        self._task = pickle.dumps((work, items))

    def __call__(self) -> list[Any]:
        work, items = pickle.loads(self._task)
        return [work(item) for item in items]
