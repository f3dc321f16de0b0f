"""What colours the points of sequence space, with a legend whose entries are filters."""

from typing import Any

import numpy as np

from alignview.attachments.reference import reference_in
from alignview.attachments.tables import metadata
from alignview.core.residues import Array
from alignview.core.spec import Part
from alignview.sequences import measures
from alignview.store.reader import Matrix

Legend = dict[str, Any]
BINS = 5


def shades(matrix: Matrix, part: Part, rows: Array) -> tuple[Array, Legend]:
    """A byte for each row, as in a field's tiles. The legend counts the view's rows."""
    store, shown = matrix.base, matrix.ascending_rows()
    by = part.choice("by", ("metadata", "residue", "identity")) if part.has("by") else None
    if by == "metadata":
        field = metadata.field_in(store, part)
        return field.shades(rows), {"field": part.text("field")}
    if by == "residue":
        column = part.index("column", store.shape[1])
        letters = measures.residues_in(store, column)
        counts = np.bincount(letters[shown])
        entries = [
            {
                "shade": byte,
                "label": chr(byte),
                "rows": int(counts[byte]),
                "filter": {"by": by, "column": column, "in": chr(byte)},
            }
            for byte in np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)].tolist()
        ]
        return letters[rows], {"letters": True, "entries": entries}
    if by == "identity":
        other = reference_in(store, part, "to")
        values = measures.identities(store, [other])[0]
        # Equal numbers of rows to a colour, since genomes may all lie within a hair of 100%.
        edges = np.unique(np.quantile(values, np.linspace(0, 1, BINS + 1)[:-1], method="lower"))
        bins = np.searchsorted(edges, values, "right") - 1
        ramp = np.linspace(1, metadata.RAMP, len(edges)).astype(np.uint8)
        entries = [
            {
                "shade": int(ramp[at]),
                "min": low,
                "rows": int((bins[shown] == at).sum()),
                "filter": {
                    "by": by,
                    **({} if other.row is None else {"to": other.row}),
                    "min": low,
                    "max": float(values[bins == at].max()),
                },
            }
            for at, low in enumerate(edges.tolist())
        ]
        return ramp[bins[rows]], {"ramp": True, "entries": entries}
    return np.zeros(len(rows), np.uint8), {}
