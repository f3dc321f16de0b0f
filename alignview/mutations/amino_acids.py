"""Amino-acid changes from a reference: one comparison for a row, a gene's list and the page."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from alignview.core.residues import GAP, Array, Cells
from alignview.core.spans import Span
from alignview.mutations.codons import Codons, of_proteins
from alignview.mutations.translation import (
    CHANGED,
    SAME,
    SYNONYMOUS,
    UNKNOWN,
    Translation,
    translate_singly,
)
from alignview.store.reader import Store

#: By byte. No change is named to or from an amino acid that is not certain.
_UNCERTAIN = np.isin(np.arange(256), list(b"XBZJ"))
_KINDS = np.array(["synonymous", "deletion", "insertion", "non-synonymous"], object)


class Change(NamedTuple):
    #: Its place in the protein, in the slots of `translation`.
    slot: int
    name: str
    kind: str
    col_start: int
    col_end: int

    def record(self) -> dict[str, Any]:
        return record_of(*self[1:])


def record_of(name: str, kind: str, col_start: int, col_end: int) -> dict[str, Any]:
    return {"name": name, "kind": kind, "col_start": col_start, "col_end": col_end}


@dataclass(frozen=True, slots=True)
class Comparison:
    letters: Cells
    #: For each row and codon.
    kinds: Cells
    #: Insertions and frameshifts, each with its line.
    others: list[tuple[int, Change]]


def _kinds(ours: Translation, theirs: Translation) -> Cells:
    kinds = np.where(ours.letters == theirs.letters, np.uint8(SAME), np.uint8(CHANGED))
    # GCN may be GCT, so only a base that cannot be the reference's makes a synonymous change.
    lines, at = np.nonzero((ours.codons != theirs.codons) & (kinds == SAME) & (ours.letters != GAP))
    shared = ours.codons[lines, at] & theirs.codons[0, at]
    differs = (shared & 0xF == 0) | (shared & 0xF0 == 0) | (shared & 0xF00 == 0)
    kinds[lines[differs], at[differs]] = SYNONYMOUS
    kinds[_UNCERTAIN.take(ours.letters)] = UNKNOWN
    kinds[:, _UNCERTAIN[theirs.letters[0]] | (theirs.states[0] > 0)] = UNKNOWN
    return np.where(ours.states, ours.states, kinds)


def _spanning(codons: Codons, start: int, end: int | None) -> tuple[int, int]:
    cols = codons.cols[start:end]
    return int(cols.min()), int(cols.max()) + 1


def substitutions(codons: Codons, at: Array, letters: Array) -> list[list[Any]]:
    """The changes that put these letters in these codons, as a list for each field of `Change`."""
    cols, gene, theirs = codons.cols[at], codons.name, codons.expected.letters[0, at]
    old, new = (part.astype(np.uint8).tobytes().decode() for part in (theirs, letters))
    numbers = (at + codons.first_number).tolist()
    names = [f"{gene}:{was}{n}{now}" for was, n, now in zip(old, numbers, new, strict=True)]
    kinds = _KINDS[np.select([theirs == letters, letters == GAP, theirs == GAP], [0, 1, 2], 3)]
    table = [kinds, cols.min(axis=1), cols.max(axis=1) + 1]
    return [(2 * at + 1).tolist(), names, *(part.tolist() for part in table)]


def _others(codons: Codons, ours: Translation, cols: Array) -> Iterator[tuple[int, Change]]:
    theirs, gene, before = codons.expected, codons.name, codons.first_number - 1
    known = {each.after: each.residues for each in theirs.insertions}
    for line, after, residues, first, last in ours.insertions:
        if (
            known.get(after) != residues
            and not theirs.states[0, max(0, after - 1) : after + 1].all()
        ):
            low, high = sorted(cols[[first, last]].tolist())
            name = f"{gene}:ins{before + after}:{residues}"
            yield line, Change(2 * after, name, "insertion", low, high + 1)
    # A reference that is not the gene's own sequence may have residues that have no number.
    for after, residues in known.items():
        flanks = max(0, after - 1), after + 1
        lacking: Array = np.asarray(~ours.states[:, slice(*flanks)].any(axis=1))
        lacking[[each.line for each in ours.insertions if each.after == after]] = False
        name = f"{gene}:del{before + after}:{residues}"
        change = Change(2 * after, name, "deletion", *_spanning(codons, *flanks))
        yield from ((line, change) for line in np.flatnonzero(lacking).tolist())

    def residue(at: int) -> str:
        return f"{chr(theirs.letters[0, at])}{before + at + 1}"

    shared, named = {each[1:] for each in theirs.frameshifts}, {}
    for line, start, end in ours.frameshifts:
        if (start, end) not in shared:
            if (start, end) not in named:
                name = f"{gene}:{residue(start)}{f'_{residue(end - 1)}' if end else ''}fs"
                named[start, end] = Change(
                    2 * start + 1, name, "frameshift", *_spanning(codons, start, end)
                )
            yield line, named[start, end]


def compare(codons: Codons, translated: tuple[Translation, Array]) -> Comparison:
    ours, cols = translated
    return Comparison(
        ours.letters, _kinds(ours, codons.expected), list(_others(codons, ours, cols))
    )


def compare_singly(codons: Codons, at: Array, found: Array) -> Comparison:
    """One line, of codons found at these indices where no indel reaches."""
    ours, whole = translate_singly(found[None], at, codons.rules), codons.expected
    theirs = Translation(whole.letters[:, at], whole.codons[:, at], whole.states[:, at])
    return Comparison(ours.letters, _kinds(ours, theirs), [])


def changes_at(codons: Codons, found: Comparison, at: Array) -> list[Change]:
    """One row's changes at these codons, with its insertions and frameshifts, in order."""
    changes = map(Change, *substitutions(codons, at, found.letters[0, at]))
    return sorted([*changes, *(change for _, change in found.others)])


def row_changes(store: Store, row: int, reference: int | None) -> Iterator[dict[str, Any]]:
    """A row's changes in every protein, apart from the synonymous."""
    names = set()
    for codons in of_proteins(store, reference):
        found = compare(codons, codons.translate(np.array([row])))
        for change in changes_at(codons, found, np.flatnonzero(found.kinds[0] == CHANGED)):
            # In attachments of format 1, proteins may share a name.
            if change.name not in names:
                names.add(change.name)
                yield change.record()


def translations(codons: Codons, rows: Array) -> Iterator[str]:
    for piece in Span(0, len(rows)).pieces(max(1, (1 << 22) // max(1, codons.cols.size))):
        letters = codons.translate(rows[piece.slice])[0].letters
        yield from (line.tobytes().decode() for line in letters)
