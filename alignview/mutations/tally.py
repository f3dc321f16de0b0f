"""Counts a gene's amino-acid changes among many rows.

Of rows that have the same indels, one model is translated and counted for all. That is then put
right codon by codon: each row's own codons are added, and the model's are taken away as often.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from alignview.attachments.genes.genetic_code import ANY_CODON
from alignview.core.residues import Array
from alignview.core.runs import Runs
from alignview.core.spans import Span
from alignview.mutations.amino_acids import (
    Change,
    Comparison,
    compare,
    compare_singly,
    record_of,
    substitutions,
)
from alignview.mutations.codon_runs import CODON_BITS, CODON_MASK, CodonRuns, codon_runs
from alignview.mutations.codons import Codons
from alignview.mutations.reading import rows_as_runs, runs_of
from alignview.mutations.translation import CHANGED, SYNONYMOUS, UNKNOWN
from alignview.store.reader import Matrix, Store
from alignview.store.scan import scan_rows

#: Cells that are translated at a time, unless they are fewer than a band's.
BATCH_CELLS = 1 << 20
BATCH_ROWS = 256


class Tally(NamedTuple):
    #: A codon's index × 256 + its new letter, or + 0 for the rows that do not cover it.
    keys: Array
    counts: Array
    others: Counter[Change]


def _summed(tallies: Iterable[Tally]) -> Tally:
    keys, counts, others = np.empty(0, np.int64), np.empty(0, np.int64), Counter[Change]()
    for more in tallies:
        keys, places = np.unique(np.r_[keys, more.keys], return_inverse=True)
        counts = np.bincount(places, np.r_[counts, more.counts]).astype(np.int64)
        others.update(more.others)
    return Tally(keys[counts != 0], counts[counts != 0], others)


def batches(codons: Codons, count: int) -> Iterable[Span]:
    return Span(0, count).pieces(max(BATCH_ROWS, BATCH_CELLS // max(1, codons.cols.size)))


def _named(found: Comparison) -> tuple[Array, Array]:
    """The lines and places of the codons that have a change."""
    named = np.flatnonzero((found.kinds == CHANGED) | (found.kinds == SYNONYMOUS))
    return np.divmod(named, max(1, found.kinds.shape[1]))


def _uncovered(counts: Array) -> Tally:
    return Tally(256 * np.flatnonzero(counts), counts[counts != 0], Counter())


def _of_cells(codons: Codons, rows: Array) -> Iterator[Tally]:
    for batch in batches(codons, len(rows)):
        found = compare(codons, codons.translate(rows[batch.slice]))
        lines, at = _named(found)
        keys, counts = np.unique(at * 256 + found.letters[lines, at], return_counts=True)
        yield Tally(keys, counts, Counter(change for _, change in found.others))
        yield _uncovered((found.kinds >= UNKNOWN).sum(axis=0))


def _of_models(found: Comparison, sizes: Array) -> Tally:
    (lines, at), others = _named(found), Counter[Change]()
    for line, change in found.others:
        others[change] += int(sizes[line])
    uncovered = _uncovered(np.einsum("i,ij->j", sizes, found.kinds >= UNKNOWN))
    keys = np.r_[at * 256 + found.letters[lines, at], uncovered.keys]
    return Tally(keys, np.r_[sizes[lines], uncovered.counts], others)


def _correction(
    codons: Codons, ours: CodonRuns, groups: Array, weights: Array, masked: Array
) -> Tally:
    """What rows have that their models do not. Codons that are marks cancel out.

    `groups` has each row's line in `masked`, whose last line is for rows that are left out.
    """
    (lines, at, found), unknown, count = ours.singles, ours.unknown, len(codons)
    read = ~masked.take((groups * count).take(lines) + at)
    keys = at.astype(np.min_scalar_type(count << CODON_BITS)) << CODON_BITS | found
    modelled = np.flatnonzero(read & (weights != 1).take(lines))
    distinct, counts = np.unique(keys[read], return_counts=True)
    keys = np.concatenate([distinct, keys[modelled]], dtype=np.int64)
    counts = np.r_[counts, weights[lines[modelled]] - 1]

    steps = np.zeros((len(masked), count + 1), np.int64)
    offsets, own = groups[unknown.lines] * (count + 1), weights[unknown.lines]
    np.add.at(steps.reshape(-1), offsets + unknown.starts, own)
    np.subtract.at(steps.reshape(-1), offsets + unknown.ends, own)
    covered = np.cumsum(steps, axis=1, out=steps)[:, :-1].sum(axis=0, where=~masked)

    # Each of those stands in place of the guide's codon.
    at, every = keys >> CODON_BITS, np.arange(count)
    replaced = covered + np.bincount(at, counts, count).astype(np.int64)
    at, counts = np.r_[at, every, every], np.r_[counts, covered, -replaced]
    singly = compare_singly(
        codons, at, np.r_[keys & CODON_MASK, np.full(count, ANY_CODON), ours.guide]
    )
    told = np.flatnonzero(singly.kinds[0])
    letters = singly.letters[0, told] * (singly.kinds[0, told] < UNKNOWN)
    return Tally(at[told] * 256 + letters, counts[told], Counter())


def _of_runs(codons: Codons, rows: Array, runs: Runs) -> Iterator[Tally]:
    ours = codon_runs(codons, rows, runs)
    sizes = np.bincount(ours.models, minlength=len(rows))
    # Rows that stand alone need no correction, so they come last.
    models = np.r_[np.flatnonzero(sizes > 1), np.flatnonzero(sizes == 1)]
    for batch in batches(codons, len(models)):
        lines = models[batch.slice]
        translated = codons.translate(rows[lines])
        yield _of_models(compare(codons, translated), sizes[lines])
        if count := int(np.count_nonzero(sizes[lines] > 1)):
            groups = np.full(len(rows), count)
            groups[lines[:count]] = np.arange(count)
            masked = np.r_[translated[0].states[:count] > 0, np.ones((1, len(codons)), bool)]
            yield _correction(codons, ours, groups[ours.models], 1 - sizes, masked)


def _of_share(codons: Codons, store: Store, rows: Array) -> Tally:
    as_runs = rows_as_runs(store, rows, codons.hull) & (not store.insertions)
    tallies = _of_cells(codons, rows[~as_runs])
    if len(rows := rows[as_runs]):
        runs = Runs.stacked(list(runs_of(store, rows, codons.hull)))
        tallies = chain(tallies, _of_runs(codons, rows, runs))
    return _summed(tallies)


def tallied(codons: Codons, rows: Array) -> Tally:
    """Among ascending rows of the store."""
    shares = scan_rows(codons.store, partial(_of_share, codons), rows, codons.hull)
    return _summed(tally for _, tally in shares)


def tallied_changes(matrix: Matrix, codons: Codons) -> list[dict[str, Any]]:
    """Every change in these codons among a view's rows, commonest first."""
    keys, counts, others = tallied(codons, matrix.ascending_rows())
    keys, counts = keys[keys % 256 > 0], counts[keys % 256 > 0]
    # Lists and not `Change`s, since thousands of those set off a full garbage collection.
    fields, totals = substitutions(codons, *np.divmod(keys, 256)), Counter[str]()
    # One insertion may lie in different columns in different rows. It gets the commonest, or else
    # the leftmost.
    for change in sorted(others, key=lambda change: (-others[change], change)):
        if change.name not in totals:
            for values, value in zip(fields, change, strict=True):
                values.append(value)
        totals[change.name] += others[change]
    (slots, names, *rest), numbers = fields, [*counts.tolist(), *totals.values()]
    records = list(map(record_of, names, *rest))
    for record, number in zip(records, numbers, strict=True):
        record["rows"] = number
    by_name = np.array(sorted(range(len(names)), key=names.__getitem__), np.intp)
    order = by_name[np.lexsort([np.array(slots)[by_name], -np.array(numbers)[by_name]])]
    return [records[at] for at in order.tolist()]
