"""Each of many rows' amino-acid changes, as `amino_acids.row_changes` names one row's.

Of rows that have the same indels, one model is translated whole. Where that gives what its codons
give singly, each row's own codons are read singly. Elsewhere the model's changes are every row's.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from alignview.attachments.genes.genetic_code import ANY_CODON
from alignview.core.residues import Array
from alignview.core.runs import Runs, spread
from alignview.mutations.amino_acids import Comparison, compare, compare_singly, substitutions
from alignview.mutations.codon_runs import CodonRuns, codon_runs
from alignview.mutations.codons import Codons
from alignview.mutations.listed_residues import Changes
from alignview.mutations.tally import batches
from alignview.mutations.translation import CHANGED

KINDS = ("non-synonymous", "deletion", "insertion", "frameshift")


class _Letters(NamedTuple):
    """Codons whose amino acid has changed."""

    lines: Array
    at: Array
    letters: Array


class _Named(NamedTuple):
    lines: Array
    slots: Array
    names: Array
    #: Indices in KINDS.
    kinds: Array
    starts: Array
    ends: Array


def _named(lines: Array, fields: list[list[object]], which: Array) -> _Named:
    """`fields` has a list for each field of `Change`. `which` has each line's index in them."""
    slots, names, kinds, starts, ends = fields
    numbers = np.array([slots, list(map(KINDS.index, kinds)), starts, ends], np.int64)[:, which]
    return _Named(lines, numbers[0], np.array(names, object)[which], *numbers[1:])


def _substitutions(codons: Codons, found: _Letters) -> _Named:
    keys, which = np.unique(found.at * 256 + found.letters, return_inverse=True)
    return _named(found.lines, substitutions(codons, *np.divmod(keys, 256)), which)


def _changed(found: Comparison) -> Array:
    """The new letter of each codon that has one, and else 0."""
    return np.where(found.kinds == CHANGED, found.letters, np.uint8(0))


def _singly(codons: Codons, at: Array, found: Array) -> Array:
    return np.asarray(_changed(compare_singly(codons, at, found))[0])


def _read_singly(codons: Codons, ours: CodonRuns) -> _Letters:
    """The rows' changes, if no indel reached any codon."""
    every, (lines, at, found), unknown = np.arange(len(codons)), ours.singles, ours.unknown
    letters = _singly(codons, at, found)
    # Only these few codons can have a change in a row that has no single there.
    in_guide = _singly(codons, every, ours.guide)
    in_unknown = _singly(codons, every, np.full(len(every), ANY_CODON))
    few = np.flatnonzero(in_guide | in_unknown)
    grid = np.tile(in_guide[few], (len(ours.models), 1))
    first, last = np.searchsorted(few, [unknown.starts, unknown.ends])
    covered = spread(first, last - first)
    grid[np.repeat(unknown.lines, last - first), covered] = in_unknown[few[covered]]
    among = (in_guide | in_unknown)[at] > 0
    grid[lines[among], np.searchsorted(few, at[among])] = 0
    (down, across), own = np.nonzero(grid), np.flatnonzero(letters)
    return _Letters(
        np.r_[down, lines[own]],
        np.r_[few[across], at[own]],
        np.r_[grid[down, across], letters[own]],
    )


def _for_members(models: Array, groups: Array) -> tuple[Array, Array]:
    """For facts about models: each line that is in one's group, and the index of that fact."""
    order = np.argsort(groups, kind="stable")
    first, last = np.searchsorted(groups[order], [models, models + 1])
    return order[spread(first, last - first)], np.repeat(np.arange(len(models)), last - first)


def _of_gene(codons: Codons, rows: Array, runs: Runs | None) -> Iterator[_Named]:
    models, singly = np.arange(len(rows)), _Letters(*np.empty((3, 0), np.int64))
    if runs is not None and not codons.store.insertions:
        ours = codon_runs(codons, rows, runs.in_columns(codons.hull))
        models, singly = ours.models, _read_singly(codons, ours)
    distinct, groups = np.unique(models, return_inverse=True)
    for batch in batches(codons, len(distinct)):
        translated = codons.translate(rows[distinct[batch.slice]])
        found, own = compare(codons, translated), groups - batch.start
        whole, inside = _changed(found), (own >= 0) & (own < len(batch))
        lines, at, letters = (part[inside[singly.lines]] for part in singly)
        alone, modelled = np.zeros_like(whole), models[lines] == lines
        alone[own[lines[modelled]], at[modelled]] = letters[modelled]
        by_model = (whole != alone) | (translated[0].states > 0)
        kept = ~by_model[own[lines], at]
        yield _substitutions(codons, _Letters(lines[kept], at[kept], letters[kept]))

        down, at = np.nonzero(by_model & (whole > 0))
        lines, which = _for_members(down, own)
        yield _substitutions(codons, _Letters(lines, at[which], whole[down, at][which]))
        if found.others:
            holders, changes = zip(*found.others, strict=True)
            lines, which = _for_members(np.array(holders), own)
            yield _named(lines, list(map(list, zip(*changes, strict=True))), which)


def amino_acid_changes(genes: list[Codons], rows: Array, runs: Runs | None) -> list[Changes]:
    """Those of each of KINDS in the store's `rows`, gene after gene. `runs` are the rows' own."""
    parts = [
        (number, part) for number, gene in enumerate(genes) for part in _of_gene(gene, rows, runs)
    ]
    numbers = np.concatenate([np.full(len(part.lines), number) for number, part in parts])
    found = _Named(*map(np.concatenate, zip(*(part for _, part in parts), strict=True)))
    order = np.lexsort((found.slots, numbers, found.lines))
    changes, kinds = Changes(found.lines, found.starts, found.ends, found.names), found.kinds[order]
    return [changes.only(order[kinds == kind]) for kind in range(len(KINDS))]
