"""A sequence's own, ungapped numbering."""

from collections.abc import Callable

import numpy as np

from alignview.core.errors import AlignviewError, quoted
from alignview.core.records import RANGE, split_header
from alignview.core.residues import Array, Cells, gap_mask
from alignview.core.spans import Span
from alignview.runtime.memory import kept
from alignview.sequences.insertions import Insertions, split_indices
from alignview.store.packs import Pack
from alignview.store.reader import Store

PIECE = 1 << 20
#: Narrower rows are read again sooner than a file of them is opened.
KEPT_FROM_COLUMNS = 1 << 20


def residue_bits(cells: Callable[[Span], Cells], width: int) -> dict[str, Array]:
    """Which columns have a residue, 64 to a word, and how many come before each word."""
    filled = (~gap_mask(cells(cols)) for cols in Span(0, width).pieces(PIECE))
    bits = np.concatenate(
        [*(np.packbits(part, bitorder="little") for part in filled), np.zeros(16, np.uint8)]
    )
    words = bits[: len(bits) - len(bits) % 8].view("<u8")
    return {"words": words, "before": np.r_[0, np.cumsum(np.bitwise_count(words), dtype=np.int64)]}


class Numbering:
    """Turns columns into a sequence's positions and back. Indices count its residues from 0."""

    def __init__(self, name: str, width: int, bits: dict[str, Array], inserted: Array) -> None:
        """`inserted` has the column that each residue of an A3M insertion precedes."""
        self.name, self._width = name, width
        self._words, self._before = bits["words"], bits["before"]
        self._hosts = inserted
        self._inserted = self._aligned_before(inserted) + np.arange(len(inserted))
        #: The residues that lie in columns.
        self.aligned = int(self._before[-1])
        self.length = self.aligned + len(inserted)
        named = RANGE.search(name)
        #: The number of the first residue. A range that runs backwards counts down.
        self.first = int(named[1]) if named else 1
        self.step = -1 if named and int(named[2]) < self.first else 1

    def _aligned_before(self, cols: Array) -> Array:
        below = (np.uint64(1) << (cols % 64).astype(np.uint64)) - np.uint64(1)
        return np.asarray(
            self._before[cols // 64] + np.bitwise_count(self._words[cols // 64] & below)
        )

    def count_before(self, cols: Array) -> Array:
        """An insertion just before a column is counted."""
        return np.asarray(self._aligned_before(cols) + np.searchsorted(self._hosts, cols, "right"))

    def is_residue(self, cols: Array) -> Array:
        return np.asarray(
            self._words[cols // 64] >> (cols % 64).astype(np.uint64) & np.uint64(1), bool
        )

    def positions(self, cols: Array) -> Array:
        """The number of the residue in each column; at a gap, that of the residue before."""
        count = self.count_before(cols) + self.is_residue(cols)
        return np.asarray(self.first + self.step * (count - 1))

    def _aligned_columns(self, indices: Array) -> Array:
        cols = (np.searchsorted(self._before, indices, "right") - 1) * 64
        for half in (32, 16, 8, 4, 2, 1):
            cols += half * (self._aligned_before(cols + half) <= indices)
        return np.asarray(cols)

    def columns(self, indices: Array) -> Array:
        """The column of each residue. That of an inserted one is the next, if there is any."""
        inserted, which, aligned = split_indices(indices, self._inserted)
        cols = np.empty(indices.shape, np.int64)
        cols[~inserted] = self._aligned_columns(aligned)
        cols[inserted] = self._hosts[which].clip(max=self._width - 1)
        return cols

    def sequenced(self) -> Span:
        """The columns from the first residue to the last."""
        if not self.aligned:
            return Span(0, 0)
        first, last = self._aligned_columns(np.array([0, self.aligned - 1])).tolist()
        return Span(first, last + 1)

    def indices_of(self, positions: Array) -> Array:
        return np.asarray((positions - self.first) * self.step)

    def column_of(self, position: int) -> int:
        index = (position - self.first) * self.step
        if not 0 <= index < self.length:
            last = self.first + self.step * (self.length - 1)
            raise AlignviewError(f"{quoted(self.name)} has positions {self.first:,} to {last:,}.")
        return int(self.columns(np.array([index]))[0])


@kept(16)
def numbering(store: Store, row: int) -> Numbering:
    rows, width = np.array([row]), store.shape[1]

    def compute() -> Pack:
        return Pack(residue_bits(lambda cols: store.row(row, cols), width))

    wide = width > KEPT_FROM_COLUMNS
    pack = store.sidecar.cache.get(f"numbering_{row}", compute) if wide else compute()
    name = split_header(store.header_texts(rows)[0])[0]
    return Numbering(name, width, pack.arrays, Insertions.of(store, rows).cols)
