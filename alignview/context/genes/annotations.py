"""The attachment of features: a file read, placed, checked and packed."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import asdict
from itertools import chain, count
from typing import Any

import numpy as np

from alignview import progress
from alignview.analysis.reference import OwnSequence
from alignview.context.attached import EXAMPLES, AttachOptions, lines_of, load
from alignview.context.genes import bed, genbank, gff
from alignview.context.genes.entries import Described, Entry, Segment
from alignview.context.genes.features import Placed, packed
from alignview.context.genes.kinds import MATURE, TRANSCRIPTS, code_of
from alignview.context.genes.models import Model
from alignview.context.genes.placing import Placement, place
from alignview.context.reference import default_reference, warn_if_unlike
from alignview.errors import AlignviewError, counted, quoted
from alignview.formats.reading import Reading
from alignview.store.reader import Store
from alignview.store.sidecar import Pack

_READERS = {"gff": gff.read, "genbank": genbank.read, "bed": bed.read}


def format_of(start: str) -> str | None:
    if re.search(r"(?m)^LOCUS\s", start):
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
        name = next(name for name in better.whole_genes if name not in first.whole_genes)
        reading.findings.warn(
            f"On {quoted(first.sequence.name)}, {quoted(name)} does not run from a start codon to "
            "its stop, as it does on the columns, so its frame may be shifted. If the alignment "
            "has no insertions, attach its reference and name no row."
        )
    rows = {each.sequence.row for each in placements} - {None}
    features = _features(placements, reading)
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


def _feature(model: Model, placement: Placement) -> Placed:
    residues = np.array([segment[:2] for segment in model.segments])
    segments = placement.carrier.numbering.columns(residues - [0, 1]) + np.array([0, 1])
    return {
        "name": model.names.choices[0],
        "aliases": model.names.aliases,
        "gene": model.names.gene,
        "type": model.entry.type,
        "protein": model.protein,
        "row": placement.sequence.row,
        "reverse": model.segments[0].reverse,
        "strands": "".join("+-"[segment.reverse] for segment in model.segments),
        "residues": residues.tolist(),
        "segments": segments.tolist(),
        "col_start": int(segments.min()),
        "col_end": int(segments.max()),
        "phase": model.segments[0].phase or 0,
        "code": code_of(model.entry),
        "exceptions": model.exceptions,
    }


class _Shown:
    """The features so far. A gene that several rows annotate is the first row's alone."""

    def __init__(self) -> None:
        self.features: list[Placed] = []
        self._near: dict[object, list[Placed]] = defaultdict(list)
        self._names: set[str] = set()

    def _keys(self, feature: Placed, name: str) -> list[object]:
        stop = feature["reverse"], feature["col_start" if feature["reverse"] else "col_end"]
        return [(feature["protein"] or feature["type"], name), *[stop] * feature["protein"]]

    def _repeats(self, feature: Placed) -> bool:
        """It overlaps one of its name, or is a protein that nearly coincides with another."""
        for key, least in zip(self._keys(feature, feature["name"]), (0, 0.8), strict=False):
            for other in self._near[key]:
                starts, ends = ((feature[end], other[end]) for end in ("col_start", "col_end"))
                shared = min(ends) - max(starts)
                if other["row"] != feature["row"] and shared > least * (max(ends) - min(starts)):
                    return True
        return False

    def add(self, feature: Placed, choices: list[str]) -> bool:
        if self._repeats(feature):
            return False
        for key in self._keys(feature, feature["name"]):
            self._near[key].append(feature)
        if feature["protein"]:
            numbered = (f"{choices[0]}_{number}" for number in count(2))
            feature["name"] = next(n for n in chain(choices, numbered) if n not in self._names)
            self._names.add(feature["name"])
        self.features.append(feature)
        return True


def _gene_list(described: Described) -> frozenset[tuple[str, ...]] | None:
    """What a sequence has, if it has only named genes."""
    genes = [(e.type, e.note("gene", "Name"), e.note("product")) for e in described.entries]
    coding = ("gene", "CDS", "exon", *TRANSCRIPTS, *MATURE)
    return frozenset(genes) if all(kind in coding and name for kind, name, _ in genes) else None


def _features(placements: list[Placement], reading: Reading) -> list[Placed]:
    shown, lists = _Shown(), set()
    outside: list[str] = []
    stopped: list[tuple[str, str]] = []
    differing: list[tuple[str, str]] = []
    placements.reverse()
    while placements:
        # Each is let go of, with its sequence, once it is done.
        placement = placements.pop()
        progress.report(0)
        if (genes := _gene_list(placement.described)) and genes in lists:
            continue
        lists.add(genes)
        models, lost = placement.built
        translations, before = (
            {id(m): text for m, text in placement.translations},
            len(shown.features),
        )
        for model in sorted(models, key=lambda model: model.segments[0].start):
            feature, text = _feature(model, placement), translations.get(id(model))
            if shown.add(feature, model.names.choices) and text is not None:
                where = feature["name"], placement.sequence.name
                stopped += [where] * ("*" in text[:-1])
                differing += [where] * (not _agrees(text, model.entry.note("translation")))
        outside += lost
        if placement.other_length and len(shown.features) > before and not before:
            reading.findings.warn(
                f"The file describes {placement.described.length:,} residues, and "
                f"{quoted(placement.sequence.name)} has {placement.carrier.numbering.length:,}, "
                "so its positions may be shifted."
            )
    if outside:
        some = f"{counted(len(outside), 'feature')}, such as {quoted(outside[0])},"
        cause = f"{some} ran past the sequence's residues"
        if not shown.features:
            raise AlignviewError(f"{reading.name}: {cause}. Check that they are for this sequence.")
        reading.findings.warn(f"Left out: {cause}.")
    for faulty, fault in [
        (stopped, "has stops inside it"),
        (differing, "differs from the file's /translation"),
    ]:
        if faulty:
            (name, carrier), others = faulty[0], [quoted(name) for name, _ in faulty[1:EXAMPLES]]
            more = (
                f", as with {counted(len(faulty) - 1, 'other')} ({', '.join(others)})"
                if others
                else ""
            )
            reading.findings.warn(
                f"On {quoted(carrier)}, {quoted(name)} {fault}{more}. Check that the features are "
                "for that sequence, and their genetic code."
            )
    return shown.features


def _agrees(ours: str, given: str) -> bool:
    """An unknown agrees with anything, and a file may complete a last, partial codon."""
    ours, given = ours.removesuffix("*"), "".join(given.split()).upper().removesuffix("*")
    if not given or ours == given:
        return True
    pairs = zip(ours, given, strict=False)
    return len(given) - len(ours) in (0, 1) and all(a == b or "X" in (a, b) for a, b in pairs)
