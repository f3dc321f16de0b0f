"""Opens what a command's arguments name: a file, a view of it, its attachments."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from alignview.cli.parameters import Attachments
from alignview.cli.terminal import progress_bar, say, warn, watching
from alignview.core.errors import AlignviewError
from alignview.core.options import ReadOptions

if TYPE_CHECKING:
    from alignview.edits.edited import Edited
    from alignview.library.folder import Library
    from alignview.opening import Opened
    from alignview.runtime.remote import Remote
    from alignview.store.reader import Matrix, Store


def opened(
    file: str, options: ReadOptions, data_dir: Path | None, attachments: Attachments
) -> "Opened":
    from alignview.library.references import for_file
    from alignview.opening import open_store
    from alignview.runtime.cluster import own_processes
    from alignview.runtime.remote import locate

    path = locate(file)
    options = for_file(options, path, attachments.files.get("reference"))
    with progress_bar(path.name) as listen, own_processes():
        found = open_store(path, options, data_dir, listen)
    warn(found.store.name, found.warnings)
    attach_all(found.store, attachments, options)
    return found


def imported(
    library: "Library",
    path: "Path | Remote",
    options: ReadOptions,
    reference: str | None,
    previewed: Callable[[str], None],
) -> tuple[str, ReadOptions]:
    """Put a file in the library. Gives its id, and the options that it was read with."""
    from alignview.library.references import for_file
    from alignview.library.versions import add_file
    from alignview.runtime.cluster import own_processes

    options = for_file(options, path, reference)
    with progress_bar(path.name) as show, own_processes():
        added = add_file(library, path, options, show, previewed)
    warn(path.name, library.store(added.id).warnings + added.notes)
    return added.id, options


def given_json(text: str, flag: str) -> object:
    """From the text itself, or the file that it names."""
    from alignview.runtime.files import explained

    try:
        with explained(flag):
            return json.loads(text if text.lstrip()[:1] in "{[" else Path(text).read_bytes())
    except (ValueError, RecursionError) as error:
        raise AlignviewError(f"{flag} must be JSON: {error}.") from None


def edited(store: "Store", edits: object, label: str = "Editing") -> "Edited":
    from alignview.edits.editing import edit

    said: list[str] = []
    with watching(label):
        found = edit(store, edits, said.append)
    warn(store.name, said + [text for text in found.warnings if text not in store.warnings])
    return found


def viewed(store: "Store", view: str | None, flag: str = "--view") -> "Matrix":
    """`view` is JSON, a file of it, or the id in a viewer's address."""
    from alignview.core.spec import ID
    from alignview.rulebook import RULEBOOK
    from alignview.runtime.files import explained
    from alignview.views.making import make_view, open_view

    if view is None:
        return store
    with explained(flag), watching("Making the view"):
        if ID.fullmatch(view):
            found = open_view(RULEBOOK, store, view)
        else:
            spec = given_json(view, flag)
            found = make_view(RULEBOOK, store, spec, lambda text: warn(store.name, [text]))
    if not all(found.shape):
        raise AlignviewError("This view has no rows or no columns. Remove one of its filters.")
    return found


def check_readable(files: list[str]) -> None:
    """A slip in a file's name should not wait for the end of a long import."""
    from alignview.runtime.files import explained
    from alignview.runtime.remote import locate

    for file in files:
        if isinstance(path := locate(file), Path):
            with explained(str(path)):
                path.stat()


def attach_all(store: "Store", attachments: Attachments, options: ReadOptions) -> None:
    if not attachments.files:
        return
    from alignview.alignment import Alignment
    from alignview.attachments.reports import summary
    from alignview.library.references import attach_first_row

    for kind, file in attachments.files.items():
        with watching(f"Attaching the {kind}"):
            first_row = attach_first_row(store, options) if kind == "reference" else None
            report = first_row or Alignment(store).attach(file, kind, **attachments.options)
        say(summary(report))
        warn(report["name"], report["warnings"])
