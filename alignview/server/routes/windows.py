"""Blocks of residues, and the statistics of columns."""

import json
from typing import Annotated, Literal, NotRequired, TypedDict, cast

from flask import Blueprint, Response

from alignview import export
from alignview.alignment import Alignment
from alignview.core.residues import consensus_of
from alignview.server import replies
from alignview.server.declaring import ALIGNMENT, BYTES, route
from alignview.server.parameters import NAME_CELLS, NUMBER_CELLS, Bounded, Cols, Shown, check_cells
from alignview.server.replies import Record
from alignview.tiles import content
from alignview.tiles.viewport import buffer_around

routes = Blueprint("windows", __name__, url_prefix=ALIGNMENT)


class Bounds(TypedDict):
    row_start: int
    row_end: int
    col_start: int
    col_end: int


class Window(Bounds):
    active: NotRequired[Bounds]
    buffer: NotRequired[Bounds]
    store_rows: NotRequired[list[int]]
    store_cols: NotRequired[list[int]]
    names: list[str]
    sequences: list[str]


class Columns(TypedDict):
    col_start: int
    col_end: int
    entropy: list[float | None]
    information: list[float | None]
    gap_fraction: list[float]
    consensus: str
    counts: dict[str, list[int]]
    tracks: dict[str, str]


@route(routes, "GET /window", also=("text/plain", BYTES))
def window(
    matrix: Shown,
    box: Bounded,
    buffer: Annotated[bool, "Give the buffer around the window."] = False,
    format: Annotated[Literal["json", "fasta", "npy"], "The form of the reply."] = "json",
) -> Window | Response:
    """A block of residues. As FASTA or npy, the header Alignview-Bounds has its bounds."""
    bounds: Record = {}
    if buffer:
        active, box = box, buffer_around(box, matrix.shape)
        bounds = {"active": active.bounds(), "buffer": box.bounds()}
    bounds = box.bounds() | bounds
    check_cells(
        len(box.rows) * max(len(box.cols), NAME_CELLS), "Ask for a smaller window, or use /export."
    )
    alignment = Alignment(matrix)
    if format == "fasta":
        response = Response(b"".join(export.fasta.window(matrix, box)), mimetype="text/plain")
    elif format == "npy":
        response = replies.npy(matrix.cells(box.rows, box.cols))
    else:
        sequences = [row.tobytes().decode("latin-1") for row in matrix.cells(box.rows, box.cols)]
        if matrix is not matrix.base:
            bounds |= {
                "store_rows": alignment.store_rows(box.rows.slice).tolist(),
                "store_cols": alignment.store_cols(box.cols.slice).tolist(),
            }
        names = alignment.names(box.rows.slice)
        return cast("Window", bounds | {"names": names, "sequences": sequences})
    response.headers["Alignview-Bounds"] = json.dumps(bounds)
    return response


@route(routes, "GET /columns")
def columns(
    matrix: Shown,
    cols: Cols,
    threshold: Annotated[float, "The share that the consensus must have."] = 0,
    iupac: Annotated[bool, "Give IUPAC codes below the threshold."] = False,
    correction: Annotated[bool, "Apply the small-sample correction to information."] = False,
) -> Columns:
    """Column statistics over every row."""
    check_cells(len(cols) * (len(matrix.base.symbols) + 3) * NUMBER_CELLS, "Ask for fewer columns.")
    stats = matrix.stats(cols, correction)
    consensus = consensus_of(stats, matrix.base.alphabet, threshold, iupac)
    listed = content.stats_as_lists(stats) | {"consensus": consensus, "tracks": matrix.tracks(cols)}
    return cast("Columns", {"col_start": cols.start, "col_end": cols.end, **listed})
