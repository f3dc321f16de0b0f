"""The rows' names and their fields in the attached table, as TSV."""

from collections.abc import Iterator

import numpy as np

from alignview.attachments.attached import require
from alignview.attachments.tables.metadata import Field, fields_of
from alignview.attachments.tables.values import parse_number
from alignview.core.errors import counted, quoted
from alignview.core.residues import Array
from alignview.core.spans import Span
from alignview.export import sizing
from alignview.export.block import ROWS_AT_ONCE, Block
from alignview.export.names import Names
from alignview.export.sizing import Output
from alignview.export.tables import as_value, tsv
from alignview.runtime import progress


def _misread(text: str, number: float) -> bool:
    """Whether it would be another number with a decimal point, as 1.234 would."""
    return (read := parse_number(text)) is not None and abs(read[0] - number) > 0


class Fields:
    def __init__(self, block: Block) -> None:
        store, self._block, self._names = block.matrix.base, block, Names(block)
        self.headings = [about["name"] for about in fields_of(store)]
        self._fields = [Field(require(store, "metadata"), at) for at in range(len(self.headings))]
        changed, example = 0, ""
        for texts in self._written():
            progress.report(0)
            odd = [text for text in texts if as_value(text) != text]
            if odd and not changed:
                example = f"{quoted(odd[0])} is now {quoted(as_value(odd[0]))}"
            changed += len(odd)
        if changed:
            block.warnings.append(
                f"Changed {counted(changed, 'text')}, so that a spreadsheet reads each as one "
                f"cell and runs none: {example}."
            )

    def _written(self) -> Iterator[list[str]]:
        """The headings, the names, and each field's distinct texts."""
        wanted = self._block.box.rows
        yield self.headings
        yield from (self._names(rows.indices) for rows in wanted.pieces(ROWS_AT_ONCE))
        rows = self._block.matrix.store_rows(wanted.indices)
        for heading, field in zip(self.headings, self._fields, strict=True):
            codes, commas = np.flatnonzero(np.bincount(field.codes[rows] + 1)[1:]), False
            for part in Span(0, len(codes)).pieces(ROWS_AT_ONCE):
                yield (texts := [field.texts[code] for code in codes[part.slice].tolist()])
                if field.type == "number" and not commas:
                    commas = any(map(_misread, texts, field.bounds()[0][codes[part.slice]]))
            if commas:
                self._block.warnings.append(
                    f"The field {quoted(heading)} has decimal commas. To attach it again, set the "
                    "option decimal to comma."
                )

    def headings_after(self, others: list[str]) -> list[str]:
        """All of a table's headings. A field whose own is taken gets another."""
        found, own = list(others), list(map(as_value, self.headings))
        for heading in own:
            free = heading
            while free in found or (free != heading and free in own):
                free = f"table_{free}"
            if free != heading:
                self._block.warnings.append(
                    f"The field {quoted(heading)} is headed {quoted(free)}, as its name is taken."
                )
            found.append(free)
        return found

    def sizes(self, rows: Array) -> Array:
        """The bytes of each row's line."""
        return np.asarray(sum(sizing.lengths(cells) + 1 for cells in self(rows)))

    def __call__(self, rows: Array) -> list[list[str]]:
        """The cells of the names, and of each field."""
        stored = self._block.matrix.store_rows(rows)
        found = [list(map(as_value, self._names(rows)))]
        for field in self._fields:
            codes, back = np.unique(field.codes[stored], return_inverse=True)
            cells = [as_value(field.texts[code]) for code in codes.tolist()]
            found.append(np.array(cells, object)[back].tolist())
        return found


def write(block: Block) -> Output:
    key = require(block.matrix.base, "metadata", "This format").about["report"].get("key")
    fields, key = Fields(block), as_value(key or "name")
    while key in fields.headings:
        key = f"row_{key}"
    headings = fields.headings_after([key])

    def pieces() -> Iterator[bytes]:
        yield tsv([heading] for heading in headings)
        for rows in block.box.rows.pieces(ROWS_AT_ONCE):
            progress.report((rows.start - block.box.rows.start) / len(block.box.rows))
            yield tsv(fields(rows.indices))

    def size() -> float | None:
        rows = block.box.rows
        return sizing.total(
            fields.sizes(sizing.spread(rows)),
            len(rows),
            len(tsv([heading] for heading in headings)),
        )

    return Output(pieces(), size)
