"""Editing, undoing, and the history."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated, Any, NotRequired, TypedDict, cast

from flask import Blueprint, Response

from alignview.core.errors import AlignviewError, NotFoundError
from alignview.core.spec import Part
from alignview.edits import editing
from alignview.library.descriptions import Description
from alignview.rulebook import RULEBOOK
from alignview.server.declaring import ALIGNMENT, From, route
from alignview.server.parameters import AlignmentId, Shown, json_body
from alignview.server.replies import Record, download, layout_of, with_tiles
from alignview.server.service import service
from alignview.tiles import background
from alignview.views.making import open_view

routes = Blueprint("edits", __name__, url_prefix=ALIGNMENT)

MOST_SENT_ALONG = 100
PARTED = (
    "This version was also edited elsewhere, perhaps in another tab. Nothing is lost: "
    "the library now lists both."
)


class Edits(TypedDict):
    edits: list[dict[str, Any]]


class Told(TypedDict):
    id: str
    title: str
    time: NotRequired[str]


class History(TypedDict):
    #: From the original on, with the steps that were undone.
    steps: list[Told]


class Move(TypedDict):
    to: str


class Reached(Description):
    #: For the page, if it has asked for `tiles`.
    layout: NotRequired[Record]


@dataclass(frozen=True, slots=True)
class Screen:
    """What the page shows, so that one request both edits and gives what to paint."""

    tiles: Annotated[str | None, "For the page: keys, parted by commas, of tiles to send."] = None
    show: Annotated[str | None, "For the page: the view that those are of."] = None

    def reached(self, alignment_id: str, warnings: list[str]) -> Reached:
        library = service().library
        about = cast("Reached", library.describe(alignment_id))
        about["warnings"] += warnings
        # The step is done, even if the view no longer fits.
        with suppress(AlignviewError):
            if self.tiles is not None:
                store = library.store(alignment_id)
                matrix = open_view(RULEBOOK, store, self.show) if self.show else store
                keys = self.tiles.split(",")[:MOST_SENT_ALONG]
                if matrix.size:
                    about["layout"] = with_tiles(layout_of(alignment_id, matrix), matrix, keys)
        return about


Shows = Annotated[Screen, From(Screen)]


@route(routes, "POST /edits", writes=True, statuses=(201,))
def edit(
    alignment_id: AlignmentId,
    matrix: Shown,
    body: Annotated[Part, json_body(Edits)],
    screen: Shows,
    replace: Annotated[bool, "List the result in the place of this edited version."] = False,
) -> tuple[Reached, int]:
    """Make an edited alignment. This one stays as it is."""
    histories, said = service().library.histories, list[str]()
    if replace:
        background.abandon(matrix)
    edited = editing.edit(matrix, body.fields, said.append)
    if replace and not edited.step.edits:
        return screen.reached(alignment_id, said), 201
    earlier = histories.find(alignment_id) if matrix.base is not edited.original else None
    version = histories.save(earlier.original_id if earlier else alignment_id, edited)
    if not histories.show(version.id, alignment_id if replace else None) and earlier:
        said.append(PARTED)
    return screen.reached(version.id, said), 201


@route(routes, "GET /edits", also=("application/json",))
def saved_edits(alignment_id: AlignmentId) -> Response:
    """The history as a file, which POST /edits and the option --edits replay."""
    library = service().library
    if version := library.histories.find(alignment_id):
        original, last = version.original, version.step
    else:
        about = library.describe(alignment_id)
        original, last = {key: about.get(key) for key in ("name", "rows", "columns")}, None
    text = editing.history({k: v for k, v in original.items() if k != "revision"}, last)
    return download([text], original["name"], "edits.json", "application/json")


@route(routes, "GET /history")
def history(alignment_id: AlignmentId) -> History:
    """Each version's id and title."""
    library = service().library
    library.describe(alignment_id)
    last = library.histories.last(alignment_id)
    steps = [Told(id=last.original_id if last else alignment_id, title="The original")]
    if last:
        told = (Told(id=last.id_of(s), title=s.title, time=s.time) for s in last.step.back())
        steps += reversed(list(told))
    return {"steps": steps}


@route(routes, "POST /history", writes=True)
def move(
    alignment_id: AlignmentId, body: Annotated[Part, json_body(Move)], screen: Shows
) -> Reached:
    """Undo or redo: list another version of the history in this one's place."""
    to, ids = body.text("to"), [step["id"] for step in history(alignment_id)["steps"]]
    body.done()
    if to not in ids:
        raise NotFoundError("That version is not in this history. Another tab may have moved on.")
    replaced = service().library.histories.show(to, alignment_id, ids[-1])
    return screen.reached(to, [PARTED] * (not replaced and ids[0] not in (to, alignment_id)))
