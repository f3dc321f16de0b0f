"""Writing HDF5 in a way that survives a full disk."""

import io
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
