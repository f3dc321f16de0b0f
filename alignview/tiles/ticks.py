"""Round numbers along the columns: the reference's positions, or a translation's codons."""

from typing import Any

import numpy as np

from alignview.core.residues import Array
from alignview.core.spans import Box, Span
from alignview.mutations.codons import Codons
from alignview.sequences.numbering import Numbering
from alignview.sequences.reference import Numbered
from alignview.store.levels import factor
from alignview.store.reader import Matrix
from alignview.tiles import amino
from alignview.tiles.against import Against
from alignview.tiles.content import LONGEST_TEXT, Content, Levels, as_json

#: 1, 2, 5, 10, 20 and so on. A number's rank is the place of the last that divides it.
STEPS = np.outer(10 ** np.arange(12), [1, 2, 5]).reshape(-1)


def _multiples(first: int, last: int, least_apart: int) -> Array:
    """Of the greatest power of ten that is no more than `least_apart`."""
    step = 10 ** (len(str(max(1, least_apart))) - 1)
    return np.arange(-(-first // step) * step, last + 1, step)


def _positions(numbering: Numbering, hull: Span, block: int) -> tuple[Array, Array]:
    """Some numbers near the columns, each with its column."""
    before = numbering.count_before(np.array([hull.start, hull.end]))
    ends = numbering.first + numbering.step * (before - [0, 1])
    numbers = _multiples(min(ends), max(ends), block) if before[0] < before[1] else before[:0]
    cols = numbering.columns(numbering.indices_of(numbers))
    # An A3M insertion has no column of its own.
    exact = (numbering.positions(cols) == numbers) & numbering.is_residue(cols) | (block > 1)
    return numbers[exact], cols[exact, None].repeat(3, axis=1)


def _codon_numbers(codons: Codons, block: int) -> tuple[Array, Array]:
    """The same with three columns each. `codons.cols` would cost a frame its whole length."""
    first = codons.first_number
    numbers = _multiples(first, first + len(codons) - 1, block // 3)
    numbers = np.union1d(numbers, [1]) if first == 1 and len(codons) else numbers
    table = [(span.start, span.end, reverse) for span, reverse in codons.stretches]
    starts, ends, reverse = np.array(table, np.int64).reshape(-1, 3).T
    bases, done = 3 * (numbers[:, None] - first) + np.arange(3), np.cumsum(ends - starts)
    at = np.searchsorted(done, bases, "right")
    left = done[at] - bases
    residues = np.where(reverse[at], starts[at] + left - 1, ends[at] - left)
    return numbers, codons.carrier.numbering.columns(residues) if codons.carrier else residues


def ticks(matrix: Matrix, against: Against, level: int, cols: Span) -> dict[str, Any]:
    """The roundest number in each block. Zoomed out, a hidden one goes to the next column."""
    block, sequence = factor(level), against.sequence
    low, high = matrix.store_cols(np.array([max(0, cols.start - 1), cols.end - 1])).tolist()
    hull = Span(low, high + 1)
    codons = against.codons(np.array([low, high]))
    if codons is not None:
        numbers, places = _codon_numbers(codons, block)
    elif isinstance(sequence, Numbered):
        numbers, places = _positions(sequence.numbering, hull, block)
    else:
        numbers, places = np.empty(0, np.int64), np.empty((0, 3), np.int64)
    own, shown, middle = amino.placed(matrix, places)
    own, seen = own[np.arange(len(own)), middle], shown.any(axis=1)
    # Where much is hidden, the next column shown is too far from a number to stand for it.
    near = abs(matrix.store_cols(own) - places[:, 1]) < block
    kept = (own >= cols.start) & (own < cols.end) & (seen | near)
    own, numbers = own[kept], numbers[kept]
    ranks = len(STEPS) - 1 - (numbers[:, None] % STEPS[::-1] == 0).argmax(axis=1)
    if codons is not None:
        ranks[numbers == 1] = len(STEPS)
    order = np.lexsort((ranks, own // block))
    best = order[np.diff(own[order] // block, append=-1) != 0]
    return {
        "name": codons.name[:LONGEST_TEXT] if codons is not None else "",
        "against": sequence.name[:LONGEST_TEXT] if isinstance(sequence, Numbered) else None,
        "ticks": np.transpose([own[best], numbers[best], ranks[best]]).tolist(),
    }


def content(matrix: Matrix, levels: Levels, box: Box) -> Content:
    return as_json(ticks(matrix, Against.named(matrix.base, levels[1:]), levels[0], box.cols))
