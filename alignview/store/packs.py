"""Packs: the HDF5 files that hold an attachment, or a result in the cache."""

import json
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from alignview.core.errors import StoreError
from alignview.core.residues import Array
from alignview.runtime.files import explained
from alignview.runtime.workspace import Workspace
from alignview.store.containers import about_of, plain_dataset
from alignview.store.disk import ForgivingFile
from alignview.store.grid import HDF5_ERRORS, refuse_if_system_fault

PACK_VERSION = 2


@dataclass(frozen=True, slots=True)
class Pack:
    """Named arrays and a description. Read back, the arrays are mapped and not loaded."""

    arrays: dict[str, Array]
    about: dict[str, Any] = field(default_factory=dict)


def write_pack(path: Path, pack: Pack, put: Callable[[Path, Path], None]) -> None:
    """`put` gives the finished file its place."""
    with explained(path.name):
        path.parent.mkdir(parents=True, exist_ok=True)
        with Workspace(path.parent, path.name) as scratch:
            with ForgivingFile(scratch / "pack") as disk, h5py.File(disk, "w") as file:
                file.attrs["alignview_pack"] = PACK_VERSION
                file["about"] = np.frombuffer(json.dumps(pack.about).encode(), np.uint8)
                for name, values in pack.arrays.items():
                    file[name] = values.view(np.uint8) if values.dtype == bool else values
            put(scratch / "pack", path)


def read_pack(path: Path) -> Pack | None:
    try:
        with path.open("rb") as raw, h5py.File(raw, "r") as file:
            if file.attrs["alignview_pack"] > PACK_VERSION:
                raise StoreError(f"{path.name}: a newer alignview wrote this. Upgrade to open it.")
            arrays: dict[str, Array] = {}
            for name in set(file) - {"about"}:
                found = plain_dataset(file, name, path.name)
                arrays[name] = (
                    np.asarray(np.memmap(raw, found.dtype, "r", found.id.get_offset(), found.shape))
                    if found.size
                    else np.empty(found.shape, found.dtype)
                )
            return Pack(arrays, about_of(file, path.name))
    except (FileNotFoundError, NotADirectoryError):
        return None
    except (*HDF5_ERRORS, AttributeError) as error:
        refuse_if_system_fault(error, path.name)
        raise StoreError(f"{path.name}: this file is damaged. Attach its source again.") from None
