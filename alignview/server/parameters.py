"""The parameters that several routes share."""

import json
from typing import Annotated, Any

from alignview.core.errors import AlignviewError, ConflictError
from alignview.core.spans import Box, Span
from alignview.core.spec import Part
from alignview.rulebook import RULEBOOK
from alignview.runtime.limits import variable
from alignview.server.declaring import From
from alignview.server.service import service
from alignview.server.uploads import body_blocks
from alignview.store.reader import Matrix, Store
from alignview.tiles.layout import revision_of
from alignview.views.making import open_view

#: What a row's name, or one number, weighs against the limit on cells.
NAME_CELLS = 25
NUMBER_CELLS = 5

AlignmentId = Annotated[str, "The alignment's id."]
ViewId = Annotated[str | None, "A view, whose rows and columns then stand for the store's."]
Revision = Annotated[str | None, "The layout's revision. Any other gives 409."]
Reference = Annotated[
    int | None, "The store's row to compare with and to number by. Default: the attached reference."
]


def _store(alignment_id: AlignmentId) -> Store:
    return service().library.store(alignment_id)


def _matrix(store: Store, view: str | None, revision: str | None) -> Matrix:
    matrix: Matrix = open_view(RULEBOOK, store, view) if view else store
    if not all(matrix.shape):
        raise AlignviewError("This view has no rows or no columns. Remove one of its filters.")
    if revision is not None and revision != revision_of(matrix):
        raise ConflictError("The alignment has changed since its layout was read. Read it again.")
    return matrix


def _shown(alignment_id: AlignmentId, view: ViewId = None, revision: Revision = None) -> Matrix:
    return _matrix(_store(alignment_id), view, revision)


def previewed(alignment_id: AlignmentId, view: ViewId = None, revision: Revision = None) -> Matrix:
    return _matrix(service().library.store(alignment_id, preview=not view), view, revision)


Stored = Annotated[Store, From(_store)]
#: The alignment, or the view of it that the request names.
Shown = Annotated[Matrix, From(_shown)]
#: The same, or its first rows while it is being imported.
Previewed = Annotated[Matrix, From(previewed)]


def _rows(
    matrix: Shown,
    row_start: Annotated[int, "The first row, from 0."] = 0,
    row_end: Annotated[int | None, "The row after the last; clamped. Default: the edge."] = None,
) -> Span:
    return Span.requested("row", row_start, row_end, matrix.shape[0])


def _cols(
    matrix: Shown,
    col_start: Annotated[int, "The first column, from 0."] = 0,
    col_end: Annotated[int | None, "The column after the last; clamped. Default: the edge."] = None,
) -> Span:
    return Span.requested("col", col_start, col_end, matrix.shape[1])


Rows = Annotated[Span, From(_rows)]
Cols = Annotated[Span, From(_cols)]


def _box(rows: Rows, cols: Cols) -> Box:
    return Box(rows, cols)


Bounded = Annotated[Box, From(_box)]


def limited(usual: int, most: int) -> From:
    def provider(
        limit: Annotated[int, f"The most entries to give, up to {most:,}."] = usual,
    ) -> int:
        if limit < 1:
            raise AlignviewError("limit must be at least 1.")
        return min(most, limit)

    return From(provider)


Limit = Annotated[int, limited(1000, 100_000)]


def parsed_json(text: str | bytes, what: str) -> object:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        cause = f": {error}" if isinstance(error, json.JSONDecodeError) else ""
        raise AlignviewError(f"{what} must be JSON{cause}.") from None


def _body() -> Part:
    return Part(parsed_json(b"".join(body_blocks("request")), "The request's body"), "")


def json_body(shape: Any) -> From:
    return From(_body, {"application/json": shape})


Body = Annotated[Part, json_body(dict[str, Any])]


def index(name: str, value: int | None, count: int) -> int | None:
    """Check a parameter whose range depends on the alignment."""
    return None if value is None else Part({name: value}, "").index(name, count)


def check_cells(cells: int, remedy: str) -> None:
    most = service().library.limits.window_cells
    if cells > most:
        raise AlignviewError(
            f"This request is over the limit of {most:,} cells ({variable('window_cells')}). "
            + remedy
        )
