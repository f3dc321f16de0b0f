"""A reference that comes with a file. A VCF is read against it, and any file has it attached."""

import io
import os
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO

from alignview.attachments import attaching, reference_file
from alignview.attachments.attached import AttachOptions, text_of
from alignview.attachments.reports import Report
from alignview.core.errors import AlignviewError
from alignview.core.options import ReadOptions
from alignview.core.residues import GAPS
from alignview.formats import format_of
from alignview.formats.reading import Reading
from alignview.runtime.files import explained
from alignview.runtime.limits import Limits
from alignview.runtime.remote import Remote, locate
from alignview.store.reader import Store


def with_reference(options: ReadOptions, name: str, stream: IO[bytes]) -> ReadOptions:
    with explained(name), TemporaryDirectory() as scratch:
        plain = ReadOptions(encoding=options.encoding)
        reading = Reading(name, plain, Limits.from_environment(), Path(scratch))
        found = list(reference_file.sequences(text_of(stream, reading), reading))
    if not found or not all(residues.strip(GAPS.encode()) for _, residues in found):
        raise AlignviewError(f"{name}: a sequence has no residues. Check that the file is whole.")
    fasta = "".join(f">{header}\n{residues.decode()}\n" for header, residues in found)
    return replace(options, reference=fasta)


def for_file(
    options: ReadOptions, file: Path | Remote | None, reference: str | os.PathLike[str] | None
) -> ReadOptions:
    """The options with the reference, if the file may be a VCF. None is standard input.

    Any other file is the same store with or without one. A reference may be the name of a row.
    """
    if not reference:
        return options
    path = locate(reference)
    if isinstance(reference, str) and isinstance(path, Path) and not os.path.exists(path):  # noqa: PTH110
        return options
    # A pipe cannot be looked at first, and is never opened as the same store again.
    if file and (isinstance(file, Remote) or file.is_file()) and not _is_vcf(file, options):
        return options
    with explained(str(path)), path.open("rb") as stream:
        return with_reference(options, path.name, stream)


def _is_vcf(file: Path | Remote, options: ReadOptions) -> bool:
    if options.format:
        return options.format == "vcf"
    # What is wrong with the file is for its import to say.
    with (
        suppress(AlignviewError, OSError),
        TemporaryDirectory() as scratch,
        closing(file.open("rb")) as stream,
    ):
        reading = Reading(file.name, options, Limits.from_environment(), Path(scratch))
        return format_of(stream, reading) == "vcf"
    return False


def attach_first_row(store: Store, options: ReadOptions) -> Report | None:
    """If the reference in the options became the first row, make that the default."""
    if not options.reference or store.format != "vcf":
        return None
    plain = "".join(options.reference.split("\n")[1::2]).upper().encode()
    row = store.row(0, store.everything.cols).tobytes()
    if row.replace(b"-", b"") != plain.translate(None, GAPS.encode()):
        return None
    return attaching.make_reference(store, 0)


def attach_given(store: Store, options: ReadOptions) -> None:
    if options.reference and not attach_first_row(store, options):
        stream = io.BytesIO(options.reference.encode())
        attaching.attach(store, "reference", "reference", stream, AttachOptions())
