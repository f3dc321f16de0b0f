"""Puts rows together from pieces that come in any order, in bounded memory."""

import heapq
import struct
from array import array
from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter
from tempfile import TemporaryFile
from types import TracebackType
from typing import Self

from alignview.core.records import Rows
from alignview.formats.cleaning import ResidueError, clean
from alignview.formats.reading import Reading

MEMORY_BYTES = 32 << 20
GLIMPSE_BYTES = 2 << 20
BATCH_BYTES = 1 << 20
#: What Python spends on holding one more row.
_ROW_COST = 200
_ENTRY = struct.Struct("<qii")

# A row, its header (empty after its first piece), and where its residues are.
_Piece = tuple[int, bytes, bytes | tuple[int, int]]


class Gatherer:
    """An external merge sort by row: pieces fill memory, leave as a run, and runs are merged."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._file = TemporaryFile(dir=reading.scratch)  # noqa: SIM115
        self._runs: list[tuple[int, int]] = []
        self._held: dict[int, bytearray] = {}
        self._headers: dict[int, bytes] = {}
        self._size = 0
        self._due = GLIMPSE_BYTES if reading.glimpse else MEMORY_BYTES
        self.lengths = array("q")

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None
    ) -> None:
        self._file.close()

    def new_row(self, header: bytes) -> int:
        row = len(self.lengths)
        self._reading.limits.check("rows", row + 1, f"{self._reading.name}: the file has", "rows")
        self.lengths.append(0)
        self._headers[row] = header
        self._size += len(header)
        self.add(row, b"")
        return row

    def add(self, row: int, residues: bytes) -> None:
        if row in self._held:
            self._held[row] += residues
        else:
            self._held[row] = bytearray(residues)
            self._size += _ROW_COST
        self.lengths[row] += len(residues)
        self._size += len(residues)
        if self._size > self._due and residues:
            self._relieve()

    def add_text(self, row: int, text: bytes, line: int) -> None:
        try:
            self.add(row, clean(text))
        except ResidueError as error:
            raise self._reading.fault(f"line {line:,}", str(error)) from None

    def _relieve(self) -> None:
        if self._due < MEMORY_BYTES and self._reading.glimpse:
            self._due = MEMORY_BYTES
            rows = [bytes(row) for row in self._held.values()]
            self._reading.glimpse(Rows(list(self._headers.values()), rows))
            return
        start = self._file.seek(0, 2)
        for row in sorted(self._held):
            header, residues = self._headers.get(row, b""), self._held[row]
            self._file.write(_ENTRY.pack(row, len(header), len(residues)) + header)
            self._file.write(residues)
        self._runs.append((start, self._file.tell()))
        self._held, self._headers, self._size = {}, {}, 0

    def _read(self, start: int, size: int) -> bytes:
        self._file.seek(start)
        return self._file.read(size)

    def _run(self, at: int, end: int) -> Iterator[_Piece]:
        buffer, base = b"", at
        while at < end:
            if at + _ENTRY.size > base + len(buffer):
                buffer, base = self._read(at, 16384), at
            row, named, size = _ENTRY.unpack_from(buffer, at - base)
            start = at + _ENTRY.size
            at = start + named + size
            if at <= base + len(buffer):
                entry = buffer[start - base : at - base]
                yield row, entry[:named], entry[named:]
            else:
                # Left on disk until its turn, since every run has one piece waiting.
                yield row, self._read(start, named), (start + named, size)

    def rows(self) -> Iterator[Rows]:
        held: Iterator[_Piece] = (
            (row, self._headers.get(row, b""), bytes(self._held.pop(row)))
            for row in sorted(self._held)
        )
        merged = heapq.merge(*(self._run(*run) for run in self._runs), held, key=itemgetter(0))
        batch, size = Rows([], []), 0
        for _, pieces in groupby(merged, itemgetter(0)):
            parts: list[bytes] = []
            name, length = None, 0
            for _, header, piece in pieces:
                name = header if name is None else name
                if length > 4 * BATCH_BYTES:
                    yield Rows(
                        [*batch.headers, name], [*batch.residues, b"".join(parts)], batch.continues
                    )
                    batch, size, parts, length = Rows([], [], continues=True), 0, [], 0
                parts.append(piece if isinstance(piece, bytes) else self._read(*piece))
                length += len(parts[-1])
            batch.headers.append(name or b"")
            batch.residues.append(b"".join(parts))
            size += length + len(name or b"") + 64
            if size > BATCH_BYTES:
                yield batch
                batch, size = Rows([], []), 0
        if batch.headers:
            yield batch
