"""The names of one row's changes in one block of columns, for hover."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import chain, islice
from operator import itemgetter
from typing import Any

import numpy as np

from alignview.core.residues import Array
from alignview.core.spans import Box, Span
from alignview.mutations import row_changes
from alignview.mutations.amino_acids import Change, substitutions
from alignview.mutations.reading import WEIGHT
from alignview.mutations.translation import CHANGED, SYNONYMOUS
from alignview.runtime import gate
from alignview.runtime.memory import kept
from alignview.sequences.reference import Numbered
from alignview.store.reader import Matrix
from alignview.tiles import amino
from alignview.tiles.against import Against
from alignview.tiles.content import Content, Levels, _json

MOST_NAMES = 8
#: Of a row's changes, only so many get a name.
MOST_CHANGES = 20_000

Record = dict[str, Any]


@kept(8)
def _details(against: Against, row: int, _stamps: object) -> Record:
    """They are the whole row's, since a deletion may run far beyond a block."""
    store, sequence = against.store, against.sequence
    with gate.heavy(WEIGHT * store.shape[1]):
        reference = sequence if isinstance(sequence, Numbered) else None
        return row_changes.details(store, row, reference, MOST_CHANGES)


def _of_codons(matrix: Matrix, against: Against, rows: Span, cols: Array) -> Iterator[Record]:
    for _, codons in against.translated(cols):
        found = amino.comparison(codons, matrix, rows)
        at = np.flatnonzero(np.isin(found.kinds[0], [CHANGED, SYNONYMOUS]))
        at = at[np.isin(codons.cols[at], cols).any(axis=1)]
        changes = list(map(Change, *substitutions(codons, at, found.letters[0, at])))
        yield from map(Change.record, sorted(changes + [change for _, change in found.others]))


def named(matrix: Matrix, against: Against, box: Box) -> Record:
    """Amino acids come first. `more` is whether any change may have been left out."""
    store, cols = matrix.base, matrix.store_cols(box.cols.indices)
    stamps = tuple(map(store.sidecar.stamp, ("annotations", "reference")))
    details = _details(against, int(matrix.store_rows(box.rows.indices)[0]), stamps)
    listed = details["changes"]
    start = bisect_right(listed, cols[0], key=itemgetter("col_end"))
    end = bisect_right(listed, cols[-1], key=itemgetter("col_start"))
    shown = (
        [change["name"], "unsequenced" if change.get("terminal") else change["kind"]]
        for change in chain(_of_codons(matrix, against, box.rows, cols), listed[start:end])
        if bisect_left(cols, change["col_start"]) < bisect_left(cols, change["col_end"])
        # What lies beyond the reference's ends has no mark.
        and not (change.get("terminal") and change["kind"] == "insertion")
    )
    found = list(islice(shown, MOST_NAMES + 1))
    cut = end == len(listed) < details["change_count"]
    return {"changes": found[:MOST_NAMES], "more": cut or len(found) > MOST_NAMES}


def content(matrix: Matrix, levels: Levels, box: Box) -> Content:
    return _json(named(matrix, Against.named(matrix.base, levels[1:]), box))
