"""Finds the rows that have the same marks."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from alignview.core.residues import Array
from alignview.core.scores import sums_between

_MIXER = 0x9E3779B97F4A7C15


class Marks(NamedTuple):
    """Facts of one kind, each with its line. A value takes at most 56 bits."""

    lines: Array
    values: Array


def _hashes(words: Array, bounds: Array) -> Array:
    mixed = words.view(np.uint64) * np.uint64(_MIXER)
    mixed ^= mixed >> np.uint64(29)
    mixed *= mixed | np.uint64(1)
    return sums_between(mixed, bounds)


def models_of(count: int, kinds: Sequence[Marks]) -> Array:
    """For each line, one that has just the same marks, and is its own model."""
    lines = np.concatenate([marks.lines for marks in kinds])
    words = np.concatenate(
        [marks.values.astype(np.int64) | kind << 56 for kind, marks in enumerate(kinds)]
    )
    order, sizes = np.argsort(lines, kind="stable"), np.bincount(lines, minlength=count)
    lines, words, bounds = lines.take(order), words.take(order), np.r_[0, np.cumsum(sizes)]
    hashes, groups = np.unique(_hashes(words, bounds), return_inverse=True)
    chosen, everyone = np.empty(len(hashes), np.intp), np.arange(count)
    chosen[groups] = everyone
    models = chosen.take(groups)
    # The hash only proposes. A line that differs from its model stands alone.
    unlike = sizes != sizes.take(models)
    theirs = np.arange(len(words)) + (bounds.take(models) - bounds[:-1]).take(lines)
    unlike[lines[words != words.take(theirs, mode="clip")]] = True
    return np.where(unlike, everyone, models)
