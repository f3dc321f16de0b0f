"""The one gate of a server's heavy work: only a few jobs pass at once, and the rest wait.

The places are lock files, so all of a machine's processes on one library share them. Outside a
server nothing waits, since a script is its own master.
"""

import math
import socket
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from pathlib import Path

from filelock import FileLock, Timeout

from alignview.runtime import progress
from alignview.runtime.limits import Limits

#: Work on fewer cells is over in a moment, and never waits.
HEAVY_CELLS = 6_000_000
POLL_SECONDS = 0.05
#: Work on more cells than this would hold up a stream.
HURRIED_CELLS = 1 << 24
#: None outside a server, and for work that has passed already.
Places = Sequence[Path] | None
_places: ContextVar[Places] = ContextVar("places", default=None)
#: In a hurry, the cells that may still be worked on.
_allowance: ContextVar[float | None] = ContextVar("allowance", default=None)


class TooLongError(Exception):
    """Work that was begun in a hurry would have to scan, or to wait."""


def places_in(library: Path) -> list[Path]:
    count = Limits.from_environment().heavy_jobs
    return [library / "gate" / f"{socket.gethostname()}.{at}.lock" for at in range(count)]


def places_for_background() -> Places:
    """One page starts several such jobs, so they may fill only half of the places."""
    places = _places.get()
    return places and places[len(places) // 2 :]


@contextmanager
def through(places: Places) -> Iterator[None]:
    """Heavy work that starts inside needs one of these places."""
    token = _places.set(places)
    try:
        yield
    finally:
        _places.reset(token)


@contextmanager
def hurried() -> Iterator[None]:
    """Brief work inside needs no place, and any other raises TooLongError before it starts."""
    token = _allowance.set(HURRIED_CELLS)
    try:
        with through(None):
            yield
    finally:
        _allowance.reset(token)


def expect(cells: float) -> None:
    """Say that work on so many cells is about to start."""
    if (allowed := _allowance.get()) is not None:
        if cells > allowed:
            raise TooLongError
        _allowance.set(allowed - cells)


def _take_one(locks: Sequence[Path], stack: ExitStack) -> bool:
    for path in locks:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            stack.enter_context(FileLock(path, timeout=0))
        except Timeout:
            continue
        except (OSError, NotImplementedError):
            pass  # A folder that takes no locks must not stop the work.
        return True
    return False


@contextmanager
def turn(*locks: Path) -> Iterator[None]:
    """Hold any one of these lock files. The wait can be cancelled, as the work could."""
    with ExitStack() as stack:
        while not _take_one(locks, stack):
            expect(math.inf)
            progress.report(0)
            time.sleep(POLL_SECONDS)
        yield


@contextmanager
def heavy(cells: int) -> Iterator[None]:
    """Wait for a place. Nothing inside may wait for what another makes, who may wait here too."""
    expect(cells)
    if cells <= HEAVY_CELLS or not (places := _places.get()):
        yield
        return
    with turn(*places), through(None):
        yield
