"""Finding names and motifs."""

from dataclasses import replace
from typing import Annotated, Literal, NotRequired, TypedDict, cast

from flask import Blueprint

from alignview.core.spec import Part
from alignview.search import hits
from alignview.server.declaring import ALIGNMENT, From, route
from alignview.server.parameters import Limit, Shown, json_body

routes = Blueprint("search", __name__, url_prefix=ALIGNMENT)

PAGE_SECONDS = 20


class Hit(TypedDict):
    row: int
    col_start: NotRequired[int]
    col_end: NotRequired[int]
    strand: NotRequired[Literal["+", "-"]]


class Hits(TypedDict):
    hits: list[Hit]
    next: str | None


def _query(
    motif: Annotated[str | None, "Residues, IUPAC codes or a PROSITE pattern."] = None,
    name: Annotated[str | None, "Part of a name, or a list of whole names."] = None,
    mismatches: Annotated[int, "The most that a hit may have."] = 0,
    reverse: Annotated[bool, "Search the reverse strand too."] = False,
    descriptions: Annotated[bool, "Look for the name in descriptions too."] = False,
) -> hits.Query:
    return hits.Query(motif, name, mismatches, reverse, descriptions)


Asked = Annotated[hits.Query, From(_query)]
Cursor = Annotated[str | None, "The last page's `next`."]


@route(routes, "GET /search")
def search(
    query: Asked,
    matrix: Shown,
    limit: Limit,
    cursor: Cursor = None,
    seconds: Annotated[float, "Answer after this long with the hits so far."] = PAGE_SECONDS,
) -> Hits:
    """A page of hits, in row order."""
    found = hits.page(matrix, query, limit, cursor, min(PAGE_SECONDS, seconds or PAGE_SECONDS))
    return {"hits": cast("list[Hit]", found.hits(query.reverse)), "next": found.next}


@route(routes, "POST /search")
def search_names(
    body: Annotated[Part, json_body({"names": list[str]})],
    query: Asked,
    matrix: Shown,
    limit: Limit,
    cursor: Cursor = None,
) -> Hits:
    """The rows that have any of a list of names."""
    found: Hits = search(replace(query, name=body.items("names", str)), matrix, limit, cursor)
    return found
