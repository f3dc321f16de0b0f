"""Attaching, replacing and removing. One mechanism for the command line, REST and Python."""

import re
from collections.abc import Callable, Iterator
from itertools import chain
from pathlib import Path
from typing import IO

from alignview.attachments import originals, reference, reference_file
from alignview.attachments.attached import AttachOptions, load, text_of
from alignview.attachments.genes import annotations
from alignview.attachments.reports import Report
from alignview.attachments.tables import metadata, tracks
from alignview.attachments.trees import newick
from alignview.core.errors import AlignviewError, StoreError, quoted
from alignview.core.options import ATTACHMENTS, ReadOptions, check_choice
from alignview.formats.reading import Reading
from alignview.runtime import progress
from alignview.runtime.files import explained
from alignview.runtime.limits import Limits
from alignview.runtime.workspace import Workspace
from alignview.sequences.reference import OwnSequence, StoredRow
from alignview.store.packs import Pack
from alignview.store.reader import Store

_READERS: dict[str, Callable[[Store, Iterator[str], Reading, AttachOptions], Pack]] = {
    "metadata": metadata.read,
    "tree": newick.read,
    "reference": reference_file.read,
    "annotations": annotations.read,
    "tracks": tracks.read,
}


def kind_of(start: str) -> str:
    """The kind of attachment that a text would be."""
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
    store: Store,
    kind: str | None,
    name: str,
    stream: IO[bytes],
    options: AttachOptions,
    path: Path | None = None,
) -> Report:
    """Read a file whole, and only then put it in the place of any earlier one of its kind.

    An empty reference with the option `row` makes that row the reference. `path` is where
    the file lies, if it is on this machine.
    """
    check_choice("kind of attachment", kind, ATTACHMENTS)
    with explained(name):
        store.sidecar.folder.mkdir(parents=True, exist_ok=True)
        with Workspace(store.sidecar.folder, "attaching") as scratch:
            reading = _reading(name, scratch, options.encoding)
            recorder = originals.Recorder(path, options, scratch)
            blocks = recorder.passing(text_of(stream, reading))
            if start := next(filter(str.strip, blocks), None):
                kind = kind or kind_of(start[: 1 << 16])
                pack = _READERS[kind](store, chain([start], blocks), reading, options)
                pack = recorder.added_to(pack)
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


def make_reference(store: Store, row: int) -> Report:
    """By its number, since other rows may have its name."""
    sequence = StoredRow(store, row)
    with explained(store.name):
        store.sidecar.folder.mkdir(parents=True, exist_ok=True)
    reading = _reading(sequence.name, store.sidecar.folder)
    report = _keep(store, "reference", reference.packed(sequence, sequence.name), reading)
    return report | {"warnings": _follow_reference(store)}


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
        placed = annotations.placed_again(store, pack, reading)
        _keep(store, "annotations", originals.inherited(placed, pack), reading)
    except AlignviewError:
        # They hold their own copy of the sequence that they are on.
        return [f"The features stay on {quoted(pack.about['report']['sequence'])}."]
    return [f"{reading.name}: {warning}" for warning in reading.findings.warnings]


def detach(store: Store, kind: str) -> None:
    check_choice("kind of attachment", kind, ATTACHMENTS)
    store.sidecar.remove(kind)
    if kind == "reference":
        _follow_reference(store)
