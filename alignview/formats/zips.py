"""The one file in a zip archive."""

import copy
import io
import struct
import zipfile
import zlib
from contextlib import suppress
from typing import IO, Any

from alignview.core.errors import AlignviewError, counted
from alignview.formats.reading import Reading

MAGIC = b"PK\x03\x04"
#: Above each member: its method, its packed size, and the lengths of its name and extra field.
_ENTRY = struct.Struct("<8xH8xI4xHH")
DEFLATE64 = 9
#: Deflate64 can unpack to 30,000 times its size, and its inflater takes no limit.
DEFLATE64_STEP = 2048


class _Deflate64(io.RawIOBase):
    """What Windows compresses large files with, and Python's zipfile lacks."""

    def __init__(self, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> None:
        import inflate64

        stored = copy.copy(member)
        stored.compress_type, stored.file_size = zipfile.ZIP_STORED, member.compress_size
        del stored.CRC  # It is of the content, so it is checked here.
        self._packed, self._inflater = archive.open(stored), inflate64.Inflater()
        self._member, self._checksum, self._rest = member, 0, memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while not self._rest:
            if not (packed := self._packed.read(DEFLATE64_STEP)):
                if self._checksum != self._member.CRC:
                    raise zipfile.BadZipFile
                return 0
            self._rest = memoryview(self._inflater.inflate(packed))
            self._checksum = zlib.crc32(self._rest, self._checksum)
        size = min(len(buffer), len(self._rest))
        buffer[:size], self._rest = self._rest[:size], self._rest[size:]
        return size


def first_member(start: bytes, most: int) -> bytes:
    """Up to `most` bytes of content from the start of an archive, whose index is out of reach."""
    while start.startswith(MAGIC) and len(start) > _ENTRY.size:
        method, packed, name, extra = _ENTRY.unpack_from(start)
        folder = start[_ENTRY.size :][:name].endswith(b"/")
        start = start[_ENTRY.size + name + extra :]
        if folder:
            start = start[packed:]
        elif method == zipfile.ZIP_STORED:
            return start
        else:
            with suppress(zlib.error):
                return zlib.decompressobj(-zlib.MAX_WBITS).decompress(start, most)
            break
    return b""


def only_member(file: IO[bytes], reading: Reading) -> IO[bytes]:
    archive = zipfile.ZipFile(file)
    names = archive.namelist()
    if "[Content_Types].xml" in names or "mimetype" in names:
        kind = "Word document" if "word/document.xml" in names else "office document"
        raise AlignviewError(
            f"{reading.name}: this is {'a' if kind[0] == 'W' else 'an'} {kind}. "
            "Save what is in it as plain text, and open that."
        )
    members = [
        member
        for member in archive.infolist()
        if not member.filename.endswith(("/", ".DS_Store", "Thumbs.db"))
        and not member.filename.startswith("__MACOSX/")
    ]
    if len(members) != 1:
        raise AlignviewError(
            f"{reading.name}: this zip archive holds {counted(len(members), 'file')}. "
            "Unpack it, and open the alignment alone."
        )
    if members[0].flag_bits & 1:
        raise AlignviewError(f"{reading.name}: this zip archive has a password. Unpack it first.")
    if members[0].compress_type == DEFLATE64:
        return io.BufferedReader(_Deflate64(archive, members[0]))
    return archive.open(members[0])
