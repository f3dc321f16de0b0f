"""An attachment's own copy of its file, from which it can be attached to another alignment."""

import io
from collections.abc import Iterator
from dataclasses import asdict, replace
from pathlib import Path
from typing import IO

import numpy as np
from isal import isal_zlib

from alignview.attachments.attached import AttachOptions
from alignview.store.packs import Pack

_GZIP = 31


class Recorder:
    """Compresses a file's text as it goes by, into a scratch folder."""

    def __init__(self, path: Path | None, options: AttachOptions, scratch: Path) -> None:
        self._about = {"path": path and str(path.resolve()), "options": asdict(options)}
        self._packer, self._copy = isal_zlib.compressobj(1, wbits=_GZIP), scratch / "original.gz"

    def _append(self, packed: bytes) -> None:
        with self._copy.open("ab") as file:
            file.write(packed)

    def passing(self, blocks: Iterator[str]) -> Iterator[str]:
        for block in blocks:
            self._append(self._packer.compress(block.encode()))
            yield block

    def added_to(self, pack: Pack) -> Pack:
        self._append(self._packer.flush())
        text = np.frombuffer(self._copy.read_bytes(), np.uint8)
        return Pack(pack.arrays | {"original": text}, pack.about | {"original": self._about})


def inherited(pack: Pack, earlier: Pack) -> Pack:
    """For a pack that was made from an earlier one, and not from the file."""
    if "original" not in earlier.about:
        return pack
    return Pack(
        pack.arrays | {"original": earlier.arrays["original"]},
        pack.about | {"original": earlier.about["original"]},
    )


def path_of(pack: Pack) -> Path | None:
    """Where the file was, unless it was uploaded or remote."""
    where = pack.about["original"]["path"]
    return Path(where) if where else None


def options_of(pack: Pack) -> AttachOptions:
    return AttachOptions(**pack.about["original"]["options"])


def copy_of(pack: Pack) -> tuple[IO[bytes], AttachOptions]:
    """The copy is in UTF-8, whatever the file was in."""
    return io.BytesIO(pack.arrays["original"].tobytes()), replace(options_of(pack), encoding=None)
