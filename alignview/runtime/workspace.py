"""Scratch folders that are removed even if their process is killed.

A folder's owner holds a lock in it. The system releases the lock when the owner dies, so anyone
who can take the lock may remove the folder.
"""

import errno
import json
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from alignview.core.errors import AlignviewError, DiskError

SUFFIX = ".importing"
#: A folder with no lock yet is either a moment old or was left by a kill in that moment.
_YOUNG_SECONDS = 10
_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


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

    def close(self) -> None:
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
        if not is_live(folder):
            shutil.rmtree(folder, ignore_errors=True)


def write_json(path: Path, value: object) -> None:
    write_bytes(path, json.dumps(value).encode())


def write_bytes(path: Path, data: bytes) -> None:
    """Replace a small file in one step, so that a reader sees the old one or the new."""
    draft = path.with_name(f".{path.name}.{secrets.token_hex(4)}")
    try:
        draft.write_bytes(data)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def read_json(path: Path) -> dict[str, Any] | None:
    with suppress(OSError, ValueError):
        value = json.loads(path.read_text())
        return value if isinstance(value, dict) else None
    return None


@contextmanager
def explained(name: str) -> Iterator[None]:
    """Turn the system's errors into messages."""
    try:
        yield
    except OSError as error:
        if error.errno in _FULL:
            raise DiskError(
                f"{name}: the disk is full, so nothing was stored. "
                "Free some space, or store it on another disk."
            ) from None
        if isinstance(error, BrokenPipeError):
            raise
        cause = (error.strerror or str(error)).rstrip(".").lower()
        raise AlignviewError(
            f"{error.filename or name}: {cause}. Check the path and its permissions."
        ) from None
