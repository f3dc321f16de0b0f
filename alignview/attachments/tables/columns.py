"""Turns records into columns, each of which holds a text only once."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from alignview.attachments.numbering import Growing, Numbering
from alignview.attachments.tables.splitting import Records
from alignview.attachments.texts import PADDING, Texts
from alignview.core.errors import counted
from alignview.core.residues import Array
from alignview.formats.reading import Reading

#: Faults are raised at the end of each run of so many records. Within one, an unclosed quote
#: comes first, since it may be why other records are ragged.
RECORDS_JUDGED = 20_000
#: A block of a wide table has too few records to be worth a round of calls for each field.
RECORDS_AT_ONCE, BYTES_AT_ONCE = 8192, 1 << 25


@dataclass(frozen=True, slots=True, eq=False)
class Column:
    """Distinct texts in the order in which they come, and for each record the index of its own."""

    texts: Texts
    codes: Array

    @property
    def first(self) -> str:
        return self.texts[0]

    @property
    def first_recurs(self) -> bool:
        return not self.codes[1:].all()

    def tally(self, header: bool) -> tuple[int, list[str], list[int]]:
        """The texts below any header, after the code of the first, and the records with each."""
        unused = int(header and not self.first_recurs)
        counts = np.bincount(self.codes[header:])[unused:]
        return unused, list(self.texts.take(slice(unused, None))), counts.tolist()


class _Collector:
    def __init__(self) -> None:
        self.numbering, self._data = Numbering(), bytearray()
        self._offsets, self._codes = Growing(), Growing()
        self._offsets.extend(np.zeros(1, np.int64))

    def add(self, cells: Texts) -> None:
        codes, new = self.numbering.add(cells.hashes())
        self._codes.extend(codes)
        if len(new):
            texts = cells.take(new)
            self._offsets.extend(len(self._data) + np.cumsum(texts.lengths))
            self._data += texts.joined()

    def column(self) -> Column:
        self._data += PADDING
        offsets = self._offsets.array
        return Column(Texts(self._data, offsets[:-1], offsets[1:]), self._codes.array)


def _squared(records: Records, width: int) -> tuple[Texts, Array]:
    """`width` stripped cells for each record that is not blank.

    Also for each, its own number of cells if that is a fault, or else 0.
    """
    cells, widths = records.cells.stripped(), records.widths
    filled = cells.starts < cells.ends
    if (widths == width).all() and filled[::width].all():
        return cells, np.zeros_like(widths)
    firsts = np.cumsum(widths) - widths
    lasts = np.maximum.reduceat(np.arange(1, len(cells) + 1) * filled, firsts) - firsts
    # An unclosed quote swallows the lines after it.
    raw, feeds = records.cells.take(firsts + widths - 1), np.flatnonzero(cells.array == 10)
    swallowing = np.searchsorted(feeds, raw.ends) - np.searchsorted(feeds, raw.starts) > 1
    faulty, kept = (lasts > width) | (swallowing & (widths != width)), lasts > 0
    there = (np.arange(width) < widths[kept, None]).ravel()
    cells = cells.take((firsts[kept, None] + np.arange(width)).ravel() * there)
    return Texts(cells.data, cells.starts * there, cells.ends * there), (widths * faulty)[kept]


def _pieces(records: Records, width: int) -> Iterator[Records]:
    """Short records may be padded to many times their size."""
    step, start = max(1, max(len(records.cells), 1 << 20) // width), 0
    for at in range(0, len(records.widths), step):
        widths = records.widths[at : at + step]
        end = start + int(widths.sum())
        yield Records(records.cells.take(slice(start, end)), widths)
        start = end


def _checked(batches: Iterator[Records], width: int, reading: Reading) -> Iterator[Texts]:
    total = 0
    ragged: tuple[int, int] | None = None

    def judge(records: int) -> None:
        if ragged and ragged[0] <= records:
            raise reading.fault(
                f"record {ragged[0]:,}",
                f"this has {counted(ragged[1], 'cell')} where the others have {width}. "
                "Put quotes round a cell that holds the separator, and close each quote.",
            )
        reading.limits.check(
            "table_cells", records * width, f"{reading.name}: the table has", "cells"
        )

    for records in (piece for batch in batches for piece in _pieces(batch, width)):
        cells, faults = _squared(records, width)
        if not ragged and len(at := np.flatnonzero(faults)):
            ragged = total + int(at[0]) + 1, int(faults[at[0]])
        before, total = total, total + len(faults)
        for run in range(before // RECORDS_JUDGED, total // RECORDS_JUDGED):
            judge((run + 1) * RECORDS_JUDGED)
        yield cells
    judge(total)


def _gathered(parts: Iterator[Texts], count: int) -> Iterator[Texts]:
    waiting: list[Texts] = []
    for part in parts:
        waiting.append(part)
        if sum(map(len, waiting)) >= count or sum(len(w.data) for w in waiting) >= BYTES_AT_ONCE:
            yield Texts.chained(waiting)
            waiting = []
    if waiting:
        yield Texts.chained(waiting)


def columns_of(batches: Iterator[Records], width: int, reading: Reading) -> dict[Column, Numbering]:
    """Those that are not wholly empty, each with the codes of its texts' hashes."""
    collectors = [_Collector() for _ in range(width)]
    for cells in _gathered(_checked(batches, width, reading), RECORDS_AT_ONCE * width):
        for at, collector in enumerate(collectors):
            collector.add(cells.take(slice(at, None, width)))
    found = {collector.column(): collector.numbering for collector in collectors}
    return {column: numbering for column, numbering in found.items() if column.texts.ends[-1]}
