"""The object that Python users hold, and that the command line and the server call."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Self

import numpy as np

from alignview import export
from alignview.errors import AlignviewError
from alignview.records import parse_insertions, split_header
from alignview.residues import Cells, ColumnStats
from alignview.spans import Box, Span
from alignview.store.reader import Store

if TYPE_CHECKING:
    from Bio.Align import MultipleSeqAlignment

    from alignview.library import Library


def _span(axis: str, wanted: slice | None, limit: int) -> Span:
    if wanted is None:
        return Span(0, limit)
    if not isinstance(wanted, slice) or wanted.step not in (None, 1):
        raise AlignviewError(f"{axis} must be a slice with no step, such as slice(0, 50).")
    start, end, _ = wanted.indices(limit)
    return Span(start, max(start, end))


class Alignment:
    """An alignment on disk. Make one with `alignview.open`.

    Rows and columns are chosen with slices, which count from 0 and clamp as Python's do.
    """

    def __init__(self, store: Store, library: "Library | None" = None) -> None:
        self._opened: Store | None = store
        self._library = library

    @property
    def _store(self) -> Store:
        if self._opened is None:
            raise AlignviewError("This alignment is closed. Open it again.")
        return self._opened

    def close(self) -> None:
        # HDF5 closes the file once nothing else, such as a running server, uses it.
        self._opened = self._library = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        if self._opened is None:
            return "<Alignment, closed>"
        return f"<Alignment {self.name!r}, {self.shape[0]:,} × {self.shape[1]:,} {self.alphabet}>"

    @property
    def name(self) -> str:
        return self._store.name

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and columns."""
        return self._store.shape

    @property
    def alphabet(self) -> str:
        return self._store.alphabet

    @property
    def warnings(self) -> list[str]:
        """What the import had to say about the file."""
        return list(self._store.warnings)

    def _box(self, rows: slice | None, cols: slice | None) -> Box:
        return Box(_span("rows", rows, self.shape[0]), _span("cols", cols, self.shape[1]))

    def _headers(self, rows: slice | None) -> Iterator[tuple[str, str]]:
        span = self._box(rows, None).rows
        return map(split_header, self._store.header_texts(np.arange(span.start, span.end)))

    def names(self, rows: slice | None = None) -> list[str]:
        return [name for name, _ in self._headers(rows)]

    def descriptions(self, rows: slice | None = None) -> list[str]:
        return [description for _, description in self._headers(rows)]

    def window(self, rows: slice | None = None, cols: slice | None = None) -> Cells:
        """The residues as ASCII codes, as they were written."""
        box = self._box(rows, cols)
        return self._store.cells(box.rows, box.cols)

    def column_stats(self, cols: slice | None = None, *, correction: bool = False) -> ColumnStats:
        """Statistics over every row. `correction` applies the small-sample one to information."""
        return self._store.stats(self._box(None, cols).cols, correction)

    def insertions(self, row: int) -> list[tuple[int, str]]:
        """A row's A3M insertions: the column that each precedes, and its residues."""
        if not 0 <= row < self.shape[0]:
            raise AlignviewError(f"There is no row {row}; the last is {self.shape[0] - 1}.")
        return parse_insertions(self._store.insertion_texts(np.array([row]))[0])

    def tracks(self, cols: slice | None = None) -> dict[str, str]:
        """The file's annotation lines, such as SS_cons, with one character a column."""
        return self._store.tracks(self._box(None, cols).cols)

    def to_biopython(
        self, rows: slice | None = None, cols: slice | None = None
    ) -> "MultipleSeqAlignment":
        from Bio.Align import MultipleSeqAlignment
        from Bio.Seq import Seq
        from Bio.SeqRecord import SeqRecord

        return MultipleSeqAlignment(
            SeqRecord(Seq(cells.tobytes()), name, name, f"{name} {description}".rstrip())
            for (name, description), cells in zip(
                self._headers(rows), self.window(rows, cols), strict=True
            )
        )

    def export(
        self, rows: slice | None = None, cols: slice | None = None, *, format: str = "fasta"
    ) -> Iterator[bytes]:
        """The bytes of a file, piece by piece, in bounded memory."""
        return export.stream(self._store, self._box(rows, cols), format)

    def show(self) -> str:
        """Open the viewer in a browser tab, and give its URL. It lasts as long as this process."""
        from alignview.showing import show_in_browser

        return show_in_browser(self._store, self._library)
