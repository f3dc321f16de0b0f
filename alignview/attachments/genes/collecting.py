"""The features of all placed sequences: each gene once, under a name of its own, and checked."""

from collections import defaultdict
from itertools import chain, count

import numpy as np

from alignview.attachments.attached import EXAMPLES
from alignview.attachments.genes.entries import Described
from alignview.attachments.genes.features import Placed
from alignview.attachments.genes.kinds import MATURE, TRANSCRIPTS, code_of
from alignview.attachments.genes.models import Model
from alignview.attachments.genes.placing import Placement
from alignview.core.errors import AlignviewError, counted, quoted
from alignview.formats.reading import Reading
from alignview.runtime import progress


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

    def _keys(self, feature: Placed) -> list[object]:
        stop = feature["reverse"], feature["col_start" if feature["reverse"] else "col_end"]
        named = feature["protein"] or feature["type"], feature["name"]
        return [named, stop] if feature["protein"] else [named]

    def _repeats(self, feature: Placed) -> bool:
        """It overlaps one of its name, or is a protein that nearly coincides with another."""
        for key, least in zip(self._keys(feature), (0, 0.8), strict=False):
            for other in self._near[key]:
                starts, ends = ((feature[end], other[end]) for end in ("col_start", "col_end"))
                shared = min(ends) - max(starts)
                if other["row"] != feature["row"] and shared > least * (max(ends) - min(starts)):
                    return True
        return False

    def add(self, feature: Placed, choices: list[str]) -> bool:
        if self._repeats(feature):
            return False
        for key in self._keys(feature):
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


def collect(placements: list[Placement], reading: Reading) -> list[Placed]:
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
        translations = {id(model): text for model, text in placement.translations}
        is_first = not shown.features
        for model in sorted(models, key=lambda model: model.segments[0].start):
            feature, text = _feature(model, placement), translations.get(id(model))
            if shown.add(feature, model.names.choices) and text is not None:
                where = feature["name"], placement.sequence.name
                stopped += [where] * ("*" in text[:-1])
                differing += [where] * (not _agrees(text, model.entry.note("translation")))
        outside += lost
        if placement.other_length and is_first and shown.features:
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
