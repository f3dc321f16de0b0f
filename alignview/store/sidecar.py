"""What is attached to a store or derived from it, in files beside it. The store never changes."""

import json
import os
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from alignview.core.errors import StoreError
from alignview.core.residues import Array
from alignview.runtime.limits import Limits
from alignview.runtime.workspace import Workspace, explained
from alignview.store.containers import about_of, plain_dataset
from alignview.store.disk import ForgivingFile, publish
from alignview.store.grid import HDF5_ERRORS

SUFFIX = ".extras"
PACK_VERSION = 2
#: What was used this recently is in use, and stays though the cache be over its limit.
IN_USE_SECONDS = 60


@dataclass(frozen=True, slots=True)
class Pack:
    """Named arrays and a description. Read back, the arrays are mapped and not loaded."""

    arrays: dict[str, Array]
    about: dict[str, Any] = field(default_factory=dict)


def write_pack(path: Path, pack: Pack) -> None:
    with explained(path.name):
        path.parent.mkdir(parents=True, exist_ok=True)
        with Workspace(path.parent, path.name) as scratch:
            with ForgivingFile(scratch / "pack", "w+") as disk:
                with h5py.File(disk, "w") as file:
                    file.attrs["alignview_pack"] = PACK_VERSION
                    file["about"] = np.frombuffer(json.dumps(pack.about).encode(), np.uint8)
                    for name, values in pack.arrays.items():
                        file[name] = values.view(np.uint8) if values.dtype == bool else values
                disk.check()
            publish(scratch / "pack", path)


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
    except (*HDF5_ERRORS, AttributeError):
        raise StoreError(f"{path.name}: this file is damaged. Attach or make it again.") from None


def stamp_of(path: Path) -> tuple[int, ...] | None:
    """What changes whenever the file is replaced."""
    with suppress(OSError):
        status = path.stat()
        return status.st_ino, status.st_size, status.st_mtime_ns
    return None


class Sidecar:
    def __init__(self, store: Path | None, revision: str, fallback: Path) -> None:
        # Named by revision, so that nothing is ever applied to another import at the same path.
        beside = store and store.with_name(store.name + SUFFIX) / revision
        existing = beside and next(p for p in (beside, *beside.parents) if p.exists())
        writable = existing is not None and os.access(existing, os.W_OK)
        own = beside if beside and writable else fallback / revision
        #: Attachments. Those beside a read-only store are still read.
        self.attached = beside if beside and beside.exists() else own
        #: Views and selections: small, and kept so that links to them stay good.
        self.saved = own / "saved"
        #: Whatever can be worked out again.
        self.cache = own / "cache"

    def stamp(self, kind: str) -> tuple[int, ...] | None:
        return stamp_of(self.attached / f"{kind}.h5")

    def find(self, name: str) -> Pack | None:
        path = self.cache / f"{name}.h5"
        with suppress(StoreError):
            if pack := read_pack(path):
                self.note_use(path)
                return pack
        return None

    def keep(self, name: str, pack: Pack) -> Pack:
        write_pack(self.cache / f"{name}.h5", pack)
        self.trim()
        return self.find(name) or pack

    def cached(self, name: str, compute: Callable[[], Pack]) -> Pack:
        return self.find(name) or self.keep(name, compute())

    @staticmethod
    def note_use(path: Path) -> None:
        with suppress(OSError):
            os.utime(path)

    def trim(self) -> None:
        room, files = Limits.from_environment().cache_bytes, []
        for path in self.cache.glob("*.h5"):
            with suppress(OSError):
                files.append((path.stat().st_mtime, path.stat().st_size, path))
        for used, size, path in sorted(files, reverse=True):
            room -= size
            if room < 0 and time.time() - used > IN_USE_SECONDS:
                with suppress(OSError):
                    path.unlink()
