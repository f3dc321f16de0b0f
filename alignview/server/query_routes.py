"""Reading one alignment: windows, column statistics, and tiles over HTTP."""

import io
import json
from typing import Any

import numpy as np
from flask import Blueprint, Response, jsonify, request

from alignview import export
from alignview.alignment import Alignment
from alignview.assets import schemes
from alignview.errors import AlignviewError
from alignview.importer import PREVIEW
from alignview.limits import variable
from alignview.options import check_choice
from alignview.server import context
from alignview.server.context import flag, service, store_of
from alignview.tiles import kinds
from alignview.tiles.plan import plan
from alignview.viewport import buffer_around

routes = Blueprint("query", __name__, url_prefix="/api/alignments/<alignment_id>")

#: What a row's name, or one number about a column, weighs against the limit on cells.
NAME_CELLS = 25
NUMBER_CELLS = 5


def check_cells(cells: int, remedy: str) -> None:
    limit = service().library.limits.window_cells
    if cells > limit:
        raise AlignviewError(
            f"This request is over the limit of {limit:,} cells ({variable('window_cells')}). "
            f"{remedy}"
        )


@routes.get("/window")
def window(alignment_id: str) -> Response:
    store, form = store_of(alignment_id), request.args.get("format", "json")
    check_choice("format", form, ("json", "fasta", "npy"))
    box = context.box(store.shape)
    bounds: dict[str, Any] = {}
    if flag("buffer"):
        active, box = box, buffer_around(box, store.shape)
        bounds = {"active": active.bounds(), "buffer": box.bounds()}
    bounds = box.bounds() | bounds
    check_cells(
        len(box.rows) * max(len(box.cols), NAME_CELLS), "Ask for a smaller window, or use /export."
    )
    alignment = Alignment(store)
    if form == "json":
        cells = alignment.window(box.rows.slice, box.cols.slice)
        sequences = [row.tobytes().decode("latin-1") for row in cells]
        return jsonify(**bounds, names=alignment.names(box.rows.slice), sequences=sequences)
    served = {"Alignview-Bounds": json.dumps(bounds)}
    if form == "fasta":
        text = b"".join(export.stream(store, box, "fasta"))
        return Response(text, mimetype="text/plain", headers=served)
    file = io.BytesIO()
    np.save(file, alignment.window(box.rows.slice, box.cols.slice))
    return Response(file.getvalue(), mimetype="application/octet-stream", headers=served)


@routes.get("/columns")
def columns(alignment_id: str) -> dict[str, Any]:
    store = store_of(alignment_id)
    cols = context.span("col", store.shape[1])
    check_cells(len(cols) * (len(store.symbols) + 3) * NUMBER_CELLS, "Ask for fewer columns.")
    stats = kinds.stats_as_lists(store.stats(cols, flag("correction")))
    return {"col_start": cols.start, "col_end": cols.end, **stats, "tracks": store.tracks(cols)}


@routes.get("/layout")
def layout(alignment_id: str) -> dict[str, Any]:
    store = store_of(alignment_id, preview=True)
    about = {"id": alignment_id, "provisional": store.path.name == PREVIEW}
    return about | kinds.layout(store) | {"warnings": store.warnings, "schemes": schemes()}


@routes.get("/tiles")
def wanted_tiles(alignment_id: str) -> dict[str, Any]:
    store = store_of(alignment_id, preview=True)
    planned = plan(context.json_parameter("viewport"), store)
    return {**planned.boundaries(), "keys": planned.keys}


@routes.get("/tiles/<path:key>")
def tile(alignment_id: str, key: str) -> Response:
    store = store_of(alignment_id, preview=True)
    if request.if_none_match.contains_weak(store.revision):
        response = Response(status=304)
    else:
        response = Response(kinds.frame(store, key), mimetype="application/octet-stream")
    response.set_etag(store.revision)
    if "revision" in request.args:
        response.headers["Cache-Control"] = "private, max-age=86400, immutable"
    return response
