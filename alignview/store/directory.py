"""A list of every chunk's place, kept after the end of the HDF5 data.

HDF5 finds a chunk through several dependent reads, under h5py's one global lock. Over a network
that is slow, and holds up every other reader. With this list a remote store needs no HDF5.
"""

import io
import json
import math
import struct
from dataclasses import dataclass
from typing import Any

import h5py
import numpy as np

from alignview.core.residues import Array
from alignview.core.spans import blocks_in
from alignview.store.flat import Flat, ReadRange
from alignview.store.grid import Grid, Index

MAGIC = b"alignview chunks"
#: The file ends with the length of the list's JSON, then MAGIC.
FOOTER = struct.Struct("<Q16s")
ENTRY = np.dtype([("offset", "<u8"), ("size", "<u4")])


@dataclass(frozen=True, slots=True)
class Listing:
    index: dict[str, Any]
    tables: dict[str, Array]


def listing(file: h5py.File, about: dict[str, Any], version: int) -> Listing:
    datasets: dict[str, dict[str, object]] = {}
    tables = {}

    def visit(path: str, node: object) -> None:
        if isinstance(node, h5py.Dataset) and node.chunks:
            grid = Grid.of(node)
            table = tables[path] = np.zeros(tuple(map(blocks_in, grid.shape, grid.chunks)), ENTRY)

            def note(chunk: Any) -> None:
                index = tuple(map(int.__floordiv__, chunk.chunk_offset, grid.chunks))
                table[index] = chunk.byte_offset, chunk.size

            if table.size:
                node.id.chunk_iter(note)
            datasets[path] = {"shape": grid.shape, "chunks": grid.chunks, "type": grid.dtype.str}
        elif isinstance(node, h5py.Dataset) and path != "about":
            offset = node.id.get_offset() or 0
            datasets[path] = {"shape": node.shape, "offset": offset, "type": node.dtype.str}

    file.visititems(visit)
    return Listing({"version": version, "about": about, "datasets": datasets}, tables)


def append(file: io.RawIOBase, listed: Listing) -> None:
    # The small tables go last, where the first read of the file's end finds them.
    for path in sorted(listed.tables, key=lambda path: -listed.tables[path].size):
        listed.index["datasets"][path]["table"] = file.seek(0, 2)
        file.write(listed.tables[path].tobytes())
    text = json.dumps(listed.index).encode()
    file.write(text + FOOTER.pack(len(text), MAGIC))


def read_index(read: ReadRange, size: int, longest: int) -> dict[str, Any] | None:
    if size < FOOTER.size:
        return None
    length, magic = FOOTER.unpack(read(size - FOOTER.size, FOOTER.size))
    if magic != MAGIC or length > min(longest, size - FOOTER.size):
        return None
    index: dict[str, Any] = json.loads(read(size - FOOTER.size - length, length))
    return index


def grid_in(entry: dict[str, Any], read: ReadRange, label: str) -> Grid:
    shape, chunks = tuple(map(int, entry["shape"])), tuple(map(int, entry["chunks"]))
    dtype, table = np.dtype(str(entry["type"])), int(entry["table"])
    counts = tuple(map(blocks_in, shape, chunks))

    def fetch(index: Index) -> bytes:
        at = table + ENTRY.itemsize * int(np.ravel_multi_index(index, counts))
        offset, size = np.frombuffer(read(at, ENTRY.itemsize), ENTRY)[0].tolist()
        if size > 2 * math.prod(chunks) * dtype.itemsize + 1024:
            raise ValueError("a chunk is larger than its content")
        return read(offset, size)

    return Grid(shape, chunks, dtype, fetch, label)


def flat_in(entry: dict[str, Any], read: ReadRange, label: str) -> Flat:
    shape, dtype = tuple(map(int, entry["shape"])), np.dtype(str(entry["type"]))
    return Flat(shape, dtype, read, int(entry["offset"]), label)
