"""The `align` command."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from alignview.cli import parameters
from alignview.cli.sources import check_readable, edited
from alignview.cli.terminal import progress_bar, say, warn
from alignview.core.errors import AlignviewError
from alignview.core.options import ExportOptions, ReadOptions

if TYPE_CHECKING:
    from alignview.store.reader import Store


@click.command()
@click.argument("file")
@click.option("-o", "--output", metavar="OUT", help="Default: standard output.")
@click.option("--add", metavar="MORE", help="Add these sequences to FILE, which is aligned.")
@click.option("--keep-columns", is_flag=True, help="With --add, leave out what they insert.")
@click.option("--translate", is_flag=True, help="Align coding DNA by its translation.")
@click.option("--code", type=int, metavar="N", help="With --translate, the NCBI genetic code.")
@parameters.data_dir
@parameters.reading()
def align(
    file: str,
    output: str | None,
    add: str | None,
    keep_columns: bool,
    translate: bool,
    code: int | None,
    data_dir: Path | None,
    options: ReadOptions,
) -> None:
    """Align FILE's sequences with MAFFT, and write them as FASTA."""
    from alignview.cli.output import local, refuse_same_file, write
    from alignview.edits import mafft
    from alignview.export import prepare

    for given, flag, needs, other in [
        (keep_columns, "--keep-columns", add, "--add"),
        (code is not None, "--code", translate, "--translate"),
    ]:
        if given and not needs:
            raise AlignviewError(f"{flag} is only for use with {other}.")
    if add and translate:
        raise AlignviewError("--translate aligns all the rows anew, and so cannot go with --add.")
    target, files = local(output) if output else None, [file, *[add or ""] * bool(add)]
    for each in files:
        refuse_same_file(each, target)
    check_readable(files)
    mafft.program()
    store = _sequences(file, options, data_dir, aligned=bool(add))
    edit: dict[str, object] = {"do": "align", "translate": translate, "code": code}
    if add:
        more = _sequences(add, ReadOptions(encoding=options.encoding), data_dir, aligned=False)
        edit = {"do": "add_sequences", "fasta": _as_fasta(more), "keep_columns": keep_columns}
    result = edited(store, [{key: value for key, value in edit.items() if value}], "Aligning")
    say(f"{result.step.title}.")
    prepared = prepare(result, result.everything, ExportOptions())
    warn(store.name, prepared.warnings)
    write(prepared.pieces, target)


def _sequences(file: str, options: ReadOptions, data_dir: Path | None, aligned: bool) -> "Store":
    """Rows of unequal length are no news, unless they should have been aligned."""
    from alignview.formats.checks import UNALIGNED
    from alignview.opening import open_store
    from alignview.runtime.remote import locate

    with progress_bar((path := locate(file)).name) as listen:
        found = open_store(path, options, data_dir, listen)
    warn(found.store.name, [text for text in found.warnings if aligned or UNALIGNED not in text])
    return found.store


def _as_fasta(store: "Store") -> str:
    from alignview.export import prepare
    from alignview.runtime.limits import Limits

    limits, has = Limits.from_environment(), f"{store.name}: the file has"
    limits.check("aligned_rows", store.shape[0], has, "rows to align")
    limits.check("aligned_cells", store.size, has, "cells to align")
    pieces = prepare(store, store.everything, ExportOptions("fasta-ungapped")).pieces
    return b"".join(pieces).decode(errors="replace")
