"""Editing, undoing, and the history."""

from typing import Annotated, Any, NotRequired, TypedDict

from flask import Blueprint, Response

from alignview.core.errors import NotFoundError
from alignview.core.spec import Part
from alignview.edits import editing
from alignview.library.descriptions import Description
from alignview.server import replies
from alignview.server.declaring import ALIGNMENT, route
from alignview.server.parameters import AlignmentId, Shown, json_body
from alignview.server.service import service

routes = Blueprint("edits", __name__, url_prefix=ALIGNMENT)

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


def _described(alignment_id: str, warnings: list[str]) -> Description:
    about = service().library.describe(alignment_id)
    about["warnings"] += warnings
    return about


@route(routes, "POST /edits", writes=True, statuses=(201,))
def edit(
    alignment_id: AlignmentId,
    matrix: Shown,
    body: Annotated[Part, json_body(Edits)],
    replace: Annotated[bool, "List the result in the place of this edited version."] = False,
) -> tuple[Description, int]:
    """Make an edited alignment. This one stays as it is."""
    histories, said = service().library.histories, list[str]()
    edited = editing.edit(matrix, body.fields, said.append)
    if replace and not edited.step.edits:
        return _described(alignment_id, said), 201
    earlier = histories.find(alignment_id) if matrix.base is not edited.original else None
    version = histories.save(earlier.original_id if earlier else alignment_id, edited)
    if not histories.show(version.id, alignment_id if replace else None) and earlier:
        said.append(PARTED)
    return _described(version.id, said), 201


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
    return replies.download([text], original["name"], "edits.json", "application/json")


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
def move(alignment_id: AlignmentId, body: Annotated[Part, json_body(Move)]) -> Description:
    """Undo or redo: list another version of the history in this one's place."""
    to, ids = body.text("to"), [step["id"] for step in history(alignment_id)["steps"]]
    body.done()
    if to not in ids:
        raise NotFoundError("That version is not in this history. Another tab may have moved on.")
    replaced = service().library.histories.show(to, alignment_id, ids[-1])
    return _described(to, [PARTED] * (not replaced and ids[0] not in (to, alignment_id)))
