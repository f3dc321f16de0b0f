"""Carries an alignment's attachments over to the one that takes its place."""

import io
from contextlib import suppress
from dataclasses import dataclass, field

from alignview.attachments import originals
from alignview.attachments.attached import AttachOptions
from alignview.attachments.attaching import attach
from alignview.attachments.reports import Report, summary
from alignview.core.errors import AlignviewError, CancelledError, DiskError
from alignview.core.options import ATTACHMENTS
from alignview.store.packs import Pack
from alignview.store.reader import Store


@dataclass(slots=True)
class Carried:
    #: A sentence for each attachment that came along, and its warnings.
    notes: list[str] = field(default_factory=list)
    #: By kind, why an attachment did not.
    left: dict[str, str] = field(default_factory=dict)


def _attach_again(kind: str, pack: Pack, old: Store, new: Store) -> Report:
    report = pack.about["report"]
    name = report["name"]
    if kind == "reference" and report["row"] is not None:
        return attach(new, kind, name, io.BytesIO(), AttachOptions(row=report["sequence"]))
    if "original" not in pack.about:
        raise AlignviewError(f"{name}: an earlier alignview kept no copy of it. Attach it again.")
    # Nothing in a table of numbers would show that its columns have moved.
    if kind == "tracks" and old.shape[1] != new.shape[1]:
        raise AlignviewError(
            f"{name}: its numbers are for {old.shape[1]:,} columns, and there are now "
            f"{new.shape[1]:,}."
        )
    # The file itself comes first, since it is often renewed along with the alignment.
    if (path := originals.path_of(pack)) and path.is_file():
        with suppress(OSError, AlignviewError), path.open("rb") as file:
            return attach(new, kind, name, file, originals.options_of(pack), path)
    return attach(new, kind, name, *originals.copy_of(pack), path)


def carry_over(old: Store, new: Store) -> Carried:
    """Each file is read again and matched anew. What the new store has already stays."""
    carried = Carried()
    for kind in ATTACHMENTS:
        if new.sidecar.stamp(kind):
            continue
        try:
            pack = old.sidecar.read(kind)
            # A reference that came with annotations comes with them again.
            if pack and not pack.about.get("supplied"):
                report = _attach_again(kind, pack, old, new)
                carried.notes.append(f"Attached again: {summary(report)}")
                carried.notes += [f"{report['name']}: {text}" for text in report["warnings"]]
        except (CancelledError, DiskError):
            raise
        except AlignviewError as error:
            carried.left[kind] = f"The earlier version's {kind} did not carry over. {error}"
    return carried
