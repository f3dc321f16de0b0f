"""Views and selections."""

from collections.abc import Callable
from typing import Annotated, NotRequired, TypedDict

import numpy as np
from flask import Blueprint

from alignview.attachments.reference import reference_for
from alignview.core.errors import AlignviewError
from alignview.edits.edited import state_of
from alignview.rulebook import RULEBOOK
from alignview.sequences.reference import Numbered
from alignview.server.declaring import ALIGNMENT, From, route
from alignview.server.parameters import Body, Previewed, Reference, Shown, Stored, index
from alignview.server.replies import Progress
from alignview.server.service import service
from alignview.space.projection import lassoed
from alignview.store.levels import top_level
from alignview.tiles import background
from alignview.views import making, selections

routes = Blueprint("views", __name__, url_prefix=ALIGNMENT)

SUMMARY_PATIENCE_SECONDS = 6


class MadeView(TypedDict):
    id: str
    rows: int
    columns: int
    warnings: NotRequired[list[str]]


class Selection(TypedDict):
    id: str
    rows: int
    first: int | None


class Place(TypedDict, total=False):
    row: int | None
    column: int
    hidden: bool


@route(routes, "POST /views")
def make_view(store: Stored, spec: Body) -> MadeView:
    """Make a view."""
    said: list[str] = []
    view = making.make_view(RULEBOOK, store, spec.fields, said.append)
    made = MadeView(id=making.save_view(view), rows=view.shape[0], columns=view.shape[1])
    if said:
        made["warnings"] = said
    return made


@route(routes, "POST /summary")
def summarise(matrix: Shown) -> Progress:
    """Start or keep up the making of a view's overview."""
    key = "overview/{}/{}/0/0".format(*map(top_level, matrix.shape))
    made = background.request(matrix, key, SUMMARY_PATIENCE_SECONDS) if matrix.size else b""
    return {"progress": 1 if isinstance(made, bytes) else made}


@route(routes, "POST /selections")
def select(matrix: Shown, part: Body) -> Selection:
    """Name a set of rows, from ranges, a polygon or other selections."""
    store, count = matrix.base, matrix.shape[0]
    chosen = np.zeros(count, bool)
    for each in part.parts("ranges", 100_000):
        chosen[each.span("row", count).slice] = True
    everyone = matrix.store_rows(np.arange(count))
    if part.has("polygon"):
        chosen |= lassoed(store, part)[everyone]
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


def _numbered(matrix: Previewed, reference: Reference = None) -> Numbered:
    store = matrix.base
    if found := reference_for(store, index("reference", reference, store.shape[0])):
        return found
    raise AlignviewError("A position needs a reference.")


@route(routes, "GET /locate")
def locate(
    matrix: Previewed,
    numbered: Annotated[Callable[[], Numbered], From(_numbered, lazy=True)],
    row: Annotated[int | None, "A row of the store."] = None,
    column: Annotated[int | None, "A column of the store."] = None,
    position: Annotated[int | None, "A residue's number in the reference."] = None,
    version: Annotated[str | None, "The id of the edited version that `row` counts in."] = None,
) -> Place:
    """Where something is in a view."""
    store, found = matrix.base, Place()
    other = service().library.store(version) if version else store
    if other.original.revision != store.original.revision:
        raise AlignviewError("version must be of the same alignment, before or after edits.")
    if index("row", row, other.shape[0]) is not None:
        places = state_of(store).rows.places(state_of(other).rows.ids(np.array([row])))
        own = int(matrix.own_rows(places)[0]) if places[0] >= 0 else -1
        found["row"] = own if own >= 0 else None
    column = index("column", column, store.shape[1])
    if position is not None:
        column = numbered().numbering.column_of(position)
    if column is not None:
        own = min(int(matrix.own_cols(np.array([column]))[0]), matrix.shape[1] - 1)
        found |= {"column": own, "hidden": int(matrix.store_cols(np.array([own]))[0]) != column}
    return found
