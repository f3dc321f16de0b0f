"""Rows' changes of amino acids, from the comparison that the painted translation has."""

from collections.abc import Iterator

import numpy as np

from alignview.core.residues import GAP, Array, Cells
from alignview.core.runs import spread
from alignview.core.spans import Box
from alignview.mutations import translation
from alignview.mutations.codons import Codons
from alignview.store.reader import Matrix
from alignview.tiles import amino
from alignview.tiles.changes.events import (
    DELETION,
    FRAMESHIFT,
    INSERTION,
    NON_SYNONYMOUS,
    SHIFTED,
    SYNONYMOUS,
    UNKNOWN,
    UNSEQUENCED,
    Events,
)


def codon_events(
    ground: Cells, matrix: Matrix, box: Box, codons: Codons, part: slice, block: int
) -> Iterator[Events]:
    """Of a part of a box's columns."""
    found, first = amino.comparison(codons, matrix, box.rows), part.start
    cols = matrix.store_cols(box.cols.start + np.arange(part.start, part.stop))
    places = np.searchsorted(cols, codons.cols).clip(max=len(cols) - 1)
    at, base = np.nonzero(cols[places] == codons.cols)
    places, kinds = first + places[at, base], found.kinds[:, at]
    states = (translation.UNSEQUENCED, translation.UNKNOWN, translation.SHIFTED)
    for state, symbol in zip(states, (UNSEQUENCED, UNKNOWN, SHIFTED), strict=True):
        lines, which = np.nonzero(kinds == state)
        blocks = lines, places[which] // block
        ground[blocks] = np.maximum(ground[blocks], symbol)

    lines, which = np.nonzero((kinds == translation.CHANGED) | (kinds == translation.SYNONYMOUS))
    at = at[which]
    ours, theirs = found.letters[lines, at], codons.expected.letters[0, at]
    tests = [ours == theirs, ours == GAP, theirs == GAP]
    symbols = np.select(tests, [SYNONYMOUS, DELETION, INSERTION], NON_SYNONYMOUS)
    # Zoomed out, a codon that lies across two blocks would look like two changes.
    own, _, middle = amino.placed(matrix, codons.cols[at])
    alone = (own[np.arange(len(at)), middle] == box.cols.start + places[which]) | (block == 1)
    # Neighbouring deleted codons are one deletion.
    steps = np.diff(at, prepend=-2)
    joined = (steps == 0) | (
        (steps == 1) & (symbols == DELETION) & (np.roll(symbols, 1) == symbols)
    )
    kept = alone | (symbols == DELETION)
    yield Events(*(each[kept] for each in (lines, places[which], symbols, np.cumsum(~joined))))

    table = []
    for line, change in found.others:
        span = change.col_start, change.col_end
        if change.kind == "frameshift":
            span = codons.cols[change.slot // 2].min(), codons.cols[change.slot // 2].max() + 1
        symbol = {"insertion": INSERTION, "deletion": DELETION}.get(change.kind, FRAMESHIFT)
        table.append((line, symbol, *span))
    lines, symbols, *ends = np.array(table, np.int64).reshape(-1, 4).T
    starts, ends = np.searchsorted(cols, ends)
    which = np.repeat(np.arange(len(lines)), ends - starts)
    yield Events(lines[which], first + spread(starts, ends - starts), symbols[which], which)


def coding_columns(codons: Codons, cols: Array) -> Array:
    """Which columns lie in the codons' stretches: with their insertions, without their introns."""
    low, high = np.sort([(own[0], own[-1]) for own, _ in codons.parts], axis=0).T
    return np.asarray(np.searchsorted(low, cols, "right") > np.searchsorted(high, cols))
