"""Sorts records by one field through a scratch file, in bounded memory."""

from collections.abc import Iterator
from typing import IO

import numpy as np

from alignview.core.residues import Array
from alignview.core.spans import Span
from alignview.formats.differences import groups

#: About so many records are in memory at once.
HELD = 1 << 20


class Transposer:
    """Takes records in any order. Their field `key` must be below `count`."""

    def __init__(self, file: IO[bytes], kind: np.dtype[np.void], key: str, count: int) -> None:
        self._file, self._kind, self._key = file, kind, key
        self._held: list[Array] = []
        self._waiting = self.total = 0
        #: The sorted parts of the file.
        self._parts: list[Span] = []
        self._tally = np.zeros(count, np.int64)

    def add(self, records: Array) -> None:
        self._held.append(records)
        self._waiting += len(records)
        if self._waiting >= HELD:
            self.flush()

    def flush(self) -> None:
        if self._waiting:
            records = np.concatenate(self._held)
            keys = records[self._key]
            self._file.write(records.take(np.argsort(keys, kind="stable")).view(np.uint8).data)
            self._tally += np.bincount(keys, minlength=len(self._tally))
            self._parts.append(Span(self.total, self.total + len(records)))
            self.total += len(records)
        self._held, self._waiting = [], 0

    def _read(self, start: int, end: int) -> Array:
        self._file.seek(start * self._kind.itemsize)
        return np.frombuffer(self._file.read((end - start) * self._kind.itemsize), self._kind)

    def bands(self, most_keys: int) -> Iterator[tuple[Span, Array]]:
        """Ranges that cover every key, in order, each with its records, in no order."""
        self.flush()
        bands = list(groups(np.maximum(self._tally, max(1, HELD // most_keys)), HELD))
        edges = [0, *(band.end for band in bands)]
        cuts = [
            part.start + np.searchsorted(self._read(part.start, part.end)[self._key], edges)
            for part in self._parts
        ]
        for at, band in enumerate(bands):
            parts = (self._read(*cut[at : at + 2].tolist()).data for cut in cuts)
            yield band, np.frombuffer(b"".join(parts), self._kind)
