"""Where a store's attachments, saved views and cache are. The store itself never changes.

They lie beside the store. Whoever cannot write there keeps their own in their library, and sees
those over the ones beside the store.
"""

import os
from contextlib import suppress
from pathlib import Path

from alignview.core.options import ATTACHMENTS
from alignview.runtime import held
from alignview.runtime.files import explained
from alignview.store.cache import Cache
from alignview.store.packs import Pack, read_pack, write_pack
from alignview.store.saved import Saved

SUFFIX = ".extras"


def extras_of(store: Path) -> Path:
    return store.with_name(store.name + SUFFIX)


def stamp_of(path: Path) -> tuple[int, ...] | None:
    """What changes whenever the file is replaced."""
    with suppress(OSError):
        status = path.stat()
        return status.st_ino, status.st_size, status.st_mtime_ns
    return None


def _is_writable(folder: Path) -> bool:
    return os.access(next(filter(os.path.exists, (folder, *folder.parents))), os.W_OK)


def _beside(store: Path, revision: str) -> list[Path]:
    """Beside the file itself, and first beside a link to it if something is kept there."""
    named, real = (extras_of(path) / revision for path in (store.absolute(), store.resolve()))
    return [named, real] if named.resolve() != real and os.path.exists(named) else [real]  # noqa: PTH110


class Sidecar:
    def __init__(self, store: Path | None, revision: str, derived: Path) -> None:
        # Named by revision, so that nothing is ever applied to another import at the same path.
        beside, private = _beside(store, revision) if store else [], derived / revision
        shared = beside and all(_is_writable(beside[0] / part) for part in ("", "saved", "cache"))
        self._layers = [*beside, private] if shared else [private, *beside]
        self._places = {kind: [at / f"{kind}.h5" for at in self._layers] for kind in ATTACHMENTS}
        #: The one that is written.
        self.folder = self._layers[0]
        self.saved = Saved([layer / "saved" for layer in self._layers])
        self.cache = Cache(self.folder / "cache")
        #: For what no edit of cells can change.
        self.cache_of_rows = self.cache

    def bytes(self) -> int:
        """Without the saved views, which may be too many to count at each listing."""
        files = (
            path
            for layer in self._layers
            for path in (*layer.glob("*.h5"), *layer.glob("cache/*.h5"))
        )
        return sum(stamp[1] for path in files if (stamp := stamp_of(path)))

    def _found(self, kind: str) -> tuple[Path, tuple[int, ...]] | None:
        for path in map(held.current, self._places[kind]):
            if path is None:
                break
            if stamp := stamp_of(path):
                return path, stamp
        return None

    def stamp(self, kind: str) -> tuple[int, ...] | None:
        found = self._found(kind)
        return found[1] if found else None

    def kinds(self) -> list[str]:
        return list(filter(self.stamp, ATTACHMENTS))

    def read(self, kind: str) -> Pack | None:
        found = self._found(kind)
        return read_pack(found[0]) if found else None

    def write(self, kind: str, pack: Pack) -> None:
        write_pack(self.folder / f"{kind}.h5", pack, held.replace)

    def remove(self, kind: str) -> None:
        """Another user's attachment is only hidden from this one."""
        with explained(kind):
            held.remove(self.folder / f"{kind}.h5")
            if self._found(kind):
                self.folder.mkdir(parents=True, exist_ok=True)
                held.mask(self.folder / f"{kind}.h5")
