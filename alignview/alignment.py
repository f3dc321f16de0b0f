"""The object that Python users hold, and that the command line and the server call."""

import io
import os
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np

from alignview import export
from alignview.attachments import attaching
from alignview.attachments.attached import AttachOptions, require
from alignview.attachments.reference import reference_for
from alignview.attachments.tables import metadata
from alignview.core.errors import AlignviewError
from alignview.core.options import ExportOptions
from alignview.core.records import parse_insertions, split_header
from alignview.core.residues import Array, Cells, ColumnStats, consensus_of
from alignview.core.spans import Box, Span
from alignview.core.spec import canonical
from alignview.edits import editing
from alignview.mutations import amino_acids, comparison, row_changes, table
from alignview.mutations.codons import of_feature, of_frame
from alignview.mutations.queries.prevalence import prevalence
from alignview.mutations.tally import tallied_changes
from alignview.rulebook import RULEBOOK
from alignview.runtime import memory
from alignview.runtime.files import explained
from alignview.runtime.remote import locate
from alignview.search import hits
from alignview.space import pca
from alignview.store.reader import Matrix, Store
from alignview.views import making

if TYPE_CHECKING:
    from Bio.Align import MultipleSeqAlignment

    from alignview.library.folder import Library

Record = dict[str, Any]


def _span(axis: str, wanted: slice | None, limit: int) -> Span:
    if wanted is None:
        return Span(0, limit)
    if not isinstance(wanted, slice) or wanted.step not in (None, 1):
        raise AlignviewError(f"{axis} must be a slice with no step, such as slice(0, 50).")
    start, end, _ = wanted.indices(limit)
    return Span(start, max(start, end))


def _row(what: str, row: int, count: int) -> int:
    if not isinstance(row, Real) or not 0 <= row < count:
        raise AlignviewError(f"The {what} must be from 0 to {count - 1}, not {row}.")
    return int(row)


class Alignment:
    """An alignment on disk, or a view of one. Make one with `alignview.open`.

    Rows and columns are chosen with slices, which count from 0 and clamp as Python's do.
    A `reference`, and the rows and columns inside a view's JSON, are always the store's.
    """

    def __init__(self, matrix: Matrix, library: "Library | None" = None) -> None:
        self._opened: Matrix | None = matrix
        self._library = library

    @property
    def _matrix(self) -> Matrix:
        if self._opened is None:
            raise AlignviewError("This alignment is closed. Open it again.")
        return self._opened

    @property
    def _store(self) -> Store:
        return self._matrix.base

    def close(self) -> None:
        # HDF5 closes the file once nothing else, such as a view or a cache, uses it.
        if isinstance(self._opened, Store):
            memory.forget()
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
        return self._matrix.shape

    @property
    def alphabet(self) -> str:
        return self._store.alphabet

    @property
    def warnings(self) -> list[str]:
        """What the import had to say about the file."""
        return list(self._store.warnings)

    def _warn(self, texts: Iterable[str]) -> None:
        for text in texts:
            warnings.warn(f"{self.name}: {text}", stacklevel=3)

    def _box(self, rows: slice | None, cols: slice | None) -> Box:
        return Box(_span("rows", rows, self.shape[0]), _span("cols", cols, self.shape[1]))

    def _reference(self, row: int | None) -> int | None:
        return None if row is None else _row("reference", row, self._store.shape[0])

    def _headers(self, rows: slice | None) -> Iterator[tuple[str, str]]:
        return map(split_header, self._matrix.header_texts(self._box(rows, None).rows.indices))

    def names(self, rows: slice | None = None) -> list[str]:
        return [name for name, _ in self._headers(rows)]

    def descriptions(self, rows: slice | None = None) -> list[str]:
        return [description for _, description in self._headers(rows)]

    def store_rows(self, rows: slice | None = None) -> Array:
        """Where a view's rows are in the store."""
        return self._matrix.store_rows(self._box(rows, None).rows.indices)

    def store_cols(self, cols: slice | None = None) -> Array:
        """Where a view's columns are in the store."""
        return self._matrix.store_cols(self._box(None, cols).cols.indices)

    def window(self, rows: slice | None = None, cols: slice | None = None) -> Cells:
        """The residues as ASCII codes, as they were written."""
        box = self._box(rows, cols)
        return self._matrix.cells(box.rows, box.cols)

    def column_stats(self, cols: slice | None = None, *, correction: bool = False) -> ColumnStats:
        """Statistics over every row. `correction` applies the small-sample one to information."""
        if not self.shape[0]:
            raise AlignviewError("This view has no rows, and so no statistics.")
        return self._matrix.stats(self._box(None, cols).cols, correction)

    def consensus(
        self, cols: slice | None = None, *, threshold: float = 0, iupac: bool = False
    ) -> str:
        return consensus_of(self.column_stats(cols), self.alphabet, threshold, iupac)

    def insertions(self, row: int) -> list[tuple[int, str]]:
        """A row's A3M insertions: the store's column that each precedes, and its residues."""
        rows = np.array([_row("row", row, self.shape[0])])
        return parse_insertions(self._matrix.insertion_texts(rows)[0])

    def tracks(self, cols: slice | None = None) -> dict[str, str]:
        """The file's annotation lines, such as SS_cons, with one character a column."""
        return self._matrix.tracks(self._box(None, cols).cols)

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
        self,
        rows: slice | None = None,
        cols: slice | None = None,
        *,
        format: str = "fasta",
        wrap: int | None = None,
        logo_only: bool = False,
        colours: str | None = None,
        dpi: int = 300,
        correction: bool = False,
        reference: int | None = None,
        differences: bool = False,
    ) -> Iterator[bytes]:
        """The bytes of a file, piece by piece.

        `reference` is for figures and the formats that list changes, and the rest for figures.
        What the format cannot keep is issued as a warning, before the first piece.
        """
        options = ExportOptions(
            format, wrap, logo_only, colours, dpi, correction, reference, differences
        )
        prepared = export.prepare(self._matrix, self._box(rows, cols), options)
        self._warn(prepared.warnings)
        return prepared.pieces

    def view(self, spec: Mapping[str, Any] | None = None, /, **parts: Any) -> "Alignment":
        """A view of the store, from the JSON that `POST /views` takes."""
        said: list[str] = []
        view = making.make_view(RULEBOOK, self._store, {**(spec or {}), **parts}, said.append)
        self._warn(said)
        return Alignment(view, self._library)

    def edit(self, edits: Sequence[Mapping[str, Any]] | Mapping[str, Any]) -> "Alignment":
        """Another alignment, from a list of edits or a saved history. This one stays as it is."""
        said: list[str] = []
        edited, known = editing.edit(self._matrix, edits, said.append), self._store.warnings
        self._warn([*said, *(text for text in edited.warnings if text not in known)])
        return Alignment(edited, self._library)

    def search(
        self,
        motif: str | None = None,
        *,
        name: str | Sequence[str] | None = None,
        mismatches: int = 0,
        reverse: bool = False,
        descriptions: bool = False,
    ) -> Iterator[Record]:
        """Every hit of a motif, of a part of a name, or of a list of whole names, in row order."""
        query = hits.Query(motif, name, mismatches, reverse, descriptions)
        return chain.from_iterable(page.hits(reverse) for page in hits.pages(self._matrix, query))

    def row_details(self, row: int, *, reference: int | None = None, limit: int = 1000) -> Record:
        """A row's length, gaps, identity and changes, against a reference or the consensus."""
        store, reference = self._store, self._reference(reference)
        rows = self._matrix.store_rows(np.array([_row("row", row, self.shape[0])]))
        fields = metadata.fields_of(store)
        values = (
            metadata.Field(require(store, "metadata"), at).texts_of(rows)[0]
            for at in range(len(fields))
        )
        return row_changes.details(store, int(rows[0]), reference_for(store, reference), limit) | {
            "metadata": {field["name"]: value for field, value in zip(fields, values, strict=True)},
            "amino_acid_changes": list(
                islice(amino_acids.row_changes(store, int(rows[0]), reference), limit)
            ),
        }

    def attach(
        self,
        source: str | os.PathLike[str],
        kind: str | None = None,
        *,
        key: str | None = None,
        header: bool | None = None,
        dates: str | None = None,
        decimal: str | None = None,
        encoding: str | None = None,
        row: str | None = None,
    ) -> Record:
        """Attach a file as "metadata", "tree", "reference", "annotations" or "tracks", and report.

        A reference that is no file is the name of a row.
        """
        path, options = locate(source), AttachOptions(key, header, dates, decimal, encoding, row)
        # Unlike Path.exists, this is false for a name that is too long to be a path.
        absent = isinstance(path, os.PathLike) and not os.path.exists(path)  # noqa: PTH110
        if kind == "reference" and isinstance(source, str) and absent:
            return attaching.attach(
                self._store, kind, source, io.BytesIO(), AttachOptions(row=source)
            )
        with explained(str(path)), path.open("rb") as file:
            local = path if isinstance(path, Path) else None
            return attaching.attach(self._store, kind, path.name, file, options, local)

    def detach(self, kind: str) -> None:
        attaching.detach(self._store, kind)

    def compare(
        self, a: Mapping[str, Any], b: Mapping[str, Any], *, limit: int = 100
    ) -> list[Record]:
        """The store's columns that best tell the rows of two views apart."""
        first, second = (making.make_view(RULEBOOK, self._store, dict(spec)) for spec in (a, b))
        return comparison.distinguishing(first, second, limit)

    def translate(
        self,
        feature: str | int | None = None,
        rows: slice | None = None,
        *,
        frame: int = 1,
        reference: int | None = None,
        code: int | None = None,
    ) -> list[str]:
        """Each row's amino acids for a feature, by name or index, or else in a frame."""
        if feature is None:
            whole = Span(0, self._store.shape[1])
            codons = of_frame(self._store, frame, whole, self._reference(reference), code)
        else:
            codons = of_feature(self._store, feature, self._reference(reference), code)
        return list(amino_acids.translations(codons, self.store_rows(rows)))

    def amino_acid_changes(
        self, feature: str | int, *, reference: int | None = None, code: int | None = None
    ) -> list[Record]:
        """Each change in a feature, such as S:D614G, with the number of rows that have it."""
        return tallied_changes(
            self._matrix,
            of_feature(self._store, feature, self._reference(reference), code),
        )

    def mutations(
        self,
        min_proportion: float = table.USUAL_PROPORTION,
        *,
        amino_acids: bool = False,
        insertions: bool = False,
        reference: int | None = None,
        against: "Alignment | Literal['rest'] | None" = None,
    ) -> list[Record]:
        """Each mutation's count, coverage and proportion, in order of position.

        With `against`, another view or "rest" for all other rows, each has those rows' as `other`.
        """
        other = against._matrix if isinstance(against, Alignment) else against
        if other not in (None, "rest") and not (
            isinstance(other, Matrix) and other.base.revision == self._store.revision
        ):
            raise AlignviewError('against must be a view of the same alignment, or "rest".')
        asked = self._reference(reference), canonical(min_proportion), amino_acids, insertions
        return list(table.mutations(self._matrix, other, *asked)["mutations"])

    def prevalence(
        self,
        query: str,
        field: str | None = None,
        bin: str | None = None,
        *,
        reference: int | None = None,
    ) -> list[Record]:
        """How many rows match a query, in each category of a field or each week, month or year."""
        [answer] = prevalence(self._matrix, [query], field, bin, self._reference(reference))
        self._warn(each["message"] for each in answer["warnings"])
        return list(answer["groups"])

    def space(self) -> tuple[Array, Array]:
        """Each row's ten principal components, and the share of variance that each explains."""
        found = pca.space_of(self._store)
        return found.arrays["coordinates"][self.store_rows()], np.array(found.about["explained"])

    def show(self, *, height: int = 600) -> Any:
        """In a notebook, give the viewer as a widget. Elsewhere open a tab, and give its URL."""
        from alignview.showing import show

        return show(self._matrix, self._library, height)
