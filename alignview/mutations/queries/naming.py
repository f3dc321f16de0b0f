"""The terms of a query that name a mutation, checked against the reference and the genes."""

import re
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property

import numpy as np

from alignview.attachments.genes.features import genes
from alignview.core.errors import AlignviewError, quoted
from alignview.core.residues import BASES, GAP, STANDARD, canonical
from alignview.mutations.codons import Codons, of_feature, of_proteins
from alignview.mutations.positions import Positions
from alignview.mutations.queries.criteria import (
    InCodon,
    InColumns,
    Inserted,
    Letters,
    Mutation,
    pattern_of,
)
from alignview.mutations.queries.fields import nearest
from alignview.mutations.queries.syntax import AmbiguityError, QueryError, Words, spelt
from alignview.runtime.limits import Limits, variable
from alignview.sequences.reference import Consensus, Reference

_GENE, _NUMBER = r"(?:(?P<gene>.+?)\s*:\s*)", r"(?P<number>[0-9]{1,15})"
_INSERTED = r":(?P<residues>[A-Z*?]+)"
_POINT = re.compile(rf"{_GENE}?(?P<was>[A-Z*-]?){_NUMBER}(?P<now>del|[A-Z*.-]?)", re.I)
_DELETION = re.compile(rf"del{_NUMBER}(?:-(?P<last>[0-9]{{1,15}}))?", re.I)
_INSERTIONS = [
    re.compile(rf"(?P<kind>ins)_{_GENE}?{_NUMBER}{_INSERTED}", re.I),
    re.compile(rf"{_GENE}?(?P<kind>ins|del(?<=:del)){_NUMBER}{_INSERTED}", re.I),
]
_FRAMESHIFT = re.compile(
    rf"{_GENE}(?P<was>[A-Z*-]){_NUMBER}(?P<last>_[A-Z*-][0-9]{{1,15}})?fs", re.I
)
_AMINO_ACIDS = STANDARD["protein"] + "UO*"
_BASES = set("ACGTU.-")
MOST_FIXES = 8


def _letters(was: str, now: str) -> Letters:
    return Letters(was, not now) if now in ("", ".") else Letters(now)


def _meant(was: str, number: int, now: str, right: str) -> list[str]:
    """With the reference's letter. A change to that letter may have been written backwards."""
    return [f"{right}{number}{each}" for each in ([was, "."] if now == right else [now])]


def _name(right: str, number: int, now: str) -> str:
    return f"{right}{number}{'.' if now == right else now}"


def _called(sequence: Reference) -> str:
    return sequence.name if isinstance(sequence, Consensus) else quoted(sequence.name)


class Namer:
    """Reads one term."""

    def __init__(self, positions: Positions, words: Words) -> None:
        self._positions, self._store, self._words = positions, positions.store, words
        self._alphabet = self._store.alphabet
        #: Likely slips that are no errors.
        self.doubts: list[QueryError] = []

    def _fault(self, cause: str, fixes: Sequence[str] = ()) -> QueryError:
        return QueryError(cause, self._words, list(map(spelt, fixes[:MOST_FIXES])))

    def _wrong(self, sequence: Reference, found: str, fixes: list[str]) -> QueryError:
        remedy = " or ".join(map(quoted, fixes[:3]))
        return self._fault(f"{_called(sequence)} has {found}. Write {remedy}.", fixes)

    def mutation(self) -> Mutation:
        text = self._words.text
        forms = [
            (_DELETION, self._deletion),
            *((pattern, self._insertion) for pattern in _INSERTIONS),
            (_FRAMESHIFT, self._frameshift),
            (_POINT, self._point),
        ]
        try:
            if len(parts := text.split()) > 1 and all(map(_POINT.fullmatch, parts)):
                joined = [f" {sign} ".join(parts) for sign in "&|"]
                raise QueryError(
                    "join mutations with & for all, or | for any.", self._words, joined
                )
            for pattern, read in forms:
                if match := pattern.fullmatch(text):
                    return read(match)
        except QueryError:
            raise
        except AlignviewError as error:
            if error.status != AlignviewError.status:
                raise
            raise self._fault(str(error)) from None
        example = "D614G" if self._alphabet == "protein" else "A23403G, 21765-, S:D614G"
        raise self._fault(
            f"this is no mutation. Write one as {example} or ins_214:GAG, "
            "or a field as country=Peru."
        )

    def _deletion(self, match: re.Match[str]) -> InColumns:
        numbers = int(match["number"]), int(match["last"] or match["number"])
        if abs(numbers[1] - numbers[0]) >= (most := Limits.from_environment().query_length):
            limit = f"{most:,} positions, which is the limit ({variable('query_length')})"
            raise self._fault(f"this spans more than {limit}. Name its ends instead.")
        first, last = sorted(map(self._positions.column_of, numbers))
        cols = np.arange(first, last + 1)
        if not len(cols := cols[self._positions.letters(cols) != GAP]):
            raise self._fault("the consensus has only gaps here, so nothing can be deleted.")
        return InColumns(match[0].lower(), cols, Letters("-"))

    def _insertion(self, match: re.Match[str]) -> Inserted | InCodon:
        number, residues = int(match["number"]), match["residues"].upper()
        if match["gene"]:
            gene, kind = self._gene(match["gene"]), f"{match['kind'].lower()}{number}:"
            at = self._codon(gene, max(1, number))
            return InCodon(f"{gene.name}:{kind}{residues}", gene, at, kind + pattern_of(residues))
        residues = "".join(canonical(letter, self._alphabet) for letter in residues)
        if odd := set(residues) - set(STANDARD[self._alphabet] + "?"):
            raise self._fault(f"{min(odd)} is not a standard residue. Write ? for any residues.")
        cols = np.array([self._positions.column_of(number)])
        end = self._positions.next_residue(int(cols[0]))
        if end == self._store.shape[1] or self._positions.letters(cols)[0] == GAP:
            against = _called(self._positions.sequence)
            raise self._fault(f"an insertion must lie between two residues of {against}.")
        return Inserted(f"ins_{number}:{residues}", np.arange(cols[0], end), pattern_of(residues))

    def _frameshift(self, match: re.Match[str]) -> InCodon:
        gene, number = self._gene(match["gene"]), int(match["number"])
        first = self._expected(gene, match["was"].upper(), number, "fs")
        if last := (match["last"] or "").upper():
            self._expected(gene, last[1], int(last[2:]), "fs")
        name = f"{first}{number}{last}fs"
        return InCodon(f"{gene.name}:{name}", gene, number - 1, pattern_of(name))

    def _point(self, match: re.Match[str]) -> InColumns | InCodon:
        was, number = match["was"].upper(), int(match["number"])
        now = match["now"].upper().replace("DEL", "-")
        if was == now != "" and (
            match["gene"] or (self._alphabet != "protein" and was not in _BASES)
        ):
            cause = f"this is every row with {now} there. For a silent change, name its base."
            self.doubts.append(self._fault(cause))
        if match["gene"]:
            return self._in_gene(self._gene(match["gene"]), was, number, now)
        if self._alphabet == "protein" or set(was + now) <= _BASES:
            return self._in_columns(was, number, now)
        # LAPIS would take 501Y for a doubtful base.
        fitting, may_be_base = self._fitting(was, number, now), not was and now in BASES
        if len(fitting) == 1 and not may_be_base:
            return fitting[0]
        if names := [spelt(each.name) for each in fitting[:MOST_FIXES]]:
            cause = f"{now} is no standard base" if may_be_base else f"{len(fitting):,} genes fit"
            cause += f". Name the gene, as in {' or '.join(names)}."
            raise AmbiguityError(cause, self._words, names)
        odd = min(set(was + now) - _BASES)
        if not self._proteins:
            raise self._fault(
                f"{odd} is not a base. For amino acids, attach the genes' annotations."
            )
        raise self._fault(
            f"{odd} is not a base, and no gene fits. Name one, to see what it has there."
        )

    def _in_columns(self, was: str, number: int, now: str) -> InColumns:
        was, now = (
            canonical(letter, self._alphabet) if letter.isalpha() else letter
            for letter in (was, now)
        )
        cols, known = np.array([self._positions.column_of(number)]), STANDARD[self._alphabet] + "-"
        right, place = chr(self._positions.letters(cols)[0]), f"{number:,}"
        if was not in ("", right):
            place = f"at {place}" if self._positions.name else f"in column {place}"
            fixes = _meant(was, number, now, right)
            fixes += [each.name for each in self._fitting(was, number, now)]
            raise self._wrong(self._positions.sequence, f"{right} {place}, not {was}", fixes)
        self._check_letters(right, now, known)
        return InColumns(_name(right, number, now), cols, _letters(right, now))

    def _check_letters(self, right: str, now: str, known: str) -> None:
        if now not in (*known, "", "."):
            raise self._fault(
                f"{now} is not a standard residue, and an unknown one is no mutation."
            )
        if right not in known and now in ("", "."):
            raise self._fault(
                "the reference is unknown here. Name the residue that rows should have."
            )

    @cached_property
    def _proteins(self) -> list[int]:
        return [] if self._alphabet == "protein" else genes(self._store).proteins

    def _gene(self, name: str) -> Codons:
        if self._alphabet == "protein":
            bare = re.sub(rf"{re.escape(name)}\s*:\s*", "", self._words.text, count=1)
            raise self._fault("this alignment is protein, so leave out the gene.", [bare])
        if not self._proteins:
            raise self._fault("no genes are attached. Attach annotations, such as a GFF3 file.")
        features = genes(self._store)
        try:
            index = features.meant_by(name)
        except AlignviewError as error:
            near = nearest(name, (features[at]["name"] for at in self._proteins))
            remedy = f" The nearest is {quoted(near[0])}." if near else ""
            fixes = [self._words.text.replace(name, each, 1) for each in near]
            raise self._fault(f"{error}{remedy}", fixes) from None
        if index not in self._proteins:
            raise self._fault(
                f"{quoted(name)} is not a protein. Name its bases by their positions."
            )
        return of_feature(self._store, index, self._positions.row, None)

    def _codon(self, gene: Codons, number: int) -> int:
        if not 1 <= number <= len(gene):
            raise self._fault(f"{quoted(gene.name)} has codons 1 to {len(gene):,}.")
        return number - 1

    def _expected(self, gene: Codons, was: str, number: int, now: str) -> str:
        right = chr(gene.expected.letters[0, self._codon(gene, number)])
        if was not in ("", right):
            fixes = [f"{gene.name}:{each}" for each in _meant(was, number, now, right)]
            place = f"{number:,} of {quoted(gene.name)}"
            raise self._wrong(gene.reference, f"{right} at {place}, not {was}", fixes)
        return right

    def _in_gene(self, gene: Codons, was: str, number: int, now: str) -> InCodon:
        right, at = self._expected(gene, was, number, now), number - 1
        if gene.expected.states[0, at] or right not in _AMINO_ACIDS + "-":
            raise self._fault("the reference's codon is unknown here. Name its bases instead.")
        self._check_letters(right, now, _AMINO_ACIDS + "-")
        return InCodon(f"{gene.name}:{_name(right, number, now)}", gene, at, _letters(right, now))

    def _fitting(self, was: str, number: int, now: str) -> list[InCodon]:
        found: dict[str, InCodon] = {}
        for gene in of_proteins(self._store, self._positions.row):
            with suppress(QueryError):
                found.setdefault(gene.name, self._in_gene(gene, was, number, now))
        return list(found.values())
