"""Progress and cancellation of long jobs, without a parameter on every function between."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

#: Hears the share done of the present step. It cancels the job by raising.
Watcher = Callable[[float], None]
_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


def report(share: float) -> None:
    if watcher := _watcher.get():
        watcher(share)


def current() -> Watcher:
    return _watcher.get() or (lambda _: None)


@contextmanager
def watched(watcher: Watcher) -> Iterator[None]:
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


@contextmanager
def part(start: float, end: float) -> Iterator[None]:
    """Let what runs inside count as this part of the whole."""
    outer = current()
    with watched(lambda share: outer(start + (end - start) * share)):
        yield
