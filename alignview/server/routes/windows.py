"""Reading one alignment: windows, column statistics, exports, and tiles over HTTP."""

import json
from itertools import chain
from typing import Any

from flask import Blueprint, Response, jsonify, request

from alignview import export
from alignview.alignment import Alignment
from alignview.core.options import ExportOptions, check_choice
from alignview.core.residues import consensus_of
from alignview.server import replies, service
from alignview.server.service import (
    NAME_CELLS,
    NUMBER_CELLS,
    check_cells,
    flag,
    matrix_of,
    number,
    whole,
)
from alignview.tiles import content, kinds
from alignview.tiles import layout as layouts
from alignview.tiles.plan import plan
from alignview.tiles.viewport import buffer_around

routes = Blueprint("query", __name__, url_prefix="/api/alignments/<alignment_id>")


@routes.get("/window")
def window(alignment_id: str) -> Response:
    matrix, form = matrix_of(alignment_id), request.args.get("format", "json")
    check_choice("format", form, ("json", "fasta", "npy"))
    box = service.box(matrix.shape)
    bounds: dict[str, Any] = {}
    if flag("buffer"):
        active, box = box, buffer_around(box, matrix.shape)
        bounds = {"active": active.bounds(), "buffer": box.bounds()}
    bounds = box.bounds() | bounds
    check_cells(
        len(box.rows) * max(len(box.cols), NAME_CELLS), "Ask for a smaller window, or use /export."
    )
    alignment = Alignment(matrix)
    if form == "fasta":
        response = Response(b"".join(export.fasta.window(matrix, box)), mimetype="text/plain")
    elif form == "npy":
        response = replies.npy(matrix.cells(box.rows, box.cols))
    else:
        sequences = [row.tobytes().decode("latin-1") for row in matrix.cells(box.rows, box.cols)]
        if matrix is not matrix.base:
            bounds |= {
                "store_rows": alignment.store_rows(box.rows.slice).tolist(),
                "store_cols": alignment.store_cols(box.cols.slice).tolist(),
            }
        return jsonify(**bounds, names=alignment.names(box.rows.slice), sequences=sequences)
    response.headers["Alignview-Bounds"] = json.dumps(bounds)
    return response


@routes.get("/columns")
def columns(alignment_id: str) -> dict[str, Any]:
    matrix = matrix_of(alignment_id)
    cols = service.span("col", matrix.shape[1])
    check_cells(len(cols) * (len(matrix.base.symbols) + 3) * NUMBER_CELLS, "Ask for fewer columns.")
    stats = matrix.stats(cols, flag("correction"))
    consensus = consensus_of(stats, matrix.base.alphabet, number("threshold") or 0, flag("iupac"))
    listed = content.stats_as_lists(stats) | {"consensus": consensus, "tracks": matrix.tracks(cols)}
    return {"col_start": cols.start, "col_end": cols.end, **listed}


@routes.get("/export")
def exported(alignment_id: str) -> Response:
    matrix, query = matrix_of(alignment_id), request.args
    options = ExportOptions(
        query.get("format", "fasta"),
        whole("wrap"),
        flag("logo_only"),
        query.get("colours"),
        ExportOptions().dpi if whole("dpi") is None else whole("dpi") or 0,
        flag("correction"),
    )
    prepared = export.prepare(matrix, service.box(matrix.shape), options)
    if flag("check"):
        return jsonify(warnings=prepared.warnings)
    # The first piece is made here, so that what goes wrong at the start is still an error reply.
    pieces = chain([next(prepared.pieces)], prepared.pieces)
    response = replies.download(pieces, matrix.base.name, *export.FILE_TYPES[options.format])
    if prepared.warnings:
        response.headers["Alignview-Warnings"] = json.dumps(prepared.warnings)
    return response


@routes.get("/layout")
def layout(alignment_id: str) -> dict[str, Any]:
    return {"id": alignment_id} | layouts.layout(matrix_of(alignment_id, preview=True))


@routes.get("/tiles")
def wanted_tiles(alignment_id: str) -> dict[str, Any]:
    planned = plan(service.json_parameter("viewport"), matrix_of(alignment_id, preview=True))
    return {**planned.boundaries(), "keys": planned.keys}


@routes.get("/tiles/<path:key>")
def tile(alignment_id: str, key: str) -> Response:
    matrix = matrix_of(alignment_id, preview=True)
    revision = layouts.revision_of(matrix)
    if request.if_none_match.contains_weak(revision):
        response = Response(status=304)
    else:
        response = Response(kinds.frame(matrix, key), mimetype="application/octet-stream")
    response.set_etag(revision)
    if "revision" in request.args:
        response.headers["Cache-Control"] = "private, max-age=86400, immutable"
    return response
