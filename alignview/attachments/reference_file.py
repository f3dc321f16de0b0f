"""Reads a reference from FASTA or GenBank."""

import re
from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from alignview.attachments.attached import AttachOptions, lines_of
from alignview.attachments.genes import genbank
from alignview.attachments.reference import packed, warn_if_unlike
from alignview.core.errors import AlignviewError
from alignview.core.records import split_header
from alignview.core.residues import gap_mask
from alignview.formats import fasta
from alignview.formats.reading import Reading
from alignview.sequences.reference import OwnSequence
from alignview.store.packs import Pack
from alignview.store.reader import Store


def sequences(blocks: Iterator[str], reading: Reading) -> Iterator[tuple[str, bytes]]:
    """Each header, with its residues."""
    start = next(blocks, "")
    if genbank.looks_like(start):
        described = genbank.read(lines_of(chain([start], blocks)), reading)
        yield from ((each.name, each.residues.encode()) for each in described)
    elif re.match(r"(\s*[;#].*\n)*\s*>", start):
        reading.blocks = map(str.encode, chain([start], blocks))
        found: list[tuple[str, bytes]] = []
        for batch in fasta.read(reading):
            records = list(zip(map(bytes.decode, batch.headers), batch.residues, strict=True))
            if batch.continues:
                found[-1] = found[-1][0], found[-1][1] + records.pop(0)[1]
            found += records
            yield from found[:-1]
            del found[:-1]
        yield from found
    else:
        raise AlignviewError(f"{reading.name}: a reference must be FASTA or GenBank.")


def _only_sequence(blocks: Iterator[str], reading: Reading) -> tuple[str, bytes]:
    found = list(islice(sequences(blocks, reading), 2))
    if len(found) != 1:
        raise AlignviewError(
            f"{reading.name}: this holds several sequences, and a reference is one. "
            "If it is an alignment, open it from the library."
        )
    return split_header(found[0][0])[0], found[0][1]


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
