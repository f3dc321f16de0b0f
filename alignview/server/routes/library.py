"""Listing, uploading and deleting alignments."""

from contextlib import suppress
from typing import Annotated, TypedDict

from flask import Blueprint, request, url_for

from alignview.core.errors import AlignviewError, ConflictError, NotFoundError
from alignview.core.options import ReadOptions
from alignview.library import adding, background
from alignview.library.descriptions import Description
from alignview.library.folder import ID, Library
from alignview.library.importer import Source
from alignview.library.origins import id_of, new_id
from alignview.library.references import with_reference
from alignview.server.declaring import From, route
from alignview.server.parameters import AlignmentId
from alignview.server.service import service
from alignview.server.uploads import AlignmentUpload

routes = Blueprint("library", __name__, url_prefix="/api/alignments")


class Listing(TypedDict):
    alignments: list[Description]


@route(routes, "GET ")
def listing() -> Listing:
    """Every alignment, newest first."""
    background.resume(service().library)
    return {"alignments": list(map(_shown, service().library.descriptions()))}


@route(routes, "GET /<alignment_id>")
def describe(alignment_id: AlignmentId) -> Description:
    """An alignment's description."""
    about = service().library.describe(alignment_id)
    if about["status"] == "importing":
        background.resume(service().library)
    return _shown(about)


@route(routes, "DELETE /<alignment_id>", writes=True, statuses=(204,))
def delete(alignment_id: AlignmentId) -> tuple[str, int]:
    """Remove an alignment, or cancel its import."""
    service().library.delete(alignment_id)
    return "", 204


@route(routes, "POST ", writes=True, statuses=(201, 202))
def add(
    upload: AlignmentUpload,
    options: Annotated[ReadOptions, From(ReadOptions)],
    wait: Annotated[bool, "With false, answer 202 once the bytes are in."] = True,
    id_: Annotated[str | None, "16 hexadecimal digits of your choice, to follow it by."] = None,
    from_: Annotated[str | None, "An alignment to copy with another alphabet. No body."] = None,
) -> tuple[Description, int, dict[str, str]]:
    """Import an alignment file, or take in a store. A form's `reference` goes before `file`."""
    library = service().library
    if from_:
        store = library.store(from_)
        alignment_id, source = id_of(from_, options.alphabet), Source(store.name, store)
    else:
        alignment_id = _chosen_id(library, new_id() if id_ is None else id_)
        name, stream, reference = upload()
        options = with_reference(options, *reference) if reference else options
        source = Source(name, stream, request.content_length)
    if not _exists(library, alignment_id):
        job = adding.begin(library, alignment_id, source.name, limited=True)
        if wait:
            # A browser may never read the answer to an upload that is cut off, so it can ask.
            with adding.running(library, job, keep_failure=id_ is not None):
                draft = adding.drafted(library, job, source, options)
                adding.enter_upload(library, job, draft, options)
        else:
            background.accept(library, job, source, options, from_ or None)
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


def _shown(about: Description) -> Description:
    """Visitors of a read-only server are not told where the operator keeps files."""
    if service().settings.read_only and about.get("source"):
        about["source"] = None
    return about
