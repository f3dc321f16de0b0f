"""An edited alignment's attachments and cache, which lie in its store's sidecar.

A file that is attached after a step serves from that step on, over the store's own.
"""

import os
from contextlib import suppress
from pathlib import Path

from alignview.core.errors import StoreError
from alignview.edits.following import Attached, followed
from alignview.edits.state import State
from alignview.edits.steps import Step, state_after
from alignview.runtime import held
from alignview.runtime.files import explained
from alignview.runtime.memory import kept
from alignview.store.cache import Cache
from alignview.store.packs import Pack, read_pack
from alignview.store.reader import Store
from alignview.store.sidecar import Sidecar, stamp_of

FOLDER = "edited"
NO_REFERENCE = "Edits have removed the reference. Until there is another, the consensus serves."


@kept(16)
def _attached(store: Store, step: Step | None, kind: str, _stamp: object) -> Attached | None:
    path = step and held.current(store.sidecar.folder / FOLDER / step.key / f"{kind}.h5")
    pack = read_pack(path) if path else store.sidecar.read(kind)
    return Attached(store, pack, state_after(store, step)) if pack else None


@kept(16)
def _furnished(step: Step, keys: frozenset[str]) -> list[Step]:
    return [each for each in step.back() if each.key in keys]


class EditedSidecar(Sidecar):
    def __init__(self, store: Store, step: Step, state: State) -> None:
        self._store, self._step, self._state = store, step, state
        self.folder = store.sidecar.folder / FOLDER / step.key
        self.saved = store.sidecar.saved
        self.cache = Cache(store.sidecar.cache.folder, f"{step.key}_")
        self.cache_of_rows = Cache(self.cache.folder, f"{state.rows.key}_")

    def bytes(self) -> int:
        return sum(stamp[1] for path in self.folder.glob("*.h5") if (stamp := stamp_of(path)))

    def _nearest(self, kind: str) -> tuple[Step | None, tuple[int, ...] | None]:
        keys: frozenset[str] = frozenset()
        with suppress(OSError):
            keys = frozenset(os.listdir(self.folder.parent))  # noqa: PTH208
        for step in _furnished(self._step, keys) if keys else ():
            path: Path | None = held.current(self.folder.parent / step.key / f"{kind}.h5")
            if path is None:
                return step, None
            if stamp := stamp_of(path):
                return step, stamp
        return None, self._store.sidecar.stamp(kind)

    def stamp(self, kind: str) -> tuple[int, ...] | None:
        return self._nearest(kind)[1]

    def read(self, kind: str) -> Pack | None:
        step, stamp = self._nearest(kind)
        attached = _attached(self._store, step, kind, stamp) if stamp else None
        return followed(kind, attached, self._state) if attached else None

    def losses(self) -> list[str]:
        """What edits have done to the reference and the genes, that would change an answer."""
        found: list[str] = []
        for kind in filter(self.stamp, ("reference", "annotations")):
            # A damaged one says so in its own report.
            with suppress(StoreError):
                pack = self.read(kind)
                found += pack.about.get("losses", []) if pack else [NO_REFERENCE]
        return found

    def remove(self, kind: str) -> None:
        with explained(kind):
            self.folder.mkdir(parents=True, exist_ok=True)
            held.remove(self.folder / f"{kind}.h5")
            held.mask(self.folder / f"{kind}.h5")
