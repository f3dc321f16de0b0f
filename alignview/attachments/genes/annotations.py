"""The attachment of features: a file read, placed, checked and packed."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict
from itertools import chain
from typing import Any

import numpy as np

from alignview.attachments.attached import EXAMPLES, AttachOptions, lines_of, load
from alignview.attachments.genes import bed, genbank, gff
from alignview.attachments.genes.collecting import collect
from alignview.attachments.genes.entries import Described, Entry, Segment
from alignview.attachments.genes.features import packed
from alignview.attachments.genes.placing import Placement, place
from alignview.attachments.reference import default_reference, warn_if_unlike
from alignview.core.errors import AlignviewError, quoted
from alignview.formats.reading import Reading
from alignview.sequences.reference import OwnSequence
from alignview.store.packs import Pack
from alignview.store.reader import Store

_READERS = {"gff": gff.read, "genbank": genbank.read, "bed": bed.read}


def format_of(start: str) -> str | None:
    if genbank.looks_like(start):
        return "genbank"
    if re.search(
        r"(?m)^\s*(##gff-version|\S+\t[^\t]*\t[^\t]+\t\d+\t\d+\t\S+\t[-+.?]\t[012.])", start
    ):
        return "gff"
    lines = [
        line
        for line in start.split("\n", 20)[:20]
        if line.strip() and not line.startswith(("#", "track ", "browser "))
    ]
    spans = [re.match(r"\S+[ \t]+(\d{1,15})[ \t]+(\d{1,15})(\s|$)", line) for line in lines]
    return "bed" if spans and all(span and int(span[1]) <= int(span[2]) for span in spans) else None


def read(store: Store, blocks: Iterator[str], reading: Reading, options: AttachOptions) -> Pack:
    start = next(blocks)
    reader = _READERS[format_of(start[: 1 << 16]) or "bed"]
    sequences = [each for each in reader(lines_of(chain([start], blocks)), reading) if each.entries]
    if not sequences:
        raise AlignviewError(
            f"{reading.name}: there are no features here. Attach GFF3, GTF, GenBank or BED."
        )
    return _placed(store, sequences, reading, options.row)


def placed_again(store: Store, pack: Pack, reading: Reading) -> Pack:
    """Features that no row's name holds in place, for when the reference has changed."""
    sequences = [Described(**fields) for fields in json.loads(pack.arrays["source"].tobytes())]
    for described in sequences:
        given: list[Any] = described.entries
        described.entries = [
            Entry(each["type"], [Segment(*part) for part in each["segments"]], each["notes"])
            for each in given
        ]
    return _placed(store, sequences, reading, None)


def _placed(store: Store, sequences: list[Described], reading: Reading, row: str | None) -> Pack:
    reference = load(store, "reference")
    supplied = bool(reference and reference.about["supplied"])
    placements, named = place(store, sequences, reading, row, default_reference(store), supplied)
    first, used = placements[0], {id(each.described) for each in placements}
    if not named:
        _say_where(first, reading)
    elif better := first.better_on_columns():
        name = next(iter(Counter(better.whole_genes) - Counter(first.whole_genes)))
        reading.findings.warn(
            f"On {quoted(first.sequence.name)}, {quoted(name)} does not run from a start codon to "
            "its stop, as it does on the columns, so its frame may be shifted. If the alignment "
            "has no insertions, attach its reference and name no row."
        )
    rows = {each.sequence.row for each in placements} - {None}
    features = collect(placements, reading)
    extra = [each.name for each in sequences if id(each) not in used]
    report = {
        "features": len(features),
        "matched": len(rows),
        "placed_on": first.on,
        "sequence": first.sequence.name,
        "extra": len(extra),
        "extra_names": extra[:EXAMPLES],
    }
    pack = packed(features)
    arrays = pack.arrays | (
        first.sequence.arrays if isinstance(first.sequence, OwnSequence) else {}
    )
    if not named:
        arrays["source"] = np.frombuffer(
            json.dumps(list(map(asdict, sequences))).encode(), np.uint8
        )
    return Pack(arrays, pack.about | {"report": report})


def _say_where(placement: Placement, reading: Reading) -> None:
    name, sequence = placement.described.name, placement.sequence
    cause = "The file names no sequence" if name == "." else f"No row is named {quoted(name)}"
    if placement.on == "columns":
        why = "they translate cleanly" if placement.translations else "the lengths agree"
        reading.findings.warn(f"{cause}, so the features were placed on the columns, where {why}.")
    elif placement.on == "row":
        reading.findings.warn(
            f"{cause}, so the features were placed on the only row, {quoted(sequence.name)}."
        )
    elif placement.on == "genbank" and isinstance(sequence, OwnSequence):
        reading.findings.warn(
            f"{cause}, so the features were placed on the file's own sequence, which is as long "
            "as the alignment is wide."
        )
        warn_if_unlike(sequence, reading)
