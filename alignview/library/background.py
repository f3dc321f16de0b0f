"""Imports that nobody waits for. Once accepted, one ends as a store or as a stated failure.

Its bytes and options lie in its scratch folder, so a server that starts again resumes it.
"""

import os
import shutil
import threading
from contextlib import ExitStack, suppress
from dataclasses import asdict

from alignview.core.errors import AlignviewError
from alignview.core.options import ReadOptions
from alignview.library.adding import drafted, enter_upload, running, sound_store
from alignview.library.folder import Library
from alignview.library.importer import Source
from alignview.library.jobs import OwnJob, live_jobs
from alignview.runtime.files import read_json, write_json
from alignview.runtime.workspace import RESUME, Workspace, is_live
from alignview.store.reader import Store

UPLOAD = "upload"
#: An import may itself be what ends the server, by taking all the memory.
MOST_STARTS = 3


def accept(
    library: Library, job: OwnJob, source: Source, options: ReadOptions, copy_of: str | None
) -> None:
    """Returns once the bytes are on disk. `copy_of` is the id of a source that is a store."""
    with running(library, job, hand_over=True):
        if not isinstance(source.content, Store):
            with (job.scratch / UPLOAD).open("wb") as file:
                shutil.copyfileobj(source.content, file, 1 << 20)
                file.flush()
                os.fsync(file.fileno())
        order = {"options": asdict(options), "copy_of": copy_of, "starts": 0}
        write_json(job.scratch / RESUME, order)
    _start(library, job)


def resume(library: Library) -> None:
    """Take up the accepted imports whose process has died."""
    for job in live_jobs(library.root):
        if not is_live(job.folder) and (space := Workspace.adopted(job.folder)):
            with suppress(AlignviewError, OSError):
                _start(library, OwnJob(space, (job.state() or {}).get("name", UPLOAD)))


def _start(library: Library, job: OwnJob) -> None:
    threading.Thread(target=_work, args=[library, job], daemon=True).start()


def _work(library: Library, job: OwnJob) -> None:
    with suppress(AlignviewError), running(library, job, keep_failure=True), ExitStack() as stack:
        order = read_json(job.scratch / RESUME) or {}
        job.check()
        if sound_store(library, job.id):
            return
        if order.get("starts", MOST_STARTS) >= MOST_STARTS:
            raise AlignviewError(
                f"{job.name}: the server stopped again and again while importing this. "
                "Check its memory and its log, and send the file again."
            )
        write_json(job.scratch / RESUME, order | {"starts": order["starts"] + 1})
        job.clear(UPLOAD, RESUME)
        if order["copy_of"]:
            source = Source(job.name, library.store(order["copy_of"]))
        else:
            upload = job.scratch / UPLOAD
            source = Source(job.name, stack.enter_context(upload.open("rb")), upload.stat().st_size)
        try:
            options = ReadOptions(**order["options"])
            enter_upload(library, job, drafted(library, job, source, options), options)
        except RuntimeError as error:
            if "interpreter shutdown" in str(error):
                # That is no failure. The thread ends with its process, and the folder stays.
                threading.Event().wait()
            raise
