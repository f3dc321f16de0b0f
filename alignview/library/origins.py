"""Where each store came from, and how to tell whether that file is still the same."""

import hashlib
import io
import secrets
from dataclasses import asdict, astuple, dataclass, field, fields
from pathlib import Path
from typing import IO

import xxhash

from alignview.core.options import ReadOptions
from alignview.library.importer import Listener, Progress
from alignview.runtime.files import explained, read_json, write_json
from alignview.runtime.remote import Remote

BLOCK = 4 << 20


def new_id() -> str:
    return secrets.token_hex(8)


def id_of(*identity: object) -> str:
    return hashlib.sha256(ascii(identity).encode()).hexdigest()[:16]


def address_of(path: Path | Remote) -> str:
    """With a URL's query, which may be a secret and may be all that tells two files apart."""
    return path.url if isinstance(path, Remote) else str(path.resolve())


def file_id(path: Path | Remote, options: ReadOptions) -> str:
    """The same for as long as nothing touches the file. Its first import gets this id."""
    if isinstance(path, Remote):
        return id_of(path.url, path.version, astuple(options)) if path.version else new_id()
    with explained(str(path)):
        status = path.stat()
    if not path.is_file():
        return new_id()
    # The change time catches an edit whose modification time was set back.
    version = (status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    return id_of(address_of(path), version, astuple(options))


@dataclass(frozen=True, slots=True)
class Origin:
    """All is empty for an upload."""

    #: The file's path or URL, fit to be shown.
    source: str | None = None
    #: The same for all versions of one file that are read in one way.
    lineage: str | None = None
    #: The file's `file_id` when it was last seen to be this store's.
    seen_as: str | None = None
    #: The file's size and hash, where they are known.
    size: int | None = None
    digest: str | None = None
    superseded_by: str | None = None
    #: The store that it took over from, and by kind why an attachment of that was left.
    follows: str | None = None
    left: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, path: Path | Remote, options: ReadOptions) -> "Origin":
        if isinstance(path, Path) and not path.is_file():
            return cls(str(path), seen_as=file_id(path, options))  # A pipe has no versions.
        source = str(path) if isinstance(path, Remote) else address_of(path)
        return cls(source, id_of(address_of(path), astuple(options)), file_id(path, options))

    @classmethod
    def read(cls, file: Path) -> "Origin | None":
        if (kept := read_json(file)) is None:
            return None
        return cls(**{each.name: kept[each.name] for each in fields(cls) if each.name in kept})

    def write(self, file: Path) -> None:
        write_json(file, asdict(self))


class Digesting(io.RawIOBase):
    """Hashes a file while it is being read, so that an import reads it only once."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self._hash, self._hashed = file, xxhash.xxh3_128(), 0

    def read(self, size: int = -1) -> bytes:
        known, data = self._hashed - self._file.tell(), self._file.read(size)
        if 0 <= known < len(data):
            self._hash.update(memoryview(data)[known:])
            self._hashed += len(data) - known
        return data

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = 0) -> int:
        return self._file.seek(offset, whence)

    def tell(self) -> int:
        return self._file.tell()

    def digest(self, size: int, listen: Listener | None = None) -> str:
        """Reads whatever has not been read yet."""
        self.seek(self._hashed)
        while self.read(BLOCK):
            if listen:
                listen(Progress(self._hashed / max(1, size)))
        return self._hash.hexdigest()
