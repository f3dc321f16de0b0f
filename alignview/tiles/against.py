"""What a key says that rows are compared with: a reference, or whatever a translation is."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from alignview.core.residues import Array
from alignview.mutations.codons import Codons
from alignview.sequences.reference import Consensus, Reference
from alignview.store.pieces import groups
from alignview.store.reader import Store
from alignview.tiles import amino
from alignview.tiles.content import Levels, sequence_at

#: A frame is translated so many columns at a time.
FRAME_STRIP = 1 << 14


@dataclass(frozen=True, slots=True)
class Against:
    store: Store
    #: A row. The one after the last is the attached reference.
    row: int | None
    #: The frame or feature that is translated, as `amino` counts them.
    what: int | None
    code: int | None

    @classmethod
    def named(cls, store: Store, levels: Levels) -> "Against":
        """From the row plus 1, what is translated plus 1, and the code. 0 is none."""
        row, what, code = levels
        return cls(store, row - 1 if row else None, what - 1 if what else None, code or None)

    def codons(self, cols: Array) -> Codons | None:
        if self.what is None:
            return None
        row = None if self.row == self.store.shape[0] else self.row
        return amino.codons_near(self.store, self.what, row, self.code, cols)

    def translated(self, cols: Array) -> Iterator[tuple[slice, Codons]]:
        """The codons that may touch some ascending columns, each with those columns' places."""
        is_frame = self.what is not None and self.what < len(amino.FRAMES)
        for _, places, _ in groups(cols, FRAME_STRIP if is_frame else self.store.shape[1]):
            part = cols[places]
            codons = self.codons(part)
            if codons and part[0] < codons.hull.end and part[-1] >= codons.hull.start:
                yield places, codons

    @property
    def sequence(self) -> Reference:
        if (codons := self.codons(np.zeros(1, np.int64))) is not None:
            return codons.reference
        return Consensus(self.store) if self.row is None else sequence_at(self.store, self.row)
