"""Chunked datasets, read and written a compressed chunk at a time.

HDF5's own filter pipeline runs zlib under h5py's global lock. Moving the stored bytes instead
lets ISA-L do the work on any thread, and lets the server send a chunk without decoding it.
"""

import errno
import math
import os
from collections.abc import Callable, Iterator
from itertools import product
from operator import mul
from typing import Any

import h5py
import numpy as np
from isal import igzip_lib, isal_zlib
from numpy.typing import DTypeLike

from alignview.core.errors import StoreError
from alignview.core.residues import Array
from alignview.core.spans import Span

Index = tuple[int, ...]
Chunk = tuple[Index, bytes]
HDF5_ERRORS = (OSError, RuntimeError, ValueError, KeyError, TypeError, OverflowError, IndexError)


def deflate(data: bytes | Array) -> bytes:
    buffer = data if isinstance(data, bytes) else np.ascontiguousarray(data).data
    return isal_zlib.compress(buffer, 1)


def damaged(name: str, cause: str) -> StoreError:
    return StoreError(
        f"{name}: this store is damaged or incomplete ({cause}). "
        "If it is still being copied, wait. Otherwise copy or import it again."
    )


def refuse_if_system_fault(error: Exception, name: str) -> None:
    """A file that the system would not give says nothing of its content."""
    # A damaged offset can make a seek fail with EINVAL.
    if isinstance(error, OSError) and error.errno not in (None, errno.EINVAL):
        raise StoreError(
            f"{name}: this file cannot be read ({os.strerror(error.errno or 0).lower()}). "
            "It may well be whole: mend that, and try again."
        ) from None


def _overlaps(spans: tuple[Span, ...], chunks: Index) -> Iterator[tuple[Any, ...]]:
    """For each chunk touched: its index, and the overlap in the block and in the chunk."""
    axes = [
        [
            (
                piece.start // size,
                slice(piece.start - span.start, piece.end - span.start),
                slice(piece.start % size, piece.start % size + len(piece)),
            )
            for piece in span.pieces(size)
        ]
        for span, size in zip(spans, chunks, strict=True)
    ]
    return (tuple(zip(*overlap, strict=True)) for overlap in product(*axes))


def encode(block: Array, corner: Index, chunks: Index, dtype: DTypeLike, fill: int) -> list[Chunk]:
    """A block that starts at a chunk's corner, as compressed chunks."""
    spans = tuple(Span(at, at + size) for at, size in zip(corner, block.shape, strict=True))
    encoded = []
    for index, inside, _ in _overlaps(spans, chunks):
        part = block[inside].astype(dtype, copy=False)
        if part.shape != chunks:
            whole = np.full(chunks, fill, dtype)
            whole[tuple(map(slice, part.shape))] = part
            part = whole
        encoded.append((index, deflate(part)))
    return encoded


class Grid:
    """One dataset. Every chunk inside its shape is written, so a missing one means damage."""

    def __init__(
        self,
        shape: Index,
        chunks: Index,
        dtype: np.dtype[Any],
        fetch: Callable[[Index], bytes],
        label: str,
    ) -> None:
        self.shape, self.chunks, self.dtype = shape, chunks, dtype
        self._fetch, self._store_name = fetch, label
        self._chunk_bytes = math.prod(chunks) * dtype.itemsize
        self._id: Any = None
        self._fill = 0

    @classmethod
    def of(cls, dataset: h5py.Dataset, label: str = "") -> "Grid":
        handle, chunks = dataset.id, dataset.chunks

        def fetch(index: Index) -> bytes:
            return bytes(handle.read_direct_chunk(tuple(map(mul, index, chunks)))[1])

        grid = cls(dataset.shape, chunks, dataset.dtype, fetch, label)
        grid._id, grid._fill = handle, dataset.fillvalue
        return grid

    @classmethod
    def create(
        cls,
        file: h5py.File,
        path: str,
        shape: Index,
        chunks: Index,
        dtype: DTypeLike,
        fill: int = 0,
    ) -> "Grid":
        return cls.of(
            file.create_dataset(
                path,
                shape,
                np.dtype(dtype).newbyteorder("<"),
                maxshape=(None,) * len(shape),
                chunks=chunks,
                compression="gzip",
                compression_opts=1,
                fillvalue=fill,
            )
        )

    def grow(self, *shape: int) -> None:
        grown = tuple(map(max, shape, self.shape))
        if grown != self.shape:
            self._id.set_extent(grown)
            self.shape = grown

    def encode(self, corner: Index, block: Array) -> list[Chunk]:
        return encode(block, corner, self.chunks, self.dtype, self._fill)

    def put(self, chunks: list[Chunk]) -> None:
        for index, data in chunks:
            self._id.write_direct_chunk(tuple(map(mul, index, self.chunks)), data)

    def raw(self, index: Index) -> bytes:
        """A chunk as it is stored: a zlib stream."""
        try:
            return self._fetch(index)
        except HDF5_ERRORS as error:
            refuse_if_system_fault(error, self._store_name)
            raise damaged(self._store_name, "a chunk cannot be read") from None

    def chunk(self, index: Index) -> Array:
        inflater = igzip_lib.IgzipDecompressor(igzip_lib.DECOMP_ZLIB)
        try:
            data = inflater.decompress(self.raw(index), self._chunk_bytes + 1)
        except igzip_lib.IsalError:  # type: ignore[misc]
            data = b""
        if len(data) != self._chunk_bytes or not inflater.eof:
            raise damaged(self._store_name, "a chunk fails its checksum")
        return np.frombuffer(data, self.dtype).reshape(self.chunks)

    def read(self, *spans: Span) -> Array:
        """A block of the dataset. Leading axes that are not named are read whole."""
        spans = tuple(Span(0, size) for size in self.shape[: len(self.shape) - len(spans)]) + spans
        block = np.empty(tuple(map(len, spans)), self.dtype)
        for index, in_block, in_chunk in _overlaps(spans, self.chunks):
            block[in_block] = self.chunk(index)[in_chunk]
        return block
