"""Reads a reference from FASTA or GenBank."""

import re
from collections.abc import Iterator
from itertools import chain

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
