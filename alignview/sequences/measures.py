"""A number for every row of a store: identity, ungapped length, the residue in a column."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from alignview.core.residues import GAPS, Array, Cells, canonical_table, gap_mask
from alignview.core.spans import Span
from alignview.sequences.insertions import Insertions
from alignview.sequences.reference import Numbered
from alignview.store.packs import Pack
from alignview.store.reader import Matrix, Store
from alignview.store.scan import per_row, slices


def _bits(mask: Array) -> Array:
    """Rows of a mask as words, so that counting takes one step for 64 cells."""
    packed = np.packbits(mask, axis=-1)
    if short := -packed.shape[-1] % 8:
        packed = np.concatenate([packed, np.zeros((*packed.shape[:-1], short), np.uint8)], -1)
    return packed.view(np.uint64)


def _ones(words: Array) -> Array:
    return np.asarray(np.bitwise_count(words).sum(axis=-1, dtype=np.int64))


def _band_identities(others: tuple[Numbered, ...], matrix: Matrix, rows: Span) -> Array:
    classify = matrix.base.classify
    shared, differing = np.zeros((2, len(rows), len(others)), np.int64)
    for box in slices(matrix, rows):
        cells = classify.folded(matrix.cells(box.rows, box.cols))
        known = _bits(~classify.missing(cells))
        here = slice(box.rows.start - rows.start, box.rows.end - rows.start)
        for index, other in enumerate(others):
            line = classify.folded(other.line(box.cols))
            both = known & _bits(~classify.missing(line))
            shared[here, index] += _ones(both)
            differing[here, index] += _ones(both & _bits(cells != line))
    return np.asarray((shared - differing) / np.maximum(shared, 1))


def identities(store: Store, others: Sequence[Numbered]) -> list[Array]:
    """Every row's identity to each of some sequences. Those not yet known share one scan."""
    packs = {other.key: store.sidecar.cache.find(f"identity_{other.key}") for other in others}
    found = {key: pack.arrays["values"] for key, pack in packs.items() if pack}
    lacking = list({other.key: other for other in others if other.key not in found}.values())
    # Few enough at once that their values stay within a quarter of a gigabyte.
    at_once = max(1, (32 << 20) // store.shape[0])
    for start in range(0, len(lacking), at_once):
        group = tuple(lacking[start : start + at_once])
        table = per_row(store, partial(_band_identities, group))
        for other, values in zip(group, table.T, strict=True):
            kept = store.sidecar.cache.keep(f"identity_{other.key}", Pack({"values": values}))
            found[other.key] = kept.arrays["values"]
    return [found[other.key] for other in others]


def _band_lengths(matrix: Matrix, rows: Span) -> Array:
    lengths = np.full(len(rows), matrix.shape[1], np.int64)
    gaps = "".join(gap for gap in GAPS if gap in matrix.base.present)
    for box in slices(matrix, rows):
        here = slice(box.rows.start - rows.start, box.rows.end - rows.start)
        lengths[here] -= _ones(_bits(gap_mask(matrix.cells(box.rows, box.cols), gaps)))
    return lengths


def _filled_cells(store: Store) -> Array:
    pack = store.sidecar.cache.get(
        "lengths", lambda: Pack({"values": per_row(store, _band_lengths)})
    )
    return pack.arrays["values"]


def _band_inserted(matrix: Matrix, rows: Span) -> Array:
    return Insertions.of(matrix, rows.indices).counts(len(rows))


def lengths(store: Store) -> Array:
    """Each row's residues, those of its A3M insertions too."""
    inserted = per_row(store, _band_inserted) if store.insertions else 0
    return np.asarray(_filled_cells(store) + inserted)


def gap_fractions(store: Store) -> Array:
    return np.asarray((store.shape[1] - _filled_cells(store)) / store.shape[1])


def _band_column(column: int, matrix: Matrix, rows: Span) -> Array:
    return matrix.cells(rows, Span(column, column + 1))[:, 0]


def residues_in(store: Store, column: int) -> Cells:
    """A column, with each residue under the symbol that it is counted as."""
    cells = per_row(store, partial(_band_column, column), store.tile_shape[1])
    return canonical_table(store.alphabet).take(cells)
