"""Takes the compression off a stream of bytes, whatever the file is called."""

import bz2
import io
import lzma
import re
import sys
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from tempfile import TemporaryFile
from typing import IO, Any

from isal import igzip, isal_zlib

from alignview.core.errors import AlignviewError, counted
from alignview.formats.reading import Reading
from alignview.formats.zips import only_member

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

BLOCK = 1 << 20
DEEPEST = 3
# As far back as `zstd --long=31` looks. Only what the file really uses takes memory.
_open_zstd = partial(zstd.open, options={zstd.DecompressionParameter.window_log_max: 31})
_OPENERS: dict[bytes, tuple[str, Any]] = {
    b"\x1f\x8b": ("gzip", igzip.open),
    b"BZh": ("bzip2", bz2.open),
    b"\xfd7zXZ\x00": ("xz", lzma.open),
    b"\x28\xb5\x2f\xfd": ("zstd", _open_zstd),
    b"\x50\x2a\x4d\x18": ("zstd", _open_zstd),  # pzstd starts with a skippable frame
}
_DAMAGE: Any = (EOFError, zlib.error, isal_zlib.error, lzma.LZMAError, zstd.ZstdError)
#: How the decompressors word what is no fault of the file.
_UNSUPPORTED = re.compile("(?i)unsupported|dictionary|memory")


class _Rewound(io.RawIOBase):
    """A stream with the bytes already taken from it put back."""

    def __init__(self, head: bytes, rest: IO[bytes]) -> None:
        self._head, self._rest = head, rest

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1) -> bytes:
        if not self._head:
            return self._rest.read(size)
        taken = self._head if size < 0 else self._head[:size]
        self._head = self._head[len(taken) :]
        return taken

    def readinto(self, buffer: Any) -> int:
        data = self.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)


def peek(stream: IO[bytes], size: int) -> tuple[bytes, Any]:
    """The first bytes of a stream, and a stream that still yields them."""
    head = b""
    while len(head) < size and (more := stream.read(size - len(head))):
        head += more
    return head, _Rewound(head, stream)


def plain_blocks(stream: IO[bytes], reading: Reading, step: int = BLOCK) -> Iterator[bytes]:
    kind, size, seekable = "", 0, stream if stream.seekable() else None
    try:
        with ExitStack() as stack:
            for _ in range(DEEPEST):
                head, stream = peek(stream, 8)
                if head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
                    kind = "zip"
                    stream = only_member(seekable or _spooled(stream, reading, stack), reading)
                elif magic := next(filter(head.startswith, _OPENERS), None):
                    kind, opener = _OPENERS[magic]
                    stream = opener(io.BufferedReader(stream))
                else:
                    break
                stack.enter_context(stream)
                seekable = None
            while block := stream.read(step):
                size += len(block)
                if kind:
                    subject = f"{reading.name}: the file unpacks to"
                    reading.limits.check("decompressed_bytes", size, subject, "bytes")
                    reading.pulse()
                yield block
    except (*_DAMAGE, OSError, zipfile.BadZipFile, NotImplementedError, ValueError) as error:
        if not kind or getattr(error, "errno", None) not in (None, 22):
            raise
        if isinstance(error, NotImplementedError) or _UNSUPPORTED.search(str(error)):
            raise AlignviewError(
                f"{reading.name}: this {kind} archive may well be whole, but alignview cannot "
                f"unpack it ({str(error).rpartition(': ')[2].lower()}). Unpack it first."
            ) from None
        state = "is cut short" if isinstance(error, EOFError) else "is damaged or cut short"
        raise AlignviewError(
            f"{reading.name}: this {kind} archive {state}, after {counted(size, 'byte')} of "
            "content. Download or copy it again."
        ) from None


def _spooled(stream: IO[bytes], reading: Reading, stack: ExitStack) -> IO[bytes]:
    """A zip's index is at its end, so it has to be on disk."""
    file = stack.enter_context(TemporaryFile(dir=reading.scratch))  # noqa: SIM115
    while block := stream.read(BLOCK):
        file.write(block)
        subject = f"{reading.name}: the archive takes"
        reading.limits.check("decompressed_bytes", file.tell(), subject, "bytes")
    return file
