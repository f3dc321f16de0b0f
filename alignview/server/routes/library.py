"""Listing, uploading and deleting alignments."""

import base64
from contextlib import suppress
from typing import Annotated, NotRequired, TypedDict

from flask import Blueprint, request, url_for

from alignview.core.errors import AlignviewError, ConflictError, NotFoundError
from alignview.core.options import Encoding, ReadOptions
from alignview.core.spec import Part
from alignview.library import adding, background, mixes
from alignview.library.contents import Content, content_of
from alignview.library.descriptions import Description
from alignview.library.folder import ID, Library
from alignview.library.importer import Source
from alignview.library.origins import id_of, new_id
from alignview.library.references import with_reference
from alignview.server.declaring import From, route
from alignview.server.parameters import AlignmentId, json_body
from alignview.server.service import service
from alignview.server.uploads import AlignmentUpload, label

routes = Blueprint("library", __name__, url_prefix="/api/alignments")


class Listing(TypedDict):
    alignments: list[Description]


class Start(TypedDict):
    name: str
    size: int
    #: The first bytes, in base 64.
    start: str


class Mix(TypedDict):
    files: list[Start]
    #: The width of an open alignment, which takes the companions if no file is an alignment.
    columns: NotRequired[int]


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
    from_: Annotated[str | None, "An alignment to copy as a new store. No body."] = None,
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


@route(routes, "POST /plan", writes=True)
def plan(body: Annotated[Part, json_body(Mix)], encoding: Encoding = None) -> mixes.Plan:
    """Which of several files to import, and what to attach to each. It changes nothing."""
    files = [_content(part, encoding) for part in body.parts("files", mixes.MOST_FILES)]
    columns = body.index("columns", 1 << 62) if body.has("columns") else None
    body.done()
    return mixes.plan(files, columns)


def _content(part: Part, encoding: str | None) -> Content:
    name, size = label(part.text("name")), part.index("size", 1 << 62)
    try:
        start = base64.b64decode(part.get("start"), validate=True)
    except (ValueError, TypeError):
        raise part.fault("start", "must be the file's first bytes in base 64") from None
    part.done()
    return content_of(name, size, start, encoding)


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
