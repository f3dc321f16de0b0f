"""Ranges of rows and columns, 0-based and half-open."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from alignview.core.errors import AlignviewError

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


def blocks_in(length: int, size: int) -> int:
    """How many blocks of a size cover a length."""
    return -(-length // size)


def power_of_two(at_least: int) -> int:
    return 1 << max(0, at_least - 1).bit_length()


@dataclass(frozen=True, slots=True)
class Span:
    """A half-open range of rows or columns."""

    start: int
    end: int

    @classmethod
    def requested(cls, axis: str, start: int, end: int | None, limit: int) -> "Span":
        """The span that a program asked for, with its end clamped to the alignment."""
        if start < 0 or (end is not None and end < 0):
            raise AlignviewError(f"{axis}_start and {axis}_end count from 0; one is negative.")
        if start >= limit:
            raise AlignviewError(f"{axis}_start is {start}, past the last index, {limit - 1}.")
        if end is not None and end < start:
            raise AlignviewError(f"{axis}_end ({end}) comes before {axis}_start ({start}).")
        return cls(start, limit if end is None else min(end, limit))

    @classmethod
    def block(cls, index: int, size: int, limit: int) -> "Span":
        return cls(index * size, min(limit, (index + 1) * size))

    def __len__(self) -> int:
        return self.end - self.start

    @property
    def slice(self) -> slice:
        return slice(self.start, self.end)

    @property
    def indices(self) -> "NDArray[np.int64]":
        import numpy as np  # Not above, since the command line starts without it.

        return np.arange(self.start, self.end)

    def widened(self, before: int, after: int, limit: int) -> "Span":
        return Span(max(0, self.start - before), min(limit, self.end + after))

    def scaled(self, factor: int, limit: int) -> "Span":
        return Span(self.start * factor, min(limit, self.end * factor))

    def in_blocks(self, size: int) -> "Span":
        """The same, counted in the blocks that it touches."""
        return Span(self.start // size, blocks_in(self.end, size))

    def blocks(self, size: int) -> range:
        """The indices of the blocks of a size that the span touches."""
        return range(self.start // size, blocks_in(self.end, size)) if len(self) else range(0)

    def pieces(self, size: int) -> Iterator["Span"]:
        """The span, cut at every multiple of a size."""
        for index in self.blocks(size):
            yield Span(max(self.start, index * size), min(self.end, (index + 1) * size))


@dataclass(frozen=True, slots=True)
class Box:
    """A rectangle of cells."""

    rows: Span
    cols: Span

    def bounds(self) -> dict[str, int]:
        return {
            "row_start": self.rows.start,
            "row_end": self.rows.end,
            "col_start": self.cols.start,
            "col_end": self.cols.end,
        }
