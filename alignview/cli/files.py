"""The commands that read a file and finish: import, info, stats and export."""

import json
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

import click

from alignview.cli import parameters
from alignview.cli.terminal import progress_bar, say, warn
from alignview.errors import printable
from alignview.options import ReadOptions
from alignview.spans import Box

if TYPE_CHECKING:
    from alignview.store.reader import Store

PATH = click.Path(path_type=Path)


def opened(file: str, options: ReadOptions, data_dir: Path | None) -> "Store":
    from alignview.opening import open_store

    with progress_bar(Path(file).name) as listen:
        store, _ = open_store(Path(file), options, data_dir, listen)
    warn(store.name, store.warnings)
    return store


@click.command("import")
@click.argument("file")
@click.option("-o", "--output", type=PATH, required=True, metavar="STORE.h5", help="The store.")
@click.option("--force", is_flag=True, help="Replace the store if it exists.")
@parameters.reading()
def import_(file: str, output: Path, force: bool, options: ReadOptions) -> None:
    """Import FILE into a store. A FILE of - is standard input."""
    from alignview.cli.output import refuse_same_file
    from alignview.importer import Source, import_to, is_store
    from alignview.store.reader import Store
    from alignview.workspace import explained

    refuse_same_file(file, output)
    path = Path(file)
    with explained(file), ExitStack() as stack:
        if file == "-":
            source = Source("standard input", sys.stdin.buffer)
        elif is_store(path):
            store = Store(path)
            source = Source(store.name, store)
        else:
            source = Source(path.name, stack.enter_context(path.open("rb")), path.stat().st_size)
        import_to(source, output, options, force, stack.enter_context(progress_bar(source.name)))
    store = Store(output)
    warn(store.name, store.warnings)
    say(f"{output}: {store.shape[0]:,} rows, {store.shape[1]:,} columns, {store.alphabet}")


@click.command()
@click.argument("file")
@click.option("--json", "as_json", is_flag=True, help="Print the description as JSON.")
@parameters.data_dir
@parameters.reading()
def info(file: str, as_json: bool, data_dir: Path | None, options: ReadOptions) -> None:
    """Describe FILE, an alignment or a store."""
    from alignview.library import describe_store, file_id

    about = describe_store(file_id(Path(file), options), opened(file, options, data_dir))
    if as_json:
        click.echo(json.dumps(about))
        return
    for field in ("name", "format", "alphabet", "rows", "columns"):
        click.echo(f"{field:9}{printable(str(about[field]))}")


@click.command()
@click.argument("file")
@parameters.cols
@click.option("--correction", is_flag=True, help="Apply the small-sample correction.")
@parameters.data_dir
@parameters.reading()
def stats(
    file: str, cols: str | None, correction: bool, data_dir: Path | None, options: ReadOptions
) -> None:
    """Print the statistics of FILE's columns as TSV."""
    from alignview.cli.output import write
    from alignview.tables import stats_table

    store = opened(file, options, data_dir)
    write(stats_table(store, parameters.span("--cols", cols, store.shape[1]), correction), None)


@click.command()
@click.argument("file")
@parameters.rows
@parameters.cols
@click.option("--format", "output_format", default="fasta", metavar="F", help="Default: fasta.")
@click.option("-o", "--output", type=PATH, help="Default: standard output.")
@parameters.data_dir
@parameters.reading("--input-format")
def export(
    file: str,
    rows: str | None,
    cols: str | None,
    output_format: str,
    output: Path | None,
    data_dir: Path | None,
    options: ReadOptions,
) -> None:
    """Write FILE, or a block of it."""
    from alignview.cli.output import refuse_same_file, write
    from alignview.export import stream

    refuse_same_file(file, output)
    store = opened(file, options, data_dir)
    box = Box(
        parameters.span("--rows", rows, store.shape[0]),
        parameters.span("--cols", cols, store.shape[1]),
    )
    write(stream(store, box, output_format), output)
