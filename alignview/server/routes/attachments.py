"""Attaching and removing files, and looking things up in them."""

from typing import Annotated

from flask import Blueprint

from alignview.attachments import attaching
from alignview.attachments.attached import AttachOptions
from alignview.attachments.genes.features import genes, partitions
from alignview.attachments.reports import reports, summary
from alignview.attachments.tables import metadata
from alignview.core.options import ATTACHMENTS
from alignview.core.spec import Part
from alignview.server.declaring import ALIGNMENT, From, route
from alignview.server.parameters import Limit, Shown, Stored, index
from alignview.server.replies import Record
from alignview.server.uploads import Upload
from alignview.store.reader import Store
from alignview.tiles import branches

routes = Blueprint("attachments", __name__, url_prefix=ALIGNMENT)

Kind = Annotated[str, "The kind of attachment.", ATTACHMENTS]
Options = Annotated[AttachOptions, From(AttachOptions)]


@route(routes, "GET /attachments")
def listing(store: Stored) -> Record:
    """The report of each attachment."""
    return reports(store)


def _attached(store: Store, kind: str | None, options: AttachOptions, upload: Upload) -> Record:
    report = attaching.attach(store, kind, *upload(), options)
    return report | {"summary": summary(report)}


@route(routes, "POST /attachments", writes=True)
def attach(options: Options, store: Stored, upload: Upload) -> Record:
    """Attach a file, of the kind that its content shows."""
    return _attached(store, None, options, upload)


@route(routes, "PUT /attachments/<kind>", writes=True)
def attach_as(kind: Kind, options: Options, store: Stored, upload: Upload) -> Record:
    """Attach a file as one kind."""
    return _attached(store, kind, options, upload)


@route(routes, "DELETE /attachments/<kind>", writes=True, statuses=(204,))
def detach(store: Stored, kind: Kind) -> tuple[str, int]:
    """Remove an attachment."""
    attaching.detach(store, kind)
    return "", 204


@route(routes, "GET /values")
def values(
    matrix: Shown,
    limit: Limit,
    field: Annotated[str | None, "Its name."] = None,
    contains: Annotated[str, "Part of a value."] = "",
) -> Record:
    """A field's values among the view's rows, commonest first."""
    found = metadata.field_in(matrix.base, Part({"field": field}, ""))
    return {"values": found.commonest(matrix, limit, contains)}


@route(routes, "GET /clade")
def clade(
    matrix: Shown,
    row: Annotated[int, "A row of the view."] = 0,
    depth: Annotated[float, "From 0 at the root to 1."] = 0,
    row_end: Annotated[int | None, "Give the least clade that holds the rows up to here."] = None,
) -> Record:
    """The clade at a point of the drawn tree."""
    index("row", row, matrix.shape[0])
    return branches.clade_at(matrix, row, depth, row_end)


@route(routes, "GET /features")
def features(matrix: Shown, limit: Limit, name: Annotated[str, "Part of a name."] = "") -> Record:
    """Features and partitions by name."""
    sets = (genes(matrix.base), partitions(matrix.base))
    found = [each.shown(matrix, at) for each in sets for at in each.named(name, limit)]
    return {"features": found[:limit]}
