"""Rows' runs as codons of a gene, and which rows have the same indels.

A codon reads alone unless it has a gap or an insertion in it. So a row is marked with its gaps,
what it has where the carrier has gaps, its bases in the codons that those touch, and how far it is
sequenced. Rows with the same marks translate alike, apart from codons that read alone.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from alignview.attachments.genes.genetic_code import bases_of, codons_of
from alignview.core.residues import Array, Cells, gap_mask
from alignview.core.runs import SYMBOLS, Runs, spread
from alignview.mutations.alike import Marks, models_of
from alignview.mutations.codons import Codons, bases_on_strand
from alignview.mutations.ends import first_in_store, sequenced_to

CODON_BITS = 12
CODON_MASK = (1 << CODON_BITS) - 1


class Singles(NamedTuple):
    """Codons that runs touch and no stretch covers."""

    lines: Array
    at: Array
    codons: Array


class Ranges(NamedTuple):
    """Of one base each, which is a gap or unknown."""

    lines: Array
    starts: Array
    ends: Array
    bases: Cells

    def only(self, chosen: Array) -> "Ranges":
        kept = np.flatnonzero(chosen)
        return Ranges(*(part.take(kept) for part in self))


class _Points(NamedTuple):
    lines: Array
    places: Array
    bases: Cells


Table = TypeVar("Table", Ranges, _Points, Marks)


@dataclass(frozen=True, slots=True)
class CodonRuns:
    #: The codons that a row has wherever it has no run.
    guide: Array
    singles: Singles
    #: Whole codons of unknown bases.
    unknown: Ranges
    #: For each row, the line of one that stands for all with its marks.
    models: Array


class _Part(NamedTuple):
    """A stretch of the gene, in the columns of the gene's hull."""

    #: They ascend.
    cols: Array
    reverse: bool
    #: The number of bases that are read before it.
    offset: int

    def before(self, edges: Array) -> Array:
        """How many of the gene's bases are read before edges that have so many of `cols` left."""
        if self.reverse:
            return np.subtract(self.offset + len(self.cols), edges, dtype=np.int64)
        return np.add(self.offset, edges, dtype=np.int64)

    def bases(self, codes: Array) -> Cells:
        return bases_on_strand(SYMBOLS, self.reverse).take(codes)


def _parts(codons: Codons) -> Iterator[_Part]:
    offset = 0
    for cols, reverse in codons.parts:
        yield _Part(cols - codons.hull.start, reverse, offset)
        offset += len(cols)


def _joined(tables: list[Table]) -> Table:
    if len(tables) == 1:
        return tables[0]
    return type(tables[0])(*map(np.concatenate, zip(*tables, strict=True)))


def _along(runs: Runs, parts: list[_Part]) -> tuple[Cells, _Points, Ranges]:
    """The guide and the runs in the gene's own bases, in the order of reading."""
    guides, points, stretches = [], [], []
    for part in parts:
        own = runs.in_columns(part.cols)
        guides.append(bases_on_strand(own.guide, part.reverse)[:: -1 if part.reverse else 1])
        codes, cols = own.decoded(own.points)
        places = part.before(cols + part.reverse)
        points.append(_Points(own.point_lines(), places, part.bases(codes)))
        codes, edges = own.decoded(own.stretches)
        starts, ends = part.before(edges).T[:: -1 if part.reverse else 1]
        stretches.append(Ranges(own.stretch_lines(), starts, ends, part.bases(codes[:, 0])))
    return np.concatenate(guides), _joined(points), _joined(stretches)


def _in_codons(stretches: Ranges) -> tuple[Ranges, list[_Points]]:
    """The whole codons of stretches, and the bases that are left over at each end."""
    lines, starts, ends, bases = stretches
    first = (starts + 2) // 3
    last = np.maximum(first, ends // 3)
    heads, tails = np.minimum(3 * first, ends) - starts, np.maximum(ends - 3 * last, 0)
    left = [
        _Points(np.repeat(lines, sizes), spread(places, sizes), np.repeat(bases, sizes))
        for places, sizes in [(starts, heads), (3 * last, tails)]
    ]
    return Ranges(lines, first, last, bases).only(first < last), left


def _singles(guide: Cells, points: list[_Points]) -> Singles:
    # Each point as one number: its line, its codon, and the bits that it flips in the guide's.
    at, phases = np.divmod(np.arange(len(guide)), 3)
    shifts, bits = (8 - 4 * phases).astype(np.uint16), int(at[-1]).bit_length()
    in_guide = at << CODON_BITS | guide << shifts
    lines, places, bases = _joined(points)
    keys = in_guide.take(places)
    keys ^= bases << shifts.take(places)
    keys |= lines << bits + CODON_BITS
    keys.sort()
    sites = keys >> CODON_BITS
    first = np.ones(len(keys), bool)
    np.not_equal(sites[1:], sites[:-1], out=first[1:])
    flips, later = keys.astype(np.uint16) & CODON_MASK, np.flatnonzero(~first)
    kept = np.flatnonzero(first)
    merged, sites = flips.take(kept), sites.take(kept)
    np.bitwise_or.at(merged, later - np.arange(1, len(later) + 1), flips[later])
    at = sites & (1 << bits) - 1
    sites >>= bits
    return Singles(sites, at, merged ^ codons_of(guide).take(at))


class _Inserted(NamedTuple):
    """What lies in the columns where the carrier has gaps."""

    marks: Marks
    #: For each codon, whether it has such columns inside it, and whether the guide fills one.
    split: Array
    in_guide: Array
    #: Each line × the number of codons + each codon inside which one of its runs starts or ends.
    sites: Array


def _inserted(runs: Runs, parts: list[_Part], count: int) -> _Inserted:
    split, in_guide = np.zeros((2, count), bool)
    nothing = np.empty(0, np.int64)
    marks, sites, seen = [Marks(nothing, nothing)], [nothing], 0
    for part in parts:
        sizes = np.diff(part.cols) - 1
        if not len(cols := spread(part.cols[:-1] + 1, sizes)):
            continue
        at, phases = np.divmod(part.before(np.searchsorted(part.cols, cols)), 3)
        inside, own = phases > 0, runs.in_columns(cols)
        split[at[inside]] = in_guide[at[inside & ~gap_mask(own.guide)]] = True
        lines, starts, ends, symbols = own.listed()
        marks.append(Marks(lines, (seen + starts << 24 | ends - starts) << 4 | bases_of(symbols)))
        sites += [(lines * count + at[edge])[inside[edge]] for edge in (starts, ends - 1)]
        seen += len(cols)
    return _Inserted(_joined(marks), split, in_guide, np.concatenate(sites))


def _unsequenced(codons: Codons, rows: Array, gapped: Ranges, guide: Array) -> Iterator[Marks]:
    """`gapped` are the codons in which runs leave a gap. `guide` marks the guide's own."""
    low, high, store = codons.hull.start, codons.hull.end - 1, codons.store
    find = partial(first_in_store, store, rows)
    for edge, outer, inner in [(low, -1, high + 1), (high, store.shape[1], low - 1)]:
        at = np.flatnonzero(codons.cols == edge)[0] // 3
        lines = gapped.lines[(gapped.starts <= at) & (at < gapped.ends)]
        lines = np.arange(len(rows)) if guide[at] else lines
        yield Marks(lines, np.abs(sequenced_to(find, lines, edge, outer, inner) - edge))


def codon_runs(codons: Codons, rows: Array, runs: Runs) -> CodonRuns:
    """`runs` are those of the store's `rows`, in the gene's hull."""
    parts, count = list(_parts(codons)), len(codons)
    bases, points, stretches = _along(runs, parts)
    whole, left = _in_codons(stretches)
    singles, guide = _singles(bases, [points, *left]), codons_of(bases)
    gaps, unknown = whole.only(whole.bases == 0), whole.only(whole.bases > 0)
    inserted = _inserted(runs, parts, count)

    # Where the guide has an indel, whatever a row has in its place is a mark.
    always = _gapped(guide) | inserted.in_guide
    touched = _gapped(singles.codons) | always.take(singles.at)
    if len(inserted.sites):
        near = np.flatnonzero(inserted.split.take(singles.at))
        touched[near] |= np.isin(singles.lines[near] * count + singles.at[near], inserted.sites)
    kept = np.flatnonzero(touched)
    lines, at, found = (part.take(kept) for part in singles)
    partly = Ranges(lines, at, at + 1, np.zeros(len(at), np.uint8)).only(_gapped(found))
    # Unknown stretches start anywhere, so only which of these codons they cover is marked.
    before = np.r_[0, np.cumsum(always | inserted.split)]
    firsts, lasts = before.take(unknown.starts), before.take(unknown.ends)
    covering = np.flatnonzero(firsts < lasts)
    marks = [
        Marks(lines, at << CODON_BITS | found),
        Marks(gaps.lines, gaps.starts << 28 | gaps.ends),
        Marks(unknown.lines[covering], firsts[covering] << 28 | lasts[covering]),
        inserted.marks,
        *_unsequenced(codons, rows, _joined([gaps, partly]), _gapped(guide)),
    ]
    return CodonRuns(guide, singles, unknown, models_of(len(rows), marks))


def _gapped(codons: Array) -> Array:
    return np.asarray((codons & 0xF == 0) | (codons & 0xF0 == 0) | (codons & 0xF00 == 0))
