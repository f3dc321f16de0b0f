"""Edited alignments on disk. Each step is a file that never changes, and has an id of its own.

So two tabs cannot overwrite one another: at worst their histories part. A small file lists a
version in the library, and is renamed as editing goes on.
"""

import json
import secrets
import shutil
from collections import OrderedDict
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from threading import Lock
from typing import Any

from alignview.core.errors import StoreError
from alignview.edits.edited import Edited, edited_name
from alignview.edits.steps import Step
from alignview.library.origins import id_of
from alignview.runtime.files import explained, publish, read_json, write_json

STEP_VERSION = 1
STEPS, LISTED = "edits", "edited"
KEPT_STEPS = 4096


@dataclass(frozen=True, slots=True)
class Version:
    original_id: str
    #: The store's name, shape and revision.
    original: dict[str, Any]
    step: Step

    @property
    def id(self) -> str:
        return self.id_of(self.step)

    @property
    def name(self) -> str:
        return edited_name(self.original["name"])

    def id_of(self, step: Step | None) -> str:
        """Of a step in its history. None is the start."""
        return id_of(self.original_id, step.key) if step else self.original_id


_lock = Lock()
_read: OrderedDict[tuple[Path, str], Version] = OrderedDict()


class Histories:
    def __init__(self, root: Path) -> None:
        self._root = root

    def _folder(self, original_id: str) -> Path:
        return self._root / f"{original_id}.{STEPS}"

    def _file(self, original_id: str, alignment_id: str) -> Path:
        return self._folder(original_id) / f"{alignment_id}.json"

    def _listing(self, alignment_id: str) -> Path:
        return self._root / f"{alignment_id}.{LISTED}"

    def _noted(self, version: Version) -> Version:
        with _lock:
            _read[self._root, version.id] = version
            if len(_read) > KEPT_STEPS:
                _read.popitem(last=False)
        return version

    def find(self, alignment_id: str) -> Version | None:
        known = _read.get((self._root, alignment_id))
        if known and self._file(known.original_id, alignment_id).exists():
            return known
        for path in self._root.glob(f"*.{STEPS}/{alignment_id}.json"):
            return self._loaded(path.parent.stem, alignment_id)
        return None

    def _loaded(self, original_id: str, alignment_id: str) -> Version | None:
        records: dict[str, dict[str, Any]] = {}
        at, version = alignment_id, None
        try:
            while at != original_id and not (version := _read.get((self._root, at))):
                if at in records:
                    raise ValueError
                records[at] = record = json.loads(self._file(original_id, at).read_bytes())
                if record["alignview_step"] > STEP_VERSION:
                    raise StoreError(f"{at}: a newer alignview made these edits. Upgrade it.")
                at = Path(record["parent"]).name
            for record in reversed(records.values()):
                facts = (record[key] for key in ("title", "time", "edits"))
                step = Step(Path(record["key"]).name, version.step if version else None, *facts)
                version = self._noted(Version(original_id, record["original"], step))
        except (OSError, ValueError, KeyError, TypeError):
            raise StoreError(
                f"{alignment_id}: a step of its history, {self._file(original_id, at).name}, is "
                "damaged or missing. Restore that from a backup, or open an earlier link."
            ) from None
        return version

    def save(self, original_id: str, edited: Edited) -> Version:
        """Every step that is not on disk yet is, when this returns."""
        store = edited.original
        shape = dict(zip(("rows", "columns"), store.shape, strict=True))
        original, lacking = {"name": store.name, **shape, "revision": store.revision}, []
        for step in edited.step.back():
            if self._file(
                original_id, (version := Version(original_id, original, step)).id
            ).exists():
                break
            lacking.append(version)
        with explained(store.name):
            self._folder(original_id).mkdir(exist_ok=True)
            for version in reversed(lacking):
                self._write(version)
                self._noted(version)
        return Version(original_id, original, edited.step)

    def _write(self, version: Version) -> None:
        step, target = version.step, self._file(version.original_id, version.id)
        record = {
            "alignview_step": STEP_VERSION,
            "original": version.original,
            "parent": version.id_of(step.parent),
            **{key: getattr(step, key) for key in ("key", "title", "time", "edits")},
        }
        draft = target.with_name(f".{secrets.token_hex(8)}")
        try:
            draft.write_bytes(json.dumps(record).encode())
            publish(draft, target)
        finally:
            draft.unlink(missing_ok=True)

    def show(
        self, alignment_id: str, instead_of: str | None = None, last: str | None = None
    ) -> bool:
        """List a version, with the `last` that redo leads to. False if the other was not listed."""
        listing, replaced = self._listing(alignment_id), True
        with explained(alignment_id):
            try:
                if instead_of:
                    self._listing(instead_of).replace(listing)
            except FileNotFoundError:
                replaced = listing.exists()
            write_json(listing, {"last": last or alignment_id})
        return replaced

    def last(self, alignment_id: str) -> Version | None:
        """The end of an alignment's history, which lies beyond it if steps were undone."""
        noted = str((read_json(self._listing(alignment_id)) or {}).get("last", ""))
        with suppress(StoreError):
            if noted.isalnum() and noted != alignment_id and (last := self.find(noted)):
                ids = map(last.id_of, last.step.back())
                if last.original_id == alignment_id or alignment_id in ids:
                    return last
        return self.find(alignment_id)

    def listed(self, original_id: str) -> list[str]:
        ids = (path.stem for path in self._root.glob(f"*.{LISTED}"))
        return [each for each in ids if self._file(original_id, each).exists()]

    def remove(self, alignment_id: str) -> None:
        """A version, with the steps that no other needs; or all that is left of an original's."""
        last = None
        with suppress(StoreError):
            last = self.last(alignment_id)
        self._listing(alignment_id).unlink(missing_ok=True)
        shutil.rmtree(self._folder(alignment_id), ignore_errors=True)
        if not last:
            return
        with suppress(StoreError):
            others = map(self.last, [last.original_id, *self.listed(last.original_id)])
            needed = {step.key for other in others if other for step in other.step.back()}
            for step in last.step.back():
                if step.key not in needed:
                    self._file(last.original_id, last.id_of(step)).unlink(missing_ok=True)
