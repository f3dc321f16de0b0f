"""Replacing and removing files that are in use, which Windows refuses.

If a file is still held once this process has let go of it, it stays where it is. A pointer beside
it then names its successor, or none, and the file goes at a later change or sweep.
"""

import os
import secrets
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from alignview.runtime import memory
from alignview.runtime.files import publish, read_json, write_json

POINTER = ".now"
_SUCCESSOR = ".next"


def _pointer(path: Path) -> Path:
    return path.with_name(path.name + POINTER)


def current(path: Path) -> Path | None:
    """The file that stands for a path, whether or not it exists. None if it is masked."""
    # Every tile's request comes here, and there is hardly ever a pointer.
    pointer = read_json(_pointer(path)) if os.access(f"{path}{POINTER}", os.F_OK) else None
    if pointer is None:
        return path
    return path.with_name(Path(pointer["file"]).name) if pointer.get("file") else None


def _succeeds(action: Callable[[], None]) -> bool:
    with suppress(PermissionError):
        action()
        return True
    memory.forget()
    with suppress(PermissionError):
        action()
        return True
    return False


def _point(path: Path, successor: Path | None) -> None:
    if successor == path:
        _pointer(path).unlink(missing_ok=True)
    else:
        write_json(_pointer(path), {"file": successor and successor.name})
    for earlier in set(path.parent.glob(f"{path.name}.*{_SUCCESSOR}")) - {successor}:
        with suppress(OSError):
            earlier.unlink()


def replace(finished: Path, path: Path) -> None:
    target = path
    if not _succeeds(lambda: publish(finished, path)):
        target = path.with_name(f"{path.name}.{secrets.token_hex(4)}{_SUCCESSOR}")
        publish(finished, target)
    _point(path, target)


def remove(path: Path) -> None:
    _point(path, path if _succeeds(lambda: path.unlink(missing_ok=True)) else None)


def mask(path: Path) -> None:
    """Say that there is no such file, to readers that would else look further."""
    _point(path, None)
