"""Sequence space: every row's coordinates, and the points that the panel draws."""

import json
import struct
from typing import Any

import numpy as np
from flask import Blueprint, Response, jsonify, request

from alignview.core.options import check_choice
from alignview.core.spec import Part
from alignview.export.tables import points_table
from alignview.server import replies, service
from alignview.server.service import NUMBER_CELLS, body, check_cells, matrix_of
from alignview.space import colouring, projection
from alignview.space.pca import COMPONENTS, space_of
from alignview.views import selections

routes = Blueprint("space", __name__, url_prefix="/api/alignments/<alignment_id>")

MOST_POINTS = 100_000


@routes.get("/space")
def coordinates(alignment_id: str) -> Response:
    matrix, form = matrix_of(alignment_id), request.args.get("format", "json")
    check_choice("format", form, ("json", "npy", "tsv"))
    rows = service.span("row", matrix.shape[0])
    if form == "json":
        check_cells(len(rows) * COMPONENTS * NUMBER_CELLS, "Ask for fewer rows, or use format=npy.")
    space = space_of(matrix.base)
    points, fields = space.arrays["coordinates"], [f"PC{n + 1}" for n in range(COMPONENTS)]
    if "projection" in request.args:
        shown = projection.Projection.read(Part(service.json_parameter("projection"), "projection"))
        points, fields = shown.of_store(matrix.base)[0], ["x", "y"]
    if form == "tsv":
        table = points_table(matrix, rows, points, fields)
        return replies.download(
            table, f"space_{matrix.base.name}", "tsv", "text/tab-separated-values"
        )
    points = points[matrix.store_rows(rows.indices)]
    if form == "npy":
        return replies.npy(points)
    return jsonify(
        row_start=rows.start, row_end=rows.end, coordinates=points.tolist(), **space.about
    )


@routes.post("/space/points")
def points(alignment_id: str) -> Response:
    """A JSON header, then each point's row, coordinates, shade and flags."""
    matrix, part = matrix_of(alignment_id), body()
    store, space = matrix.base, space_of(matrix.base)
    budget = part.index("budget", MOST_POINTS + 1) if part.has("budget") else MOST_POINTS
    rows, inside = projection.points_to_draw(store, part, budget)
    shades, legend = colouring.shades(store, part.part("colour"), rows)
    # The lowest bit is for the view, the next for the selection, and the rest for a brush.
    flags = (matrix.own_rows(rows) >= 0).astype(np.uint8)
    if part.has("selection"):
        flags |= selections.load(store, part.text("selection"))[rows].view(np.uint8) << 1
    for number, brush in enumerate(part.items("brushes", str, 32), 1):
        brushed = selections.load(store, brush)[rows]
        flags[brushed] = flags[brushed] & 3 | number << 2
    about: dict[str, Any] = {"count": len(rows), "inside": inside, "legend": legend, **space.about}
    header = json.dumps(about).encode()
    header += b" " * (-len(header) % 4)
    arrays = (rows.astype("<u4"), space.arrays["coordinates"][rows].astype("<f4"), shades, flags)
    data = b"".join(
        [struct.pack("<I", len(header)), header, *(array.tobytes() for array in arrays)]
    )
    return Response(data, mimetype="application/octet-stream")
