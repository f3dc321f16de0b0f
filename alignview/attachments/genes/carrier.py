"""The sequence that a file's features are placed on."""

from functools import cached_property

import numpy as np

from alignview.attachments.genes.entries import Segment
from alignview.attachments.genes.genetic_code import (
    ATG,
    COMPLEMENTS,
    STOP,
    amino_acids,
    bases_of,
    codons_of,
)
from alignview.core.residues import Array, Cells
from alignview.sequences.insertions import Insertions
from alignview.sequences.reference import Numbered


class Carrier:
    def __init__(self, sequence: Numbered) -> None:
        self.sequence, self.numbering = sequence, sequence.numbering
        self.nucleotide = sequence.store.alphabet != "protein"

    @cached_property
    def _bases(self) -> Cells:
        cells = self.sequence.line(self.sequence.store.everything.cols)
        inserted = Insertions.parsed([self.sequence.insertion_text()])
        bases = bases_of(np.insert(cells, inserted.cols, inserted.letters))
        return np.asarray(bases[bases > 0])

    def located(self, segments: list[Segment], circular: bool = False) -> list[Segment] | None:
        """From the file's positions to the sequence's residues; None if they are not all there."""
        own, found = self.numbering, []
        for start, end, reverse, phase in segments:
            low, high = sorted(own.indices_of(np.array([start + 1, end])).tolist())
            # A row that is numbered downwards is the reverse complement of its sequence.
            reverse, size = reverse != (own.step < 0), high + 1 - low
            if low < 0 or size > own.length or high >= own.length * (2 if circular else 1):
                return None
            low %= own.length
            pieces = [(low, min(own.length, low + size)), (0, low + size - own.length)]
            pieces = [piece for piece in pieces if piece[0] < piece[1]][:: -1 if reverse else 1]
            found += [
                Segment(*pieces[0], reverse, phase),
                *(Segment(*p, reverse) for p in pieces[1:]),
            ]
        return found

    def codons(self, located: list[Segment]) -> Array:
        parts = (
            COMPLEMENTS[self._bases[start:end][::-1]] if reverse else self._bases[start:end]
            for start, end, reverse, _ in located
        )
        return codons_of(np.concatenate(list(parts))[located[0].phase or 0 :])

    def stops(self, located: list[Segment], code: int) -> Array:
        """Which codons are stops."""
        return np.asarray(amino_acids(code)[self.codons(located)] == STOP)

    def is_closed(self, located: list[Segment], code: int) -> bool:
        """Whether these are whole codons, of which the last is a stop."""
        size = sum(end - start for start, end, _, _ in located) - (located[0].phase or 0)
        return self.nucleotide and not size % 3 and bool(self.stops(located, code)[-1:].any())

    def is_open_frame(self, located: list[Segment], code: int) -> bool:
        """Whether they run from ATG to their only stop."""
        closed = self.is_closed(located, code)
        return bool(
            closed and self.codons(located)[0] == ATG and self.stops(located, code).sum() == 1
        )
