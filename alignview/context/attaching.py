"""Attaching, replacing and removing. One mechanism for the command line, REST and Python."""

import re
from collections.abc import Callable, Iterator
from itertools import chain
from typing import IO, Any

from alignview import progress
from alignview.context import annotations, metadata, newick, numbers
from alignview.context.attached import AttachOptions, load, text_of
from alignview.errors import AlignviewError, StoreError, counted, quoted
from alignview.formats.reading import Reading
from alignview.limits import Limits
from alignview.options import ATTACHMENTS, ReadOptions, check_choice
from alignview.store.reader import Store
from alignview.store.sidecar import Pack, write_pack
from alignview.workspace import Workspace, explained

Report = dict[str, Any]
_READERS: dict[str, Callable[[Store, Iterator[str], Reading, AttachOptions], Pack]] = {
    "metadata": metadata.read,
    "tree": newick.read,
    "annotations": annotations.read,
    "tracks": numbers.read,
}


def _kind_of(start: str, reading: Reading) -> str:
    if start.lstrip().startswith(">"):
        raise AlignviewError(f"{reading.name}: this is an alignment. Open it from the library.")
    if re.match(r"(?i)\s*(#NEXUS|(\[[^\]]*\]\s*)*\()", start):
        return "tree"
    if annotations.format_of(start):
        return "annotations"
    return "tracks" if numbers.looks_like(start) else "metadata"


def attach(
    store: Store, kind: str | None, name: str, stream: IO[bytes], options: AttachOptions
) -> Report:
    """Read a file whole, and only then put it in the place of any earlier one of its kind."""
    check_choice("kind of attachment", kind, ATTACHMENTS)
    with explained(name):
        store.sidecar.attached.mkdir(parents=True, exist_ok=True)
        with Workspace(store.sidecar.attached, "attaching") as scratch:
            reading = Reading(
                name, ReadOptions(encoding=options.encoding), Limits.from_environment(), scratch
            )
            reading.pulse = lambda: progress.report(0)
            blocks = text_of(stream, reading)
            start = next(filter(str.strip, blocks), None)
            if start is None:
                raise AlignviewError(f"{name}: the file is empty. Check that it was saved whole.")
            kind = kind or _kind_of(start[: 1 << 16], reading)
            pack = _READERS[kind](store, chain([start], blocks), reading, options)
    report = {
        "kind": kind,
        "name": name,
        **pack.about["report"],
        "warnings": reading.findings.warnings,
    }
    write_pack(
        store.sidecar.attached / f"{kind}.h5", Pack(pack.arrays, pack.about | {"report": report})
    )
    return report


def detach(store: Store, kind: str) -> None:
    check_choice("kind of attachment", kind, ATTACHMENTS)
    with explained(store.name):
        (store.sidecar.attached / f"{kind}.h5").unlink(missing_ok=True)


def reports(store: Store) -> dict[str, Report]:
    found = {}
    for kind in ATTACHMENTS:
        try:
            if pack := load(store, kind):
                found[kind] = pack.about["report"]
        except StoreError as error:
            found[kind] = {"kind": kind, "name": kind, "error": str(error), "warnings": []}
    return found


def summary(report: Report) -> str:
    """A report as one line."""

    def examples(names: list[str]) -> str:
        return f", such as {', '.join(map(quoted, names))}" if names else ""

    if "error" in report:
        return str(report["error"])
    if "tracks" in report:
        tracks = counted(len(report["tracks"]), "track")
        parts = [f"{tracks}, with values for {counted(report['columns'], 'column')}"]
    elif "features" in report:
        rows = counted(report["matched"], "row")
        parts = [f"{counted(report['features'], 'feature')} placed on {rows}"]
    else:
        parts = [f"{report['matched']:,} of {counted(report['rows'], 'row')} matched"]
        rules = report.get("rules", {})
        ways = [f"{count:,} by {rule}" for rule, count in rules.items() if rule != "exact"]
        parts[0] += f" ({'; '.join(ways)})" if ways else ""
        if lacking := report["rows"] - report["matched"]:
            parts.append(f"{lacking:,} did not{examples(report['unmatched_rows'])}")
    if report.get("extra"):
        names = counted(report["extra"], "name")
        parts.append(f"no row for {names} in the file{examples(report['extra_names'])}")
    return f"{report['name']}: {'; '.join(parts)}."
