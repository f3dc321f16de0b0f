"""Writing that survives a full disk and a kill."""

import io
import os
from pathlib import Path
from typing import Any


class ForgivingFile(io.FileIO):
    """A file that holds back write errors until `check`.

    HDF5 cannot close a file after a failed write, and may crash the process when it tries.
    So it never sees the failure, and the writer stops at its next check.
    """

    failure: OSError | None = None

    def write(self, data: Any) -> int:
        rest = memoryview(data).cast("B")
        size = len(rest)
        try:
            while rest and not self.failure:
                rest = rest[super().write(rest) :]
        except OSError as error:
            self.failure = error
        return size

    def truncate(self, size: int | None = None) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self.failure = self.failure or error
            return size or 0

    def check(self) -> None:
        if self.failure:
            raise self.failure


def publish(finished: Path, target: Path) -> None:
    """Give a finished file its name, so that after a crash it is either whole or absent."""
    with finished.open("rb+") as file:
        os.fsync(file.fileno())
    finished.replace(target)
    if os.name == "posix":
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        except OSError:
            pass  # Some network file systems cannot sync a folder.
        finally:
            os.close(folder)
