"""Questions about all the rows: search, views, selections, a row's changes."""

from typing import Any

import numpy as np
from flask import Blueprint, request

from alignview.alignment import Alignment
from alignview.attachments.reference import reference_for
from alignview.core.errors import AlignviewError
from alignview.core.spans import Span
from alignview.rulebook import RULEBOOK
from alignview.search import hits
from alignview.server.service import body, flag, index, limit, matrix_of, number, service, whole
from alignview.space import focus, projection
from alignview.views import making, selections, summary_job
from alignview.views.view import View

routes = Blueprint("questions", __name__, url_prefix="/api/alignments/<alignment_id>")

PAGE_SECONDS = 20
MOST_HITS = 100_000


@routes.route("/search", methods=["GET", "POST"])
def search(alignment_id: str) -> dict[str, Any]:
    given = request.args
    name = body().items("names", str) if request.method == "POST" else given.get("name")
    query = hits.Query(
        given.get("motif"), name, whole("mismatches") or 0, flag("reverse"), flag("descriptions")
    )
    seconds = min(PAGE_SECONDS, number("seconds") or PAGE_SECONDS)
    found = hits.page(
        matrix_of(alignment_id), query, limit(1000, MOST_HITS), given.get("cursor"), seconds
    )
    return {"hits": found.hits(query.reverse), "next": found.next}


@routes.post("/views")
def make_view(alignment_id: str) -> dict[str, Any]:
    view = making.make_view(RULEBOOK, service().library.store(alignment_id), body().fields)
    return {"id": view.id, "rows": view.shape[0], "columns": view.shape[1]}


@routes.post("/summary")
def summarise(alignment_id: str) -> dict[str, float]:
    matrix = matrix_of(alignment_id)
    return {"progress": summary_job.request(matrix) if isinstance(matrix, View) else 1}


@routes.post("/selections")
def select(alignment_id: str) -> dict[str, Any]:
    matrix, part = matrix_of(alignment_id), body()
    store, count = matrix.base, matrix.shape[0]
    chosen = np.zeros(count, bool)
    for span in part.parts("ranges", 100_000):
        chosen[
            Span.requested(
                "row", span.index("row_start", count), span.index("row_end", 10**15), count
            ).slice
        ] = True
    everyone = matrix.store_rows(np.arange(count))
    if part.has("polygon"):
        chosen |= projection.lassoed(store, part)[everyone]
    mask = selections.mask_of(store, everyone[chosen])
    for other in part.items("selections", str, 64):
        mask |= selections.load(store, other)
    part.done()
    shown = np.flatnonzero(mask[everyone])
    return {
        "id": selections.save(store, mask),
        "rows": len(shown),
        "first": int(shown[0]) if len(shown) else None,
    }


@routes.get("/rows/<int:row>")
def row_details(alignment_id: str, row: int) -> dict[str, Any]:
    matrix = matrix_of(alignment_id)
    return Alignment(matrix).row_details(
        row, reference=whole("reference"), limit=limit(1000, MOST_HITS)
    )


@routes.get("/locate")
def locate(alignment_id: str) -> dict[str, Any]:
    """From the store's rows, its columns or a reference's positions, to the view's own."""
    matrix = matrix_of(alignment_id, preview=True)
    store, found = matrix.base, {}
    if (row := index("row", store.shape[0])) is not None:
        own = int(matrix.own_rows(np.array([row]))[0])
        found["row"] = own if own >= 0 else None
    column = index("column", store.shape[1])
    if (position := whole("position")) is not None:
        if not (reference := reference_for(store, index("reference", store.shape[0]))):
            raise AlignviewError("A position needs a reference.")
        column = reference.numbering.column_of(position)
    if column is not None:
        own = min(int(matrix.own_cols(np.array([column]))[0]), matrix.shape[1] - 1)
        found |= {"column": own, "hidden": int(matrix.store_cols(np.array([own]))[0]) != column}
    return found


@routes.post("/focus")
def focus_thresholds(alignment_id: str) -> dict[str, Any]:
    matrix = matrix_of(alignment_id)
    among = matrix.store_rows(np.arange(matrix.shape[0]))
    return {"thresholds": focus.thresholds(matrix.base, among, body())}
