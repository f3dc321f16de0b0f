"""Applies a list of edits, whole or not at all. The command line, REST and Python all come here."""

import json
from collections.abc import Callable
from typing import Any

from alignview.core.errors import AlignviewError, counted
from alignview.core.spec import Part, Warn
from alignview.edits import aligning, checking
from alignview.edits.drafts import Draft
from alignview.edits.edited import Edited
from alignview.edits.steps import Step
from alignview.store.reader import Matrix
from alignview.views.view import View

HISTORY_VERSION = 1

EDITS: dict[str, Callable[[Draft, Part], str]] = {
    "delete_rows": checking.delete_rows,
    "move_rows": checking.move_rows,
    "rename": checking.rename,
    "delete_columns": checking.delete_columns,
    "insert_columns": checking.insert_columns,
    "shift": checking.shift,
    "set": checking.set_,
    "insert_gaps": checking.insert_gaps,
    "delete_gaps": checking.delete_gaps,
    "reverse_complement": checking.reverse_complement,
    "fill_ends": checking.fill_ends,
    "clear_ends": checking.clear_ends,
    "add_consensus": checking.add_consensus,
    "apply_view": checking.apply_view,
    "align": aligning.align,
    "add_sequences": aligning.add_sequences,
    "keep": checking.keep,
    "add_rows": checking.add_rows,
    "place_gaps": checking.place_gaps,
}


def _plain(value: Any) -> Any:
    if isinstance(value, range) or hasattr(value, "tolist"):
        return list(value) if isinstance(value, range) else value.tolist()
    raise TypeError


def _request(given: object, warn: Warn) -> Part:
    """From a list of edits, or an object that has one, as a saved history does."""
    try:
        value = json.loads(json.dumps(given, default=_plain))
    except (TypeError, ValueError, RecursionError):
        value = None
    if not isinstance(value, list | dict):
        raise AlignviewError(
            'Edits are a list of objects such as {"do": "delete_rows", "rows": [0]}.'
        )
    return Part(value if isinstance(value, dict) else {"edits": value}, "", warn)


def _check_origin(request: Part, shape: tuple[int, int]) -> None:
    """Edits name rows and columns by number, and so could fit another file by chance."""
    request.has("history")
    if request.has("alignview_edits") and request.get("alignview_edits") != HISTORY_VERSION:
        raise AlignviewError("A newer alignview wrote these edits. Upgrade to use them.")
    if request.has("original"):
        sizes = (request.part("original").index(key, 1 << 62) for key in ("rows", "columns"))
        if (theirs := tuple(sizes)) != shape:
            raise AlignviewError(
                "These edits are for an alignment of {:,} × {:,}, and this one is {:,} × {:,}. "
                "Use the file that they were made on.".format(*theirs, *shape)
            )


def edit(matrix: Matrix, given: object, warn: Warn = lambda _: None) -> Edited:
    """On a view they start from what it shows."""
    request, draft, titles = _request(given, warn), Draft(matrix.base), []
    _check_origin(request, matrix.shape)
    request.get("edits")
    parts = request.parts("edits", 10**7)
    request.done()
    if isinstance(matrix, View):
        titles.append(checking.keep_shown(draft, matrix, matrix.spec))
    for part in parts:
        try:
            titles.append(EDITS[part.choice("do", EDITS)](draft, part))
        except AlignviewError as error:
            if len(parts) == 1 or str(error).startswith(part.path):
                raise
            raise type(error)(f"{part.path}: {error}") from None
        part.done()
    more = f"; and {counted(len(titles) - 2, 'more edit')}" if len(titles) > 2 else ""
    return draft.finished("; ".join(titles[:2]) + more or "Changed nothing")


def history(original: dict[str, Any], last: Step | None) -> bytes:
    """JSON that replays, with a line for each step and edit. `original` describes the store."""
    steps = list(last.back())[::-1] if last else []

    def listed(values: list[Any]) -> str:
        return "[" + ",".join(f"\n  {json.dumps(value)}" for value in values) + "\n ]"

    told = [{"title": step.title, "time": step.time, "edits": len(step.edits)} for step in steps]
    fields = {
        "alignview_edits": str(HISTORY_VERSION),
        "original": json.dumps(original),
        "history": listed(told),
        "edits": listed([each for step in steps for each in step.edits]),
    }
    return (
        "{" + ",".join(f'\n "{key}": {text}' for key, text in fields.items()) + "\n}\n"
    ).encode()
