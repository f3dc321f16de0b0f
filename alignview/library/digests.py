"""The hash of a file's bytes."""

import io
from typing import IO

import xxhash

from alignview.library.importer import Listener, Progress

BLOCK = 4 << 20


class Digesting(io.RawIOBase):
    """Hashes a file while it is being read, so that an import reads it only once."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self._hash, self._hashed = file, xxhash.xxh3_128(), 0

    def read(self, size: int = -1) -> bytes:
        known, data = self._hashed - self._file.tell(), self._file.read(size)
        if 0 <= known < len(data):
            self._hash.update(memoryview(data)[known:])
            self._hashed += len(data) - known
        return data

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = 0) -> int:
        return self._file.seek(offset, whence)

    def tell(self) -> int:
        return self._file.tell()

    def digest(self, size: int, listen: Listener | None = None) -> str:
        """Reads whatever has not been read yet."""
        self.seek(self._hashed)
        while self.read(BLOCK):
            if listen:
                listen(Progress(self._hashed / max(1, size)))
        return self._hash.hexdigest()
