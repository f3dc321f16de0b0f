"""Listing, uploading and deleting alignments."""

import io
import shutil
import threading
from contextlib import suppress
from typing import IO, Any

from flask import Blueprint, request, url_for

from alignview.core.errors import AlignviewError, ConflictError, NotFoundError
from alignview.core.options import ReadOptions
from alignview.library.folder import ID, Description, Library, id_of, new_id
from alignview.library.importer import Source
from alignview.library.jobs import OwnJob
from alignview.server.guards import refuse_if_read_only
from alignview.server.service import flag, service, whole
from alignview.server.uploads import uploaded

routes = Blueprint("library", __name__, url_prefix="/api/alignments")


@routes.get("")
def listing() -> dict[str, list[Description]]:
    return {"alignments": service().library.descriptions()}


@routes.get("/<alignment_id>")
def describe(alignment_id: str) -> Description:
    return service().library.describe(alignment_id)


@routes.delete("/<alignment_id>")
def delete(alignment_id: str) -> tuple[str, int]:
    refuse_if_read_only()
    service().library.delete(alignment_id)
    return "", 204


@routes.post("")
def upload() -> tuple[Description, int, dict[str, str]]:
    refuse_if_read_only()
    library, query, wait = service().library, request.args, flag("wait", True)
    options = ReadOptions(
        query.get("format"),
        query.get("alphabet"),
        flag("strict"),
        query.get("encoding"),
        whole("alignment"),
    )
    if original := query.get("from"):
        store = library.store(original)
        alignment_id, source = id_of(original, options.alphabet), Source(store.name, store)
    else:
        alignment_id, source = (
            _chosen_id(library),
            Source(*uploaded(library.limits), request.content_length),
        )
    if not _exists(library, alignment_id):
        job = library.begin(alignment_id, source.name, limited=True)
        if wait:
            # A browser may never read the answer to an upload that is cut off, so it can ask.
            with library.running(job, keep_failure="id" in query):
                library.run(job, source, options)
        else:
            _import_later(library, job, source, options)
    where = {"Location": url_for(".describe", alignment_id=alignment_id)}
    return library.describe(alignment_id), 201 if wait else 202, where


def _exists(library: Library, alignment_id: str) -> bool:
    with suppress(NotFoundError):
        return bool(library.describe(alignment_id)["status"] != "failed")
    return False


def _chosen_id(library: Library) -> str:
    chosen = request.args.get("id", new_id())
    if not ID.fullmatch(chosen):
        raise AlignviewError("id must be 16 hexadecimal digits, in lower case.")
    with suppress(NotFoundError):
        library.describe(chosen)
        raise ConflictError("That id is taken. Choose another, or leave it out.")
    return chosen


def _import_later(library: Library, job: OwnJob, source: Source, options: ReadOptions) -> None:
    spool: IO[bytes] | None = None
    if isinstance(source.content, io.IOBase):
        received: Any = source.content
        with library.running(job, hand_over=True):
            spool = source.content = (job.scratch / "upload").open("w+b")
            shutil.copyfileobj(received, spool, 1 << 20)
            source.size = spool.tell()
            spool.seek(0)

    def work() -> None:
        with suppress(AlignviewError), library.running(job, keep_failure=True):
            try:
                library.run(job, source, options)
            finally:
                if spool:
                    spool.close()

    threading.Thread(target=work, daemon=True).start()
