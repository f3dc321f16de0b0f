"""The layout, and tiles over HTTP."""

import time
from typing import Annotated

from flask import Blueprint, Response, request

from alignview.runtime import progress
from alignview.server.declaring import ALIGNMENT, BYTES, route
from alignview.server.parameters import AlignmentId, Previewed, Revision, parsed_json
from alignview.server.replies import Progress, Record, layout_of
from alignview.tiles import background
from alignview.tiles.layout import revision_of
from alignview.tiles.plan import plan
from alignview.tiles.session import POLL_SECONDS

routes = Blueprint("tiles", __name__, url_prefix=ALIGNMENT)

PATIENCE_SECONDS = 2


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


@route(routes, "GET /tiles/<path:key>", also=(BYTES,), statuses=(200, 202))
def tile(
    matrix: Previewed,
    key: Annotated[str, "Its key."],
    revision: Revision = None,
    wait: Annotated[bool, "If false, a tile that takes a scan gives 202 and its progress."] = True,
) -> Response | tuple[Progress, int]:
    """One tile."""
    current = revision_of(matrix)
    if request.if_none_match.contains_weak(current):
        response = Response(status=304)
    else:
        while not isinstance(made := background.request(matrix, key, PATIENCE_SECONDS), bytes):
            if not wait:
                return {"progress": made}, 202
            progress.report(made)
            time.sleep(POLL_SECONDS)
        response = Response(made, mimetype=BYTES)
    response.set_etag(current)
    if revision is not None:
        response.headers["Cache-Control"] = "private, max-age=86400, immutable"
    return response
