"""A sequence's features: which are proteins, what each is called, and where it lies."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from alignview.attachments.genes.carrier import Carrier
from alignview.attachments.genes.entries import Described, Entry, Segment
from alignview.attachments.genes.family import Family, extent
from alignview.attachments.genes.genetic_code import amino_acids, start_codons
from alignview.attachments.genes.joining import joined
from alignview.attachments.genes.kinds import MATURE, TRANSCRIPTS, code_of, may_code
from alignview.attachments.genes.naming import Names, plain_name, protein_names

_EXCEPTION = re.compile(r"pos:(?:complement\()?(\d{1,15})\.\.(\d{1,15})\)?,\s*aa:(\w+)")


@dataclass(slots=True)
class Model:
    entry: Entry
    #: In the carrier's residues.
    segments: list[Segment]
    protein: bool
    names: Names
    #: The index of a codon, the codon, and what it stands for there.
    exceptions: list[tuple[int, int, str]] = field(default_factory=list)

    def translation(self, carrier: Carrier) -> str:
        codons = carrier.codons(self.segments)
        letters = amino_acids(code_of(self.entry))[codons]
        for at, codon, letter in self.exceptions:
            letters[at] = ord(letter) if codons[at] == codon else letters[at]
        return letters.tobytes().decode()


def _is_protein(
    entry: Entry, located: list[Segment], family: Family, carrier: Carrier, has_cds: bool
) -> bool:
    if entry.type in ("CDS", *MATURE):
        return may_code(entry)
    if entry.type == "gene" and may_code(entry):
        parts = family.parts(entry)
        other = any(
            part.type in ("CDS", *MATURE)
            or (part.type.endswith("RNA") and part.type != "mRNA")
            or (part.type == "exon" and extent(part) != extent(entry))
            for part in parts
        )
        return not other and (not has_cds or carrier.is_open_frame(located, code_of(entry)))
    return entry.type == "feature" and carrier.is_open_frame(located, 1)


def _exceptions(model: Model, carrier: Carrier) -> Iterator[tuple[int, int, str]]:
    """Selenocysteine and the like, and an unusual start that the file itself reads as M."""
    entry, codons = model.entry, carrier.codons(model.segments)
    starts = start_codons(code_of(entry)) if entry.note("translation")[:1] == "M" else []
    if len(codons) and codons[0] in starts and amino_acids(code_of(entry))[codons[0]] != ord("M"):
        yield from ((0, codon, "M") for codon in starts)
    for first, last, name in _EXCEPTION.findall(entry.note("transl_except")):
        from Bio.SeqUtils import seq1

        order = np.concatenate(
            [np.arange(a, b)[:: -1 if back else 1] for a, b, back, _ in model.segments]
        )
        ends = carrier.numbering.indices_of(np.array([int(first), int(last)]))
        at = (np.flatnonzero(np.isin(order, ends)) - (model.segments[0].phase or 0)) // 3
        if len(at) and 0 <= at[0] < len(codons):
            yield int(at[0]), int(codons[at[0]]), "*" if name == "TERM" else seq1(name[:3]) or "X"


def build(described: Described, carrier: Carrier) -> tuple[list[Model], list[str]]:
    """The features to show, and the names of those that run past the carrier's residues."""
    entries = joined(described, carrier)
    family, has_cds = Family(entries), any(entry.type == "CDS" for entry in entries)
    circular = described.circular and described.length in (None, carrier.numbering.length)
    models, outside, seen = [], [], set()
    for entry in entries:
        name = plain_name(entry)
        located = carrier.located(entry.segments, circular)
        # A whole gene that runs on from the start shows that its sequence is a circle.
        around = None if located else carrier.located(entry.segments, True)
        if not located and not (around and carrier.is_open_frame(around, code_of(entry))):
            outside.append(name)
            continue
        located = located or around or []
        protein = _is_protein(entry, located, family, carrier, has_cds)
        # NCBI lists a mature peptide once for each polyprotein that yields it.
        key = entry.type, name, entry.note("product"), tuple(located)
        if key not in seen:
            seen.add(key)
            models.append(Model(entry, located, protein, Names([name])))
    proteins = [model for model in models if model.protein]
    named = protein_names([model.entry for model in proteins], family)
    for model, names in zip(proteins, named, strict=True):
        model.names = names
        model.exceptions = list(_exceptions(model, carrier)) if carrier.nucleotide else []
    return _without_repeats(models, family, has_cds), outside


def _without_repeats(models: list[Model], family: Family, has_cds: bool) -> list[Model]:
    """A gene, its transcript, its exons and its CDS would be several bars for one thing."""
    names = {model.names.choices[0] for model in models if model.protein}
    coding = [model.entry for model in models if model.protein]
    parents = {id(each) for entry in coding for each in family.ancestors(entry)}
    sole = Counter(id(family.gene_entry(entry)) for entry in coding if entry.type not in MATURE)

    def repeats(model: Model) -> bool:
        kind, name = model.entry.type, model.names.choices[0]
        if kind in TRANSCRIPTS:
            return name in names or id(model.entry) in parents
        if kind == "gene":
            return name in names or sole[id(model.entry)] == 1
        return has_cds and kind in ("exon", "start_codon", "stop_codon")

    return [model for model in models if model.protein or not repeats(model)]
