"""Files and figures."""

import json
from itertools import chain
from typing import Annotated, TypedDict

from flask import Blueprint, Response

from alignview import export
from alignview.core.options import ExportOptions
from alignview.server import replies
from alignview.server.declaring import ALIGNMENT, From, route
from alignview.server.parameters import Bounded, Shown

routes = Blueprint("export", __name__, url_prefix=ALIGNMENT)


class Checked(TypedDict):
    warnings: list[str]
    rows: int
    columns: int
    #: An estimate, or null if there is no quick one.
    bytes: int | None


@route(routes, "GET /export", also=("text/plain", "image/svg+xml", "image/png", "application/pdf"))
def exported(
    matrix: Shown,
    options: Annotated[ExportOptions, From(ExportOptions)],
    box: Bounded,
    check: Annotated[bool, "Give the warnings and the size, and no file."] = False,
) -> Checked | Response:
    """Any block as a file, streamed. The header Alignview-Warnings says what it loses."""
    prepared = export.prepare(matrix, box, options)
    if check:
        size = prepared.size()
        return {
            "warnings": prepared.warnings,
            "rows": len(box.rows),
            "columns": len(box.cols),
            "bytes": None if size is None else round(size),
        }
    # The first piece is made here, so that what goes wrong at the start is still an error reply.
    pieces = chain([next(prepared.pieces)], prepared.pieces)
    response = replies.download(pieces, matrix.base.name, *export.FILE_TYPES[options.format])
    if prepared.warnings:
        response.headers["Alignview-Warnings"] = json.dumps(prepared.warnings)
    return response
