"""`alignview.open`."""

import os
import warnings
from pathlib import Path

from alignview.alignment import Alignment
from alignview.importer import Listener, is_store
from alignview.library import Library
from alignview.options import ReadOptions
from alignview.store.reader import Store
from alignview.workspace import explained


def open(
    source: str | os.PathLike[str],
    *,
    format: str | None = None,
    alphabet: str | None = None,
    strict: bool = False,
    encoding: str | None = None,
    alignment: int | None = None,
    data_dir: str | os.PathLike[str] | None = None,
) -> Alignment:
    """Open an alignment file or a store.

    A file is imported into the library at `data_dir` once, and again only if it changes.
    `alignment` picks one of several in a file, counting from 0.
    """
    options = ReadOptions(format, alphabet, strict, encoding, alignment)
    store, library = open_store(Path(source), options, Path(data_dir) if data_dir else None)
    for warning in store.warnings:
        warnings.warn(f"{store.name}: {warning}", stacklevel=2)
    return Alignment(store, library)


def open_store(
    path: Path, options: ReadOptions, data_dir: Path | None, listen: Listener | None = None
) -> tuple[Store, Library | None]:
    """A file's store, and the library if one was needed."""
    with explained(str(path)):
        if is_store(path):
            store = Store(path)
            if options.alphabet in (None, store.alphabet):
                return store, Library(data_dir) if data_dir else None
    library = Library(data_dir)
    return library.store(library.add_file(path, options, listen)), library
