"""The commands that answer a question about a file or a view of it: stats, export and search."""

import functools
from collections.abc import Iterator
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from alignview.cli import parameters
from alignview.cli.parameters import Attachments, Command, Decorator
from alignview.cli.sources import check_readable, edited, given_json, opened, viewed
from alignview.cli.terminal import warn, watching
from alignview.core.options import EXPORT_FORMATS, ExportOptions, ReadOptions
from alignview.core.spans import Box

if TYPE_CHECKING:
    from alignview.search.hits import Page
    from alignview.store.reader import Matrix

#: A smaller store is scanned sooner than processes start. Runs are about 30 times as quick.
PROCESSES_FROM_CELLS = 500_000_000


def on_a_view(format_flag: str = "--format") -> Decorator:
    """FILE with its options. The command gets a `matrix`, and gives the bytes of its result."""

    def open_first(command: Any) -> Command:
        @functools.wraps(command)
        def run(
            file: str,
            view: str | None,
            edits: str | None,
            output: str | None,
            data_dir: Path | None,
            options: ReadOptions,
            attachments: Attachments,
            **rest: Any,
        ) -> None:
            from alignview.cli.output import local, refuse_same_file, write
            from alignview.runtime.cluster import own_processes

            target = local(output) if output else None
            refuse_same_file(file, target)
            refuse_same_file(edits or "", target)
            check_readable(attachments.paths)
            asked = None if edits is None else given_json(edits, "--edits")
            store = opened(file, options, data_dir, attachments).store
            store = store if edits is None else edited(store, asked)
            large = store.size >= PROCESSES_FROM_CELLS * (30 if store.has_runs else 1)
            with own_processes() if large else nullcontext():
                matrix = viewed(store, view)
                with watching("Reading", shown=target is not None):
                    write(command(matrix, **rest), target)

        return run

    return parameters.stacked(
        click.argument("file"),
        click.option("--view", metavar="JSON", help="A view: its JSON, a file of that, or its id."),
        parameters.edits,
        click.option("-o", "--output", metavar="OUT", help="Default: standard output."),
        parameters.data_dir,
        parameters.reading(format_flag),
        parameters.attaching,
        parameters.scheduler,
        open_first,
    )


correction = click.option("--correction", is_flag=True, help="Apply the small-sample correction.")


@click.command()
@parameters.cols
@correction
@on_a_view()
def stats(matrix: "Matrix", cols: str | None, correction: bool) -> Iterator[bytes]:
    """Print the statistics of FILE's columns as TSV."""
    from alignview.export.tables import stats_table

    return stats_table(matrix, parameters.span("--cols", cols, matrix.shape[1]), correction)


@click.command()
@parameters.rows
@parameters.cols
@click.option(
    "--format",
    type=click.Choice(EXPORT_FORMATS, case_sensitive=False),
    default="fasta",
    metavar="F",
    help=f"One of {', '.join(EXPORT_FORMATS)}. Default: fasta.",
)
@click.option("--wrap", type=int, metavar="N", help="Wrap a figure into blocks of N columns.")
@click.option("--logo-only", is_flag=True, help="Draw only the logo.")
@click.option(
    "--differences",
    is_flag=True,
    help="In a figure, draw as a dot what equals the reference, or else the consensus.",
)
@click.option("--colours", metavar="SCHEME", help="A figure's colour scheme.")
@click.option("--dpi", type=int, default=300, help="A PNG's resolution. Default: 300.")
@correction
@on_a_view("--input-format")
def export(matrix: "Matrix", rows: str | None, cols: str | None, **options: Any) -> Iterator[bytes]:
    """Write FILE, or a block of it, as an alignment, a table or a figure."""
    from alignview.export import prepare

    box = Box(
        parameters.span("--rows", rows, matrix.shape[0]),
        parameters.span("--cols", cols, matrix.shape[1]),
    )
    prepared = prepare(matrix, box, ExportOptions(**options))
    warn(matrix.base.name, prepared.warnings)
    return prepared.pieces


@click.command()
@click.option("--motif", help="Residues, IUPAC codes or a PROSITE pattern.")
@click.option("--name", help="Part of a name, or whole names parted by commas.")
@click.option("--mismatches", type=int, default=0, metavar="K", help="Allow up to K mismatches.")
@click.option("--reverse", is_flag=True, help="Search the reverse strand too.")
@click.option("--descriptions", is_flag=True, help="Look for --name in descriptions too.")
@on_a_view()
def search(matrix: "Matrix", **query: Any) -> Iterator[bytes]:
    """Print every hit of a motif or a name in FILE as TSV, with the file's rows and columns."""
    from alignview.search.hits import Query, pages

    return _hits_table(matrix, pages(matrix, Query(**query)), query["motif"] is not None)


def _hits_table(matrix: "Matrix", pages: Iterator["Page"], motif: bool) -> Iterator[bytes]:
    import numpy as np

    from alignview.export.tables import names_for_table, tsv

    yield b"row\tname\tstart\tend\tstrand\n" if motif else b"row\tname\n"
    for page in pages:
        rows, at = np.unique(page.table[:, 0] if motif else page.table, return_inverse=True)
        names = np.array(names_for_table(matrix, rows), object)
        fields = [map(str, (matrix.store_rows(rows)[at] + 1).tolist()), names[at].tolist()]
        if motif:
            ends = matrix.store_cols(page.table[:, 1:3] - [0, 1]) + 1
            fields += [
                *(map(str, line) for line in ends.T.tolist()),
                ["+-"[s] for s in page.table[:, 3].tolist()],
            ]
        yield tsv(fields)
