"""The tiles of the painted translation."""

from typing import Any

import numpy as np

from alignview.core.residues import Array
from alignview.core.spans import Box, Span
from alignview.mutations import codons as coding
from alignview.mutations.amino_acids import Comparison, compare
from alignview.mutations.codons import Codons
from alignview.runtime.memory import kept
from alignview.store.reader import Matrix, Store

#: In a key, the six frames come before the features.
FRAMES = (1, 2, 3, -1, -2, -3)
#: A frame is read this far beyond a tile, to see the whole of a deletion at its edge.
FRAME_MARGIN = 256


def _compared(codons: Codons, matrix: Matrix, rows: Span) -> Comparison:
    return compare(codons, codons.translate(matrix.store_rows(rows.indices)))


#: A frameshift anywhere upstream counts, so a protein is translated whole, once for all its tiles.
_kept_comparison = kept(16)(_compared)


def codons_near(
    store: Store, what: int, reference: int | None, code: int | None, cols: Array
) -> Codons:
    """A whole protein, or as much of a frame as some ascending columns of the store need."""
    if what >= len(FRAMES):
        return coding.of_feature(store, what - len(FRAMES), reference, code)
    hull = Span(int(cols[0]), int(cols[-1]) + 1)
    near = hull.widened(FRAME_MARGIN, FRAME_MARGIN, store.shape[1])
    return coding.of_frame(store, FRAMES[what], near, reference, code)


def comparison(codons: Codons, matrix: Matrix, rows: Span) -> Comparison:
    return (_kept_comparison if codons.rules.shifts else _compared)(codons, matrix, rows)


def placed(matrix: Matrix, cols: Array) -> tuple[Array, Array, Array]:
    """Codons' columns as a view's, which of them it shows, and which is the middle one shown."""
    own = matrix.own_cols(cols).clip(max=matrix.shape[1] - 1)
    shown = matrix.store_cols(own) == cols
    return own, shown, np.where(shown[:, 1], 1, shown.argmax(axis=1))


def content(
    matrix: Matrix, what: int, reference: int | None, code: int | None, box: Box
) -> dict[str, Any]:
    cols = matrix.store_cols(box.cols.indices)
    codons = codons_near(matrix.base, what, reference, code, cols)
    chosen = np.flatnonzero(np.isin(codons.cols, cols).any(axis=1))
    # Each column's codon or -1, and whether the letter goes there.
    codon, lettered = np.full(len(cols), -1), np.zeros(len(cols), np.uint8)
    own, shown, middle = placed(matrix, codons.cols[chosen])
    inside = shown & (own >= box.cols.start) & (own < box.cols.end)
    codon[own[inside] - box.cols.start] = np.nonzero(inside)[0]
    lettered[own[inside & (middle[:, None] == np.arange(3))] - box.cols.start] = 1
    tile = {
        "name": codons.name,
        "reverse": any(reverse for _, reverse in codons.stretches),
        "codon": codon.tolist(),
        "lettered": lettered.tolist(),
        "numbers": (codons.first_number + chosen).tolist(),
    }
    if not len(codons) or cols[-1] < codons.cols.min() or cols[0] > codons.cols.max():
        blank = [""] * len(box.rows)
        return tile | {"expected": "", "letters": blank, "kinds": blank, "others": []}
    found = comparison(codons, matrix, box.rows)
    others = []
    for line, change in found.others:
        start, end = matrix.own_cols(np.array([change.col_start, change.col_end])).tolist()
        if start < box.cols.end and end > box.cols.start:
            ends = {"row": box.rows.start + line, "col_start": start, "col_end": end}
            others.append(change.record() | ends)
    return tile | {
        "expected": codons.expected.letters[0, chosen].tobytes().decode(),
        "letters": [line.tobytes().decode() for line in found.letters[:, chosen]],
        "kinds": [line.tobytes().decode() for line in found.kinds[:, chosen] + ord("0")],
        "others": others,
    }
