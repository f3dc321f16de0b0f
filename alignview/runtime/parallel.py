"""Ordered work on threads, with a bounded number of results waiting in memory."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

# Each worker holds a few megabytes, and past four the one reading thread is the limit.
WORKERS = min(4, os.cpu_count() or 1)
# Once glibc has freed a block this large, it reuses smaller ones. Until then it gives each array of
# a scan back to the system, and faults the next one in, which takes up to a third longer.
bytes(16 << 20)


def in_parallel(
    work: Callable[[Item], Result], items: Iterable[Item], executor: Executor | None = None
) -> Iterator[Result]:
    """Like `map`. The items are drawn on the caller's thread, a few ahead of the results."""
    waiting: deque[Future[Result]] = deque()
    pool = executor or ThreadPoolExecutor(WORKERS)
    try:
        for item in items:
            waiting.append(pool.submit(work, item))
            while waiting and (len(waiting) > 4 * WORKERS or waiting[0].done()):
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    finally:
        for future in waiting:
            future.cancel()
        if not executor:
            pool.shutdown()
