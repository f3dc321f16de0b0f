"""A number for every row of a store: identity, ungapped length, the residue in a column."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from alignview.core.residues import GAPS, Array, Cells, canonical_table, gap_mask
from alignview.core.runs import Runs
from alignview.core.scores import Scores
from alignview.core.spans import Span
from alignview.sequences.insertions import Insertions
from alignview.sequences.reference import Reference
from alignview.store.gather import gather
from alignview.store.levels import BASELINE_GAP, Classifier
from alignview.store.packs import Pack
from alignview.store.pieces import pieces
from alignview.store.reader import Store
from alignview.store.scan import per_row

#: Scores take some 32 bytes a column, so only those of so many are kept from piece to piece.
KEPT_COLUMNS = 1 << 20


def _bits(mask: Array) -> Array:
    """Rows of a mask as words, so that counting takes one step for 64 cells."""
    packed = np.packbits(mask, axis=-1)
    if short := -packed.shape[-1] % 8:
        packed = np.concatenate([packed, np.zeros((*packed.shape[:-1], short), np.uint8)], -1)
    return packed.view(np.uint64)


def _ones(words: Array) -> Array:
    return np.asarray(np.bitwise_count(words).sum(axis=-1, dtype=np.int64))


def _agreement(classify: Classifier, baseline: Cells, symbols: Cells, cols: Array) -> Array:
    """1 where both have a standard residue, and beside it 1 where these differ, as one number."""
    theirs, ours = baseline.take(cols), classify.folded(symbols)
    both = (theirs > BASELINE_GAP) & ~classify.missing(ours)
    halves = np.empty((len(cols), 2), np.min_scalar_type(len(baseline)))
    halves[:, 0], halves[:, 1] = both, both & (ours != theirs)
    return halves.view(f"u{2 * halves.itemsize}")[:, 0]


def _identities(others: tuple[Reference, ...], store: Store, rows: Array) -> Array:
    classify, scores = store.classify, dict[int, Scores]()
    shared, differing = np.zeros((2, len(rows), len(others)), np.int64)
    for lines, cols, content in pieces(store, rows, store.everything.cols):
        if isinstance(content, Runs):
            for index, other in enumerate(others):
                own = scores.get(index) or Scores(
                    content.guide,
                    partial(_agreement, classify, classify.baseline(other.line(cols))),
                )
                if index * len(cols) < KEPT_COLUMNS:
                    scores[index] = own
                sums = own.row_sums(content)
                halves = sums.view(f"u{sums.itemsize // 2}")
                shared[lines, index], differing[lines, index] = halves[0::2], halves[1::2]
            continue
        cells = classify.folded(content)
        known = _bits(~classify.missing(cells))
        for index, other in enumerate(others):
            line = classify.baseline(other.line(cols))
            both = known & _bits(line > BASELINE_GAP)
            shared[lines, index] += _ones(both)
            differing[lines, index] += _ones(both & _bits(cells != line))
    return np.asarray((shared - differing) / np.maximum(shared, 1))


def identities(store: Store, others: Sequence[Reference]) -> list[Array]:
    """Every row's identity to each of some sequences. Those not yet known share one scan."""
    packs = {other.key: store.sidecar.cache.find(f"identities_{other.key}") for other in others}
    found = {key: pack.arrays["values"] for key, pack in packs.items() if pack}
    lacking = list({other.key: other for other in others if other.key not in found}.values())
    # Few enough at once that their values stay within a quarter of a gigabyte.
    at_once = max(1, (32 << 20) // store.shape[0])
    for start in range(0, len(lacking), at_once):
        group = tuple(lacking[start : start + at_once])
        table = per_row(store, partial(_identities, group))
        for other, values in zip(group, table.T, strict=True):
            kept = store.sidecar.cache.keep(f"identities_{other.key}", Pack({"values": values}))
            found[other.key] = kept.arrays["values"]
    return [found[other.key] for other in others]


def _filled(store: Store, rows: Array) -> Array:
    lengths, scores = np.full(len(rows), store.shape[1], np.int64), None
    gaps = "".join(gap for gap in GAPS if gap in store.present)
    for lines, _, content in pieces(store, rows, store.everything.cols):
        if isinstance(content, Runs):
            scores = scores or Scores(content.guide, lambda s, _: gap_mask(s).astype(np.int32))
            lengths[lines] -= scores.row_sums(content)
        else:
            lengths[lines] -= _ones(_bits(gap_mask(content, gaps)))
    return lengths


def _filled_cells(store: Store) -> Array:
    pack = store.sidecar.cache.get("lengths", lambda: Pack({"values": per_row(store, _filled)}))
    return pack.arrays["values"]


def _inserted(store: Store, rows: Array) -> Array:
    return Insertions.of(store, rows.astype(np.int64)).counts(len(rows))


def lengths(store: Store) -> Array:
    """Each row's residues, those of its A3M insertions too."""
    inserted = per_row(store, _inserted) if store.insertions else 0
    return np.asarray(_filled_cells(store) + inserted)


def gap_fractions(store: Store) -> Array:
    return np.asarray((store.shape[1] - _filled_cells(store)) / store.shape[1])


def _missing(store: Store, rows: Array) -> Array:
    def is_missing(cells: Cells) -> Array:
        return store.classify.missing(store.classify.folded(cells))

    counts, scores = np.zeros(len(rows), np.int64), None
    for lines, _, content in pieces(store, rows, store.everything.cols):
        if isinstance(content, Runs):
            scores = scores or Scores(content.guide, lambda s, _: is_missing(s).astype(np.int32))
            counts[lines] += scores.row_sums(content)
        else:
            counts[lines] += _ones(_bits(is_missing(content)))
    return counts


def unknown_fractions(store: Store) -> Array:
    """Among each row's residues. A row with none is all unknown."""
    pack = store.sidecar.cache.get("missing", lambda: Pack({"values": per_row(store, _missing)}))
    filled = _filled_cells(store)
    unknown = pack.arrays["values"] - (store.shape[1] - filled)
    return np.where(filled > 0, unknown / np.maximum(filled, 1), 1)


def _column(column: int, store: Store, rows: Array) -> Array:
    return canonical_table(store.alphabet).take(gather(store, rows, np.array([column]))[:, 0])


def residues_in(store: Store, column: int) -> Cells:
    """A column, with each residue under the symbol that it is counted as."""
    return per_row(store, partial(_column, column), Span(column, column + 1))
