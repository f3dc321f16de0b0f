"""The folder of stores: finding, describing and deleting them.

Everything is in the folder, so any number of processes can share it:

    ID.h5                  a store
    ID.h5.extras           what is attached to it, saved with it, or worked out from it
    ID.origin              the files that it is a version of
    ID.link                the path of a store that is the user's own
    ID.edits               a file for each step of its edited versions
    ID.edited              lists an edited version
    ID.failed              why an import that nobody waited for failed
    .ID.RANDOM.importing   the scratch folder of an import under way
"""

import re
import shutil
import time
from contextlib import suppress
from pathlib import Path

from alignview.attachments.carrying import Earlier
from alignview.core.errors import AlignviewError, ConflictError, NotFoundError, StoreError, counted
from alignview.edits.edited import version
from alignview.library.descriptions import Description, describe_store, description
from alignview.library.histories import LISTED, Histories
from alignview.library.jobs import live_jobs
from alignview.library.origins import Origin
from alignview.runtime import held, workspace
from alignview.runtime.files import explained, read_json
from alignview.runtime.folders import default_data_dir
from alignview.runtime.limits import Limits
from alignview.runtime.memory import forget, kept
from alignview.runtime.remote import Remote, locate
from alignview.store.reader import Store
from alignview.store.sidecar import extras_of

ID = re.compile(r"[0-9a-f]{16}")
OPEN_STORES = 32
FAILURES_KEPT_SECONDS = 3600


@kept(OPEN_STORES)
def _opened(path: Path | Remote, _version: object, root: Path) -> Store:
    """A store closes when the last request that uses it lets go."""
    return Store(path, data_dir=root)


class Library:
    def __init__(self, root: Path | None = None, limits: Limits | None = None) -> None:
        self.root = (root or default_data_dir()).resolve()
        self.limits = limits or Limits.from_environment()
        with explained(str(self.root)):
            self.root.mkdir(parents=True, exist_ok=True)
        self.histories = Histories(self.root)
        self._sweep()

    def _sweep(self) -> None:
        workspace.sweep(self.root)
        for failure in self.root.glob("*.failed"):
            with suppress(OSError):
                if time.time() - failure.stat().st_mtime > FAILURES_KEPT_SECONDS:
                    failure.unlink()
        for pointer in self.root.glob(f"*.h5{held.POINTER}"):
            with suppress(OSError):
                self._remove_store(pointer.with_suffix(""))

    def file(self, alignment_id: str, suffix: str) -> Path:
        if not ID.fullmatch(alignment_id):
            raise _unknown()
        return self.root / f"{alignment_id}.{suffix}"

    def ids(self, suffix: str) -> list[str]:
        """Of the files of one kind."""
        return sorted(filter(ID.fullmatch, (path.stem for path in self.root.glob(f"*.{suffix}"))))

    def _open(self, path: Path) -> Store | None:
        try:
            status = path.stat()
        except FileNotFoundError:
            return None
        return _opened(path, (status.st_ino, status.st_size, status.st_mtime_ns), self.root)

    def _open_remote(self, path: Remote) -> Store:
        store = _opened(path, None, self.root)
        if isinstance(store.path, Remote) and store.path.is_replaced():
            forget()
            return _opened(path, None, self.root)
        return store

    def linked(self, alignment_id: str) -> Path | Remote | None:
        link = read_json(self.file(alignment_id, "link"))
        return locate(str(link.get("path"))) if link else None

    def finished(self, alignment_id: str) -> Store | None:
        if (own := held.current(self.file(alignment_id, "h5"))) and (store := self._open(own)):
            return store
        if not (path := self.linked(alignment_id)):
            return self._edited(alignment_id)
        if isinstance(path, Remote):
            return self._open_remote(path)
        if store := self._open(path):
            return store
        raise StoreError(f"{path.name}: this store was moved or deleted. Open it again.")

    def _edited(self, alignment_id: str) -> Store | None:
        if not (found := self.histories.find(alignment_id)):
            return None
        store = self.finished(found.original_id)
        if not store or store.revision != found.original["revision"]:
            raise StoreError(
                f"{found.name}: the store that was edited has been replaced. Put it back, or "
                f"save the edits from /api/alignments/{alignment_id}/edits."
            )
        return version(store, found.step)

    def store(self, alignment_id: str, preview: bool = False) -> Store:
        """An alignment's store; with `preview`, that of its first rows while it is imported."""
        if store := self.finished(alignment_id):
            return store
        for job in live_jobs(self.root, alignment_id) if preview else []:
            # The import may end, and take its folder with it, at any moment.
            with suppress(StoreError):
                if not job.cancelled and (store := self._open(job.preview)):
                    return store
        about = self.describe(alignment_id)
        if about["status"] == "ready":
            return self.store(alignment_id)
        raise ConflictError(
            about.get("error") or f"{about['name']} is still being imported. Ask again when ready."
        )

    def origin(self, alignment_id: str) -> Origin | None:
        """None for a link, and for a store that an earlier release imported."""
        return Origin.read(self.file(alignment_id, "origin"))

    def _is_listed(self, alignment_id: str | None) -> bool:
        return bool(alignment_id and self.file(alignment_id, "origin").exists())

    def successor(self, alignment_id: str) -> str | None:
        """A store is superseded once every file that it was of has changed."""
        newer = [claim.superseded_by for claim in (self.origin(alignment_id) or Origin()).claims]
        return newer[-1] if newer and all(map(self._is_listed, newer)) else None

    def replaced(self, alignment_id: str, store: Store) -> Earlier | None:
        """The store that a link was made to, if another has taken its place."""
        link = read_json(self.file(alignment_id, "link")) or {}
        if link.get("revision", store.revision) == store.revision:
            return None
        return Earlier(store.sidecar_of(link["revision"]), link["columns"])

    def left_behind(self, alignment_id: str, store: Store) -> list[str]:
        """Said until such a file is attached, or the earlier version is deleted."""
        left = (self.origin(alignment_id) or Origin()).left
        reasons = {kind: why for kind, (holder, why) in left.items() if self._is_listed(holder)}
        if earlier := self.replaced(alignment_id, store):
            for kind in earlier.sidecar.kinds():
                reasons[kind] = (
                    f"This store has replaced another, whose {kind} will be attached again, if it "
                    "fits, when the store is next named to the alignview command."
                )
        return [why for kind, why in reasons.items() if not store.sidecar.stamp(kind)]

    def _ready(self, alignment_id: str, store: Store) -> Description:
        about, path = describe_store(alignment_id, store), self.linked(alignment_id)
        sources = (claim.source for claim in (self.origin(alignment_id) or Origin()).claims)
        about["warnings"] = store.warnings + self.left_behind(alignment_id, store)
        about["source"] = str(path) if path else next(sources, None)
        about["linked"] = path is not None
        about["superseded_by"] = self.successor(alignment_id)
        if store is not store.original and (found := self.histories.find(alignment_id)):
            about["edited_from"], about["last_edit"] = found.original_id, found.step.title
            del about["bytes"]
        return about

    def describe(self, alignment_id: str) -> Description:
        failure = self.file(alignment_id, "failed")
        # Jobs first: one that ends meanwhile has by then left a store or a failure.
        states = [job.state() for job in live_jobs(self.root, alignment_id) if not job.cancelled]
        try:
            if store := self.finished(alignment_id):
                return self._ready(alignment_id, store)
        except AlignviewError as error:
            name = str(error).partition(": ")[0]
            return description(alignment_id, name, "failed", error=str(error))
        for state in filter(None, states):
            known = {"rows": state["rows"], "columns": state["columns"], "progress": state["share"]}
            return description(alignment_id, state["name"], "importing", **known)
        if failed := read_json(failure):
            return description(alignment_id, failed["name"], "failed", error=failed["error"])
        raise _unknown()

    def descriptions(self) -> list[Description]:
        """Every alignment, newest first."""
        self._sweep()
        times = {job.id: time.time() for job in live_jobs(self.root)}
        for suffix in ("h5", "link", "failed", LISTED):
            for alignment_id in self.ids(suffix):
                with suppress(FileNotFoundError):
                    times.setdefault(alignment_id, self.file(alignment_id, suffix).stat().st_mtime)
        found = []
        for alignment_id in sorted(times, key=times.__getitem__, reverse=True):
            with suppress(NotFoundError):
                found.append(self.describe(alignment_id))
        return found

    def delete(self, alignment_id: str) -> None:
        """Remove an alignment, or cancel its import. A user's own store is only unlisted."""
        name = self.describe(alignment_id)["name"]
        if edited := self.histories.listed(alignment_id):
            raise ConflictError(
                f"{name} is needed by {counted(len(edited), 'edited version')}. Delete what was "
                "edited first. To keep it, save it as a new store before."
            )
        for job in live_jobs(self.root, alignment_id):
            job.cancel()
        forget()
        with explained(name):
            self.histories.remove(alignment_id)
            self._remove_store(self.file(alignment_id, "h5"))
            for suffix in ("origin", "link", "failed", "lock"):
                self.file(alignment_id, suffix).unlink(missing_ok=True)

    @staticmethod
    def _remove_store(path: Path) -> None:
        held.remove(path)
        shutil.rmtree(extras_of(path), ignore_errors=True)
        # Windows may still hold an attachment. The mask brings the next sweep back to it.
        if extras_of(path).exists():
            held.mask(path)


def _unknown() -> NotFoundError:
    return NotFoundError("There is no such alignment in the library. It may have been deleted.")
