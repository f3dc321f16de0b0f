"""One piece of text a row, kept as concatenated bytes and the offsets between the pieces."""

import zlib
from collections.abc import Iterable, Iterator
from itertools import pairwise

import h5py
import numpy as np

from alignview.core.residues import Array
from alignview.core.spans import Span
from alignview.store.grid import Chunk, Grid, damaged

BYTES_CHUNK = 32768
OFFSETS_CHUNK = 2048


class _Appender:
    def __init__(self, grid: Grid, plain: bool = False) -> None:
        self._grid, self._plain = grid, plain
        self._waiting: Array = np.empty(0, grid.dtype)

    def append(self, values: Array, last: bool = False) -> None:
        values = np.concatenate([self._waiting, values])
        ready = len(values) if last else len(values) - len(values) % self._grid.chunks[0]
        start = self._grid.shape[0]
        self._grid.grow(start + ready)
        if self._plain:
            self._grid.put(list(self._stored(start, values[:ready])))
        else:
            self._grid.put(self._grid.encode((start,), values[:ready]))
        self._waiting = values[ready:]

    def _stored(self, start: int, values: Array) -> Iterator[Chunk]:
        """Still zlib streams, each with its checksum."""
        [size] = self._grid.chunks
        for at in range(0, len(values), size):
            data = values[at : at + size].tobytes().ljust(size * values.itemsize, b"\0")
            yield ((start + at) // size,), zlib.compress(data, 0)


def write_text(file: h5py.File, path: str, pieces: Iterable[bytes]) -> None:
    """One text of any length."""
    text = _Appender(Grid.create(file, path, (0,), (BYTES_CHUNK,), "u1"))
    for piece in pieces:
        text.append(np.frombuffer(piece, np.uint8))
    text.append(np.empty(0, np.uint8), last=True)


class RaggedWriter:
    def __init__(self, file: h5py.File, path: str, plain: bool = False) -> None:
        """`plain` is for bytes that would shrink little, and then be far slower to read."""
        self._bytes = _Appender(
            Grid.create(file, f"{path}/bytes", (0,), (BYTES_CHUNK,), "u1"), plain
        )
        self._offsets = _Appender(
            Grid.create(file, f"{path}/offsets", (0,), (OFFSETS_CHUNK,), "i8")
        )
        self._offsets.append(np.zeros(1, np.int64))
        self._size = 0
        self.count = 0

    def append(self, texts: list[bytes], last: bool = False) -> None:
        joined = b"".join(texts)
        lengths = np.fromiter(map(len, texts), np.int64, len(texts))
        self._offsets.append(self._size + np.cumsum(lengths), last)
        self._bytes.append(np.frombuffer(joined, np.uint8), last)
        self._size += len(joined)
        self.count += len(texts)

    def skip_to(self, row: int) -> None:
        """Give every row before this one an empty text."""
        for piece in Span(self.count, row).pieces(1 << 16):
            self.append([b""] * len(piece))


class Ragged:
    def __init__(self, data: Grid, offsets: Grid, store_name: str) -> None:
        self._data, self._offsets, self._store_name = data, offsets, store_name
        self._held: Array | None = None

    def hold_offsets(self) -> None:
        """For texts that are few and long, and are read from all over."""
        self._held = self._offsets.read()

    def joined(self, rows: Span) -> tuple[bytes, Array]:
        """The texts end to end, and the offsets between them."""
        edges = Span(rows.start, rows.end + 1)
        offsets = self._offsets.read(edges) if self._held is None else self._held[edges.slice]
        first, last = int(offsets[0]), int(offsets[-1])
        if first < 0 or last > self._data.shape[0] or (offsets[1:] < offsets[:-1]).any():
            raise damaged(self._store_name, "its text offsets are out of order")
        return self._data.read(Span(first, last)).tobytes(), offsets - first

    def read(self, rows: Span) -> list[bytes]:
        data, offsets = self.joined(rows)
        return [data[start:end] for start, end in pairwise(offsets.tolist())]

    def take(self, rows: Array) -> list[bytes]:
        """The texts of any rows, in the order given."""
        texts = [b""] * len(rows)
        order = np.argsort(rows, kind="stable")
        ordered = rows[order]
        # Near neighbours share chunks, so they are read together.
        for group in np.split(
            order,
            np.flatnonzero(np.diff(ordered // (OFFSETS_CHUNK if len(rows) > 1024 else 64))) + 1,
        ):
            if len(group):
                wanted = rows[group].tolist()
                data, offsets = self.joined(Span(wanted[0], wanted[-1] + 1))
                at = rows[group] - wanted[0]
                for place, start, end in zip(
                    group.tolist(), offsets[at].tolist(), offsets[at + 1].tolist(), strict=True
                ):
                    texts[place] = data[start:end]
        return texts
