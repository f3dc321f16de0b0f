"""What MAPLE and VCF share: the reference, the samples, and where they depart from it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from alignview.attachments.reference import reference_for
from alignview.core.residues import Cells
from alignview.core.runs import Listed, Runs
from alignview.core.spans import Box, Span
from alignview.export.block import Block
from alignview.sequences.reference import Numbered, StoredRow

#: Upper case, and one gap.
PLAIN = bytes(range(256)).upper().replace(b".", b"-").replace(b"~", b"-")
#: In a guide, this differs from every cell.
NOTHING = 1
#: So many cells are compared at once. It bounds the runs, which may be as many.
CELLS_AT_ONCE = 1 << 20


@dataclass(frozen=True, slots=True)
class Comparison:
    reference: Numbered
    #: The block, without a first row that is the reference.
    samples: Block
    #: For each byte, the symbol that is written for it.
    table: bytes
    #: The reference in the block's columns.
    guide: Cells

    @classmethod
    def of(cls, block: Block, table: bytes) -> "Comparison":
        """The chosen or default reference; else a MAPLE file's; else the block's first row."""
        store, (rows, cols) = block.matrix.base, (block.box.rows, block.box.cols)
        first = StoredRow(store, int(block.matrix.store_rows(np.array([rows.start]))[0]))
        reference = reference_for(store, block.reference) or (
            StoredRow(store, 0) if store.format == "maple" else first
        )
        guide = _translated(reference.cells(block.store_cols), table)
        if reference.row == first.row or (
            reference.row is None
            and reference.name == first.name
            and np.array_equal(guide, _translated(first.cells(block.store_cols), table))
        ):
            rows = Span(rows.start + 1, rows.end)
        if store.present != store.present.upper():
            block.warnings.append("Case means nothing in this format, and is not kept.")
        return cls(reference, Block(block.matrix, Box(rows, cols), block.warnings), table, guide)

    def pieces(self) -> Iterator[tuple[Span, Span, Cells]]:
        """The samples' cells as they are written, in reading order. Spans count in the block."""
        matrix, box = self.samples.matrix, self.samples.box
        present = matrix.base.present.encode()
        for rows, cols, cells in matrix.in_row_order(box) if len(box.rows) else ():
            top, left = rows.start - box.rows.start, cols.start - box.cols.start
            for down in Span(0, len(rows)).pieces(max(1, CELLS_AT_ONCE // len(cols))):
                for across in Span(0, len(cols)).pieces(CELLS_AT_ONCE):
                    part = cells[down.slice, across.slice]
                    yield (
                        Span(top + down.start, top + down.end),
                        Span(left + across.start, left + across.end),
                        part
                        if present == present.translate(self.table)
                        else _translated(part, self.table),
                    )


def departures(cells: Cells, guide: Cells) -> Listed:
    found = Runs.found(cells, guide)
    assert found is not None
    return found.listed()


def _translated(cells: Cells, table: bytes) -> Cells:
    return np.frombuffer(cells.tobytes().translate(table), np.uint8).reshape(cells.shape)
