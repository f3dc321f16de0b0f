"""A3M insertions: residues that belong to a row's sequence but lie in no column."""

import string
from dataclasses import dataclass

import numpy as np

from alignview.core.residues import Array, Cells
from alignview.core.spans import Span
from alignview.store.reader import Matrix

_LETTERS = string.ascii_lowercase.encode()


@dataclass(frozen=True, slots=True)
class Insertions:
    """Those of some rows, with one entry for each inserted residue, in reading order."""

    #: Which of the rows it is in.
    lines: Array
    #: The column that it precedes.
    cols: Array
    letters: Cells

    @classmethod
    def parsed(cls, texts: list[bytes]) -> "Insertions":
        """From each row's `column:residues` pairs."""
        joined = b" ".join(texts)
        data = np.frombuffer(joined, np.uint8)
        places = np.flatnonzero(data >= ord("a"))
        runs = np.searchsorted(np.flatnonzero(data == ord(":")), places) - 1
        cols = np.array(joined.translate(None, _LETTERS + b":").split(), np.int64)
        ends = np.cumsum([len(text) + 1 for text in texts])
        return cls(np.searchsorted(ends, places, "right"), cols[runs], data[places])

    @classmethod
    def of(cls, matrix: Matrix, rows: Array) -> "Insertions":
        """In the store's columns."""
        return cls.parsed(matrix.insertion_texts(rows) if matrix.base.insertions else [])

    def __len__(self) -> int:
        return len(self.cols)

    def only(self, chosen: Array) -> "Insertions":
        return Insertions(self.lines[chosen], self.cols[chosen], self.letters[chosen])

    def among(self, matrix: Matrix, cols: Span) -> Array:
        """Which are between these columns of a view, or beyond one that ends the store."""
        first, last = matrix.store_cols(np.array([cols.start, cols.end - 1])).tolist()
        last += last == matrix.base.shape[1] - 1
        return np.asarray((self.cols >= first + (first > 0)) & (self.cols <= last))

    def within(self, matrix: Matrix, cols: Span) -> "Insertions":
        """Those, in the view's own columns."""
        kept = self.only(self.among(matrix, cols))
        return Insertions(kept.lines, matrix.own_cols(kept.cols), kept.letters)

    def in_part(self, part: Span, cols: Span) -> "Insertions":
        """Counted from the start of a part of `cols`. The last part has those that follow it."""
        end = part.end + (part.end == cols.end)
        kept = self.only((self.cols >= part.start) & (self.cols < end))
        return Insertions(kept.lines, kept.cols - part.start, kept.letters)

    def counts(self, rows: int) -> Array:
        return np.bincount(self.lines, minlength=rows)


def split_indices(indices: Array, inserted_at: Array) -> tuple[Array, Array, Array]:
    """Which of a sequence's indices are inserted, and each kind as indices among its own."""
    earlier = np.searchsorted(inserted_at, indices)
    inserted = np.searchsorted(inserted_at, indices, "right") > earlier
    return inserted, earlier[inserted], (indices - earlier)[~inserted]
