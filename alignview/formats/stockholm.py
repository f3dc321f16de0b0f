"""Stockholm. `#=GC` lines become tracks, `#=GS ... DE` lines descriptions, and the rest markup."""

from array import array
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, repeat
from tempfile import TemporaryFile
from typing import IO

import numpy as np

from alignview.core.errors import counted
from alignview.core.records import Rows, header_of
from alignview.formats.assembly import Gatherer
from alignview.formats.blocks import Blocks
from alignview.formats.reading import Reading


def read(reading: Reading) -> Iterator[Rows]:
    reading.findings.file_markup = reading.scratch / "markup"
    with (
        Blocks(reading) as blocks,
        Gatherer(replace(reading, glimpse=None)) as by_row,
        TemporaryFile(dir=reading.scratch) as file,
        reading.findings.file_markup.open("wb") as of_file,
    ):
        markup = _RowMarkup(blocks, by_row, file)
        tracks: dict[bytes, bytearray] = {}
        alignment, started, previous = 0, False, 0
        kind, row, track = b"", 0, bytearray()
        for number, line in reading.lines():
            continued, previous = number == previous, number
            if not continued:
                kind, line = b"", line.lstrip()
                if line.startswith(b"//"):
                    alignment, started = alignment + started, False
                    continue
                started = started or line[:1] not in b"#"
                if alignment != reading.wanted:
                    continue
                if not line:
                    blocks.end_block()
                elif not line.startswith(b"#"):
                    kind, (row, line) = b"row", blocks.named_line(line, number, "Stockholm")
                elif line.startswith(b"#=GC") and len(parts := line.split(None, 2)) == 3:
                    kind, track, line = b"GC", tracks.setdefault(parts[1], bytearray()), parts[2]
                elif line[:4] in (b"#=GS", b"#=GR") and len(parts := line.split(None, 3)) > 2:
                    kind, line = line[2:4], b"".join(parts[3:])
                    markup.start_line(kind, parts[1], parts[2], row)
                elif line.startswith(b"#=GF"):
                    kind, line = b"GF", b"\n" + line
            if kind == b"row":
                blocks.add_text(row, line, number)
            elif kind == b"GC":
                track += line.strip()
            elif kind == b"GF":
                of_file.write(line)
            elif kind:
                markup.add(line)
        reading.found_alignments(max(1, alignment + started))
        blocks.require_equal_lengths("Stockholm")
        if alignment == reading.wanted:
            reading.findings.warn("The closing '//' is missing, so the file may be cut short.")
        for name, values in tracks.items():
            reading.add_track(name, bytes(values))
        yield from markup.joined_to(blocks.rows(), reading)


class _RowMarkup:
    """The lines about single rows, kept on disk: a large family has several for each of millions.

    #=GR lines come again in every block, so they are gathered by row. The others, and any that
    comes before its row, are filed by name.
    """

    def __init__(self, blocks: Blocks, by_row: Gatherer, file: IO[bytes]) -> None:
        self._blocks, self._by_row, self._file = blocks, by_row, file
        self._keys, self._ends = array("q"), array("q", [0])
        self._row: int | None = None

    def start_line(self, kind: bytes, name: bytes, tag: bytes, last_row: int) -> None:
        self._row = self._blocks.known_row(name, last_row) if kind == b"GR" else None
        if self._row is None and not (self._keys and self._keys[-1] == hash(name)):
            self._keys.append(hash(name))
            self._ends.append(self._ends[-1])
        while self._row is not None and len(self._by_row.lengths) <= self._row:
            self._by_row.new_row(b"")
        self.add(b"\n%b %b " % (kind, tag))

    def add(self, text: bytes) -> None:
        if self._row is None:
            self._ends[-1] += self._file.write(text)
        else:
            self._by_row.add(self._row, text)

    def _gathered(self) -> Iterator[bytes]:
        text: list[bytes] = []
        for batch in self._by_row.rows():
            for index, piece in enumerate(batch.residues):
                if text and (index or not batch.continues):
                    yield b"".join(text)
                    text = []
                text.append(piece)
        yield b"".join(text)

    def _filed(self, entry: int) -> bytes:
        self._file.seek(self._ends[entry])
        return self._file.read(self._ends[entry + 1] - self._ends[entry])

    def joined_to(self, batches: Iterator[Rows], reading: Reading) -> Iterator[Rows]:
        keys = np.frombuffer(self._keys, np.int64)
        order, used = np.argsort(keys, kind="stable"), np.zeros(len(keys), bool)
        keys, gathered = keys[order], chain(self._gathered(), repeat(b""))
        for batch in batches:
            if len(keys) or self._by_row.lengths:
                wanted = np.fromiter(map(hash, batch.headers), np.int64)
                starts = np.searchsorted(keys, wanted, "left").tolist()
                ends = np.searchsorted(keys, wanted, "right").tolist()
                batch.markup = [b""] * len(wanted)
                for index in range(batch.continues, len(wanted)):
                    used[starts[index] : ends[index]] = True
                    filed = map(self._filed, order[starts[index] : ends[index]].tolist())
                    description, batch.markup[index] = _parted(b"".join([*filed, next(gathered)]))
                    batch.headers[index] = header_of(batch.headers[index], description)
            yield batch
        if strays := len(np.unique(keys[~used])):
            reading.findings.warn(
                f"Left out the #=GS and #=GR lines of {counted(strays, 'name')} that no row has."
            )


def _parted(text: bytes) -> tuple[bytes, bytes]:
    """A row's description, and the rest of its markup."""
    lines = [line.rstrip() for line in text.split(b"\n")[1:]]
    described = [line[6:] for line in lines if line.startswith(b"GS DE ")]
    others = [line for line in lines if line[:6].rstrip() != b"GS DE"]
    return b" ".join(described), b"\n".join(others)
