"""Files at s3:// and https:// locations. Only an operator ever names one."""

import io
import os
import threading
import time
from collections import OrderedDict
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import IO, Any, TypeVar
from urllib.parse import unquote, urlsplit

from alignview.core.errors import AlignviewError, ConflictError, RemoteError
from alignview.runtime.limits import Limits, variable
from alignview.runtime.remote.protocol import NoRangesError, Stream, Transport, Version

SCHEMES = ("s3://", "https://", "http://")
#: Reads are rounded out to blocks of this size, which are kept.
BLOCK = 128 << 10
KEPT_BLOCKS = 256
HEAD_BYTES = 8
#: The statuses of a server that asks for patience, or has a passing fault.
BUSY = (429, 500, 502, 503, 504)
#: A range past the end, or a failed If-Match.
CHANGED = (412, 416)
FIRST_PAUSE_SECONDS = 0.25
MOST_TRIES = 6
CHECK_SECONDS = 10
CHECK_WAIT_SECONDS = 0.5

Result = TypeVar("Result")


def locate(name: str | os.PathLike[str]) -> "Path | Remote":
    text = os.fspath(name)
    return Remote(text) if text.lower().startswith(SCHEMES) else Path(text)


class Remote:
    def __init__(self, url: str) -> None:
        self.url = url
        parts = urlsplit(url)
        self.name = unquote(parts.path.rpartition("/")[2]) or "remote file"
        # A query or a user name may be a secret, so neither is ever shown.
        self._shown = f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path}"
        self._replaced, self._checked = False, time.monotonic()
        self._blocks: OrderedDict[int, Future[bytes]] = OrderedDict()
        self._lock = threading.Lock()

    def __str__(self) -> str:
        return self._shown

    def __reduce__(self) -> tuple[Any, ...]:
        # With its version, so that a cluster's workers all read the same object.
        return Remote, (self.url,), {"_probed": self._probed}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Remote) and other.url == self.url

    def __hash__(self) -> int:
        return hash(self.url)

    @cached_property
    def _stall_seconds(self) -> int:
        return Limits.from_environment().stall_seconds

    @cached_property
    def _transport(self) -> Transport:
        try:
            from alignview.runtime.remote.http import Http
            from alignview.runtime.remote.s3 import S3

            return (S3 if self.url.lower().startswith("s3") else Http)(
                self.url, self._stall_seconds
            )
        except ImportError:
            raise AlignviewError(
                f"{self}: remote files need the 'remote' extra. "
                "Install alignview again with it, as in: pip install '.[remote]'"
            ) from None

    def _asked(self, ask: Callable[[], Result]) -> Result:
        """Ask a busy server again, for as long as the stall limit allows."""
        deadline, tries = time.monotonic() + self._stall_seconds, 0
        while True:
            try:
                return ask()
            except AlignviewError:
                raise
            except Exception as error:  # Each transport has errors of its own.
                status, tries = getattr(error, "status", None), tries + 1
                if status in CHANGED or type(error).__name__ == "FileExpired":
                    raise self._changed() from None
                pause = max(
                    getattr(error, "retry_after", 0), FIRST_PAUSE_SECONDS * 2 ** (tries - 1)
                )
                if status not in BUSY or tries == MOST_TRIES or time.monotonic() + pause > deadline:
                    raise RemoteError(f"{self}: {_cause_of(error)}.") from None
            time.sleep(pause)

    def _changed(self) -> ConflictError:
        self._replaced = True
        return ConflictError(f"{self}: this object was replaced while it was open. Open it again.")

    @cached_property
    def _probed(self) -> tuple[Version, bytes]:
        return self._asked(lambda: self._transport.probe(HEAD_BYTES))

    @property
    def head(self) -> bytes:
        return self._probed[1]

    @property
    def size(self) -> int:
        """0 if the server does not say."""
        return self._probed[0].size

    @property
    def version(self) -> tuple[object, ...] | None:
        """What changes when the object does, if the server tells."""
        marks = self._probed[0].marks
        return (self.size, *marks) if marks else None

    def fetch(self, start: int, end: int) -> bytes:
        version, data = self._asked(lambda: self._transport.fetch(start, end))
        if version.differs_from(self._probed[0]) or len(data) != end - start:
            raise self._changed()
        return data

    def is_replaced(self) -> bool:
        """Looks now and then, since reads of kept blocks would never notice."""

        def look() -> None:
            with suppress(AlignviewError):
                self.fetch(0, 1)

        if time.monotonic() - self._checked > CHECK_SECONDS:
            self._checked = time.monotonic()
            # A server that is down must not hold up what can be answered without it.
            looking = threading.Thread(target=look, daemon=True)
            looking.start()
            looking.join(CHECK_WAIT_SECONDS)
        return self._replaced

    def _block(self, index: int) -> bytes:
        """Blocks are counted from the end, so that the first holds all of a store's directory."""
        with self._lock:
            mine = index not in self._blocks
            block = self._blocks.setdefault(index, Future())
            self._blocks.move_to_end(index)
            if len(self._blocks) > KEPT_BLOCKS:
                self._blocks.popitem(last=False)
        # Fetched outside the lock: only a reader of this same block waits for it.
        if mine:
            end = self.size - index * BLOCK
            try:
                block.set_result(self.fetch(max(0, end - BLOCK), end))
            except BaseException as error:
                block.set_exception(error)
                with self._lock:
                    self._blocks.pop(index, None)
        return block.result()

    def read_range(self, start: int, size: int) -> bytes:
        if not 0 <= start < start + size <= self.size:
            raise ValueError("a range outside the file")
        first, last = (self.size - 1 - start) // BLOCK, (self.size - start - size) // BLOCK
        data = b"".join(self._block(index) for index in range(first, last - 1, -1))
        at = start - max(0, self.size - (first + 1) * BLOCK)
        return data[at : at + size]

    def open(self, _mode: str = "rb") -> IO[bytes]:
        """The whole object, as a stream that needs no byte ranges over HTTP."""
        stream: Any = _Stream(self, self._asked(lambda: self._transport.open()))
        return stream  # type: ignore[no-any-return]


class _Stream(io.RawIOBase):
    def __init__(self, remote: Remote, body: Stream) -> None:
        self._remote, self._body = remote, body

    def read(self, size: int = -1) -> bytes:
        return self._remote._asked(lambda: self._body.read(size))

    def close(self) -> None:
        self._body.close()


def _cause_of(error: Exception) -> str:
    causes = [error, *filter(None, [error.__cause__])]
    kinds = " ".join(type(cause).__name__ for cause in causes)
    status = getattr(error, "status", None)
    if "Timeout" in kinds:
        return f"it did not answer in time. Try again, or raise {variable('stall_seconds')}"
    if isinstance(error, PermissionError) or "Credentials" in kinds or status in (401, 403):
        return "access is denied. Check the credentials, or set AWS_NO_SIGN_REQUEST=1"
    if isinstance(error, FileNotFoundError) or status in (404, 410):
        return "there is no such object. Check the address"
    if isinstance(error, IsADirectoryError):
        return "this is a folder. Name a file in it"
    if isinstance(error, NoRangesError):
        return "the server does not serve byte ranges. Download the file first"
    if status in BUSY:
        return f"the server is busy or down (HTTP {status}). Try again later"
    kind = f"HTTP {status}" if status else kinds.split()[-1]
    return f"it cannot be read ({kind}). Check the address and the network"
