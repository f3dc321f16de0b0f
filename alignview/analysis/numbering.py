"""A row's own, ungapped numbering."""

import re

import numpy as np

from alignview.errors import AlignviewError, quoted
from alignview.memory import kept
from alignview.records import split_header
from alignview.residues import Array, gap_mask
from alignview.spans import Span
from alignview.store.reader import Store
from alignview.store.sidecar import Pack

PIECE = 1 << 20
#: Narrower rows are read again sooner than a file of them is opened.
KEPT_FROM_COLUMNS = 1 << 20
_RANGE = re.compile(r"/(\d{1,15})-(\d{1,15})$")


class Numbering:
    """Turns columns into a row's positions and back, from one bit a column."""

    def __init__(self, store: Store, row: int) -> None:
        def compute() -> Pack:
            strips = Span(0, store.shape[1]).pieces(PIECE)
            filled = (~gap_mask(store.cells(Span(row, row + 1), cols)[0]) for cols in strips)
            bits = np.concatenate(
                [*(np.packbits(part, bitorder="little") for part in filled), np.zeros(16, np.uint8)]
            )
            words = bits[: len(bits) - len(bits) % 8].view("<u8")
            return Pack(
                {
                    "words": words,
                    "before": np.r_[0, np.cumsum(np.bitwise_count(words), dtype=np.int64)],
                }
            )

        wide = store.shape[1] > KEPT_FROM_COLUMNS
        pack = store.sidecar.cached(f"numbering_{row}", compute) if wide else compute()
        self._words, self._before = pack.arrays["words"], pack.arrays["before"]
        self.length = int(self._before[-1])
        self.name = split_header(store.header_texts(np.array([row]))[0])[0]
        named = _RANGE.search(self.name)
        #: The number of the first residue. A range that runs backwards counts down.
        self.first = int(named[1]) if named else 1
        self.step = -1 if named and int(named[2]) < self.first else 1

    def count_before(self, cols: Array) -> Array:
        below = (np.uint64(1) << (cols % 64).astype(np.uint64)) - np.uint64(1)
        return np.asarray(
            self._before[cols // 64] + np.bitwise_count(self._words[cols // 64] & below)
        )

    def is_residue(self, cols: Array) -> Array:
        return np.asarray(
            self._words[cols // 64] >> (cols % 64).astype(np.uint64) & np.uint64(1), bool
        )

    def positions(self, cols: Array) -> Array:
        """The number of the residue in each column; at a gap, that of the residue before."""
        return np.asarray(self.first + self.step * (self.count_before(cols + 1) - 1))

    def columns(self, indices: Array) -> Array:
        """The column of each residue, counted from 0."""
        word = np.searchsorted(self._before, indices, "right") - 1
        cols = word * 64
        for half in (32, 16, 8, 4, 2, 1):
            cols += half * (self.count_before(cols + half) <= indices)
        return np.asarray(cols)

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
    return Numbering(store, row)
