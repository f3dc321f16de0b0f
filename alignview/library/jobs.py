"""Imports under way. Their state is in files, so that every process on a folder sees it."""

import shutil
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from alignview.core.errors import CancelledError
from alignview.library.importer import Progress
from alignview.runtime import workspace
from alignview.runtime.files import read_json, write_json
from alignview.runtime.workspace import RESUME, Workspace
from alignview.store.reader import PREVIEW


@dataclass(frozen=True, slots=True)
class Job:
    """An import as other threads and processes see it."""

    folder: Path

    @property
    def id(self) -> str:
        return self.folder.name.split(".")[1]

    @property
    def preview(self) -> Path:
        return self.folder / PREVIEW

    @property
    def cancelled(self) -> bool:
        return (self.folder / "cancel").exists()

    @property
    def resumable(self) -> bool:
        return (self.folder / RESUME).exists()

    def state(self) -> dict[str, Any] | None:
        return read_json(self.folder / "state")

    def cancel(self) -> None:
        with suppress(FileNotFoundError):
            (self.folder / "cancel").touch()
            (self.folder / RESUME).unlink()

    def follow(self) -> Iterator[Progress]:
        """Its progress, until it ends in whatever way."""
        while workspace.is_live(self.folder) and (state := self.state()):
            yield Progress(state["share"], state["rows"], state["columns"], state["previewed"])
            time.sleep(0.05)


def live_jobs(root: Path, alignment_id: str = "*") -> list[Job]:
    """Those that are running, and those that a server will resume."""
    jobs = map(Job, sorted(root.glob(f".{alignment_id}.*{workspace.SUFFIX}")))
    return [job for job in jobs if job.state() and (job.resumable or workspace.is_live(job.folder))]


class OwnJob:
    """An import as the thread that runs it sees it."""

    def __init__(self, space: Workspace, name: str) -> None:
        self._space = space
        self.id, self.name, self.scratch = Job(space.path).id, name, space.path
        try:
            self.report(Progress())
        except OSError:
            self.close()
            raise

    def check(self) -> None:
        if Job(self.scratch).cancelled:
            raise CancelledError(f"{self.name}: the import was cancelled.")

    def report(self, progress: Progress) -> None:
        self.check()
        # On Windows a reader can keep the file from being replaced; the next report will do.
        with suppress(PermissionError):
            write_json(self.scratch / "state", {"name": self.name, **asdict(progress)})

    def clear(self, *sparing: str) -> None:
        """Remove what the import has written so far."""
        for path in self.scratch.iterdir():
            if path.is_dir():
                shutil.rmtree(path, ignore_errors=True)
            elif path.name not in ("lock", "locked", "state", "cancel", *sparing):
                with suppress(OSError):
                    path.unlink()

    def close(self) -> None:
        self._space.close()
