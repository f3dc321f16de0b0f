"""A line says where each cell of a row comes from: a piece table over the columns' ids.

It names no row, so all the rows that were edited alike share one, however many they are.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from alignview.core.residues import Array
from alignview.edits.axis import Axis, Ranges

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
        if self.kind is Kind.GAPS:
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
    #: The id at which each piece starts. The last has no end.
    starts: tuple[int, ...] = (0,)
    sources: tuple[Source, ...] = (Source(Kind.OWN),)
    #: What stands for the row's own cells: an earlier line, with its ends edited.
    under: "tuple[Line, EndsEdit] | None" = None

    def between(self, start: int, end: int) -> Iterator[Piece]:
        at = bisect_right(self.starts, start) - 1
        while start < end:
            stop = min(end, self.starts[at + 1]) if at + 1 < len(self.starts) else end
            yield stop - start, self.sources[at].skipping(start - self.starts[at])
            start, at = stop, at + 1

    def pieces(self, ids: Ranges) -> list[Piece]:
        return [piece for pair in ids.pairs() for piece in self.between(*pair)]

    def overlaid(self, ids: Ranges, pieces: Iterable[Piece]) -> "Line":
        """With pieces laid in turn over these ids, which they must just fill."""
        starts: list[int] = []
        sources: list[Source] = []

        def add(start: int, source: Source) -> None:
            if starts and starts[-1] == start:
                del starts[-1], sources[-1]
            if not (starts and sources[-1].goes_on_in(source, start - starts[-1])):
                starts.append(start)
                sources.append(source)

        done = 0
        for start, end, laid in sorted(_dealt(ids, pieces), key=lambda each: each[0]):
            kept = slice(done, bisect_left(self.starts, start))
            starts += self.starts[kept]
            sources += self.sources[kept]
            for pair in laid:
                add(*pair)
            done = bisect_right(self.starts, end)
            add(end, self.sources[done - 1].skipping(end - self.starts[done - 1]))
        return Line((*starts, *self.starts[done:]), (*sources, *self.sources[done:]), self.under)


PLAIN = Line()


def _dealt(
    ids: Ranges, pieces: Iterable[Piece]
) -> Iterator[tuple[int, int, list[tuple[int, Source]]]]:
    """Each range of ids, with the sources that start in it."""
    supply, left, source = iter(pieces), 0, GAPS
    for start, end in ids.pairs():
        laid, at = [], start
        while at < end:
            while not left:
                left, source = next(supply)
            size = min(left, end - at)
            laid.append((at, source))
            at, left, source = at + size, left - size, source.skipping(size)
        yield start, end, laid


def flipped(pieces: list[Piece], complement: Callable[[bytes], bytes]) -> Iterator[Piece]:
    """Their reverse complement."""
    for size, source in reversed(pieces):
        kind, first, text = source
        if kind is Kind.TEXT:
            yield size, Source(kind, 0, complement(text[first : first + size])[::-1])
        elif kind is Kind.GAPS:
            yield size, source
        else:
            other = Kind.OWN if kind is Kind.REVERSED else Kind.REVERSED
            yield size, Source(other, source.skipping(size - 1).first)
