"""The folder of stores: ids, imports under way, deletion.

Everything is in the folder, so any number of processes can share it:

    ID.h5                  a store
    ID.h5.extras           what is attached to it, or worked out from it
    ID.link                the path of a store that is the user's own
    ID.failed              why an import that nobody waited for failed
    .ID.RANDOM.importing   the scratch folder of an import under way
"""

import hashlib
import re
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import astuple
from functools import lru_cache
from pathlib import Path

from alignview.core.errors import (
    AlignviewError,
    BusyError,
    CancelledError,
    ConflictError,
    NotFoundError,
    RemoteError,
    StoreError,
)
from alignview.core.options import ReadOptions
from alignview.formats.archives import peek
from alignview.library.descriptions import Description, describe_store, description
from alignview.library.importer import Import, Listener, Progress, Source, source_at
from alignview.library.jobs import OwnJob, live_jobs
from alignview.runtime import memory, workspace
from alignview.runtime.files import explained, publish, read_json, write_json
from alignview.runtime.folders import default_data_dir
from alignview.runtime.limits import Limits, variable
from alignview.runtime.remote import Remote, locate
from alignview.store.reader import SIGNATURE, Store
from alignview.store.sidecar import SUFFIX

ID = re.compile(r"[0-9a-f]{16}")
OPEN_STORES = 32
FAILURES_KEPT_SECONDS = 3600


def new_id() -> str:
    return secrets.token_hex(8)


def id_of(*identity: object) -> str:
    return hashlib.sha256(ascii(identity).encode()).hexdigest()[:16]


class Library:
    def __init__(self, root: Path | None = None, limits: Limits | None = None) -> None:
        self.root = (root or default_data_dir()).resolve()
        self.limits = limits or Limits.from_environment()
        # A store closes when the last request that uses it lets go.
        self._opened = lru_cache(OPEN_STORES)(
            lambda path, _version: Store(path, data_dir=self.root)
        )
        with explained(str(self.root)):
            self.root.mkdir(parents=True, exist_ok=True)
        self._sweep()

    def _sweep(self) -> None:
        workspace.sweep(self.root)
        for failure in self.root.glob("*.failed"):
            with suppress(OSError):
                if time.time() - failure.stat().st_mtime > FAILURES_KEPT_SECONDS:
                    failure.unlink()

    def _file(self, alignment_id: str, suffix: str) -> Path:
        if not ID.fullmatch(alignment_id):
            raise _unknown()
        return self.root / f"{alignment_id}.{suffix}"

    def _open(self, path: Path) -> Store | None:
        try:
            status = path.stat()
        except FileNotFoundError:
            return None
        return self._opened(path, (status.st_ino, status.st_size, status.st_mtime_ns))

    def _finished(self, alignment_id: str) -> Store | None:
        if store := self._open(self._file(alignment_id, "h5")):
            return store
        if link := read_json(self._file(alignment_id, "link")):
            path = locate(str(link.get("path")))
            if isinstance(path, Remote):
                opened: Store = self._opened(path, None)
                return opened
            if store := self._open(path):
                return store
            raise StoreError(f"{path.name}: this store was moved or deleted. Open it again.")
        return None

    def store(self, alignment_id: str, preview: bool = False) -> Store:
        """An alignment's store; with `preview`, that of its first rows while it is imported."""
        if store := self._finished(alignment_id):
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

    def describe(self, alignment_id: str) -> Description:
        failure = self._file(alignment_id, "failed")
        # Jobs first: one that ends meanwhile has by then left a store or a failure.
        states = [job.state() for job in live_jobs(self.root, alignment_id) if not job.cancelled]
        try:
            if store := self._finished(alignment_id):
                return describe_store(alignment_id, store)
        except (StoreError, RemoteError) as error:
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
        for path in self.root.iterdir():
            if ID.fullmatch(path.stem) and path.suffix in (".h5", ".link", ".failed"):
                with suppress(FileNotFoundError):
                    times.setdefault(path.stem, path.stat().st_mtime)
        found = []
        for alignment_id in sorted(times, key=times.__getitem__, reverse=True):
            with suppress(NotFoundError):
                found.append(self.describe(alignment_id))
        return found

    def delete(self, alignment_id: str) -> None:
        """Remove an alignment, or cancel its import. A user's own store is only unlisted."""
        name = self.describe(alignment_id)["name"]
        for job in live_jobs(self.root, alignment_id):
            job.cancel()
        self._opened.cache_clear()
        memory.forget()
        with explained(name):
            for suffix in ("h5", "link", "failed"):
                self._file(alignment_id, suffix).unlink(missing_ok=True)
        shutil.rmtree(self._file(alignment_id, f"h5{SUFFIX}"), ignore_errors=True)

    def begin(self, alignment_id: str, name: str, limited: bool = False) -> OwnJob:
        with explained(name):
            self._file(alignment_id, "failed").unlink(missing_ok=True)
            job = OwnJob(self.root, alignment_id, name)
        # Counted after it has begun, so that uploads that arrive together cannot all slip in.
        if limited and len(live_jobs(self.root)) > self.limits.imports:
            job.close()
            raise BusyError(
                f"{self.limits.imports} imports are already running, which is the limit. "
                f"Try again when one ends, or raise {variable('imports')}."
            )
        return job

    @contextmanager
    def running(
        self, job: OwnJob, keep_failure: bool = False, hand_over: bool = False
    ) -> Iterator[None]:
        """End the job afterwards; with `hand_over`, only if this part of it fails."""
        with ExitStack() as stack:
            stack.callback(job.close)
            try:
                with explained(job.name):
                    yield
            except AlignviewError as error:
                if keep_failure and not isinstance(error, CancelledError):
                    with suppress(OSError):
                        failure = {"name": job.name, "error": str(error)}
                        write_json(self._file(job.id, "failed"), failure)
                raise
            if hand_over:
                stack.pop_all()

    def run(
        self,
        job: OwnJob,
        source: Source,
        options: ReadOptions,
        listen: Listener | None = None,
        preview: bool = True,
    ) -> None:
        def report(progress: Progress) -> None:
            job.report(progress)
            if listen:
                listen(progress)

        finished = self._uploaded_store(job, source)
        if finished and options.alphabet:
            source = Source(source.name, Store(finished, job.name))
        if not finished or options.alphabet:
            finished = Import(source, options, self.limits, job.scratch, report).run(preview)
        job.check()
        target = self._file(job.id, "h5")
        publish(finished, target)
        try:
            job.check()
        except CancelledError:
            target.unlink(missing_ok=True)
            raise

    def _uploaded_store(self, job: OwnJob, source: Source) -> Path | None:
        """If the source's bytes are a store already, a checked copy of it."""
        if isinstance(source.content, Store):
            return None
        if source.content.seekable():
            head = source.content.read(len(SIGNATURE))
            source.content.seek(-len(head), 1)
        else:
            head, source.content = peek(source.content, len(SIGNATURE))
        if head != SIGNATURE:
            return None
        copy = job.scratch / "received.h5"
        with copy.open("wb") as file:
            shutil.copyfileobj(source.content, file)
        Store(copy, job.name).close()
        return copy

    def add_file(
        self,
        path: Path | Remote,
        options: ReadOptions,
        listen: Listener | None = None,
        preview: bool = False,
        alignment_id: str | None = None,
    ) -> str:
        """Put a user's file in the library, unless it is there and unchanged, and give its id."""
        alignment_id = alignment_id or file_id(path, options)
        with explained(str(path)), source_at(path) as source:
            store = source.content
            if isinstance(store, Store) and options.alphabet in (None, store.alphabet):
                where = path.url if isinstance(path, Remote) else str(path.resolve())
                write_json(self._file(alignment_id, "link"), {"path": where})
            else:
                self.add(alignment_id, source, options, listen, preview)
        return alignment_id

    def add(
        self,
        alignment_id: str,
        source: Source,
        options: ReadOptions,
        listen: Listener | None = None,
        preview: bool = False,
    ) -> None:
        """Import under an id, unless that is done already or someone else is doing it."""
        for other in live_jobs(self.root, alignment_id):
            for progress in other.follow():
                if listen:
                    listen(progress)
        with suppress(StoreError):
            if self._finished(alignment_id):
                return
        job = self.begin(alignment_id, source.name)
        with self.running(job):
            self.run(job, source, options, listen, preview)


def file_id(path: Path | Remote, options: ReadOptions) -> str:
    """The same for as long as the file and the way it is read stay the same."""
    if isinstance(path, Remote):
        return id_of(str(path), path.version, astuple(options)) if path.version else new_id()
    with explained(str(path)):
        status = path.stat()
    if not path.is_file():
        return new_id()
    # The change time catches an edit whose modification time was set back.
    version = (status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    return id_of(str(path.resolve()), version, astuple(options))


def _unknown() -> NotFoundError:
    return NotFoundError("There is no such alignment in the library. It may have been deleted.")
