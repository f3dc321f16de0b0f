"""Saved views and selections. Links name them, so none is ever dropped to make room."""

import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from alignview.core.errors import LimitError
from alignview.runtime import gate
from alignview.runtime.files import explained, write_bytes
from alignview.runtime.limits import Limits, variable

#: The least that a file takes of a disk.
BLOCK_BYTES = 4096
#: Larger ones together get a quarter of the quota, so that they never stop a plain sort.
LARGE_BYTES = 64 << 10
_LOCK = ".lock"


class Saved:
    def __init__(self, folders: Sequence[Path]) -> None:
        """All the folders are read, and the first is written."""
        self._folders = folders

    def read(self, name: str) -> bytes | None:
        for folder in self._folders:
            with explained(name), suppress(FileNotFoundError, NotADirectoryError):
                return (folder / name).read_bytes()
        return None

    def any(self) -> bool:
        return any(path for folder in self._folders for path in folder.glob("[!.]*"))

    def keep(self, name: str, content: bytes) -> None:
        own = self._folders[0]
        if any((folder / name).exists() for folder in self._folders):
            return
        with explained(name), gate.turn(own / _LOCK):
            with os.scandir(own) as files:
                sizes = [file.stat().st_size for file in files if file.name != _LOCK]
            _check_quota([*sizes, len(content)])
            write_bytes(own / name, content)


def _check_quota(sizes: list[int]) -> None:
    quota = Limits.from_environment().saved_bytes
    if sum(max(size, BLOCK_BYTES) for size in sizes) > quota:
        full = "views and selections"
    elif sizes[-1] > LARGE_BYTES and sum(size for size in sizes if size > LARGE_BYTES) > quota / 4:
        full = "views and selections as large as this"
    else:
        return
    raise LimitError(
        f"This alignment has no room for more {full}. Those that are saved still open. "
        f"To allow more, raise {variable('saved_bytes')}."
    )
