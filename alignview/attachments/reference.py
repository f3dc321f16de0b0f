"""The reference that serves wherever no row is named: an attached sequence, or a default row."""

import numpy as np

from alignview.attachments.attached import load
from alignview.attachments.name_matching import row_named
from alignview.core.errors import quoted
from alignview.core.residues import STANDARD, canonical_table
from alignview.core.spec import Part
from alignview.formats.reading import Reading
from alignview.sequences.reference import Consensus, Numbered, OwnSequence, StoredRow
from alignview.store.packs import Pack
from alignview.store.reader import Store

#: Below this identity to the consensus, a reference is more likely shifted than distant.
LEAST_IDENTITY = {"dna": 0.5, "rna": 0.5, "protein": 0.15}


def warn_if_unlike(sequence: OwnSequence, reading: Reading) -> None:
    store, same, shared = sequence.store, 0, 0
    table, standard = canonical_table(store.alphabet), list(STANDARD[store.alphabet].encode())
    for cols in store.everything.cols.pieces(1 << 20):
        ours, theirs = table[sequence.line(cols)], Consensus(store).line(cols)
        both = np.isin(theirs, standard) & ~np.isin(ours, list(b"-NX"))
        same, shared = same + int((both & (ours == theirs)).sum()), shared + int(both.sum())
    if same < LEAST_IDENTITY[store.alphabet] * shared:
        reading.findings.warn(
            f"Only {same / shared:.0%} of {quoted(sequence.name)} agrees with the consensus. "
            "Check that the rows were aligned to it."
        )


def packed(sequence: Numbered, file: str, supplied: bool = False) -> Pack:
    """`supplied` is whether it came with annotations, and so gives way to the next ones'."""
    report = {"name": file, "sequence": sequence.name, "row": sequence.row}
    arrays = sequence.arrays if isinstance(sequence, OwnSequence) else {}
    return Pack(arrays, {"supplied": supplied, "report": report})


def of_row(store: Store, name: str) -> Pack:
    return packed(StoredRow(store, row_named(store, name, " Or name a file that exists.")), name)


def default_reference(store: Store) -> Numbered | None:
    if not (pack := load(store, "reference")):
        return None
    report = pack.about["report"]
    if report["row"] is not None:
        return StoredRow(store, report["row"])
    return OwnSequence(store, report["sequence"], pack.arrays)


def reference_for(store: Store, row: int | None) -> Numbered | None:
    return default_reference(store) if row is None else StoredRow(store, row)


def reference_in(store: Store, part: Part, key: str) -> Numbered:
    """The row that a rule names. Without one, or with true, it is the default reference."""
    unnamed = not part.has(key) or part.get(key) is True
    if unnamed and (found := default_reference(store)):
        return found
    return StoredRow(store, part.index(key, store.shape[0]))
