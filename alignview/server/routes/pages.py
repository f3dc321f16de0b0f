"""The page, and the routes that describe the service."""

import base64
from contextlib import suppress
from typing import Any

from flask import Blueprint, Response, render_template, request
from werkzeug.exceptions import ServiceUnavailable

from alignview.attachments.genes.genetic_code import genetic_codes
from alignview.core.errors import AlignviewError
from alignview.server import bundle, openapi
from alignview.server.service import matrix_of, service
from alignview.tiles.kinds import frame
from alignview.tiles.layout import layout

routes = Blueprint("pages", __name__)

FIRST_TILES = ("cells/0/0", "names/0/0/0", "columns/0/0")


def _page(**known: object) -> str:
    start = {"read_only": service().settings.read_only, **known}
    return render_template("index.html", start=start)


@routes.get("/")
def library() -> str:
    return _page()


@routes.get("/a/<alignment_id>")
def viewer(alignment_id: str) -> tuple[str, int]:
    try:
        service().library.describe(alignment_id)
    except AlignviewError as error:
        return _page(), error.status
    # With the layout and the first tiles in the page, residues show before the socket is open.
    with suppress(AlignviewError):
        matrix = matrix_of(alignment_id, preview=True)
        tiles = [base64.b64encode(frame(matrix, key)).decode() for key in FIRST_TILES]
        return _page(layout={"id": alignment_id, **layout(matrix), "first_tiles": tiles}), 200
    return _page(), 200


def _asset(text: str, mimetype: str) -> Response:
    response = Response(text, mimetype=mimetype)
    response.add_etag()
    response.make_conditional(request)
    return response


@routes.get("/static/alignview.js")
def script() -> Response:
    return _asset(bundle.script("main.js"), "text/javascript")


@routes.get("/static/alignview-space.js")
def space_script() -> Response:
    text = bundle.script("space/panel.js") + "export default entry;\n"
    return _asset(text, "text/javascript")


@routes.get("/static/alignview.css")
def styles() -> Response:
    return _asset(bundle.styles(own_page=True), "text/css")


@routes.get("/api/health")
def health() -> dict[str, str]:
    if not service().library.root.is_dir():
        raise ServiceUnavailable("The library's folder cannot be reached.")
    return {"status": "ok"}


@routes.get("/api/codes")
def codes() -> dict[str, Any]:
    return {"codes": genetic_codes()}


@routes.get("/api/openapi.json")
def specification() -> dict[str, Any]:
    return openapi.document()
