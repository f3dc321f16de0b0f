"""Splits a table's text into cells: by NumPy, or by `csv` where a block's quotes need it."""

import csv
import io
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np

from alignview.attachments.texts import PADDING, Texts
from alignview.core.errors import AlignviewError
from alignview.core.residues import Array
from alignview.formats.reading import Reading

SEPARATORS = "\t;,|"
_QUOTE, _LINE_FEED = b'"\n'


@dataclass(frozen=True, slots=True)
class Records:
    """The cells of some records in order, and how many each has, which is at least one."""

    cells: Texts
    widths: Array

    @classmethod
    def of(cls, records: list[list[str]]) -> "Records":
        widths = np.fromiter(map(len, records), np.int64, len(records))
        return cls(Texts.of(chain.from_iterable(records)), widths[widths > 0])


def _whole_lines(blocks: Iterator[str]) -> Iterator[bytes]:
    rest: list[bytes] = []
    for block in map(str.encode, blocks):
        if end := block.rfind(b"\n") + 1:
            yield b"".join([*rest, block[:end]])
            rest = []
        if end < len(block):
            rest.append(block[end:])
    if rest:
        yield b"".join([*rest, b"\n"])


class Lines:
    """A text that can be taken a line or a block at a time. Every line ends in a line feed."""

    def __init__(self, blocks: Iterator[str]) -> None:
        self._blocks, self._block = _whole_lines(blocks), io.BytesIO()

    def __iter__(self) -> "Lines":
        return self

    def __next__(self) -> str:
        if not (line := self._block.readline()):
            self._block = io.BytesIO(next(self._blocks))
            line = self._block.readline()
        return line.decode()

    def block(self) -> bytes:
        """Empty at the end."""
        return self._block.read() or next(self._blocks, b"")

    def put_back(self, lines: bytes) -> None:
        self._block = io.BytesIO(lines + self._block.read())


class Splitter:
    def __init__(self, lines: Lines, separator: str, quoting: bool, reading: Reading) -> None:
        self._lines, self._separator, self._quoting = lines, separator, quoting
        self._reading, self._lines_read = reading, 0

    def records(self, lines: int | None = None) -> Iterator[list[str]]:
        """One at a time, to the end or until so many lines are read."""
        reader = csv.reader(
            self._lines,
            delimiter=self._separator,
            quoting=csv.QUOTE_MINIMAL if self._quoting else csv.QUOTE_NONE,
            skipinitialspace=self._separator != "\t",
            strict=False,
        )
        before = self._lines_read
        try:
            for record in reader:
                self._lines_read = before + reader.line_num
                yield record
                if lines and reader.line_num >= lines:
                    return
        except csv.Error:
            raise self._reading.fault(
                f"line {before + reader.line_num:,}",
                "a cell is too long to be one. Look for an unclosed quote.",
            ) from None

    def head(self, count: int) -> list[list[str]]:
        """The first records that are not blank."""
        return list(islice((each for each in self.records() if "".join(each).strip()), count))

    def rest(self) -> Iterator[Records]:
        while block := self._lines.block():
            if found := self._split(block):
                self._lines_read += len(found.widths)
                yield found
                continue
            self._lines.put_back(block)
            records: list[list[str]] = []
            try:
                for record in self.records(block.count(b"\n")):
                    records.append(record)
            except AlignviewError:
                # They may hold an earlier fault.
                yield Records.of(records)
                raise
            yield Records.of(records)

    def _split(self, block: bytes) -> Records | None:
        """None unless each line is a record, and quotes only stand round whole cells."""
        if self._separator not in SEPARATORS:
            return None
        data = np.frombuffer(block, np.uint8)
        is_end = (data == ord(self._separator)) | (data == _LINE_FEED)
        ends = np.flatnonzero(is_end)
        if quoted := self._quoting and _QUOTE in block:
            quotes = np.flatnonzero(data == _QUOTE)
            # Before the first byte, index -1 finds the block's last line feed.
            if len(quotes) % 2 or not (
                is_end[quotes[::2] - 1].all() and is_end[quotes[1::2] + 1].all()
            ):
                return None
            inside = np.searchsorted(quotes, ends) % 2 == 1
            if (data[ends[inside]] == _LINE_FEED).any():
                return None
            ends = ends[~inside]
        cells = Texts.ending_at(block + PADDING, ends)
        lasts, limit = np.flatnonzero(data.take(ends) == _LINE_FEED), csv.field_size_limit()
        if np.diff(ends[lasts], prepend=0).max() > limit and cells.lengths.max() > limit:
            return None
        if quoted:
            wrapped = data.take(cells.starts) == _QUOTE
            cells = Texts(cells.data, cells.starts + wrapped, ends - wrapped)
        return Records(cells, np.diff(lasts, prepend=-1))
