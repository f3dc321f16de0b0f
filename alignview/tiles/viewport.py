"""Active and buffer boundaries, and the order in which tiles are wanted: pure functions."""

import math
from dataclasses import dataclass

from alignview.core.spans import Box, Span

#: The buffer reaches as far ahead as the view will move in this time ...
HORIZON_SECONDS = 0.6
#: ... but by at most this many screens more than at rest.
MOST_LEAD = 2.0
#: Behind the motion it keeps at least this share of a screen, for a sudden turn.
LEAST_TRAIL = 0.5

Velocity = tuple[float, float]


def _buffered(active: Span, speed: float, limit: int) -> Span:
    size = len(active)
    lead = min(abs(speed) * HORIZON_SECONDS, MOST_LEAD * size)
    ahead, behind = size + math.ceil(lead), math.ceil(max(LEAST_TRAIL * size, size - lead))
    return active.widened(*((ahead, behind) if speed < 0 else (behind, ahead)), limit)


def buffer_around(active: Box, shape: tuple[int, int], velocity: Velocity = (0, 0)) -> Box:
    """The buffer for a view that moves at so many rows and columns a second.

    It is centred anew on every report, so its edge is always at least a screen ahead.
    """
    return Box(
        _buffered(active.rows, velocity[0], shape[0]),
        _buffered(active.cols, velocity[1], shape[1]),
    )


@dataclass(frozen=True, slots=True)
class Urgency:
    """Ranks regions: 0 on screen, then by how soon the view will reach them."""

    active: Box
    velocity: Velocity

    def __call__(self, box: Box) -> float:
        return self._along(box.rows, self.active.rows, self.velocity[0]) + self._along(
            box.cols, self.active.cols, self.velocity[1]
        )

    @staticmethod
    def _along(span: Span, active: Span, speed: float) -> float:
        size = max(1, len(active))
        if span.start >= active.end:
            return (span.start - active.end + 1) / (size + 4 * max(0, speed))
        if span.end <= active.start:
            return (active.start - span.end + 1) / (size + 4 * max(0, -speed))
        return 0
