"""What a row's symbol is, beside the reference's in the same column."""

from functools import cache

import numpy as np

from alignview.core.residues import GAP, STANDARD, Cells, canonical_table

SAME, SUBSTITUTION, DELETION, INSERTION, UNKNOWN = range(5)
NAMES = ["", "substitution", "deletion", "insertion", "unknown"]


@cache
def kinds_table(alphabet: str) -> Cells:
    """By the reference's byte, then the row's. Nothing is substituted for an unknown."""
    ours = canonical_table(alphabet)
    theirs, known = ours[:, None], np.isin(ours, list(STANDARD[alphabet].encode()))
    tests = [ours == theirs, ours == GAP, theirs == GAP, ~known, known[:, None]]
    return np.select(tests, [SAME, DELETION, INSERTION, UNKNOWN, SUBSTITUTION], SAME).astype(
        np.uint8
    )
