"""Listing, uploading and deleting alignments."""

import io
import shutil
import threading
from contextlib import suppress
from typing import IO, Annotated, Any, TypedDict

from flask import Blueprint, request, url_for

from alignview.core.errors import AlignviewError, ConflictError, NotFoundError
from alignview.core.options import ReadOptions
from alignview.library.descriptions import Description
from alignview.library.folder import ID, Library, id_of, new_id
from alignview.library.importer import Source
from alignview.library.jobs import OwnJob
from alignview.server.declaring import From, route
from alignview.server.parameters import AlignmentId
from alignview.server.service import service
from alignview.server.uploads import Upload

routes = Blueprint("library", __name__, url_prefix="/api/alignments")


class Listing(TypedDict):
    alignments: list[Description]


@route(routes, "GET ")
def listing() -> Listing:
    """Every alignment, newest first."""
    return {"alignments": service().library.descriptions()}


@route(routes, "GET /<alignment_id>")
def describe(alignment_id: AlignmentId) -> Description:
    """An alignment's description."""
    return service().library.describe(alignment_id)


@route(routes, "DELETE /<alignment_id>", writes=True, statuses=(204,))
def delete(alignment_id: AlignmentId) -> tuple[str, int]:
    """Remove an alignment, or cancel its import."""
    service().library.delete(alignment_id)
    return "", 204


@route(routes, "POST ", writes=True, statuses=(201, 202))
def add(
    upload: Upload,
    options: Annotated[ReadOptions, From(ReadOptions)],
    wait: Annotated[bool, "With false, answer 202 once the bytes are in."] = True,
    id_: Annotated[str | None, "16 hexadecimal digits of your choice, to follow it by."] = None,
    from_: Annotated[str | None, "An alignment to copy with another alphabet. No body."] = None,
) -> tuple[Description, int, dict[str, str]]:
    """Import an alignment file, or take in a store."""
    library = service().library
    if from_:
        store = library.store(from_)
        alignment_id, source = id_of(from_, options.alphabet), Source(store.name, store)
    else:
        alignment_id = _chosen_id(library, new_id() if id_ is None else id_)
        source = Source(*upload(), request.content_length)
    if not _exists(library, alignment_id):
        job = library.begin(alignment_id, source.name, limited=True)
        if wait:
            # A browser may never read the answer to an upload that is cut off, so it can ask.
            with library.running(job, keep_failure=id_ is not None):
                library.run(job, source, options)
        else:
            _import_later(library, job, source, options)
    where = {"Location": url_for(".describe", alignment_id=alignment_id)}
    return library.describe(alignment_id), 201 if wait else 202, where


def _exists(library: Library, alignment_id: str) -> bool:
    with suppress(NotFoundError):
        return bool(library.describe(alignment_id)["status"] != "failed")
    return False


def _chosen_id(library: Library, chosen: str) -> str:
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
