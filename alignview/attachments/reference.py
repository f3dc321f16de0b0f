"""The reference that serves wherever no row is named: an attached sequence, or a default row."""

import re
from collections.abc import Iterator
from itertools import chain

import numpy as np

from alignview.attachments.attached import AttachOptions, lines_of, load
from alignview.attachments.genes import genbank
from alignview.attachments.name_matching import row_named
from alignview.core.errors import AlignviewError, quoted
from alignview.core.records import split_header
from alignview.core.residues import STANDARD, canonical_table, gap_mask
from alignview.core.spec import Part
from alignview.formats import fasta
from alignview.formats.reading import Reading
from alignview.sequences.reference import Consensus, Numbered, OwnSequence, StoredRow
from alignview.store.reader import Store
from alignview.store.sidecar import Pack

#: Below this identity to the consensus, a reference is more likely shifted than distant.
LEAST_IDENTITY = {"dna": 0.5, "rna": 0.5, "protein": 0.15}


def _only_sequence(blocks: Iterator[str], reading: Reading) -> tuple[str, bytes]:
    start = next(blocks)
    if genbank.looks_like(start):
        described = genbank.read(lines_of(chain([start], blocks)), reading)
        found = [(each.name, each.residues.encode()) for each in described]
    elif re.match(r"(\s*[;#].*\n)*\s*>", start):
        reading.blocks, found = map(str.encode, chain([start], blocks)), []
        for batch in fasta.read(reading):
            names = (split_header(header.decode())[0] for header in batch.headers)
            records = list(zip(names, batch.residues, strict=True))
            if batch.continues:
                found[-1] = found[-1][0], found[-1][1] + records.pop(0)[1]
            if len(found := found + records) > 1:
                break
    else:
        raise AlignviewError(f"{reading.name}: a reference must be FASTA or GenBank.")
    if len(found) != 1:
        raise AlignviewError(
            f"{reading.name}: this holds several sequences, and a reference is one. "
            "If it is an alignment, open it from the library."
        )
    return found[0]


def read(store: Store, blocks: Iterator[str], reading: Reading, _: AttachOptions) -> Pack:
    name, residues = _only_sequence(blocks, reading)
    cells, width = np.frombuffer(residues, np.uint8), store.shape[1]
    if len(cells) != width or gap_mask(cells).all():
        length = len(cells) if len(cells) != width else 0
        raise AlignviewError(
            f"{reading.name}: the sequence is {length:,} long, and the alignment has {width:,} "
            "columns. Attach the one that the rows were aligned to, with its gaps if it has any."
        )
    sequence = OwnSequence.of(store, name or reading.name, cells)
    warn_if_unlike(sequence, reading)
    return packed(sequence, reading.name)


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
