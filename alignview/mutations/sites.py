"""What rows have at chosen sites: residues, insertions and amino acids, from one reading."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cache, cached_property

import numpy as np

from alignview.core.records import parse_insertions
from alignview.core.residues import GAP, STANDARD, Array, Cells, canonical_table, gap_mask
from alignview.core.runs import Runs
from alignview.core.sequenced import sequenced
from alignview.core.spans import Span
from alignview.mutations.codon_letters import CodonLetters, codon_letters, may_shift
from alignview.mutations.codons import Codons
from alignview.mutations.ends import sequenced_in_store
from alignview.store.pieces import pieces
from alignview.store.reader import Store

#: The cells of one reading.
MOST_CELLS = 1 << 23


@cache
def _covering(alphabet: str) -> Cells:
    """By byte: the standard residue or the gap, and 0 for an unknown."""
    letters = canonical_table(alphabet)
    return letters * np.isin(letters, list(f"{STANDARD[alphabet]}-".encode()))


def columns_read(cols: Array, genes: Mapping[Codons, Array]) -> Array:
    """All that decide the effort of a reading."""
    return np.unique(np.concatenate([cols, *(gene.cols.reshape(-1) for gene in genes)]))


def batches(rows: Array, cols: Array) -> list[slice]:
    size = max(1, MOST_CELLS // max(1, len(cols)))
    return [part.slice for part in Span(0, len(rows)).pieces(size)]


class Sites:
    def __init__(
        self, store: Store, rows: Array, cols: Array, genes: Mapping[Codons, Array] | None = None
    ) -> None:
        """Rows and columns ascend. `genes` has codons by index.

        `cols` must hold those codons' columns, and all that lie `between` the genes' own.
        """
        self._store, self._rows, self._cols, genes = store, rows, cols, genes or {}
        self._cells = cells = np.empty((len(rows), len(cols)), np.uint8)
        #: Where each row is sequenced, if it has a gap here.
        self._ends, as_runs = np.zeros((2, len(rows)), np.int64), np.zeros(len(rows), bool)
        shifting = {gene: np.empty(len(rows), bool) for gene in genes}
        for lines, strip, content in pieces(store, rows, cols, whole_runs=True):
            if not isinstance(content, Runs):
                cells[lines, strip.slice] = content
                continue
            as_runs[lines] = True
            if len(gapped := _filled(gap_mask(content.in_columns(cols).cells(cells[lines])))):
                self._ends[:, lines.start + gapped] = sequenced(content, gapped)
            for gene, mask in shifting.items():
                mask[lines] = may_shift(gene, rows[lines], content)
        gapped = _filled(gap_mask(cells))
        if len(gapped := gapped[~as_runs[gapped]]):
            self._ends[:, gapped] = sequenced_in_store(store, rows[gapped])
        self.genes: dict[Codons, CodonLetters] = {}
        for gene, mask in shifting.items():
            mask[~as_runs] = may_shift(gene, rows[~as_runs], None)
            mask[_filled(~gap_mask(self._written(gene.between)))] = True
            codons = self._written(gene.cols[genes[gene]])
            self.genes[gene] = codon_letters(gene, rows, genes[gene], codons, mask)

    def _written(self, cols: Array) -> Cells:
        return self._cells.take(np.searchsorted(self._cols, cols), axis=1)

    def residues(self, column: int) -> Cells:
        """Each row's standard residue or inner gap, and 0 where it does not cover the site."""
        cells = self._cells[:, np.searchsorted(self._cols, column)]
        found = _covering(self._store.alphabet).take(cells)
        gaps = np.flatnonzero(found == GAP)
        firsts, ends = self._ends.take(gaps, axis=1)
        found[gaps[(column < firsts) | (column >= ends)]] = 0
        return found

    @cached_property
    def _between_columns(self) -> dict[int, dict[int, str]]:
        """A3M insertions, by the column that they precede and then by line."""
        found: dict[int, dict[int, str]] = defaultdict(dict)
        if self._store.insertions:
            for line, text in enumerate(self._store.insertion_texts(self._rows)):
                for column, residues in parse_insertions(text):
                    found[column][line] = residues
        return found

    def insertions(self, flanks: tuple[int, int]) -> tuple[list[str], Array]:
        """The distinct residues that rows have between two columns, and which each row has.

        The first text is empty. It is also for rows that are unknown there or in the first column.
        """
        alphabet, (left, right) = self._store.alphabet, flanks
        cells = self._written(np.arange(left + 1, right))
        between = {col: self._between_columns.get(col, {}) for col in range(left + 1, right + 1)}
        texts, which = {"": 0}, np.zeros(len(cells), np.intp)

        def number(written: bytes) -> int:
            text = written.translate(_covering(alphabet).tobytes()).replace(b"-", b"")
            return 0 if b"\0" in text else texts.setdefault(text.decode(), len(texts))

        if len(lines := _filled(~gap_mask(cells))):
            distinct, places = np.unique(
                cells[lines].view(f"V{cells.shape[1]}"), return_inverse=True
            )
            which[lines] = np.take(
                [number(each.tobytes()) for each in distinct], places.reshape(-1)
            )
        for line in {line for owners in between.values() for line in owners}:
            parts = zip(
                between.values(), cells[line].tobytes().decode("latin-1") + "-", strict=True
            )
            which[line] = number("".join(own.get(line, "") + cell for own, cell in parts).encode())
        return list(texts), which * (self.residues(left) > 0)


def _filled(mask: Array) -> Array:
    """The lines that have any true cell. Short lines make `any` slow."""
    lines = np.flatnonzero(mask) // max(1, mask.shape[1])
    return lines[np.diff(lines, prepend=-1) > 0]
