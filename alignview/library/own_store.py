"""Imports into a store at a path of the user's choosing."""

import shutil
from contextlib import closing, suppress
from pathlib import Path

from alignview.attachments.carrying import Earlier, carry_over_replaced
from alignview.core.errors import AlignviewError, StoreError
from alignview.core.options import ReadOptions
from alignview.library.importer import Import, Listener, Source, is_store, keep_attachments
from alignview.runtime.files import explained, publish
from alignview.runtime.limits import Limits
from alignview.runtime.workspace import Workspace
from alignview.store.reader import Store
from alignview.store.sidecar import extras_of


def import_to(
    source: Source, target: Path, options: ReadOptions, force: bool, listen: Listener
) -> list[str]:
    """Says what became of the attachments and links of a store that it replaces."""

    def check_free() -> None:
        if target.exists() and not force:
            raise AlignviewError(f"{target}: this file exists. To replace it, use --force.")

    with explained(source.name):
        check_free()
        # Beside the file itself, since a link may lead to another disk.
        real = target.resolve()
        if real.is_dir() or not real.parent.is_dir():
            raise AlignviewError(f"{target}: name a file in a folder that exists.")
        with Workspace(real.parent, real.name) as scratch:
            draft = Import(source, options, Limits.from_environment(), scratch, listen).run()
            check_free()
            keep_attachments(source, draft, target)
            notes = _carried(target, draft)
            try:
                publish(draft, real)
            except PermissionError:
                raise AlignviewError(
                    f"{target}: this file cannot be replaced. Check its permissions, and close any "
                    "program that has it open."
                ) from None
        # What was worked out from a replaced store is of no more use. Its attachments are kept.
        for cache in extras_of(real).glob("*/cache"):
            shutil.rmtree(cache, ignore_errors=True)
    return notes


def _carried(target: Path, draft: Path) -> list[str]:
    if not is_store(target):
        return []
    with (
        suppress(StoreError),
        closing(Store(target)) as old,
        closing(Store(draft, home=target)) as new,
    ):
        return carry_over_replaced(Earlier.of(old), new)
    return []
