"""Each row's amino acid at a few codons, as the whole gene's translation would give it.

A codon with no gap reads alone, unless the row's frame is lost or something is inserted. So only
rows that may have such an indel are translated, and of those one model for all that are alike.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from alignview.attachments.genes.genetic_code import codons_of
from alignview.core.residues import GAPS, Array, Cells, gap_mask
from alignview.core.runs import CODES, IS_GAP, Runs, stride_of
from alignview.core.spans import Span
from alignview.mutations.amino_acids import Comparison, compare, compare_singly
from alignview.mutations.codon_runs import codon_runs
from alignview.mutations.codons import Codons, bases_on_strand
from alignview.mutations.reading import rows_as_runs, runs_of
from alignview.mutations.tally import batches
from alignview.mutations.translation import UNKNOWN
from alignview.store.differences import BAND


class CodonLetters(NamedTuple):
    #: By the codon's index, each row's letter, and 0 where it does not cover the codon.
    letters: dict[int, Cells]
    #: For each row, the line that stands for it in `others`.
    models: Array
    #: The lines that have each insertion or frameshift, by name.
    others: dict[str, list[int]]


def _odd(gene: Codons, edges: Array) -> Array:
    """Which runs of gaps, each a start and an end, take other than 3n bases from the gene."""
    found = np.zeros(len(edges), bool)
    for cols, _ in gene.parts:
        odd = np.searchsorted(cols, np.arange(cols[0], cols[-1] + 2)) % 3
        ends = odd.astype(np.uint8).take(edges - cols[0], mode="clip")
        found |= ends[:, 0] != ends[:, 1]
    return found


def _gaps_in(runs: Runs, cols: Span, present: str) -> Iterator[tuple[Array, Array]]:
    """As `SiteLists.gaps`. Picking out the gaps is far quicker than narrowing all the runs."""
    for gap in {"-", *(gap for gap in GAPS if gap in present)}:
        first = np.uint32(int(CODES[ord(gap)]) * stride_of(runs.width) + cols.start)
        at = np.flatnonzero(runs.points - first < len(cols))
        edges = runs.columns(runs.points[at])[:, None] + np.array([0, 1])
        yield np.searchsorted(runs.point_bounds, at, "right") - 1, edges
    codes, edges = runs.decoded(runs.stretches)
    at = np.flatnonzero((edges[:, 0] < cols.end) & (edges[:, 1] > cols.start))
    at = at[IS_GAP.take(codes[at, 0])]
    yield np.searchsorted(runs.stretch_bounds, at, "right") - 1, edges[at].astype(np.int64)


def may_shift(gene: Codons, rows: Array, runs: Runs | None) -> Array:
    """Which rows may lose other than 3n of the gene's bases. `runs` are theirs, if at hand."""
    store, found = gene.store, np.ones(len(rows), bool)
    differences, lists = store.differences, store.site_lists
    if not differences or not (runs or lists) or store.insertions or gene.expected.insertions:
        return found
    lines = np.flatnonzero(~differences.diverse[rows // BAND])
    if not len(lines) or gap_mask(differences.guide[gene.cols]).any():
        return found
    found[lines] = False
    if runs:
        gaps = _gaps_in(runs, gene.hull, store.present)
    else:
        assert lists is not None
        gaps = lists.gaps(rows[lines], gene.hull)
    for places, edges in gaps:
        found[lines[places[_odd(gene, edges)]]] = True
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
    """`cells` has each row's three for each codon in `at`. Rows that are not `shifting` have
    no insertion in the gene, and no frameshift.
    """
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
