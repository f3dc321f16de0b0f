"""How a row, a gene or a group of rows differs."""

from collections.abc import Callable, Iterator
from typing import Annotated, Literal

from flask import Blueprint, Response

from alignview.alignment import Alignment
from alignview.attachments.tables.groups import BINS
from alignview.core.spec import Part
from alignview.export.mutation_tables import mutations_table, prevalence_table
from alignview.mutations import comparison, table
from alignview.mutations.codons import of_feature
from alignview.mutations.queries.prevalence import prevalence
from alignview.mutations.tally import tallied_changes
from alignview.rulebook import RULEBOOK
from alignview.server.declaring import ALIGNMENT, TSV, From, route
from alignview.server.parameters import Limit, Reference, Shown, Stored, index, json_body, limited
from alignview.server.replies import Record, download
from alignview.store.reader import Matrix
from alignview.views import making

routes = Blueprint("mutations", __name__, url_prefix=ALIGNMENT)

MOST_QUERIES = 100
Format = Annotated[Literal["json", "tsv"], "The form of the reply."]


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


def _saved(lines: Iterator[bytes], matrix: Matrix, what: str) -> Response:
    return download(lines, matrix.base.name, f"{what}.tsv", TSV)


@route(routes, "GET /mutations", also=(TSV,))
def mutations(
    matrix: Shown,
    reference: Reference = None,
    min_proportion: Annotated[float, "The least that is listed."] = table.USUAL_PROPORTION,
    amino_acids: Annotated[bool, "List the genes' amino acids, and not bases."] = False,
    insertions: Annotated[bool, "List inserted residues too."] = False,
    against: Annotated[str | None, "A view to compare with, or rest for all other rows."] = None,
    format: Format = "json",
) -> Record | Response:
    """The mutations of the view's rows, in order of position."""
    store, row = matrix.base, index("reference", reference, matrix.base.shape[0])
    other: Matrix | Literal["rest"] | None = None
    if against is not None:
        other = "rest" if against == "rest" else making.open_view(RULEBOOK, store, against)
    found = table.mutations(matrix, other, row, min_proportion, amino_acids, insertions)
    if format == "tsv":
        return _saved(mutations_table(found["mutations"], other is not None), matrix, "mutations")
    return found


Counting = Callable[[list[str]], list[Record] | Response]


def _counting(
    matrix: Shown,
    field: Annotated[str | None, "The field to count by. Default: all rows as one group."] = None,
    bin: Annotated[str | None, "For a field of dates. Default: month.", BINS] = None,
    reference: Reference = None,
    format: Format = "json",
) -> Counting:
    def count(queries: list[str]) -> list[Record] | Response:
        row = index("reference", reference, matrix.base.shape[0])
        found = prevalence(matrix, queries, field, bin, row)
        return _saved(prevalence_table(found), matrix, "prevalence") if format == "tsv" else found

    return count


@route(routes, "GET /prevalence", also=(TSV,))
def prevalence_of_one(
    count: Annotated[Counting, From(_counting)],
    query: Annotated[str, "Mutations and fields, as in S:D614G & country=Peru."] = "",
) -> Record | Response:
    """How many of the view's rows match a query, in each group of a field."""
    found = count([query])
    return found[0] if isinstance(found, list) else found


@route(routes, "POST /prevalence", also=(TSV,))
def prevalence_of_several(
    count: Annotated[Counting, From(_counting)],
    body: Annotated[Part, json_body({"queries": list[str]})],
) -> Record | Response:
    """The same for several queries, which share one reading of the rows."""
    if not (queries := body.items("queries", str, MOST_QUERIES)):
        raise body.fault("queries", "must list at least one")
    body.done()
    found = count(queries)
    return {"answers": found} if isinstance(found, list) else found
