"""The arithmetic of overview levels. Level (i, j) has blocks of 4**i rows by 4**j columns."""

from typing import Any

import numpy as np

from alignview.core.residues import (
    GAP,
    STANDARD,
    Array,
    Cells,
    ColumnStats,
    canonical,
    canonical_table,
)
from alignview.core.spans import blocks_in

Level = tuple[int, int]
STEP = 4
#: The coarsest level of an axis has at most this many blocks.
COARSEST_BLOCKS = 96
#: Levels with fewer steps than this in all are derived from the residues on request.
FIRST_STORED = 3
#: In a baseline. No residue differs from the first, and every residue from the second.
BASELINE_UNKNOWN, BASELINE_GAP = 0, 1


def factor(steps: int) -> int:
    return 1 << (2 * steps)


def top_level(length: int, most_blocks: int = COARSEST_BLOCKS) -> int:
    steps = 0
    while blocks_in(length, factor(steps)) > most_blocks:
        steps += 1
    return steps


def is_stored(level: Level, least_row_steps: int) -> bool:
    """Every second diagonal is stored; the ones between are one cheap step away."""
    i, j = level
    return i >= least_row_steps and j >= 0 and i + j >= FIRST_STORED and (i + j) % 2 == 1


def count_type(level: Level) -> np.dtype[Any]:
    """The narrowest type that holds the number of cells in a block."""
    return np.min_scalar_type(factor(sum(level))).newbyteorder("<")


def _whole_blocks(values: Array, axis: int) -> Array:
    if not values.shape[axis] % STEP:
        return values
    shape = list(values.shape)
    shape[axis] += -shape[axis] % STEP
    padded = np.zeros(shape, values.dtype)
    padded[tuple(map(slice, values.shape))] = values
    return padded


def _fewer_rows(counts: Array) -> Array:
    counts = _whole_blocks(counts, -2)
    total: Array = counts[..., 0::4, :] + counts[..., 1::4, :]
    total += counts[..., 2::4, :]
    total += counts[..., 3::4, :]
    return total


def _fewer_columns(counts: Array) -> Array:
    counts = np.ascontiguousarray(_whole_blocks(counts, -1))
    if counts.itemsize > 2:
        return np.asarray(counts.reshape(*counts.shape[:-1], -1, 4).sum(-1, dtype=counts.dtype))
    # One multiplication adds four neighbours into the top lane of the word that holds them.
    bits = 8 * counts.itemsize
    words: Array = counts.view(f"<u{4 * counts.itemsize}")
    words = words * words.dtype.type(sum(1 << (bits * lane) for lane in range(4)))
    words >>= 3 * bits
    return np.asarray(words, counts.dtype)


def coarsen(counts: Array, level: Level, target: Level) -> Array:
    """Exact counts for a coarser level. The block must start on one of its corners."""
    i, j = level
    while (i, j) != target:
        rows = i < target[0]
        i, j = (i + 1, j) if rows else (i, j + 1)
        counts = counts.astype(count_type((i, j)), copy=False)
        counts = _fewer_rows(counts) if rows else _fewer_columns(counts)
    return counts


class Classifier:
    """Sorts cells into those that differ from a baseline, and gaps or unknowns."""

    def __init__(self, present: str, alphabet: str) -> None:
        self._fold_case = present != present.upper()
        self._fold_base = alphabet != "protein" and "U" in present.upper()
        folded = set(self.folded(np.frombuffer(f"{present}-".encode(), np.uint8)).tolist())
        standard = {b for b in folded if canonical(chr(b), alphabet) in STANDARD[alphabet]}
        # A comparison a symbol is several times as fast as a table look-up a cell.
        self._by_standard = 0 < len(standard) < len(folded - standard)
        self._bytes = sorted(standard if self._by_standard else folded - standard)
        letters = canonical_table(alphabet)
        plain = letters - ((letters == ord("U")) & (alphabet != "protein"))
        self._as_baseline: Cells = np.select(
            [np.isin(letters, list(STANDARD[alphabet].encode())), letters == GAP],
            [plain | np.uint8(0x20 * self._fold_case), np.uint8(BASELINE_GAP)],
            np.uint8(BASELINE_UNKNOWN),
        )

    def folded(self, cells: Cells) -> Cells:
        if self._fold_case:
            cells = np.bitwise_or(cells, np.uint8(0x20))
        if self._fold_base:
            uracil = cells == ord("u" if self._fold_case else "U")
            cells = np.subtract(cells, uracil.view(np.uint8))
        return cells

    def baseline(self, line: Cells) -> Cells:
        """A sequence as folded cells compare with it. It may have symbols that no row has."""
        return self._as_baseline.take(line)

    def missing(self, folded: Cells, out: Array | None = None) -> Array:
        found: Array = np.equal(folded, self._bytes[0], out=out)
        for byte in self._bytes[1:]:
            found |= folded == byte
        return np.logical_not(found, out=found) if self._by_standard else found

    def __call__(self, cells: Cells, baseline: Cells) -> Cells:
        """Level (0, 0) of a block: a plane of differences and a plane of missing cells."""
        cells = self.folded(cells)
        planes = np.empty((2, *cells.shape), np.bool_)
        np.not_equal(cells, baseline, out=planes[0])
        if not baseline.all():
            planes[0] &= baseline != BASELINE_UNKNOWN
        np.greater(planes[0], self.missing(cells, planes[1]), out=planes[0])
        return planes.view(np.uint8)


def profile_of(stats: ColumnStats) -> Array:
    """The profile's level 0: entropy's sum and maximum, columns that have one, occupancy's sum."""
    entropy = np.nan_to_num(stats.entropy)
    return np.stack([entropy, entropy, stats.occupancy > 0, stats.occupancy], dtype=np.float32)


def coarsen_profile(profile: Array, steps: int) -> Array:
    for _ in range(steps):
        profile = _whole_blocks(profile, -1)
        a, b, c, d = (profile[:, lane::4] for lane in range(4))
        profile = a + b + c + d
        profile[1] = np.maximum(np.maximum(a[1], b[1]), np.maximum(c[1], d[1]))
    return profile
