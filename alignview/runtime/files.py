"""Files that appear whole or not at all, and the system's errors as messages."""

import errno
import json
import os
import secrets
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from alignview.core.errors import AlignviewError, DiskError

_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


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


def read_range(path: Path, start: int, size: int) -> bytes:
    with path.open("rb") as file:
        file.seek(start)
        return file.read(size)


def json_object(text: bytes) -> dict[str, Any] | None:
    with suppress(ValueError):
        value = json.loads(text)
        return value if isinstance(value, dict) else None
    return None


def read_json(path: Path) -> dict[str, Any] | None:
    with suppress(OSError):
        return json_object(path.read_bytes())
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
        remedy = "Check the path and its permissions"
        if error.errno in (errno.EMFILE, errno.ENFILE):
            remedy = "Try again, or raise the limit with 'ulimit -n'"
        raise AlignviewError(f"{error.filename or name}: {cause}. {remedy}.") from None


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


def raise_open_limit() -> None:
    """macOS allows 256 open files unless asked for more, and a websocket takes two."""
    if sys.platform == "win32":
        return
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    # macOS says that there is no hard limit, and may still refuse more than 10,240.
    for wanted in (65_536, 10_240):
        allowed = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
        if soft == resource.RLIM_INFINITY or soft >= allowed:
            return
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (allowed, hard))
            return
