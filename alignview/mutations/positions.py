"""What mutations are named against: a reference by its positions, or the consensus by column."""

import numpy as np

from alignview.attachments.reference import reference_for
from alignview.core.errors import AlignviewError, quoted
from alignview.core.residues import Array, Cells, canonical_table
from alignview.mutations.ends import first_in_cells, reader_of
from alignview.sequences.reference import Consensus
from alignview.store.reader import Store


class Positions:
    def __init__(self, store: Store, row: int | None) -> None:
        self.store, self.row, self._numbered = store, row, reference_for(store, row)
        self.sequence = self._numbered or Consensus(store)
        #: None for the consensus.
        self.name = self._numbered.name if self._numbered else None

    def letters(self, cols: Array) -> Cells:
        return canonical_table(self.store.alphabet).take(self.sequence.cells(cols))

    def numbers(self, cols: Array) -> Array:
        return self._numbered.numbering.positions(cols) if self._numbered else cols + 1

    def column_of(self, number: int) -> int:
        if not self._numbered:
            if not 1 <= number <= self.store.shape[1]:
                width = self.store.shape[1]
                raise AlignviewError(f"with no reference, numbers are columns: 1 to {width:,}.")
            return number - 1
        numbering = self._numbered.numbering
        cols = np.array([numbering.column_of(number)])
        if not numbering.is_residue(cols)[0] or self.numbers(cols)[0] != number:
            raise AlignviewError(
                f"{quoted(numbering.name)} has this residue in an A3M insertion, which lies in no "
                "column. Choose another reference."
            )
        return int(cols[0])

    def next_residue(self, column: int) -> int:
        """The first column after one in which the sequence has a residue, or else the width."""
        read = reader_of(self.sequence)
        return int(first_in_cells(read, np.zeros(1, int), column + 1, self.store.shape[1])[0])
