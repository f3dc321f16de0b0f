"""The commands that make or describe a store: import and info."""

import json
import sys
from contextlib import ExitStack
from pathlib import Path

import click

from alignview.cli import parameters
from alignview.cli.parameters import Attachments
from alignview.cli.sources import attach_all, check_readable, edited, given_json, opened
from alignview.cli.terminal import progress_bar, say, warn
from alignview.core.errors import AlignviewError, printable
from alignview.core.options import ReadOptions
from alignview.runtime.folders import default_data_dir


@click.command("import")
@click.argument("file")
@click.option("-o", "--output", required=True, metavar="STORE.h5", help="The store.")
@click.option("--force", is_flag=True, help="Replace the store if it exists.")
@parameters.edits
@parameters.reading()
@parameters.attaching
@parameters.scheduler
def import_(
    file: str,
    output: str,
    force: bool,
    edits: str | None,
    options: ReadOptions,
    attachments: Attachments,
) -> None:
    """Import FILE into a store. A FILE of - is standard input."""
    from alignview.cli.output import local, refuse_same_file
    from alignview.library.importer import Source, source_at
    from alignview.library.own_store import import_to
    from alignview.library.references import for_file
    from alignview.runtime.cluster import own_processes
    from alignview.runtime.files import explained
    from alignview.runtime.remote import locate
    from alignview.store.reader import Store

    target = local(output)
    refuse_same_file(file, target)
    check_readable(attachments.paths)
    path = None if file == "-" else locate(file)
    options = for_file(options, path, attachments.files.get("reference"))
    with explained(str(locate(file))), own_processes(), ExitStack() as stack:
        if edits is not None:
            if path is None:
                raise AlignviewError("--edits needs a FILE, and cannot read standard input.")
            asked = given_json(edits, "--edits")
            # What is attached is for the file, and follows the edits into the store.
            changed = edited(opened(file, options, None, attachments).store, asked)
            source, attachments = Source(changed.name, changed), Attachments({}, {})
            options = ReadOptions()
        elif path is None:
            source = Source("standard input", sys.stdin.buffer)
        else:
            source = stack.enter_context(source_at(path))
        listen = stack.enter_context(progress_bar(source.name))
        notes = import_to(source, target, options, force, listen)
    store = Store(target)
    warn(store.name, store.warnings + notes)
    say(f"{target}: {store.shape[0]:,} rows, {store.shape[1]:,} columns, {store.alphabet}")
    attach_all(store, attachments, options)


@click.command()
@click.argument("file")
@click.option("--json", "as_json", is_flag=True, help="Print the description as JSON.")
@parameters.data_dir
@parameters.reading()
@parameters.reference
def info(
    file: str, as_json: bool, data_dir: Path | None, options: ReadOptions, reference: str | None
) -> None:
    """Describe FILE, an alignment or a store."""
    from alignview.attachments.reports import reports, summary
    from alignview.library.descriptions import describe_store
    from alignview.library.links import link_id

    files = {"reference": reference} if reference else {}
    found = opened(file, options, data_dir, Attachments(files, {"encoding": options.encoding}))
    store = found.store
    if found.library and found.id:
        about = found.library.describe(found.id)
    else:
        about = describe_store(link_id(data_dir or default_data_dir(), store, options), store)
    if as_json:
        click.echo(json.dumps(about))
        return
    lines = {field: about.get(field) for field in ("name", "format", "alphabet", "rows", "columns")}
    lines |= {kind: summary(report) for kind, report in reports(store).items()}
    for field, value in lines.items():
        click.echo(f"{field:12}{printable(str(value))}")
