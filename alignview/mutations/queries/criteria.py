"""What a query's terms ask of a row. Each says which rows match, and which cover its site."""

import re
from dataclasses import dataclass
from fnmatch import fnmatchcase

import numpy as np

from alignview.core.residues import Array
from alignview.mutations.codons import Codons
from alignview.mutations.sites import Sites

Verdict = tuple[Array, Array]


@dataclass(frozen=True, slots=True)
class Letters:
    """One letter; or with `other`, any but that one."""

    letter: str
    other: bool = False

    def judge(self, found: Array) -> Verdict:
        covered, same = found > 0, found == ord(self.letter)
        return covered & ~same if self.other else same, covered


@dataclass(frozen=True, slots=True)
class InColumns:
    """The same in each of some columns."""

    name: str
    cols: Array
    letters: Letters

    def judge(self, sites: Sites) -> Verdict:
        verdicts = (self.letters.judge(sites.residues(col)) for col in self.cols.tolist())
        matched, covered = next(verdicts)
        for more in verdicts:
            matched, covered = matched & more[0], covered & more[1]
        return matched, covered


@dataclass(frozen=True, slots=True)
class Inserted:
    name: str
    #: The column of the residue that it follows, and those up to the reference's next.
    cols: Array
    #: Residues, where "*" stands for any number of them.
    pattern: str

    def judge(self, sites: Sites) -> Verdict:
        texts, which = sites.insertions((int(self.cols[0]), int(self.cols[-1]) + 1))
        fitting = [bool(text) and fnmatchcase(text, self.pattern) for text in texts]
        return np.take(fitting, which), sites.residues(int(self.cols[0])) > 0


@dataclass(frozen=True, slots=True)
class InCodon:
    name: str
    gene: Codons
    at: int
    #: Or else a pattern for the name of an insertion or a frameshift, as `Inserted` has.
    wanted: Letters | str

    @property
    def cols(self) -> Array:
        return np.sort(self.gene.cols[self.at])

    def judge(self, sites: Sites) -> Verdict:
        letters, models, others = sites.genes[self.gene]
        if isinstance(self.wanted, Letters):
            return self.wanted.judge(letters[self.at])
        own = {name: name.removeprefix(f"{self.gene.name}:") for name in others}
        # As among bases, a wildcard stands for no unknown residue.
        sure = (name for name in others if "X" in self.wanted or "X" not in own[name])
        lines = [others[name] for name in sure if fnmatchcase(own[name], self.wanted)]
        matched = np.isin(models, np.concatenate([[], *lines]))
        # A frameshift leaves its own codon unread.
        return matched, matched | (letters[self.at] > 0)


@dataclass(frozen=True, slots=True)
class InField:
    field: str
    #: For each of the field's texts, and last for rows that have none.
    by_code: Array


def pattern_of(residues: str) -> str:
    """LAPIS writes "?" for any number of residues, and a stop is itself."""
    return re.sub(r"\?+", "*", residues.replace("*", "[*]"))


Mutation = InColumns | Inserted | InCodon
