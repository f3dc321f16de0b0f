"""What the routes share: the service's state, and the reading of query parameters."""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass
from threading import BoundedSemaphore

from flask import current_app, request

from alignview.errors import AlignviewError, ConflictError, quoted
from alignview.library import Library
from alignview.settings import Settings
from alignview.spans import Box, Span
from alignview.store.reader import Store


@dataclass(frozen=True, slots=True)
class Service:
    settings: Settings
    library: Library
    stopping: Callable[[], bool]
    connections: BoundedSemaphore


def service() -> Service:
    found: Service = current_app.extensions["alignview"]
    return found


def store_of(alignment_id: str, preview: bool = False) -> Store:
    store = service().library.store(alignment_id, preview)
    if request.args.get("revision", store.revision) != store.revision:
        raise ConflictError("The alignment has changed since its layout was read. Read it again.")
    return store


def whole(name: str) -> int | None:
    text = request.args.get(name)
    if text is None:
        return None
    if not re.fullmatch(r"-?[0-9]{1,30}", text):
        raise AlignviewError(f"{name} must be a whole number, not {quoted(text)}.")
    return int(text)


def flag(name: str, default: bool = False) -> bool:
    text = request.args.get(name, str(default)).lower()
    if text not in ("1", "0", "true", "false"):
        raise AlignviewError(f"{name} must be true or false, not {quoted(text)}.")
    return text in ("1", "true")


def json_parameter(name: str) -> object:
    try:
        return json.loads(request.args.get(name, ""))
    except (ValueError, RecursionError):
        raise AlignviewError(f"{name} must be given, in JSON.") from None


def span(axis: str, limit: int) -> Span:
    return Span.requested(axis, whole(f"{axis}_start") or 0, whole(f"{axis}_end"), limit)


def box(shape: tuple[int, int]) -> Box:
    return Box(span("row", shape[0]), span("col", shape[1]))
