"""What a store and a view of it have in common. Everything that reads takes either."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from alignview.core.residues import Array, Cells, ColumnStats, column_stats
from alignview.core.spans import Box, Span, power_of_two
from alignview.runtime import progress

if TYPE_CHECKING:
    from alignview.store.reader import Store

PIECE_CELLS = 1 << 25
BAND_CELLS = 1 << 22


class Matrix(ABC):
    shape: tuple[int, int]
    tile_shape: tuple[int, int]
    #: Differs whenever a tile might.
    revision: str

    @property
    @abstractmethod
    def base(self) -> "Store":
        """The store that the cells come from."""

    @abstractmethod
    def cells(self, rows: Span, cols: Span) -> Cells: ...

    @abstractmethod
    def counts(self, cols: Span) -> Array:
        """One line for each of the store's symbols."""

    @abstractmethod
    def overview(self, level: tuple[int, int], rows: Span, cols: Span) -> Array:
        """Differing and missing cells in each block. The spans count the level's blocks."""

    @abstractmethod
    def profile(self, steps: int, blocks: Span) -> Array:
        """The lines of `levels.profile_of`, for blocks of 4**steps columns."""

    def packed_tile(self, down: int, across: int) -> bytes | None:
        """A tile of cells as a zlib stream, if it is stored so."""
        return None

    def store_rows(self, rows: Array) -> Array:
        return rows

    def store_cols(self, cols: Array) -> Array:
        return cols

    def own_cols(self, store_cols: Array) -> Array:
        """For each of the store's columns, the first of these that is not before it."""
        return store_cols

    def own_rows(self, store_rows: Array) -> Array:
        """Where the store's rows are here, or -1."""
        return store_rows

    def sequential(self) -> "Matrix":
        """The same cells, from something that is quick to read from top to bottom."""
        return self

    def stats(self, cols: Span, correction: bool = False) -> ColumnStats:
        base = self.base
        return column_stats(
            base.symbols, self.counts(cols), self.shape[0], base.alphabet, correction
        )

    def consensus(self, cols: Span) -> Cells:
        return np.frombuffer(self.stats(cols).consensus.encode(), np.uint8)

    def header_texts(self, rows: Array) -> list[str]:
        texts = self.base.headers.take(self.store_rows(rows))
        return [text.decode(errors="replace") for text in texts]

    def insertion_texts(self, rows: Array) -> list[bytes]:
        insertions = self.base.insertions
        return insertions.take(self.store_rows(rows)) if insertions else [b""] * len(rows)

    def tracks(self, cols: Span) -> dict[str, str]:
        names = self.base.track_names
        if not names or not len(cols):
            return dict.fromkeys(names, "")
        wanted = self.store_cols(cols.indices)
        lines = self.base.track_lines(Span(int(wanted[0]), int(wanted[-1]) + 1))
        texts = (line[wanted - wanted[0]].tobytes().decode("latin-1") for line in lines)
        return dict(zip(names, texts, strict=True))

    @property
    def everything(self) -> Box:
        return Box(Span(0, self.shape[0]), Span(0, self.shape[1]))

    def in_row_order(self, box: Box | None = None) -> Iterator[tuple[Span, Span, Cells]]:
        """A box in pieces, in reading order. A piece is some whole rows, or part of one."""
        box = box or self.everything
        source = self.sequential() if len(box.rows) > 1024 else self
        for piece in self.reading_order(box):
            progress.report((piece.rows.start - box.rows.start) / len(box.rows))
            yield piece.rows, piece.cols, source.cells(piece.rows, piece.cols)

    @staticmethod
    def reading_order(box: Box) -> Iterator[Box]:
        width = power_of_two(len(box.cols))
        height = min(max(256, BAND_CELLS // max(width, 256)), max(1, PIECE_CELLS // width))
        for rows in box.rows.pieces(height):
            for cols in box.cols.pieces(PIECE_CELLS) if width > PIECE_CELLS else [box.cols]:
                yield Box(rows, cols)
