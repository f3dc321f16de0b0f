"""The state that the routes share."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from threading import BoundedSemaphore

from flask import current_app

from alignview.library.folder import Library
from alignview.server.settings import Settings


@dataclass(frozen=True, slots=True)
class Service:
    settings: Settings
    library: Library
    stopping: Callable[[], bool]
    connections: BoundedSemaphore
    #: The places at the gate of heavy work.
    gate: list[Path]


def service() -> Service:
    found: Service = current_app.extensions["alignview"]
    return found
