"""From a client's viewport to its boundaries and the tiles that it should hold."""

import math
from dataclasses import dataclass
from typing import Any

from alignview.core.errors import AlignviewError
from alignview.core.spans import Box, Span
from alignview.store.reader import Matrix
from alignview.tiles.kinds import Layer
from alignview.tiles.viewport import Urgency, Velocity, buffer_around

#: Several times what an 8K screen needs.
MOST_TILES = 6000
MOST_LAYERS = 100
MOST_EXTRAS = 8


@dataclass(frozen=True, slots=True)
class Plan:
    active: Box
    buffer: Box
    #: Most urgent first.
    keys: list[str]

    def boundaries(self) -> dict[str, Any]:
        return {"active": self.active.bounds(), "buffer": self.buffer.bounds()}


def is_whole(value: object) -> bool:
    return isinstance(value, int) and not isinstance(value, bool)


def _box(fields: dict[str, Any], shape: tuple[int, int]) -> Box:
    spans = []
    for axis, limit in zip(("row", "col"), shape, strict=True):
        start, end = fields.get(f"{axis}_start", ""), fields.get(f"{axis}_end", "")
        if not is_whole(start) or not is_whole(end):
            raise AlignviewError(f"{axis}_start and {axis}_end must be whole numbers.")
        spans.append(Span.requested(axis, start, end, limit))
    return Box(*spans)


def _velocity(value: object) -> Velocity:
    if isinstance(value, list) and len(value) == 2:
        down, across = (
            v if isinstance(v, int | float) and abs(v) < 1e15 else math.nan for v in value
        )
        if not math.isnan(down + across):
            return down, across
    raise AlignviewError("velocity must be two numbers: rows and columns a second.")


def _layers(fields: dict[str, Any], matrix: Matrix) -> list[Layer]:
    names = fields.get("layers", ["cells", "names/0", "columns"])
    if not isinstance(names, list) or len(names) > MOST_LAYERS:
        raise AlignviewError(f"layers must be a list of at most {MOST_LAYERS} names.")
    return [Layer.named(str(name), matrix) for name in names]


def plan(viewport: object, matrix: Matrix) -> Plan:
    if not isinstance(viewport, dict):
        raise AlignviewError("A viewport must be a JSON object.")
    active = _box(viewport, matrix.shape)
    velocity = _velocity(viewport.get("velocity", [0, 0]))
    # In a zoom or a flight the level is about to change, so a buffer would be wasted work.
    buffer = active if viewport.get("transient") else buffer_around(active, matrix.shape, velocity)
    extras = viewport.get("also", [])
    if not isinstance(extras, list) or len(extras) > MOST_EXTRAS:
        raise AlignviewError(f"also must be a list of at most {MOST_EXTRAS} regions.")
    if not all(isinstance(extra, dict) for extra in extras):
        raise AlignviewError("Each region in also must be a JSON object.")

    near = [(layer, buffer) for layer in _layers(viewport, matrix)]
    far = [
        (layer, _box(extra, matrix.shape)) for extra in extras for layer in _layers(extra, matrix)
    ]
    if sum(layer.count(box) for layer, box in near + far) > MOST_TILES:
        raise AlignviewError(
            f"This viewport needs more than {MOST_TILES:,} tiles. Ask for a coarser level."
        )
    urgency = Urgency(active, velocity)
    ranks = {key: urgency(box) for layer, _ in near for key, box in layer.covering(buffer).items()}
    for layer, region in far:
        for key in layer.covering(region):
            # After what is on screen and the very next thing that a scroll will reach.
            ranks[key] = min(ranks.get(key, math.inf), 0.1)
    return Plan(active, buffer, sorted(ranks, key=ranks.__getitem__))
