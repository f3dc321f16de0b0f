"""How a row, a gene or a group of rows differs."""

from typing import Annotated

from flask import Blueprint

from alignview.alignment import Alignment
from alignview.core.spec import Part
from alignview.mutations import comparison
from alignview.mutations.codons import of_feature
from alignview.mutations.tally import tallied_changes
from alignview.rulebook import RULEBOOK
from alignview.server.declaring import ALIGNMENT, route
from alignview.server.parameters import Limit, Reference, Shown, Stored, index, json_body, limited
from alignview.server.replies import Record
from alignview.views import making

routes = Blueprint("mutations", __name__, url_prefix=ALIGNMENT)


@route(routes, "GET /rows/<int:row>")
def row_details(
    matrix: Shown,
    row: Annotated[int, "A row of the view."],
    limit: Limit,
    reference: Reference = None,
) -> Record:
    """A row's length, gaps, identity and changes."""
    return Alignment(matrix).row_details(row, reference=reference, limit=limit)


@route(routes, "GET /changes")
def amino_acid_changes(
    matrix: Shown,
    limit: Limit,
    feature: Annotated[str, "Its name."] = "",
    index_: Annotated[int | None, "Its index, where names repeat."] = None,
    reference: Reference = None,
    code: Annotated[int | None, "An NCBI genetic code."] = None,
) -> Record:
    """A feature's amino-acid changes, commonest first."""
    store, at = matrix.base, index("index", index_, 10**9)
    row = index("reference", reference, store.shape[0])
    codons = of_feature(store, feature if at is None else at, row, code)
    changes = tallied_changes(matrix, codons)
    return {"changes": changes[:limit], "count": len(changes), "reference": codons.reference.name}


@route(routes, "POST /compare")
def compare(
    store: Stored,
    specs: Annotated[Part, json_body({"a": Record, "b": Record})],
    limit: Annotated[int, limited(100, 10_000)],
) -> Record:
    """The columns that best tell two views' rows apart."""
    views = {side: making.make_view(RULEBOOK, store, specs.get(side)) for side in "ab"}
    sides = {
        side: {"id": making.save_view(view), "rows": view.shape[0]} for side, view in views.items()
    }
    return sides | {"columns": comparison.distinguishing(views["a"], views["b"], limit)}
