"""The columns that a view hides. These are also the rules for trimming."""

import numpy as np

from alignview.attachments.reference import reference_in
from alignview.core.residues import STANDARD, Array, gap_mask
from alignview.core.spans import Span
from alignview.core.spec import Part
from alignview.runtime import progress
from alignview.store.column_counts import count_rows
from alignview.store.reader import Store

STRIP = 1 << 18


def _columns_in(store: Store, part: Part) -> Span:
    span = part.span("col", store.shape[1])
    part.done()
    return span


class Mask:
    def __init__(self, store: Store, part: Part) -> None:
        self._store = store
        self._most_gaps, self._most_end_gaps = (
            part.number(key, 0, 1) if part.has(key) else 1
            for key in ("max_gap_fraction", "max_end_gap_fraction")
        )
        self._variable, self._informative = part.flag("variable"), part.flag("informative")
        stated = self._variable and part.has("min_proportion")
        self._least = part.number("min_proportion", 0, 1) if stated else 0
        self._reference = reference_in(store, part, "reference") if part.has("reference") else None
        self._hidden = [_columns_in(store, each) for each in part.parts("hidden", 10_000)]
        self._codons = part.flag("codons")
        if self._codons and store.alphabet == "protein":
            raise part.fault("codons", "is for DNA or RNA, and this is protein")
        if self._codons and store.shape[1] % 3:
            raise part.fault("codons", f"needs a multiple of 3 columns, not {store.shape[1]:,}")
        part.done()

    def _judged(self, counts: Array, rows: int) -> tuple[Array, Array]:
        """Which columns stay, and which are full enough to end the alignment."""
        size = len(STANDARD[self._store.alphabet])
        standard, gaps = counts[:size], counts[size] / rows
        stays = gaps <= self._most_gaps
        if self._variable:
            shares = standard / np.maximum(1, standard.sum(axis=0))
            stays &= ((shares > 0) & (shares >= self._least)).sum(axis=0) > 1
        if self._informative:
            stays &= (standard > 1).sum(axis=0) > 1
        return stays, gaps <= self._most_end_gaps

    def columns(self, rows: Array) -> Array | None:
        """The columns that stay, judged on some ascending rows; None if all do."""
        store, width = self._store, self._store.shape[1]
        counted = (
            min(self._most_gaps, self._most_end_gaps) < 1 or self._variable or self._informative
        )
        if not len(rows) or not (counted or self._hidden or self._reference is not None):
            return None
        stays, full = np.ones((2, width), bool)
        for span in self._hidden:
            stays[span.slice] = False
        for cols in Span(0, width).pieces(STRIP):
            if self._reference is not None:
                stays[cols.slice] &= ~gap_mask(self._reference.line(cols))
            if counted:
                with progress.part(cols.start / width, cols.end / width):
                    passed, full[cols.slice] = self._judged(
                        count_rows(store, rows, cols), len(rows)
                    )
                stays[cols.slice] &= passed
        stays[: full.argmax() if full.any() else width] = False
        stays[width - full[::-1].argmax() :] = False
        if self._codons:
            stays = np.repeat(stays.reshape(-1, 3).all(axis=1), 3)
        return None if stays.all() else np.flatnonzero(stays).astype(np.uint32)
