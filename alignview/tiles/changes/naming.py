"""The names of one row's changes in one block of columns, for hover."""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import chain, groupby, islice, pairwise
from typing import Any

import numpy as np

from alignview.core.residues import Array
from alignview.core.spans import Box, Span
from alignview.mutations import row_changes
from alignview.mutations.amino_acids import Change, changes_at
from alignview.mutations.translation import CHANGED, SYNONYMOUS
from alignview.sequences.reference import Numbered
from alignview.store.reader import Matrix
from alignview.tiles import amino
from alignview.tiles.against import Against
from alignview.tiles.content import Content, Levels, as_json

MOST_NAMES = 8
#: Columns that are no further apart are read together.
NEAR = 4096

Record = dict[str, Any]


def _of_codons(matrix: Matrix, against: Against, rows: Span, cols: Array) -> Iterator[Record]:
    for _, codons in against.translated(cols):
        found = amino.comparison(codons, matrix, rows)
        at = np.flatnonzero(np.isin(found.kinds[0], [CHANGED, SYNONYMOUS]))
        at = at[np.isin(codons.cols[at], cols).any(axis=1)]
        yield from map(Change.record, changes_at(codons, found, at))


def named(matrix: Matrix, against: Against, box: Box) -> Record:
    """Amino acids come first. `more` is whether any change may have been left out."""
    store, cols = matrix.base, matrix.store_cols(box.cols.indices)
    row, sequence = int(matrix.store_rows(box.rows.indices)[0]), against.sequence
    reference = sequence if isinstance(sequence, Numbered) else None
    # Hidden columns may lie between those of a block, so only its own are looked at.
    edges = np.flatnonzero(np.diff(cols, prepend=-2 * NEAR, append=cols[-1] + 2 * NEAR) > NEAR)
    spans = (Span(int(cols[start]), int(cols[end - 1]) + 1) for start, end in pairwise(edges))
    listed = (c for span in spans for c in row_changes.touching(store, row, reference, span))
    shown = (
        [change["name"], "unsequenced" if change.get("terminal") else change["kind"]]
        for change in chain(_of_codons(matrix, against, box.rows, cols), listed)
        if bisect_left(cols, change["col_start"]) < bisect_left(cols, change["col_end"])
        # What lies beyond the reference's ends has no mark.
        and not (change.get("terminal") and change["kind"] == "insertion")
    )
    found = [name for name, _ in islice(groupby(shown), MOST_NAMES + 1)]
    return {"changes": found[:MOST_NAMES], "more": len(found) > MOST_NAMES}


def content(matrix: Matrix, levels: Levels, box: Box) -> Content:
    return as_json(named(matrix, Against.named(matrix.base, levels[1:]), box))
