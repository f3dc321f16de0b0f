"""The mutations of a view's rows, each with its count and coverage; and those of other rows."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, Literal

import numpy as np

from alignview.core.errors import AlignviewError
from alignview.core.residues import GAP, STANDARD, Array
from alignview.core.spans import Span
from alignview.core.spec import Part, short_id
from alignview.mutations import inserted
from alignview.mutations.amino_acids import substitutions
from alignview.mutations.codons import Codons, of_proteins
from alignview.mutations.coverage import covering_counts
from alignview.mutations.positions import Positions
from alignview.mutations.tally import tallied
from alignview.runtime import progress
from alignview.runtime.limits import check_records
from alignview.store.reader import Matrix
from alignview.views.view import STRIP, rest_of

Record = dict[str, Any]
USUAL_PROPORTION = 0.05


def _record(name: str, start: int, end: int, counts: list[int], coverage: list[int]) -> Record:
    ours, *other = (
        {"count": count, "coverage": rows, "proportion": count / rows if rows else None}
        for count, rows in zip(counts, coverage, strict=True)
    )
    record = {"name": name, **ours, "col_start": start, "col_end": end}
    return record | {"other": other[0]} if other else record


def _common(counts: Array, coverage: Array, least: float) -> Array:
    """The first axis of both is the sets of rows, of which one is enough."""
    return np.asarray(((counts > 0) & (counts / np.maximum(coverage, 1) >= least)).any(axis=0))


def _in_columns(counts: Array, positions: Positions, cols: Span, least: float) -> Iterator[Record]:
    symbols = f"{STANDARD[positions.store.alphabet]}-"
    coverage, theirs = counts.sum(axis=1), positions.letters(cols.indices)
    codes = np.frombuffer(symbols.encode(), np.uint8)
    named = _common(counts, coverage[:, None], least) & (codes[:, None] != theirs)
    at, lines = np.nonzero((named & np.isin(theirs, codes[:-1])).T)
    check_records(len(at), "Raise the least proportion.")
    fields = [theirs[at], positions.numbers(cols.start + at), lines, cols.start + at]
    fields += [counts[:, lines, at].T, coverage[:, at].T]
    for was, number, line, col, *figures in zip(*(each.tolist() for each in fields), strict=True):
        yield _record(f"{chr(was)}{number}{symbols[line]}", col, col + 1, *figures)


def _insertions(
    sides: Sequence[Matrix], counts: Array, positions: Positions, cols: Span, least: float
) -> Iterator[Record]:
    flanks, coverage = inserted.places(positions, cols), counts.sum(axis=1)
    if not positions.store.insertions:
        # No insertion is commoner than all the residues in its columns.
        before = np.cumsum(counts[:, :-1].sum(axis=1), axis=1)
        left, right = flanks.T - cols.start
        most = np.where(right <= len(cols), before.take(right - 1, 1, mode="clip"), np.inf)
        flanks = flanks[_common(most - before[:, left], coverage[:, left], least)]
    tallies: list[Counter[tuple[int, int, str]]] = [inserted.tallied(s, flanks) for s in sides]
    own = inserted.of_reference(positions, flanks)
    for left, right, text in sorted({key for tally in tallies for key in tally} - own):
        found = np.array([tally[left, right, text] for tally in tallies])
        if _common(found, covered := coverage[:, left - cols.start], least):
            name = f"ins_{positions.numbers(np.array([left]))[0]}:{text}"
            yield _record(name, left, right, found.tolist(), covered.tolist())


def _of_residues(
    sides: Sequence[Matrix], positions: Positions, least: float, insertions: bool
) -> Iterator[Record]:
    width = positions.store.shape[1]
    for cols in Span(0, width).pieces(STRIP):
        with progress.part(cols.start / width, cols.end / width):
            counts = np.stack([covering_counts(side, cols) for side in sides])
            found = list(_in_columns(counts, positions, cols, least))
            found += _insertions(sides, counts, positions, cols, least) if insertions else []
        yield from sorted(found, key=lambda record: record["col_start"])


def _tallies(matrix: Matrix, proteins: list[Codons]) -> Array:
    """Lines of the protein's place in the list, a key of its tally, and the count."""
    rows, found = matrix.ascending_rows(), [np.empty((3, 0), np.int64)]
    done = np.cumsum([0, *map(len, proteins)]) / sum(map(len, proteins))
    for at, gene in enumerate(proteins):
        with progress.part(*done[at : at + 2]):
            keys, counts, _ = tallied(gene, rows)
        found.append(np.stack([np.full(len(keys), at), keys, counts]))
    return np.concatenate(found, axis=1)


def _in_protein(gene: Codons, tallies: list[Array], rows: Array, least: float) -> Iterator[Record]:
    keys = np.unique(np.concatenate([own[0] for own in tallies]))
    counts = np.zeros((len(tallies), len(keys)), np.int64)
    for line, (own, numbers) in zip(counts, tallies, strict=True):
        line[np.searchsorted(keys, own)] = numbers
    (at, letters), coverage = np.divmod(keys, 256), np.repeat(rows[:, None], len(gene), axis=1)
    coverage[:, at[letters == 0]] -= counts[:, letters == 0]
    changed = (letters > 0) & (letters != gene.expected.letters[0, at])
    named = np.flatnonzero(changed & _common(counts, coverage[:, at], least))
    named = named[np.lexsort([letters[named] == GAP, at[named]])]
    _, names, _, starts, ends = substitutions(gene, at[named], letters[named])
    figures = counts[:, named].T.tolist(), coverage[:, at[named]].T.tolist()
    return map(_record, names, starts, ends, *figures)


def _distinct(proteins: Iterator[Codons]) -> list[Codons]:
    """In attachments of format 1, proteins may share a name."""
    found: dict[str, Codons] = {}
    for gene in filter(len, proteins):
        found.setdefault(gene.name, gene)
    if not found:
        raise AlignviewError("Amino acids need genes, and none is attached. Attach annotations.")
    return list(found.values())


def _of_proteins(
    sides: Sequence[Matrix], proteins: list[Codons], row: int | None, least: float
) -> Iterator[Record]:
    store, tallies = sides[0].base, []
    stamps = [store.sidecar.stamp(kind) for kind in ("annotations", "reference")]
    for at, side in enumerate(sides):
        name = f"proteins_{short_id(f'{side.revision} {row} {stamps}'.encode())}"
        with progress.part(at / len(sides), (at + 1) / len(sides)):
            tallies.append(
                store.sidecar.cache.array(name, partial(_tallies, side, proteins), side.size)
            )
    rows = np.array([side.shape[0] for side in sides])
    for at, gene in enumerate(proteins):
        own = [each[1:, slice(*np.searchsorted(each[0], [at, at + 1]))] for each in tallies]
        yield from _in_protein(gene, own, rows, least)


def mutations(
    matrix: Matrix,
    against: Matrix | Literal["rest"] | None,
    reference: int | None,
    min_proportion: float,
    amino_acids: bool,
    insertions: bool,
) -> Record:
    """The `mutations` in order of position, and what they are named against."""
    least = Part({"min_proportion": min_proportion}, "").number("min_proportion", 0, 1)
    positions, sides = Positions(matrix.base, reference), [matrix]
    if against is not None:
        sides.append(rest_of(matrix) if against == "rest" else against)
        if not all(side.shape[0] for side in sides):
            raise AlignviewError(
                "One of the two sets has no rows. Choose sets that both have some."
            )
    in_genes, found = amino_acids and matrix.base.alphabet != "protein", []
    proteins = _distinct(of_proteins(matrix.base, reference)) if in_genes else []
    for record in (
        _of_proteins(sides, proteins, reference, least)
        if in_genes
        else _of_residues(sides, positions, least, insertions)
    ):
        found.append(record)
        if len(found) % 4096 == 0:
            check_records(len(found), "Raise the least proportion.")
    sequences = [gene.reference for gene in proteins]
    return {
        "mutations": found,
        "against": list(dict.fromkeys(each.name for each in sequences or [positions.sequence])),
        "by_column": not in_genes and positions.name is None,
    }
