"""The layout, and tiles over HTTP."""

from typing import Annotated

from flask import Blueprint, Response, request

from alignview.server.declaring import ALIGNMENT, BYTES, route
from alignview.server.parameters import AlignmentId, Previewed, Revision, parsed_json
from alignview.server.replies import Record, layout_of
from alignview.tiles.kinds import frame
from alignview.tiles.layout import revision_of
from alignview.tiles.plan import plan

routes = Blueprint("tiles", __name__, url_prefix=ALIGNMENT)


@route(routes, "GET /layout")
def described(alignment_id: AlignmentId, matrix: Previewed) -> Record:
    """What a client of the stream must know."""
    return layout_of(alignment_id, matrix)


@route(routes, "GET /tiles")
def wanted(
    matrix: Previewed, viewport: Annotated[str, "A viewport message of the stream, in JSON."] = ""
) -> Record:
    """The boundaries `active` and `buffer` of a viewport, and the `keys` of its tiles."""
    planned = plan(parsed_json(viewport, "viewport"), matrix)
    return {**planned.boundaries(), "keys": planned.keys}


@route(routes, "GET /tiles/<path:key>", also=(BYTES,))
def tile(matrix: Previewed, key: Annotated[str, "Its key."], revision: Revision = None) -> Response:
    """One tile."""
    current = revision_of(matrix)
    if request.if_none_match.contains_weak(current):
        response = Response(status=304)
    else:
        response = Response(frame(matrix, key), mimetype=BYTES)
    response.set_etag(current)
    if revision is not None:
        response.headers["Cache-Control"] = "private, max-age=86400, immutable"
    return response
