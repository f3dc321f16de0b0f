"""Writing HDF5 in a way that survives a full disk, with few calls to the system."""

import io
from pathlib import Path
from typing import Any

#: HDF5 writes each tile alone, and each call to the system hands the interpreter to another thread.
HELD_BYTES = 1 << 20


class ForgivingFile(io.RawIOBase):
    """A new file that holds back write errors until `check`.

    HDF5 cannot close a file after a failed write, and may crash the process when it tries.
    So it never sees the failure, and the writer stops at its next check.
    """

    def __init__(self, path: Path) -> None:
        self._held, self._held_from = bytearray(), 0
        self._at = self._size = 0
        self._failure: OSError | None = None
        self._file = io.FileIO(path, "w+")

    def seek(self, offset: int, whence: int = 0) -> int:
        self._at = offset + (0, self._at, self._size)[whence]
        return self._at

    def tell(self) -> int:
        return self._at

    def write(self, data: Any) -> int:
        if self._at != self._held_from + len(self._held) or len(self._held) > HELD_BYTES:
            self.flush()
            self._held_from = self._at
        self._held += memoryview(data)
        start, self._at = self._at, self._held_from + len(self._held)
        self._size = max(self._size, self._at)
        return self._at - start

    def flush(self) -> None:
        rest, self._held = memoryview(self._held), bytearray()
        try:
            while rest and not self._failure:
                self._file.seek(self._held_from)
                done = self._file.write(rest)
                rest, self._held_from = rest[done:], self._held_from + done
        except OSError as error:
            self._failure = error

    def readinto(self, buffer: Any) -> int:
        self.flush()
        self._file.seek(self._at)
        size = self._file.readinto(buffer) or 0
        self._at += size
        return size

    def truncate(self, size: int | None = None) -> int:
        self.flush()
        self._size = self._at if size is None else size
        try:
            self._file.truncate(self._size)
        except OSError as error:
            self._failure = self._failure or error
        return self._size

    def check(self) -> None:
        if self._failure:
            raise self._failure

    def __exit__(self, kind: object, *_: object) -> None:
        self.flush()
        self._file.close()
        if kind is None:
            self.check()
