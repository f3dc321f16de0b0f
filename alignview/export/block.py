"""The block of a store or a view that is being exported, and what must be said of it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from alignview.core.residues import Array, Cells
from alignview.core.spans import Box, Span
from alignview.store.reader import Matrix

ROWS_AT_ONCE = 1 << 14
ONE_GAP = bytes.maketrans(b".~", b"--")

#: What stands before each of some rows, and the text of their cells.
Starts = Callable[[Span], list[bytes]]
Bodies = Callable[[Span, Span, Cells], Iterator[bytes]]


@dataclass(frozen=True, slots=True)
class Block:
    matrix: Matrix
    box: Box
    #: What the file will not keep, or will change. A writer adds to it before its first byte.
    warnings: list[str] = field(default_factory=list)
    #: The store's row that differences are from, in place of the attached reference.
    reference: int | None = None

    @property
    def cropped(self) -> bool:
        """Whether any of the store's columns is left out."""
        return len(self.box.cols) < self.matrix.base.shape[1]

    @property
    def store_cols(self) -> Array:
        return self.matrix.store_cols(self.box.cols.indices)

    def columns_of(self, start: int, end: int, step: int = 1) -> Array:
        """Where those of a range of the store's columns lie in the block."""
        box, ends = self.box.cols, self.matrix.own_cols(np.array([start, end]))
        own = np.arange(*ends.clip(box.start, box.end).tolist())
        return np.asarray(own[(self.matrix.store_cols(own) - start) % step == 0] - box.start)

    def lines(self, starts: Starts, bodies: Bodies, cols: Span | None = None) -> Iterator[bytes]:
        """Each row on one line, after its start."""
        box = Box(self.box.rows, cols or self.box.cols)
        for rows, part, cells in self.matrix.in_row_order(box):
            end = b"\n" if part.end == box.cols.end else b""
            heads = starts(rows) if part.start == box.cols.start else [b""]
            pairs = zip(heads, bodies(rows, part, cells), strict=True)
            yield b"".join(head + body + end for head, body in pairs)


def as_written(_rows: Span, _cols: Span, cells: Cells) -> Iterator[bytes]:
    return map(np.ndarray.tobytes, cells)


def translated(table: bytes) -> Bodies:
    return lambda *piece: (row.translate(table) for row in as_written(*piece))
