"""The library page, the viewer, and their script and styles."""

from contextlib import suppress

from flask import Blueprint, Response, render_template, request

from alignview.core.errors import AlignviewError
from alignview.server import bundle
from alignview.server.declaring import called, route
from alignview.server.parameters import (
    AlignmentId,
    previewed,
)
from alignview.server.replies import layout_of, with_tiles
from alignview.server.service import service
from alignview.tiles.start import first_tiles

routes = Blueprint("pages", __name__)

#: The code that the page loads when it is first used.
LATER = {
    "edits": "edits/editor.js",
    "space": "space/panel.js",
    "mutations": "mutations/panel.js",
    "export": "export/dialog.js",
}


def _page(**known: object) -> str:
    start = {"read_only": service().settings.read_only, **known}
    return render_template("index.html", start=start)


@route(routes, "GET /", also=("text/html",))
def library() -> str:
    """The library page."""
    return _page()


@route(routes, "GET /a/<alignment_id>", also=("text/html",))
def viewer(alignment_id: AlignmentId) -> tuple[str, int]:
    """The viewer."""
    try:
        service().library.describe(alignment_id)
    except AlignviewError as error:
        return _page(), error.status
    # With the layout and the first tiles in the page, residues show before the socket is open.
    with suppress(AlignviewError):
        matrix = called(previewed)
        known = layout_of(alignment_id, matrix)
        return _page(layout=with_tiles(known, matrix, first_tiles(matrix.base))), 200
    return _page(), 200


def _asset(text: str, mimetype: str) -> Response:
    response = Response(text, mimetype=mimetype)
    response.add_etag()
    response.make_conditional(request)
    return response


@routes.get("/static/alignview.js")
def script() -> Response:
    return _asset(bundle.script("main.js"), "text/javascript")


@routes.get(f"/static/alignview-<any({', '.join(LATER)}):subject>.js")
def panel_script(subject: str) -> Response:
    text = bundle.script(LATER[subject]) + "export default entry;\n"
    return _asset(text, "text/javascript")


@routes.get("/static/alignview.css")
def styles() -> Response:
    return _asset(bundle.styles(own_page=True), "text/css")
