"""Files at s3:// and https:// locations, through fsspec. Only an operator ever names one."""

import io
import os
import threading
from collections import OrderedDict
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import IO, Any
from urllib.parse import unquote, urlsplit

from alignview.core.errors import AlignviewError, RemoteError
from alignview.runtime.limits import Limits, variable

SCHEMES = ("s3://", "https://", "http://")
#: Reads are rounded out to blocks of this size, which are kept.
BLOCK = 128 << 10
KEPT_BLOCKS = 256
STREAM_BLOCK = 8 << 20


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
        self._blocks: OrderedDict[int, Future[bytes]] = OrderedDict()
        self._lock = threading.Lock()

    def __str__(self) -> str:
        return self._shown

    def __reduce__(self) -> tuple[Any, ...]:
        return Remote, (self.url,)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Remote) and other.url == self.url

    def __hash__(self) -> int:
        return hash(self.url)

    @cached_property
    def _files(self) -> Any:
        seconds = Limits.from_environment().stall_seconds
        try:
            import aiohttp
            import fsspec

            if self.url.lower().startswith("s3"):
                waits = {"connect_timeout": seconds, "read_timeout": seconds}
                files = fsspec.filesystem(
                    "s3",
                    anon=os.environ.get("AWS_NO_SIGN_REQUEST", "").lower() in ("1", "yes", "true"),
                    config_kwargs={**waits, "retries": {"total_max_attempts": 2}},
                    use_listings_cache=False,
                )
                files.retries = 1
                return files
            timeout = aiohttp.ClientTimeout(sock_connect=seconds, sock_read=seconds)
            client = {"timeout": timeout, "trust_env": True}
            return fsspec.filesystem("https", client_kwargs=client, encoded=True)
        except ImportError:
            raise AlignviewError(
                f"{self}: remote files need the 'remote' extra. "
                "Install alignview again with it, as in: pip install '.[remote]'"
            ) from None

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except AlignviewError:
            raise
        except Exception as error:  # Each file system has errors of its own.
            causes = [error, *filter(None, [error.__cause__])]
            kinds = " ".join(type(cause).__name__ for cause in causes)
            status = getattr(causes[-1], "status", None)
            if "Timeout" in kinds:
                cause = (
                    f"it did not answer in time. Try again, or raise {variable('stall_seconds')}"
                )
            elif "Permission" in kinds or "Credentials" in kinds or status in (401, 403):
                cause = "access is denied. Check the credentials, or set AWS_NO_SIGN_REQUEST=1"
            elif "NotFound" in kinds and "Connect" not in kinds:
                cause = "there is no such object. Check the address"
            else:
                cause = (
                    f"it cannot be read ({kinds.split()[-1]}). Check the address and the network"
                )
            raise RemoteError(f"{self}: {cause}.") from None

    @cached_property
    def _info(self) -> dict[str, Any]:
        with self._explained():
            info = dict(self._files.info(self.url))
        if info.get("type") == "directory":
            raise RemoteError(f"{self}: this is a folder. Name a file in it.")
        return info

    @property
    def size(self) -> int:
        """0 if the server does not say."""
        return int(self._info.get("size") or 0)

    @property
    def version(self) -> tuple[object, ...] | None:
        """What changes when the object does, if the server tells."""
        marks = [str(self._info[key]) for key in ("ETag", "Last-Modified") if key in self._info]
        return (self.size, *marks) if marks else None

    def fetch(self, start: int, end: int) -> bytes:
        # Unlike cat_file, this refuses a server that ignores ranges before it reads the body.
        with (
            self._explained(),
            self._files.open(self.url, cache_type="none", size=self.size) as file,
        ):
            file.seek(start)
            try:
                data = bytes(file.read(end - start))
            except ValueError:
                raise RemoteError(
                    f"{self}: the server does not serve byte ranges. Download the file first."
                ) from None
        if len(data) != end - start:
            raise RemoteError(f"{self}: the object changed while it was read. Open it again.")
        return data

    def start(self, size: int) -> bytes:
        if self.url.lower().startswith("s3"):
            return self.fetch(0, min(size, self.size)) if self.size else b""
        with suppress(RemoteError):
            if self.size:
                return self.fetch(0, min(size, self.size))
        with self.open() as stream:
            return stream.read(size)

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
        block_size = STREAM_BLOCK if self.url.lower().startswith("s3") else 0
        with self._explained():
            stream: Any = _Stream(self, self._files.open(self.url, block_size=block_size))
        return stream  # type: ignore[no-any-return]


class _Stream(io.RawIOBase):
    def __init__(self, remote: Remote, file: Any) -> None:
        self._remote, self._file = remote, file

    def read(self, size: int = -1) -> bytes:
        with self._remote._explained():
            return bytes(self._file.read(size))

    def close(self) -> None:
        self._file.close()
