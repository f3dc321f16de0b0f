"""Carries an alignment's attachments over to the one that takes its place."""

import io
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field

from alignview.attachments import originals
from alignview.attachments.attached import AttachOptions
from alignview.attachments.attaching import attach
from alignview.attachments.reports import Report, summary
from alignview.core.errors import AlignviewError, CancelledError, DiskError, quoted
from alignview.core.options import ATTACHMENTS
from alignview.store.packs import Pack
from alignview.store.reader import Store
from alignview.store.sidecar import Sidecar


@dataclass(frozen=True, slots=True)
class Earlier:
    """As much of an earlier version as is needed. Its store itself may be gone."""

    sidecar: Sidecar
    columns: int

    @classmethod
    def of(cls, store: Store) -> "Earlier":
        return cls(store.sidecar, store.shape[1])


@dataclass(slots=True)
class Carried:
    #: A sentence for each attachment that came along, and its warnings.
    notes: list[str] = field(default_factory=list)
    #: By kind, why an attachment did not.
    left: dict[str, str] = field(default_factory=dict)


def _attach_again(kind: str, pack: Pack, old: Earlier, new: Store) -> Report:
    report = pack.about["report"]
    name = report["name"]
    if kind == "reference" and report["row"] is not None:
        return attach(new, kind, name, io.BytesIO(), AttachOptions(row=report["sequence"]))
    if "original" not in pack.about:
        raise AlignviewError(f"{name}: an earlier alignview kept no copy of it. Attach it again.")
    # Nothing in a table of numbers would show that its columns have moved.
    if kind == "tracks" and old.columns != new.shape[1]:
        raise AlignviewError(
            f"{name}: its numbers are for {old.columns:,} columns, and there are now "
            f"{new.shape[1]:,}."
        )
    # The file itself comes first, since it is often renewed along with the alignment.
    if (path := originals.path_of(pack)) and path.is_file():
        with suppress(OSError, AlignviewError), path.open("rb") as file:
            return attach(new, kind, name, file, originals.options_of(pack), path)
    return attach(new, kind, name, *originals.copy_of(pack), path)


def _content(pack: Pack) -> object:
    report = pack.about["report"]
    text = pack.arrays.get("original")
    return report["name"], None if text is None else text.tobytes()


def carry_over(versions: Mapping[str, Earlier], new: Store) -> Carried:
    """`versions` says by kind where to take it from. Each file is read again and matched anew.

    What the new store has already stays, with a note if the earlier version had another.
    """
    carried = Carried()
    for kind in filter(versions.__contains__, ATTACHMENTS):
        try:
            pack, own = versions[kind].sidecar.read(kind), new.sidecar.read(kind)
            # A reference that came with annotations comes with them again.
            if not pack or pack.about.get("supplied"):
                continue
            if not own:
                report = _attach_again(kind, pack, versions[kind], new)
                carried.notes.append(f"Attached again: {summary(report)}")
                carried.notes += [f"{report['name']}: {text}" for text in report["warnings"]]
            elif _content(own) != _content(pack):
                ours, theirs = (quoted(each.about["report"]["name"]) for each in (own, pack))
                carried.notes.append(
                    f"This version keeps its own {kind}, {ours}. The one before had another, "
                    f"{theirs}: attach that again if you want it."
                )
        except (CancelledError, DiskError):
            raise
        except AlignviewError as error:
            carried.left[kind] = f"The earlier version's {kind} did not carry over. {error}"
    return carried


def copy_over(old: Store, new: Store) -> None:
    """For a store that was written from another, and has its rows and columns."""
    for kind in old.sidecar.kinds():
        if pack := old.sidecar.read(kind):
            new.sidecar.write(kind, pack)


def carry_over_replaced(old: Earlier, new: Store) -> list[str]:
    """For a store that took another's place, so that the other's links are gone. Gives warnings."""
    carried = carry_over(dict.fromkeys(ATTACHMENTS, old), new)
    links = ["Links to the earlier store's views and selections no longer open."]
    return [*carried.notes, *carried.left.values(), *links * old.sidecar.saved.any()]
