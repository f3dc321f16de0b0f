"""Where a store's datasets come from: a local HDF5 file, or byte ranges of a remote one."""

import json
import re
from functools import partial
from pathlib import Path
from typing import Any, Protocol

import h5py
import numpy as np

from alignview.core.errors import StoreError
from alignview.runtime.files import read_range
from alignview.store import directory
from alignview.store.flat import Flat, ReadRange
from alignview.store.grid import HDF5_ERRORS, Grid, damaged, refuse_if_system_fault

LONGEST_ABOUT = 16 << 20


class Container(Protocol):
    def version(self) -> int: ...
    def about(self) -> dict[str, Any]: ...
    def has(self, path: str) -> bool: ...
    def grid(self, path: str) -> Grid: ...
    def flat(self, path: str) -> Flat: ...
    def close(self) -> None: ...


def plain_dataset(file: h5py.File, path: str, label: str) -> h5py.Dataset:
    """A dataset, once it is certain that reading it touches no other file."""
    node = file
    for part in path.split("/"):
        link = node.get(part, getlink=True)
        if link is None:
            raise damaged(label, f"it has no '{path}'")
        node = node[part] if isinstance(link, h5py.HardLink) else None
        if node is None:
            break
    if node is None or node.is_virtual or node.external:
        raise StoreError(
            f"{label}: '{path}' in this store is a link or keeps its data in another file, "
            "which alignview never reads. Import the alignment again."
        )
    return node


def about_of(file: h5py.File, label: str) -> dict[str, Any]:
    dataset = plain_dataset(file, "about", label)
    if dataset.nbytes > LONGEST_ABOUT or dataset.chunks or dataset.dtype != np.uint8:
        raise damaged(label, "its description is malformed")
    return dict(json.loads(dataset[()].tobytes()))


class Local:
    def __init__(self, file: h5py.File, label: str) -> None:
        self._file, self._label = file, label

    def version(self) -> int:
        if "alignview_format" not in self._file.attrs:
            raise StoreError(
                f"{self._label}: this HDF5 file is not an alignview store. "
                "Open the alignment file itself instead."
            )
        return int(self._file.attrs["alignview_format"])

    def about(self) -> dict[str, Any]:
        return about_of(self._file, self._label)

    def has(self, path: str) -> bool:
        return self._file.get(path, getlink=True) is not None

    def grid(self, path: str) -> Grid:
        dataset = plain_dataset(self._file, path, self._label)
        if dataset.compression != "gzip" or dataset.id.get_create_plist().get_nfilters() != 1:
            raise ValueError("not plain deflate")
        return Grid.of(dataset, self._label)

    def flat(self, path: str) -> Flat:
        return Flat.of(plain_dataset(self._file, path, self._label), self._label)

    def close(self) -> None:
        self._file.close()


class Ranged:
    def __init__(self, read: ReadRange, size: int, label: str) -> None:
        self._read, self._size, self._label = read, size, label
        self._index: dict[str, Any] = {}

    def version(self) -> int:
        index = directory.read_index(self._read, self._size, LONGEST_ABOUT)
        if index is None:
            raise StoreError(
                f"{self._label}: this HDF5 file is not a whole alignview store, or another program "
                "has rewritten it. Make the store again with 'alignview import'."
            )
        self._index = index
        return int(index["version"])

    def about(self) -> dict[str, Any]:
        return dict(self._index["about"])

    def has(self, path: str) -> bool:
        return any(name.split("/")[0] == path for name in self._index["datasets"])

    def grid(self, path: str) -> Grid:
        return directory.grid_in(self._index["datasets"][path], self._read, self._label)

    def flat(self, path: str) -> Flat:
        return directory.flat_in(self._index["datasets"][path], self._read, self._label)

    def close(self) -> None:
        """Nothing is held open."""


def open_local(path: Path, label: str) -> Container:
    # Within a process HDF5 wants every opener to lock alike, so h5py's own way comes first.
    for locking in (None, True, "best-effort", False):
        try:
            return Local(h5py.File(path, "r", locking=locking), label)
        except HDF5_ERRORS as error:
            failure = error
    refuse_if_system_fault(failure, label)
    if not re.search("flag values|already open", str(failure)):
        raise damaged(label, "it is cut short or is not HDF5")

    # HDF5 refuses a file that another program has open for writing. Its directory still serves.
    read, size = partial(read_range, path), path.stat().st_size
    if directory.read_index(read, size, LONGEST_ABOUT) is None:
        raise StoreError(f"{label}: another program has this store open for writing. Close it.")
    return Ranged(read, size, label)
