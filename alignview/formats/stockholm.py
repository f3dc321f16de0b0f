"""Stockholm. `#=GC` lines become tracks, and `#=GS ... DE` lines descriptions."""

from array import array
from collections.abc import Iterator
from tempfile import TemporaryFile
from typing import IO

import numpy as np

from alignview.formats.blocks import Blocks
from alignview.formats.reading import Reading
from alignview.records import Rows, header_of


def read(reading: Reading) -> Iterator[Rows]:
    with Blocks(reading) as blocks, TemporaryFile(dir=reading.scratch) as file:
        descriptions = _Descriptions(file)
        tracks: dict[bytes, bytearray] = {}
        alignment, started, previous = 0, False, 0
        target: int | bytearray | None = None
        for number, line in reading.lines():
            continued, previous = number == previous, number
            if not continued:
                target, line = None, line.lstrip()
                if line.startswith(b"//"):
                    alignment, started = alignment + started, False
                    continue
                started = started or line[:1] not in b"#"
                if alignment != reading.wanted:
                    continue
                if not line:
                    blocks.end_block()
                elif line.startswith(b"#=GC") and len(parts := line.split(None, 2)) == 3:
                    target, line = tracks.setdefault(parts[1], bytearray()), parts[2]
                elif line.startswith(b"#=GS") and (parts := line.split(None, 3))[2:3] == [b"DE"]:
                    descriptions.add(parts[1], b"".join(parts[3:]).strip())
                elif not line.startswith(b"#"):
                    target, line = blocks.named_line(line, number, "Stockholm")
            if isinstance(target, bytearray):
                target += line.strip()
            elif target is not None:
                blocks.add_text(target, line, number)
        reading.found_alignments(max(1, alignment + started))
        blocks.require_equal_lengths("Stockholm")
        if alignment == reading.wanted:
            reading.findings.warn("The closing '//' is missing, so the file may be cut short.")
        for name, values in tracks.items():
            reading.add_track(name, bytes(values))
        yield from descriptions.joined_to(blocks.rows())


class _Descriptions:
    """Descriptions by name, kept on disk: a large family has one for each of millions of rows."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._keys, self._ends = array("q"), array("q", [0])

    def add(self, name: bytes, text: bytes) -> None:
        key = hash(name)
        if self._keys and self._keys[-1] == key:
            self._ends[-1] += self._file.write(b" " + text)
        else:
            self._keys.append(key)
            self._ends.append(self._ends[-1] + self._file.write(text))

    def joined_to(self, batches: Iterator[Rows]) -> Iterator[Rows]:
        keys = np.array(self._keys, np.int64)
        order = np.argsort(keys, kind="stable")
        keys = keys[order]
        for batch in batches:
            if len(keys):
                wanted = np.fromiter(map(hash, batch.headers), np.int64)
                places = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
                for index in np.flatnonzero(keys[places] == wanted).tolist():
                    entry = order[places[index]]
                    self._file.seek(self._ends[entry])
                    text = self._file.read(self._ends[entry + 1] - self._ends[entry])
                    batch.headers[index] = header_of(batch.headers[index], text)
            yield batch
