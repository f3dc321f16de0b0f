"""The rows of one band, held until they can be cut into tiles."""

from contextlib import suppress
from pathlib import Path
from typing import IO

import numpy as np

from alignview.core.residues import Cells
from alignview.core.spans import Span

MEMORY_BYTES = 64 << 20


class Band:
    """Rows of any lengths. Past MEMORY_BYTES they move to a scratch file."""

    def __init__(self, scratch: Path) -> None:
        self._path = scratch / "band"
        self._rows: list[bytes] = []
        self._file: IO[bytes] | None = None
        self._size = 0
        self.lengths: list[int] = []

    def add(self, rows: list[bytes]) -> None:
        lengths = list(map(len, rows))
        self._make_room(sum(lengths))
        self.lengths += lengths
        if self._file:
            self._file.writelines(rows)
        else:
            self._rows += rows

    def extend_last(self, more: bytes) -> None:
        # Growing a row in memory would copy it again and again.
        self._make_room(MEMORY_BYTES + 1)
        assert self._file
        self._file.write(more)
        self.lengths[-1] += len(more)

    def block(self, cols: Span) -> Cells:
        """Some columns of every row, with short rows padded."""
        width = len(cols)
        if self._file:
            parts, offset = [], 0
            for length in self.lengths:
                self._file.seek(offset + cols.start)
                parts.append(self._file.read(max(0, min(length, cols.end) - cols.start)))
                offset += length
        elif not cols.start and max(self.lengths) <= width:
            parts = self._rows
        else:
            window = cols.slice
            parts = [row[window] for row in self._rows]
        joined = b"".join(parts)
        if len(joined) != width * len(parts):
            joined = b"".join([part.ljust(width, b"-") for part in parts])
        return np.frombuffer(joined, np.uint8).reshape(len(parts), width)

    def clear(self) -> None:
        file, self._file = self._file, None
        self._rows, self._size, self.lengths = [], 0, []
        if file:
            with suppress(OSError):  # What could not be written is not wanted any more.
                file.close()
            self._path.unlink()

    def _make_room(self, size: int) -> None:
        self._size += size
        if self._size > MEMORY_BYTES and not self._file:
            self._file = self._path.open("w+b")
            self._file.writelines(self._rows)
            self._rows = []
