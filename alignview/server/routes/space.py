"""Sequence space: every row's coordinates, the points that the panel draws, and focus."""

import json
import struct
from typing import Annotated, Any, Literal, TypedDict, cast

import numpy as np
from flask import Blueprint, Response

from alignview.core.spec import Part
from alignview.export.tables import points_table
from alignview.server import replies
from alignview.server.declaring import ALIGNMENT, BYTES, TSV, route
from alignview.server.parameters import (
    NUMBER_CELLS,
    Body,
    Rows,
    Shown,
    check_cells,
    json_body,
    parsed_json,
)
from alignview.server.replies import Record
from alignview.space import colouring, focus
from alignview.space.pca import COMPONENTS, space_of
from alignview.space.projection import Projection, points_to_draw
from alignview.views import selections

routes = Blueprint("space", __name__, url_prefix=ALIGNMENT)

MOST_POINTS = 100_000


class Space(TypedDict):
    row_start: int
    row_end: int
    coordinates: list[list[float]]
    explained: list[float]


@route(routes, "GET /space", also=(BYTES, TSV))
def coordinates(
    matrix: Shown,
    rows: Rows,
    format: Annotated[Literal["json", "npy", "tsv"], "The form of the reply."] = "json",
    projection: Annotated[
        str | None, "A projection in JSON, to give x and y in it instead."
    ] = None,
) -> Space | Response:
    """Each row's principal components."""
    if format == "json":
        check_cells(len(rows) * COMPONENTS * NUMBER_CELLS, "Ask for fewer rows, or use format=npy.")
    space = space_of(matrix.base)
    points, fields = space.arrays["coordinates"], [f"PC{n + 1}" for n in range(COMPONENTS)]
    if projection is not None:
        shown = Projection.read(Part(parsed_json(projection, "projection"), "projection"))
        points, fields = shown.of_store(matrix.base)[0], ["x", "y"]
    if format == "tsv":
        table = points_table(matrix, rows, points, fields)
        return replies.download(table, f"space_{matrix.base.name}", "tsv", TSV)
    points = points[matrix.store_rows(rows.indices)]
    if format == "npy":
        return replies.npy(points)
    bounds = {"row_start": rows.start, "row_end": rows.end}
    return cast("Space", {**bounds, "coordinates": points.tolist(), **space.about})


@route(routes, "POST /space/points", also=(BYTES,))
def points(matrix: Shown, part: Body) -> Response:
    """The points to draw: a JSON header, then each one's row, coordinates, shade and flags."""
    store, space = matrix.base, space_of(matrix.base)
    budget = part.index("budget", MOST_POINTS + 1) if part.has("budget") else MOST_POINTS
    rows, inside = points_to_draw(store, part, budget)
    shades, legend = colouring.shades(matrix, part.part("colour"), rows)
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
    return Response(data, mimetype=BYTES)


@route(routes, "POST /focus")
def thresholds(matrix: Shown, focal: Annotated[Part, json_body({"rows": list[int]})]) -> Record:
    """Thresholds of identity that suit some focal rows."""
    among = matrix.store_rows(np.arange(matrix.shape[0]))
    return {"thresholds": focus.thresholds(matrix.base, among, focal)}
