"""What was worked out from a store, and can be again. It stays within the cache's limit."""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from alignview.core.errors import AlignviewError, StoreError
from alignview.core.residues import Array
from alignview.runtime import gate, memory
from alignview.runtime.files import publish
from alignview.runtime.limits import Limits
from alignview.runtime.shared import Shared
from alignview.store.packs import Pack, read_pack, write_pack

_in_memory = Shared(48 << 20)


class Cache:
    def __init__(self, folder: Path, prefix: str = "") -> None:
        """Caches with other prefixes share the folder, and so its limit."""
        self.folder, self._prefix = folder, prefix

    def path(self, name: str) -> Path:
        return self.folder / f"{self._prefix}{name}.h5"

    def find(self, name: str) -> Pack | None:
        with suppress(StoreError):
            if pack := read_pack(self.path(name)):
                self.note_use(name)
                return pack
        return None

    def keep(self, name: str, pack: Pack) -> Pack:
        write_pack(self.path(name), pack, self.take)
        return self.find(name) or pack

    def get(self, name: str, compute: Callable[[], Pack]) -> Pack:
        return self.find(name) or self.keep(name, compute())

    def array(self, name: str, compute: Callable[[], Array], cells: int = 0) -> Array:
        """Kept in memory; and here too if there is room and it comes of many `cells`."""

        def found() -> Array:
            if cells <= gate.HEAVY_CELLS:
                return compute()
            if pack := self.find(name):
                return pack.arrays["values"].copy()
            values = compute()
            with suppress(AlignviewError):
                write_pack(self.path(name), Pack({"values": values}), self.take)
            return values

        return _in_memory.get(str(self.path(name)), found)

    def note_use(self, name: str) -> None:
        with suppress(OSError):
            os.utime(self.path(name))

    def take(self, finished: Path, path: Path) -> None:
        self.make_room(finished.stat().st_size)
        # Windows refuses if another has just made the same file and is using it. That one will do.
        with suppress(PermissionError):
            publish(finished, path)

    def make_room(self, size: int) -> None:
        """Remove what was used least lately. Whoever is reading it can read on."""
        room, files = Limits.from_environment().cache_bytes - size, []
        for path in self.folder.glob("*.h5"):
            with suppress(OSError):
                status = path.stat()
                files.append((status.st_mtime, status.st_size, path))
        for _, taken, path in sorted(files, reverse=True):
            room -= taken
            if room < 0:
                # A file that is open or mapped keeps its space.
                memory.forget()
                with suppress(OSError):
                    path.unlink()
