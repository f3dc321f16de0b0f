"""What the routes share: the service's state, and the reading of a request."""

import json
import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from threading import BoundedSemaphore

from flask import current_app, request

from alignview.core.errors import AlignviewError, ConflictError, quoted
from alignview.core.spans import Box, Span
from alignview.core.spec import Part
from alignview.library.folder import Library
from alignview.rulebook import RULEBOOK
from alignview.runtime.limits import variable
from alignview.server.settings import Settings
from alignview.store.reader import Matrix
from alignview.tiles.layout import revision_of
from alignview.views.making import open_view

#: What a row's name, or one number, weighs against the limit on cells.
NAME_CELLS = 25
NUMBER_CELLS = 5


@dataclass(frozen=True, slots=True)
class Service:
    settings: Settings
    library: Library
    stopping: Callable[[], bool]
    connections: BoundedSemaphore


def service() -> Service:
    found: Service = current_app.extensions["alignview"]
    return found


def matrix_of(alignment_id: str, preview: bool = False) -> Matrix:
    """The alignment, or the view of it that the request names."""
    view_id = request.args.get("view")
    store = service().library.store(alignment_id, preview and not view_id)
    matrix: Matrix = open_view(RULEBOOK, store, view_id) if view_id else store
    if not all(matrix.shape):
        raise AlignviewError("This view has no rows or no columns. Remove one of its filters.")
    if "revision" in request.args and request.args["revision"] != revision_of(matrix):
        raise ConflictError("The alignment has changed since its layout was read. Read it again.")
    return matrix


def check_cells(cells: int, remedy: str) -> None:
    most = service().library.limits.window_cells
    if cells > most:
        raise AlignviewError(
            f"This request is over the limit of {most:,} cells ({variable('window_cells')}). "
            + remedy
        )


def whole(name: str) -> int | None:
    text = request.args.get(name)
    if text is None:
        return None
    if not re.fullmatch(r"-?[0-9]{1,30}", text):
        raise AlignviewError(f"{name} must be a whole number, not {quoted(text)}.")
    return int(text)


def index(name: str, count: int) -> int | None:
    return None if whole(name) is None else Part({name: whole(name)}, "").index(name, count)


def limit(usual: int, most: int) -> int:
    given = whole("limit")
    if given is not None and given < 1:
        raise AlignviewError("limit must be at least 1.")
    return min(most, given or usual)


def number(name: str) -> float | None:
    text = request.args.get(name)
    try:
        if text is None or math.isfinite(float(text)):
            return None if text is None else float(text)
    except ValueError:
        pass
    raise AlignviewError(f"{name} must be a number, not {quoted(text or '')}.")


def flag(name: str, default: bool = False) -> bool:
    text = request.args.get(name, str(default)).lower()
    if text not in ("1", "0", "true", "false"):
        raise AlignviewError(f"{name} must be true or false, not {quoted(text)}.")
    return text in ("1", "true")


def _parsed(text: str | bytes, what: str) -> object:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        cause = f": {error}" if isinstance(error, json.JSONDecodeError) else ""
        raise AlignviewError(f"{what} must be JSON{cause}.") from None


def json_parameter(name: str) -> object:
    return _parsed(request.args.get(name, ""), name)


def body() -> Part:
    limits, data = service().library.limits, bytearray()
    while block := request.stream.read(1 << 16):
        data += block
        limits.check("request_bytes", len(data), "The request has", "bytes")
    return Part(_parsed(bytes(data), "The request's body"), "")


def span(axis: str, count: int) -> Span:
    return Span.requested(axis, whole(f"{axis}_start") or 0, whole(f"{axis}_end"), count)


def box(shape: tuple[int, int]) -> Box:
    return Box(span("row", shape[0]), span("col", shape[1]))
