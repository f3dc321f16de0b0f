"""Runs an import as a job of the library, from its beginning to its store or its failure."""

import shutil
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from alignview.core.errors import AlignviewError, BusyError, CancelledError, StoreError, unexpected
from alignview.core.options import ReadOptions
from alignview.formats.archives import peek
from alignview.library.folder import Library
from alignview.library.importer import Import, Listener, Progress, Source, keep_attachments
from alignview.library.jobs import OwnJob, live_jobs
from alignview.library.origins import Origin
from alignview.library.references import attach_given
from alignview.runtime import gate, held
from alignview.runtime.files import explained, publish, write_json
from alignview.runtime.limits import variable
from alignview.runtime.workspace import RESUME, Workspace
from alignview.store.reader import SIGNATURE, Store
from alignview.store.sidecar import extras_of


@dataclass(frozen=True, slots=True)
class Added:
    id: str
    #: What became of an earlier version's attachments and links, to be said this once.
    notes: list[str]


def begin(library: Library, alignment_id: str, name: str, limited: bool = False) -> OwnJob:
    with explained(name):
        library.file(alignment_id, "failed").unlink(missing_ok=True)
        job = OwnJob(Workspace(library.root, alignment_id), name)
    # Counted after it has begun, so that uploads that arrive together cannot all slip in.
    if limited and len(live_jobs(library.root)) > library.limits.imports:
        job.close()
        raise BusyError(
            f"{library.limits.imports} imports are already running, which is the limit. "
            f"Try again when one ends, or raise {variable('imports')}."
        )
    return job


@contextmanager
def running(
    library: Library, job: OwnJob, keep_failure: bool = False, hand_over: bool = False
) -> Iterator[None]:
    """End the job afterwards; with `hand_over`, only if this part of it fails."""
    with ExitStack() as stack:
        stack.callback(job.close)
        try:
            with explained(job.name):
                yield
        except Exception as error:
            if keep_failure and not isinstance(error, CancelledError):
                known = isinstance(error, AlignviewError)
                cause = str(error) if known else f"{job.name}: {unexpected(error)}"
                # Its scratch files go first, since a full disk may be the cause.
                job.clear(RESUME)
                with suppress(OSError):
                    write_json(library.file(job.id, "failed"), {"name": job.name, "error": cause})
            raise
        if hand_over:
            stack.pop_all()


def drafted(
    library: Library,
    job: OwnJob,
    source: Source,
    options: ReadOptions,
    listen: Listener | None = None,
    preview: bool = True,
) -> Path:
    """The finished store, still in the job's scratch folder."""

    def report(progress: Progress) -> None:
        job.report(progress)
        if listen:
            listen(progress)

    draft = _uploaded_store(job, source)
    if draft and not options.alphabet:
        return draft
    if draft:
        source = Source(source.name, Store(draft, job.name))
    draft = Import(source, options, library.limits, job.scratch, report).run(preview)
    keep_attachments(source, draft, library.file(job.id, "h5"))
    return draft


def _uploaded_store(job: OwnJob, source: Source) -> Path | None:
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


def enter(library: Library, job: OwnJob, draft: Path, origin: Origin | None = None) -> bool:
    """Put a finished store in the library. False if another process has just done the same."""
    job.check()
    target, record, lock = (library.file(job.id, suffix) for suffix in ("h5", "origin", "lock"))
    if not held.current(target):
        raise BusyError(f"{job.name}: its deleted store is still open elsewhere. Close that first.")
    try:
        with gate.turn(lock):
            # That one may have attachments by now, so it is never replaced.
            if sound_store(library, job.id):
                return False
            try:
                (origin or Origin()).write(record)
                publish(draft, target)
                job.check()
            except (CancelledError, OSError):
                target.unlink(missing_ok=True)
                record.unlink(missing_ok=True)
                raise
            return True
    finally:
        with suppress(OSError):
            lock.unlink()


def enter_upload(library: Library, job: OwnJob, draft: Path, options: ReadOptions) -> None:
    """A reference that came with it is attached before anyone can see the store."""
    home = library.file(job.id, "h5")
    if options.reference:
        with closing(Store(draft, job.name, library.root, home)) as new:
            try:
                attach_given(new, options)
            except AlignviewError:
                shutil.rmtree(extras_of(home), ignore_errors=True)
                raise
    enter(library, job, draft)


def sound_store(library: Library, alignment_id: str) -> Store | None:
    with suppress(StoreError):
        return library.finished(alignment_id)
    return None


def awaited(library: Library, alignment_id: str, listen: Listener | None = None) -> Store | None:
    """The store of an id, once anyone else who is importing it has finished."""
    for other in live_jobs(library.root, alignment_id):
        for progress in other.follow():
            if listen:
                listen(progress)
    return sound_store(library, alignment_id)


def add(library: Library, alignment_id: str, source: Source, options: ReadOptions) -> None:
    """Import under an id, unless that is done already."""
    if not awaited(library, alignment_id):
        job = begin(library, alignment_id, source.name)
        with running(library, job):
            enter(library, job, drafted(library, job, source, options, preview=False))
