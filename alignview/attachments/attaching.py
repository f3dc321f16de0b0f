"""Attaching, replacing and removing. One mechanism for the command line, REST and Python."""

import re
from collections.abc import Callable, Iterator
from itertools import chain
from pathlib import Path
from typing import IO, Any

from alignview.attachments import reference, reference_file
from alignview.attachments.attached import AttachOptions, load, text_of
from alignview.attachments.genes import annotations
from alignview.attachments.genes.features import genes
from alignview.attachments.tables import metadata, tracks
from alignview.attachments.trees import newick
from alignview.core.errors import AlignviewError, StoreError, counted, quoted
from alignview.core.options import ATTACHMENTS, ReadOptions, check_choice
from alignview.formats.reading import Reading
from alignview.runtime import progress
from alignview.runtime.files import explained
from alignview.runtime.limits import Limits
from alignview.runtime.workspace import Workspace
from alignview.sequences.reference import OwnSequence
from alignview.store.packs import Pack
from alignview.store.reader import Store

Report = dict[str, Any]
_READERS: dict[str, Callable[[Store, Iterator[str], Reading, AttachOptions], Pack]] = {
    "metadata": metadata.read,
    "tree": newick.read,
    "reference": reference_file.read,
    "annotations": annotations.read,
    "tracks": tracks.read,
}
#: Attachments of format 1 do not keep enough of their file to be mended.
_OLD_GENES = (
    "An earlier alignview read these features, and could join or name proteins wrongly. "
    "Attach the file again."
)


def _kind_of(start: str) -> str:
    if start.lstrip().startswith(">"):
        return "reference"
    if re.match(r"(?i)\s*(#NEXUS|(\[[^\]]*\]\s*)*\()", start):
        return "tree"
    if annotations.format_of(start):
        return "annotations"
    return "tracks" if tracks.looks_like(start) else "metadata"


def _reading(name: str, scratch: Path, encoding: str | None = None) -> Reading:
    reading = Reading(name, ReadOptions(encoding=encoding), Limits.from_environment(), scratch)
    reading.pulse = lambda: progress.report(0)
    return reading


def _keep(store: Store, kind: str, pack: Pack, reading: Reading) -> Report:
    warnings = reading.findings.warnings
    report = {"kind": kind, "name": reading.name, **pack.about["report"], "warnings": warnings}
    store.sidecar.write(kind, Pack(pack.arrays, pack.about | {"report": report}))
    return report


def attach(
    store: Store, kind: str | None, name: str, stream: IO[bytes], options: AttachOptions
) -> Report:
    """Read a file whole, and only then put it in the place of any earlier one of its kind.

    An empty reference with the option `row` makes that row the reference.
    """
    check_choice("kind of attachment", kind, ATTACHMENTS)
    with explained(name):
        store.sidecar.folder.mkdir(parents=True, exist_ok=True)
        with Workspace(store.sidecar.folder, "attaching") as scratch:
            reading = _reading(name, scratch, options.encoding)
            blocks = text_of(stream, reading)
            if start := next(filter(str.strip, blocks), None):
                kind = kind or _kind_of(start[: 1 << 16])
                pack = _READERS[kind](store, chain([start], blocks), reading, options)
            elif kind == "reference" and options.row:
                pack = reference.of_row(store, options.row)
            else:
                raise AlignviewError(f"{name}: the file is empty. Check that it was saved whole.")
    report = _keep(store, kind, pack, reading)
    if kind == "reference":
        return report | {"warnings": report["warnings"] + _follow_reference(store)}
    if report.get("placed_on") == "genbank":
        earlier = load(store, "reference")
        if not earlier or earlier.about["supplied"]:
            sequence = OwnSequence(store, report["sequence"], pack.arrays)
            _keep(
                store, "reference", reference.packed(sequence, name, True), _reading(name, scratch)
            )
    return report


def _follow_reference(store: Store) -> list[str]:
    """Place features anew, so that the order of attaching does not matter. Gives the warnings."""
    try:
        pack = load(store, "annotations")
    except StoreError:
        # Their own report says that they are damaged.
        return []
    if not pack or "source" not in pack.arrays:
        return []
    reading = _reading(pack.about["report"]["name"], store.sidecar.folder)
    try:
        _keep(store, "annotations", annotations.placed_again(store, pack, reading), reading)
    except AlignviewError:
        # They hold their own copy of the sequence that they are on.
        return [f"The features stay on {quoted(pack.about['report']['sequence'])}."]
    return [f"{reading.name}: {warning}" for warning in reading.findings.warnings]


def detach(store: Store, kind: str) -> None:
    check_choice("kind of attachment", kind, ATTACHMENTS)
    store.sidecar.remove(kind)
    if kind == "reference":
        _follow_reference(store)


def reports(store: Store) -> dict[str, Report]:
    found = {}
    for kind in ATTACHMENTS:
        try:
            if pack := load(store, kind):
                found[kind] = pack.about["report"]
        except StoreError as error:
            found[kind] = {"kind": kind, "name": kind, "error": str(error), "warnings": []}
    old = found.get("annotations", {})
    if (
        "features" in old
        and "placed_on" not in old
        and store.alphabet != "protein"
        and genes(store).proteins
    ):
        found["annotations"] = old | {"warnings": [*old["warnings"], _OLD_GENES]}
    return found


def summary(report: Report) -> str:
    """A report as one line."""

    def examples(names: list[str]) -> str:
        return f", such as {', '.join(map(quoted, names))}" if names else ""

    if "error" in report:
        return str(report["error"])
    if report["kind"] == "reference":
        name = quoted(report["sequence"])
        if report["row"] is not None:
            return f"The reference is row {report['row'] + 1:,}, {name}."
        parts = [f"the reference is {name}"]
    elif "tracks" in report:
        tracks = counted(len(report["tracks"]), "track")
        parts = [f"{tracks}, with values for {counted(report['columns'], 'column')}"]
    elif "features" in report:
        on = report.get("placed_on", "row")
        where = counted(report["matched"], "row") if on == "row" else report["sequence"]
        where = where if on in ("row", "columns") else quoted(where)
        parts = [f"{counted(report['features'], 'feature')} placed on {where}"]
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
