"""A line says where each cell of a row comes from: a piece table.

It names no row, so all the rows that were edited alike share one, however many they are.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from alignview.core.residues import Array
from alignview.edits.axis import Axis

#: Residues are ASCII, which leaves this bit to say that a cell was changed. It moves with the cell.
MARK = 0x80


class Kind(Enum):
    #: The row's own cells, from the column `first` on.
    OWN = auto()
    #: Their complements, from that column back.
    REVERSED = auto()
    TEXT = auto()
    GAPS = auto()


class Source(NamedTuple):
    kind: Kind
    first: int = 0
    text: bytes = b""

    def skipping(self, count: int) -> "Source":
        if not count or self.kind is Kind.GAPS:
            return self
        step = -count if self.kind is Kind.REVERSED else count
        return Source(self.kind, self.first + step, self.text)

    def goes_on_in(self, other: "Source", size: int) -> bool:
        return self.text is other.text and self.skipping(size)[:2] == other[:2]


GAPS = Source(Kind.GAPS)
#: So many cells from a source.
Piece = tuple[int, Source]


@dataclass(frozen=True, eq=False)
class EndsEdit:
    """Turns what lies beyond a row's first and last residues to unknowns, or else to gaps."""

    columns: Axis
    filling: bool
    #: By block of rows' ids, their ends as far as they have been looked for.
    found: dict[int, Array] = field(default_factory=dict)


@dataclass(frozen=True, slots=True, eq=False)
class Line:
    """It counts in the columns as they were at the time, so later edits of those leave it be."""

    #: The place in `frame` at which each piece starts. The last has no end.
    starts: tuple[int, ...] = (0,)
    sources: tuple[Source, ...] = (Source(Kind.OWN),)
    #: The columns at its last edit. Any other is a gap. Without them, places are ids.
    frame: Axis | None = None
    #: The columns at its first edit, in which its sources count the row's own cells.
    home: Axis | None = None
    #: What stands for the row's own cells: an earlier line, with its ends edited.
    under: "tuple[Line, EndsEdit] | None" = None

    def between(self, start: int, end: int) -> Iterator[Piece]:
        at = bisect_right(self.starts, start) - 1
        while start < end:
            stop = min(end, self.starts[at + 1]) if at + 1 < len(self.starts) else end
            yield stop - start, self.sources[at].skipping(start - self.starts[at])
            start, at = stop, at + 1

    def in_frame(self, columns: Axis) -> "Line":
        if self.frame is None or self.frame is columns:
            return Line(self.starts, self.sources, columns, self.home or columns, self.under)
        pieces = (
            piece
            for size, start in _stretches(self.frame, columns)
            for piece in (self.between(start, start + size) if start >= 0 else [(size, GAPS)])
        )
        return Line((0,), (GAPS,), columns, self.home, self.under).overlaid(0, pieces)

    def overlaid(self, start: int, pieces: Iterable[Piece]) -> "Line":
        before = bisect_left(self.starts, start)
        starts, sources = list(self.starts[:before]), list(self.sources[:before])

        def add(source: Source) -> None:
            if not (starts and sources[-1].goes_on_in(source, start - starts[-1])):
                starts.append(start)
                sources.append(source)

        for size, source in pieces:
            if size:
                add(source)
                start += size
        after = bisect_right(self.starts, start)
        add(self.sources[after - 1].skipping(start - self.starts[after - 1]))
        starts += self.starts[after:]
        sources += self.sources[after:]
        return Line(tuple(starts), tuple(sources), self.frame, self.home, self.under)


PLAIN = Line()


@lru_cache(4)
def _stretches(then: Axis, now: Axis) -> list[tuple[int, int]]:
    """The later columns from left to right: so many, from this earlier place on or else -1."""
    cuts = np.unique(now.places(np.concatenate([now.order.starts, *then.order])))
    cuts = cuts[cuts >= 0]
    places = then.places(now.ids(cuts))
    moves = np.where(places >= 0, places - cuts, -len(now) - 1)
    firsts = np.append(True, moves[1:] != moves[:-1])
    sizes = np.diff(cuts[firsts], append=len(now))
    return list(zip(sizes.tolist(), places[firsts].tolist(), strict=True))


def flipped(pieces: list[Piece], complements: bytes) -> Iterator[Piece]:
    """Their reverse complement."""
    for size, source in reversed(pieces):
        kind, first, text = source
        if kind is Kind.TEXT:
            yield size, Source(kind, 0, text[first : first + size].translate(complements)[::-1])
        elif kind is Kind.GAPS:
            yield size, source
        else:
            other = Kind.OWN if kind is Kind.REVERSED else Kind.REVERSED
            yield size, Source(other, source.skipping(size - 1).first)
