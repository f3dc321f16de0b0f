"""Options that several commands share. People count from 1 and include the end."""

import functools
import os
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from alignview.core.errors import AlignviewError, counted, quoted
from alignview.core.options import (
    ALPHABETS,
    ATTACHMENTS,
    DATE_ORDERS,
    DECIMAL_MARKS,
    FORMATS,
    FORMATS_AND_LAYOUTS,
    ReadOptions,
)
from alignview.core.spans import Span

Command = Callable[..., Any]
Decorator = Callable[[Command], Command]

data_dir = click.option(
    "--data-dir",
    type=click.Path(file_okay=False, path_type=Path),
    help="The library's folder. Default: ALIGNVIEW_DATA_DIR, or your user data folder.",
)
rows = click.option("--rows", metavar="1-50", help="Rows, from 1, both ends included.")
cols = click.option("--cols", metavar="100-200", help="Columns, from 1, both ends included.")
edits = click.option(
    "--edits", metavar="JSON", help="Apply edits first: their JSON, or a file of that."
)
reference = click.option(
    "--reference",
    metavar="FILE|NAME",
    help="Attach a reference, or name its row. A VCF is read against it.",
)


def _name_scheduler(_context: object, _parameter: object, address: str | None) -> None:
    if address:
        os.environ["ALIGNVIEW_SCHEDULER"] = address


scheduler = click.option(
    "--scheduler",
    metavar="ADDRESS",
    expose_value=False,
    callback=_name_scheduler,
    help="A Dask scheduler to run imports and scans on.",
)


def stacked(*decorators: Decorator) -> Decorator:
    return lambda command: functools.reduce(lambda f, add: add(f), reversed(decorators), command)


def reading(format_flag: str = "--format") -> Decorator:
    """The options for reading a file, handed to the command as one `options`."""

    def gather(command: Command) -> Command:
        @functools.wraps(command)
        def gathered(
            input_format: str | None,
            alphabet: str | None,
            strict: bool,
            encoding: str | None,
            alignment: int | None,
            **rest: Any,
        ) -> None:
            index = None if alignment is None else alignment - 1
            command(options=ReadOptions(input_format, alphabet, strict, encoding, index), **rest)

        return gathered

    return stacked(
        click.option(
            format_flag,
            "input_format",
            type=click.Choice(FORMATS_AND_LAYOUTS, case_sensitive=False),
            metavar="F",
            help=f"The file's format, if detection is wrong: {', '.join(FORMATS)}.",
        ),
        click.option(
            "--alphabet",
            type=click.Choice(ALPHABETS, case_sensitive=False),
            help="The alphabet, if detection is wrong.",
        ),
        click.option("--strict", is_flag=True, help="Refuse rows of unequal length."),
        click.option(
            "--encoding", metavar="E", help="The code page of a file that is not Unicode."
        ),
        click.option(
            "--alignment",
            type=click.IntRange(min=1),
            metavar="N",
            help="Which alignment of a file of several, from 1.",
        ),
        gather,
    )


@dataclass(frozen=True, slots=True)
class Attachments:
    #: By kind.
    files: dict[str, str]
    options: dict[str, Any]

    @property
    def paths(self) -> list[str]:
        """A reference is left out, since it may be the name of a row."""
        return [file for kind, file in self.files.items() if kind != "reference"]

    def check_alignments(self, count: int) -> None:
        if self.files and count != 1:
            raise AlignviewError(
                f"--{next(iter(self.files))} needs exactly one FILE that is an alignment, "
                "to attach to."
            )


def attaching(command: Command) -> Command:
    """The options for attaching files, handed to the command as one `attachments`."""

    @functools.wraps(command)
    def gathered(**given: Any) -> None:
        files = {kind: file for kind in ATTACHMENTS if (file := given.pop(kind))}
        options = {name: given.pop(name) for name in ("key", "header", "dates", "decimal", "row")}
        encoding = given["options"].encoding
        command(attachments=Attachments(files, options | {"encoding": encoding}), **given)

    return stacked(
        click.option(
            "--metadata", metavar="TABLE", help="Attach a table with a record for each row."
        ),
        click.option("--tree", metavar="NEWICK", help="Attach a Newick or NEXUS tree."),
        reference,
        click.option(
            "--annotations", metavar="GFF", help="Attach GFF3, GTF, GenBank or BED features."
        ),
        click.option("--tracks", metavar="TABLE", help="Attach a table of numbers for columns."),
        click.option(
            "--key", metavar="FIELD", help="The table's field of names. Default: detected."
        ),
        click.option("--header/--no-header", default=None, help="Whether the table has a header."),
        click.option("--dates", type=click.Choice(DATE_ORDERS), help="How to read 01/02/2024."),
        click.option("--decimal", type=click.Choice(DECIMAL_MARKS), help="How to read 1,234."),
        click.option("--row", metavar="NAME", help="The row that the features are on."),
    )(gathered)


def span(flag: str, text: str | None, limit: int) -> Span:
    """A range such as 100-200, 100-, -200 or 100."""
    if text is None:
        return Span(0, limit)
    match = re.fullmatch(r"(\d{0,18})(-|\.\.|:)?(\d{0,18})", re.sub(r"[,\s]", "", text))
    if not match or not (match[1] or match[3]):
        raise AlignviewError(f"{flag} {quoted(text)} is not a range. Write it like 100-200.")
    first = int(match[1] or 1)
    last = int(match[3] or (limit if match[2] else first))
    if first > limit:
        size = counted(limit, "row" if flag == "--rows" else "column")
        raise AlignviewError(f"{flag} {text} starts past the edge: the alignment has {size}.")
    if not 1 <= first <= last:
        raise AlignviewError(f"{flag} {text}: count from 1, and put the lower number first.")
    return Span(first - 1, min(last, limit))
