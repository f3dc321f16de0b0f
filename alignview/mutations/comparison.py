"""The columns that best tell two groups of rows apart."""

from typing import Any

import numpy as np

from alignview.core.errors import AlignviewError
from alignview.core.residues import STANDARD
from alignview.core.spans import Span
from alignview.runtime import progress
from alignview.store.reader import Matrix

STRIP = 1 << 18


def distinguishing(a: Matrix, b: Matrix, limit: int) -> list[dict[str, Any]]:
    """Ranked by how little the groups' residue frequencies overlap, times how well both are known.

    A score of 1 means that every row has a residue, and that it alone tells the row's group.
    """
    store = a.base
    if not a.shape[0] or not b.shape[0] or not a.shape[1] == b.shape[1] == store.shape[1]:
        raise AlignviewError("Each group must have at least one row, and hide no columns.")
    letters, width = STANDARD[store.alphabet], store.shape[1]
    best: list[dict[str, Any]] = []
    for cols in Span(0, width).pieces(STRIP):
        shares, known = [], []
        for half, group in enumerate((a, b)):
            start = (cols.start + half * len(cols) / 2) / width
            with progress.part(start, start + len(cols) / 2 / width):
                counts = group.counts(cols)[: len(letters)].astype(np.float64)
            known.append(counts.sum(axis=0) / group.shape[0])
            shares.append(counts / np.maximum(1, counts.sum(axis=0)))
        scores = np.abs(shares[0] - shares[1]).sum(axis=0) / 2 * np.minimum(*known)
        for at in np.argsort(-scores, kind="stable")[:limit].tolist():
            if scores[at] > 1e-12:
                sides = {
                    side: {"residue": letters[share[:, at].argmax()], "share": share[:, at].max()}
                    for side, share in zip("ab", shares, strict=True)
                }
                best.append({"column": cols.start + at, "score": float(scores[at]), **sides})
        best = sorted(best, key=lambda entry: -entry["score"])[:limit]
    return best
