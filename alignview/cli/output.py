"""Where results go: standard output, or a file that appears only when it is whole."""

import os
import re
import sys
from collections.abc import Iterable
from pathlib import Path

from alignview.core.errors import AlignviewError
from alignview.runtime.files import explained
from alignview.runtime.remote import locate
from alignview.runtime.workspace import Workspace

#: What a header could drive a terminal with.
_CONTROL = re.compile(rb"[\x00-\x08\x0b-\x1f\x7f]|\xc2[\x80-\x9f]")


def local(output: str) -> Path:
    if not isinstance(target := locate(output), Path):
        raise AlignviewError(f"{target}: write to a local file, and then copy that there.")
    return target


def refuse_same_file(source: str, target: Path | None) -> None:
    # Unlike Path.exists, this is false for JSON that is too long to be a path.
    if target and target.exists() and os.path.exists(source) and target.samefile(source):  # noqa: PTH110
        raise AlignviewError(f"{target}: this is the file being read. Write to another.")


def write(pieces: Iterable[bytes], target: Path | None) -> None:
    with explained(str(target or "standard output")):
        if target is None or str(target) == "-":
            if sys.stdout.isatty():
                pieces = (_CONTROL.sub(b"?", piece) for piece in pieces)
            sys.stdout.buffer.writelines(pieces)
            sys.stdout.buffer.flush()
        elif target.exists() and not target.is_file():
            with target.open("wb") as device:
                device.writelines(pieces)
        elif not (real := target.resolve()).parent.is_dir():
            raise AlignviewError(f"{target}: name a file in a folder that exists.")
        else:
            # Beside the file itself, since a link may lead to another disk.
            with Workspace(real.parent, real.name) as scratch:
                with (scratch / "output").open("wb") as file:
                    file.writelines(pieces)
                (scratch / "output").replace(real)
