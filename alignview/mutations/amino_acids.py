"""Amino-acid changes from a reference: one comparison for a row, a gene's list and the page."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from alignview.attachments.genes.features import genes
from alignview.core.residues import GAP, Array, Cells
from alignview.core.spans import Span
from alignview.mutations.codons import Codons, of_feature
from alignview.mutations.translation import CHANGED, SAME, SYNONYMOUS, UNKNOWN, Translation
from alignview.store.reader import Matrix, Store
from alignview.store.scan import scan_rows

#: By byte. No change is named to or from an amino acid that is not certain.
_UNCERTAIN = np.isin(np.arange(256), list(b"XBZJ"))


class Change(NamedTuple):
    #: Its place in the protein, in the slots of `translation`.
    slot: int
    name: str
    kind: str
    col_start: int
    col_end: int

    def record(self) -> dict[str, Any]:
        return {key: value for key, value in self._asdict().items() if key != "slot"}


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


def _substitution(codons: Codons, at: int, now: int) -> Change:
    was = int(codons.expected.letters[0, at])
    kind = "deletion" if now == GAP else "insertion" if was == GAP else "non-synonymous"
    name = f"{codons.name}:{chr(was)}{codons.first_number + at}{chr(now)}"
    return Change(
        2 * at + 1, name, "synonymous" if was == now else kind, *_spanning(codons, at, at + 1)
    )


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


def row_changes(store: Store, row: int, reference: int | None) -> Iterator[dict[str, Any]]:
    """A row's changes in every protein, apart from the synonymous."""
    names = set()
    for index in genes(store).proteins if store.alphabet != "protein" else []:
        codons = of_feature(store, index, reference, None)
        found = compare(codons, codons.translate(np.array([row])))
        changed = np.flatnonzero(found.kinds[0] == CHANGED).tolist()
        changes = [_substitution(codons, at, int(found.letters[0, at])) for at in changed]
        for change in sorted(changes + [change for _, change in found.others]):
            # In attachments of format 1, proteins may share a name.
            if change.name not in names:
                names.add(change.name)
                yield change.record()


def _changes(codons: Codons, _: Store, rows: Array) -> Counter[Change | int]:
    """A substitution is counted as a number, of its codon and its letter."""
    tally = Counter[Change | int]()
    for piece in Span(0, len(rows)).pieces(max(256, (1 << 20) // max(1, codons.cols.size))):
        found = compare(codons, codons.translate(rows[piece.slice]))
        lines, places = np.nonzero((found.kinds == CHANGED) | (found.kinds == SYNONYMOUS))
        keys, counts = np.unique(places * 256 + found.letters[lines, places], return_counts=True)
        tally.update(dict(zip(keys.tolist(), counts.tolist(), strict=True)))
        tally.update(change for _, change in found.others)
    return tally


def tallied_changes(matrix: Matrix, codons: Codons) -> list[dict[str, Any]]:
    """Every change in these codons among a view's rows, commonest first."""
    store, total = matrix.base, Counter[Change | int]()
    rows = np.sort(matrix.store_rows(np.arange(matrix.shape[0])))
    cols = Span(int(codons.cols.min(initial=store.shape[1])), int(codons.cols.max(initial=0)) + 1)
    for _, more in scan_rows(
        store, partial(_changes, codons), rows, cols if len(codons) else Span(0, 0)
    ):
        total.update(more)
    # One insertion may lie in different columns in different rows.
    by_name: dict[str, Change] = {}
    counts = Counter[str]()
    for key, count in total.most_common():
        change = _substitution(codons, *divmod(key, 256)) if isinstance(key, int) else key
        by_name.setdefault(change.name, change)
        counts[change.name] += count
    ranked = sorted(by_name.values(), key=lambda change: (-counts[change.name], change))
    return [change.record() | {"rows": counts[change.name]} for change in ranked]


def translations(codons: Codons, rows: Array) -> Iterator[str]:
    for piece in Span(0, len(rows)).pieces(max(1, (1 << 22) // max(1, codons.cols.size))):
        letters = codons.translate(rows[piece.slice])[0].letters
        yield from (line.tobytes().decode() for line in letters)
