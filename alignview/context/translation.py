"""Amino acids for a coding feature or a frame, and how they differ from a reference's."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, partial
from itertools import product
from typing import Any

import numpy as np

from alignview.analysis.gather import gather
from alignview.analysis.numbering import numbering
from alignview.analysis.scan import bands, scan
from alignview.context.annotations import Placed, genes
from alignview.errors import AlignviewError, quoted
from alignview.matrix import Matrix
from alignview.memory import kept
from alignview.residues import GAP, Array, Cells, canonical_table
from alignview.spans import Span
from alignview.store.reader import Store

_CODES = "ACGTRYSWKMBDHVN-"
_COMPLEMENTS = np.array([_CODES.index(code) for code in "TGCAYRSWMKVHDBN-"])
SAME, SYNONYMOUS, CHANGED, UNKNOWN = range(4)
#: No change is named to an amino acid that is not certain.
_UNCERTAIN = list(b"XBZJ")


def genetic_codes() -> dict[int, str]:
    from Bio.Data import CodonTable

    return {number: table.names[0] for number, table in CodonTable.unambiguous_dna_by_id.items()}


@cache
def _amino_acids(code: int) -> Cells:
    """By codon. Three gaps are a gap, and one or two make the codon unknown."""
    from Bio.Data import CodonTable

    if code not in genetic_codes():
        raise AlignviewError(f"There is no NCBI genetic code {code}. Use 1 for the standard one.")
    table = CodonTable.ambiguous_dna_by_id[code]

    def amino_acid(codon: str) -> str:
        if "-" in codon:
            return "-" if codon == "---" else "X"
        try:
            return str(table.forward_table[codon])
        except (KeyError, CodonTable.TranslationError):
            return "*" if codon in table.stop_codons else "X"

    letters = (amino_acid("".join(codon)) for codon in product(_CODES, repeat=3))
    return np.frombuffer("".join(letters).encode(), np.uint8)


@cache
def _base_codes() -> Array:
    codes = np.full(256, _CODES.index("N"), np.uint16)
    codes[list(_CODES.encode())] = range(len(_CODES))
    return codes.take(canonical_table("dna"))


@dataclass(frozen=True, slots=True)
class Codons:
    name: str
    #: The store's three columns of each codon, in the order of reading.
    cols: Array
    #: Each codon's number, from 1.
    numbers: Array
    reverse: bool
    code: int
    #: The row that differences are from; None is the consensus.
    reference: int | None

    def only(self, chosen: Array) -> "Codons":
        return Codons(
            self.name,
            self.cols[chosen],
            self.numbers[chosen],
            self.reverse,
            self.code,
            self.reference,
        )

    def _encoded(self, cells: Cells) -> Array:
        bases = _base_codes().take(cells)
        bases = _COMPLEMENTS.take(bases) if self.reverse else bases
        return np.asarray(bases[..., 0] * 256 + bases[..., 1] * 16 + bases[..., 2])

    def translate(self, store: Store, rows: Array) -> tuple[Cells, Cells, Cells]:
        """The rows' amino acids, the reference's, and the kind of each difference."""
        if store.alphabet == "protein":
            raise AlignviewError("This alignment is protein already, so it cannot be translated.")
        cols, places = np.unique(self.cols, return_inverse=True)
        places = places.reshape(self.cols.shape)
        if self.reference is not None or not len(cols):
            line = gather(store, np.array([self.reference or 0]), cols)[0]
        else:
            line = store.consensus(Span(int(cols[0]), int(cols[-1]) + 1))[cols - cols[0]]
        ours, theirs = (
            self._encoded(gather(store, rows, cols)[:, places]),
            self._encoded(line[places]),
        )
        amino, expected = _amino_acids(self.code).take(ours), _amino_acids(self.code).take(theirs)
        kinds = np.where(amino == expected, ours != theirs, CHANGED).astype(np.uint8)
        kinds[np.isin(amino, _UNCERTAIN) | np.isin(expected, _UNCERTAIN)] = UNKNOWN
        return amino, expected, kinds


def of_feature(store: Store, feature: Placed, reference: int | None, code: int | None) -> Codons:
    order = -1 if feature["reverse"] else 1
    residues = np.concatenate([np.arange(*span)[::order] for span in feature["residues"]])
    residues = residues[feature["phase"] :]
    cols = (
        numbering(store, feature["row"]).columns(residues[: len(residues) // 3 * 3]).reshape(-1, 3)
    )
    compared = feature["row"] if reference is None else reference
    numbers = np.arange(1, len(cols) + 1)
    return Codons(
        feature["name"], cols, numbers, feature["reverse"], code or feature["code"], compared
    )


@kept(16)
def _of_index(
    store: Store, index: int, reference: int | None, code: int | None, _stamp: object
) -> Codons:
    if not 0 <= index < len(genes(store)):
        raise AlignviewError(
            "There is no such feature. Attach annotations, and look it up by name."
        )
    return of_feature(store, genes(store)[index], reference, code)


def of_index(store: Store, index: int, reference: int | None, code: int | None) -> Codons:
    return _of_index(store, index, reference, code, store.sidecar.stamp("annotations"))


def of_named(store: Store, what: str | int, reference: int | None, code: int | None) -> Codons:
    """The codons of the feature that has this name or index."""
    if isinstance(what, str):
        features = genes(store)
        found = [
            at for at in features.named(what, 1) if features[at]["name"].lower() == what.lower()
        ]
        if not found:
            raise AlignviewError(f"No attached feature is named {quoted(what)}.")
        what = found[0]
    return of_index(store, what, reference, code)


def of_frame(
    store: Store, frame: int, cols: Span, reference: int | None, code: int | None
) -> Codons:
    """A frame's codons that touch some columns. They are the reference's, if there is one."""
    if not 1 <= abs(frame) <= 3:
        raise AlignviewError("A frame is 1, 2 or 3, or -1, -2 or -3 for the reverse strand.")
    own = None if reference is None else numbering(store, reference)
    ends = np.array([cols.start, cols.end])
    length = own.length if own else store.shape[1]
    first, last = own.count_before(ends) if own else ends
    first, last = (length - last, length - first) if frame < 0 else (first, last)
    offset = abs(frame) - 1
    codons = np.arange(
        max(0, (first - offset) // 3), min((length - offset) // 3, -(-(last - offset) // 3))
    )
    residues = offset + 3 * codons[:, None] + np.arange(3)
    residues = length - 1 - residues if frame < 0 else residues
    return Codons(
        f"frame{frame:+d}",
        own.columns(residues) if own else residues,
        codons + 1,
        frame < 0,
        code or 1,
        reference,
    )


def _change(codons: Codons, at: int, was: int, now: int) -> dict[str, Any]:
    return {
        "name": f"{codons.name}:{chr(was)}{codons.numbers[at]}{chr(now)}",
        "kind": "synonymous" if was == now else "deletion" if now == GAP else "non-synonymous",
        "col_start": int(codons.cols[at].min()),
        "col_end": int(codons.cols[at].max()) + 1,
    }


def row_changes(store: Store, row: int, reference: int | None) -> Iterator[dict[str, Any]]:
    """A row's amino-acid changes in every CDS."""
    features = genes(store)
    for index in features.coding.tolist() if store.alphabet != "protein" else []:
        codons = of_feature(store, features[index], reference, None)
        [amino], expected, [kinds] = codons.translate(store, np.array([row]))
        for at in np.flatnonzero(kinds == CHANGED).tolist():
            yield _change(codons, at, expected[at], amino[at])


def _band_changes(
    codons: Codons, rows: Array, matrix: Matrix, band: Span
) -> Counter[tuple[int, int, int]]:
    amino, expected, kinds = codons.translate(
        matrix.base, rows[slice(*np.searchsorted(rows, [band.start, band.end]))]
    )
    lines, places = np.nonzero((kinds == CHANGED) | (kinds == SYNONYMOUS))
    keys, counts = np.unique(places * 256 + amino[lines, places], return_counts=True)
    return Counter(
        {
            (key >> 8, int(expected[key >> 8]), key & 255): count
            for key, count in zip(keys.tolist(), counts.tolist(), strict=True)
        }
    )


def tallied_changes(matrix: Matrix, codons: Codons) -> list[dict[str, Any]]:
    """Every change in these codons among a view's rows, commonest first."""
    store, total = matrix.base, Counter[tuple[int, int, int]]()
    rows = np.sort(matrix.store_rows(np.arange(matrix.shape[0])))
    for _, more in scan(
        store, partial(_band_changes, codons, rows), bands(store, 4 * codons.cols.size)
    ):
        total.update(more)
    ranked = sorted(total.items(), key=lambda item: (-item[1], item[0]))
    return [_change(codons, *key) | {"rows": count} for key, count in ranked]
