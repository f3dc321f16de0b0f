"""Scratch folders that are removed even if their process is killed.

A folder's owner holds a lock in it. The system releases the lock when the owner dies, so anyone
who can take the lock may remove the folder.
"""

import os
import secrets
import shutil
import time
from contextlib import suppress
from pathlib import Path

from filelock import FileLock, Timeout

SUFFIX = ".importing"
#: A folder that holds this file outlives its owner, for another to go on with.
RESUME = "resume"
#: A folder with no lock yet is either a moment old or was left by a kill in that moment.
_YOUNG_SECONDS = 10


class Workspace:
    def __init__(self, parent: Path, label: str) -> None:
        sweep(parent)
        self.path = parent / f".{label[:100]}.{secrets.token_hex(4)}{SUFFIX}"
        self.path.mkdir()
        self._lock = FileLock(self.path / "lock", thread_local=False)
        try:
            self._lock.acquire()
            (self.path / "locked").touch()
        except OSError:
            self.close()
            raise

    @classmethod
    def adopted(cls, folder: Path) -> "Workspace | None":
        """A folder to resume whose owner died, unless another has taken it first."""
        space = cls.__new__(cls)
        space.path, space._lock = folder, FileLock(folder / "lock", thread_local=False)
        with suppress(Timeout, OSError):
            # Whoever looks whether it is live holds the lock for a moment.
            space._lock.acquire(timeout=0.2)
            if (folder / RESUME).exists():
                return space
            space.close()
        return None

    def close(self) -> None:
        with suppress(OSError):
            (self.path / RESUME).unlink()
        shutil.rmtree(self.path, ignore_errors=True)
        self._lock.release()
        # Windows keeps a locked file until it is released.
        shutil.rmtree(self.path, ignore_errors=True)

    def __enter__(self) -> Path:
        return self.path

    def __exit__(self, *_: object) -> None:
        self.close()


def is_live(folder: Path) -> bool:
    try:
        if {path.name for path in folder.iterdir()} <= {"lock"}:
            return time.time() - folder.stat().st_mtime < _YOUNG_SECONDS
        with FileLock(folder / "lock", timeout=0):
            return False
    except Timeout:
        return True
    except OSError:
        return False


def sweep(parent: Path) -> None:
    for folder in parent.glob(f".*.????????{SUFFIX}"):
        if not (is_live(folder) or os.path.exists(folder / RESUME)):  # noqa: PTH110
            shutil.rmtree(folder, ignore_errors=True)
