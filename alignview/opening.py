"""`alignview.open`."""

import hashlib
import io
import os
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from alignview.alignment import Alignment
from alignview.core.errors import AlignviewError
from alignview.core.options import ReadOptions
from alignview.core.residues import Array
from alignview.library import references
from alignview.library.adding import add
from alignview.library.folder import Library
from alignview.library.importer import Listener, Source, is_store
from alignview.library.origins import id_of
from alignview.library.versions import add_file
from alignview.runtime.files import explained
from alignview.runtime.remote import Remote, locate
from alignview.store.reader import Store

if TYPE_CHECKING:
    import Bio.Align


@dataclass(frozen=True, slots=True)
class Opened:
    store: Store
    warnings: list[str]
    #: A user's own store needs no library, and may have no id.
    library: Library | None
    id: str | None = None


def open(
    source: "str | os.PathLike[str] | Array | Bio.Align.MultipleSeqAlignment | Bio.Align.Alignment",
    *,
    format: str | None = None,
    alphabet: str | None = None,
    strict: bool = False,
    encoding: str | None = None,
    alignment: int | None = None,
    reference: str | os.PathLike[str] | None = None,
    names: Sequence[str] | None = None,
    data_dir: str | os.PathLike[str] | None = None,
) -> Alignment:
    """Open an alignment file, a store, a Biopython alignment or a NumPy array.

    It is imported into the library at `data_dir` once, and again only if it changes.
    `alignment` picks one of several in a file, counting from 0. `names` are an array's.
    `reference` is attached, and a VCF is read against it.
    """
    options = ReadOptions(format, alphabet, strict, encoding, alignment)
    root = Path(data_dir) if data_dir else None
    if isinstance(source, str | os.PathLike):
        path = locate(source)
        options = references.for_file(options, path, reference)
        opened = open_store(path, options, root)
    else:
        text, library = _as_fasta(source, names), Library(root)
        alignment_id = id_of(hashlib.sha256(text).hexdigest(), options.identity)
        add(
            library,
            alignment_id,
            Source(type(source).__name__, io.BytesIO(text)),
            replace(options, format="fasta"),
        )
        store = library.store(alignment_id)
        opened = Opened(store, store.warnings, library, alignment_id)
    for warning in opened.warnings:
        warnings.warn(f"{opened.store.name}: {warning}", stacklevel=2)
    result = Alignment(opened.store, opened.library)
    if reference:
        report = references.attach_first_row(opened.store, options) or result.attach(
            reference, "reference", encoding=encoding
        )
        for warning in report["warnings"]:
            warnings.warn(f"{report['name']}: {warning}", stacklevel=2)
    return result


def open_store(
    path: Path | Remote, options: ReadOptions, data_dir: Path | None, listen: Listener | None = None
) -> Opened:
    with explained(str(path)):
        if is_store(path):
            store = Store(path, data_dir=data_dir)
            if options.alphabet in (None, store.alphabet):
                return Opened(store, store.warnings, Library(data_dir) if data_dir else None)
    library = Library(data_dir)
    added = add_file(library, path, options, listen)
    store = library.store(added.id)
    said = store.warnings + added.notes + library.left_behind(added.id, store)
    return Opened(store, said, library, added.id)


def _array_rows(cells: Array) -> list[bytes]:
    if cells.dtype.kind in "UO":
        cells = np.char.encode(cells.astype(str))
    if cells.dtype.kind == "S" and cells.ndim == 1:
        return list(cells.tolist())
    if cells.dtype == "S1":
        cells = np.ascontiguousarray(cells).view(np.uint8)
    if (
        cells.ndim != 2
        or cells.dtype.kind not in "iu"
        or (cells.size and not 32 < cells.min() <= cells.max() < 127)
    ):
        raise AlignviewError(
            "An array must hold rows × columns of letters or their ASCII codes, or one text a row."
        )
    return [row.tobytes() for row in cells.astype(np.uint8)]


def _as_fasta(source: Any, names: Sequence[str] | None) -> bytes:
    """What is in memory goes through the reader too, and so through all of its checks."""

    def header(record: Any) -> str:
        name, description = str(getattr(record, "id", "")), str(getattr(record, "description", ""))
        if description in ("", "<unknown description>"):
            return name
        return description if description.split()[:1] == [name] else f"{name} {description}"

    if isinstance(source, np.ndarray):
        rows = _array_rows(source)
        headers = [str(number) for number in range(1, len(rows) + 1)]
    elif hasattr(source, "get_alignment_length"):
        rows, headers = [bytes(record.seq) for record in source], list(map(header, source))
    elif hasattr(source, "coordinates"):
        rows, headers = [str(row).encode() for row in source], list(map(header, source.sequences))
    else:
        raise AlignviewError(
            f"A {type(source).__name__} cannot be opened. "
            "Give a path, a Biopython alignment or a NumPy array."
        )
    headers = headers if names is None else list(map(str, names))
    if len(headers) != len(rows):
        raise AlignviewError(
            f"There are {len(headers):,} names for {len(rows):,} rows. Give one each."
        )
    if any(row.lstrip()[:1] in (b">", b"#", b";") or b"\n" in row for row in rows):
        raise AlignviewError("A row holds a character that is not a residue or a gap.")
    return b"".join(
        b">%b\n%b\n" % (" ".join(name.splitlines()).encode(), row)
        for name, row in zip(headers, rows, strict=True)
    )
