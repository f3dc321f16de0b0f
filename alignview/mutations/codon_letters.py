"""Each row's amino acid at a few codons, as the whole gene's translation would give it.

A codon with no gap reads alone, unless the row's frame is lost or something is inserted. So only
rows that may have such an indel are translated, and of those one model for all that are alike.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from alignview.attachments.genes.genetic_code import codons_of
from alignview.core.residues import GAPS, Array, Cells, gap_mask
from alignview.core.runs import CODES, SYMBOLS, Runs, stride_of
from alignview.mutations.amino_acids import Comparison, compare, compare_singly
from alignview.mutations.codon_runs import codon_runs
from alignview.mutations.codons import Codons, bases_on_strand
from alignview.mutations.reading import rows_as_runs, runs_of
from alignview.mutations.tally import batches
from alignview.mutations.translation import UNKNOWN


class CodonLetters(NamedTuple):
    #: By the codon's index, each row's letter, and 0 where it does not cover the codon.
    letters: dict[int, Cells]
    #: For each row, the line that stands for it in `others`.
    models: Array
    #: The lines that have each insertion or frameshift, by name.
    others: dict[str, list[int]]


def may_shift(gene: Codons, runs: Runs) -> Array:
    """Which whole rows have more in the gene than residues, unknowns and gaps of 3n bases."""
    store, hull, bare = gene.store, gene.hull, gene.between
    plain = not gap_mask(runs.guide[gene.cols]).any() and gap_mask(runs.guide[bare]).all()
    found = np.full(len(runs), not plain or bool(store.insertions or gene.expected.insertions))
    if found.all():
        return found
    if len(bare):
        own = runs.in_columns(bare)
        found |= np.diff(own.point_bounds + own.stretch_bounds) > 0
    for gap in {"-", *(gap for gap in GAPS if gap in store.present)}:
        first = np.uint32(int(CODES[ord(gap)]) * stride_of(runs.width) + hull.start)
        points = np.flatnonzero(runs.points - first < len(hull))
        found[np.searchsorted(runs.point_bounds, points, "right") - 1] = True
    codes, edges = runs.decoded(runs.stretches)
    near = np.flatnonzero((edges[:, 0] < hull.end) & (edges[:, 1] > hull.start))
    near = near[gap_mask(SYMBOLS).take(codes[near, 0])]
    for cols, _ in gene.parts:
        odd = near[np.diff(np.searchsorted(cols, edges[near]))[:, 0] % 3 > 0]
        found[np.searchsorted(runs.stretch_bounds, odd, "right") - 1] = True
    return found


def _known(found: Comparison) -> Cells:
    return np.asarray(found.letters * (found.kinds < UNKNOWN))


def _models(gene: Codons, rows: Array) -> Array:
    models = np.arange(len(rows))
    as_runs = rows_as_runs(gene.store, rows, gene.hull) & (not gene.store.insertions)
    if len(lines := np.flatnonzero(as_runs)):
        runs = Runs.stacked(list(runs_of(gene.store, rows[lines], gene.hull)))
        models[lines] = lines[codon_runs(gene, rows[lines], runs).models]
    return models


def codon_letters(
    gene: Codons, rows: Array, at: Array, cells: Cells, shifting: Array
) -> CodonLetters:
    """`cells` has each row's three for each codon in `at`. `shifting` is from `may_shift`."""
    backwards = np.concatenate([np.full(len(cols), reverse) for cols, reverse in gene.parts])
    bases = bases_on_strand(cells, False)
    if (flipped := backwards.reshape(-1, 3)[at]).any():
        bases = np.where(flipped, bases_on_strand(cells, True), bases)
    codons, letters = codons_of(bases)[..., 0], np.empty((len(at), len(rows)), np.uint8)
    for place, index in enumerate(at.tolist()):
        every = compare_singly(gene, np.full(1 << 12, index), np.arange(1 << 12, dtype=np.uint16))
        letters[place] = _known(every)[0].take(codons[:, place])

    shifting[np.flatnonzero(bases == 0) // (3 * len(at))] = True
    lines, models = np.flatnonzero(shifting), np.full(len(rows), -1)
    distinct, models[lines] = np.unique(_models(gene, rows[lines]), return_inverse=True)
    others: dict[str, list[int]] = defaultdict(list)
    for batch in batches(gene, len(distinct)):
        chosen = lines[distinct[batch.slice]]
        translated = gene.translate(rows[chosen])
        found = compare(gene, translated)
        for line, change in found.others:
            others[change.name].append(batch.start + line)
        # A row's codon that is not its model's is one that no indel touches.
        own = np.flatnonzero((models >= batch.start) & (models < batch.end))
        model = models[own] - batch.start
        same = (translated[0].states[:, at] > 0)[model] | (codons[chosen][model] == codons[own])
        letters[:, own] = np.where(same.T, _known(found)[:, at][model].T, letters[:, own])
    return CodonLetters(dict(zip(at.tolist(), letters, strict=True)), models, others)
