"""The `library` command."""

import json
from pathlib import Path
from typing import TYPE_CHECKING

import click

from alignview.cli import parameters
from alignview.cli.terminal import say
from alignview.core.errors import AlignviewError, printable, quoted

if TYPE_CHECKING:
    from alignview.library.descriptions import Description


def _size(count: float) -> str:
    for unit in ("B", "kB", "MB", "GB"):
        if count < 999.5:
            return f"{count:.3g} {unit}"
        count /= 1000
    return f"{count:.3g} TB"


def _line(about: "Description") -> list[str]:
    ready, newer = about["status"] == "ready", about.get("superseded_by")
    kind: str = "linked" if about.get("linked") else about["status"]
    kind = f"edited from {about['edited_from']}" if "edited_from" in about else kind
    return [
        about["id"],
        printable(about["name"]),
        f"{about['rows']:,} x {about['columns']:,}" if ready else "",
        _size(about["bytes"]) if "bytes" in about else "",
        f"superseded by {newer}" if newer else kind,
        printable(about.get("source") or about.get("error") or ""),
    ]


def _print_table(listed: list["Description"]) -> None:
    lines = [["id", "name", "shape", "size", "status", "source"], *map(_line, listed)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        click.echo("  ".join(map(str.ljust, line, widths)).rstrip())


@click.command()
@click.option("--json", "as_json", is_flag=True, help="Print the descriptions as JSON.")
@click.option("--remove", "ids", multiple=True, metavar="ID", help="Remove this alignment.")
@click.option("--remove-superseded", is_flag=True, help="Remove every superseded version.")
@parameters.data_dir
def library(
    as_json: bool, ids: tuple[str, ...], remove_superseded: bool, data_dir: Path | None
) -> None:
    """List the library's alignments, or remove some. Your own files are never touched."""
    from alignview.library.folder import Library

    folder = Library(data_dir)
    listed = {about["id"]: about for about in folder.descriptions()}
    for unknown in set(ids) - listed.keys():
        raise AlignviewError(
            f"The library has no alignment {quoted(unknown)}, so nothing was removed. "
            "'alignview library' lists the ids."
        )
    going = [
        about
        for about in listed.values()
        if about["id"] in ids or (remove_superseded and about.get("superseded_by"))
    ]
    # An edited version goes before its original, which it needs.
    for about in sorted(going, key=lambda about: "edited_from" not in about):
        if about["id"] not in ids and folder.histories.listed(about["id"]):
            say(f"Kept {about['id']}, {about['name']}, since it has been edited.")
            continue
        folder.delete(about["id"])
        own = about.get("linked") or "bytes" not in about
        freed = "" if own else f", which frees {_size(about['bytes'])}"
        say(f"Removed {about['id']}, {about['name']}{freed}.")
    if as_json:
        click.echo(json.dumps({"alignments": folder.descriptions()}))
    elif not (ids or remove_superseded):
        _print_table(list(listed.values()))
    elif not going:
        say("No version is superseded.")
