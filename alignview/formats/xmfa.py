"""XMFA, as Mauve, Parsnp and BIGSdb write it: blocks of FASTA, each closed by a line of '='.

The blocks are joined end to end, and become partitions.
"""

import re
from collections.abc import Iterator

from alignview.core.errors import quoted
from alignview.core.records import Rows, header_of
from alignview.core.spans import Span
from alignview.formats.assembly import BATCH_BYTES, Gatherer
from alignview.formats.charsets import MOST_SETS
from alignview.formats.reading import Reading

#: A sequence, where the block lies in it, its strand, and a comment.
_HEADER = re.compile(rb">\s*(\S+):\d+-\d+(?:\s+[+-](?:\s+(.*))?)?")
_MAUVE_FILE = re.compile(rb"#Sequence(\d+)File\s+(.+)")
#: Each starts with plain text, which is searched for far faster than alternatives are.
_SIGNS = (
    re.compile(rb"\A(\s*#.*\n)*\s*>\s*\d+:\d+-\d+ [+-]\s").match,
    re.compile(rb"#(?<![^\n]#)FormatVersion\s+(Mauve|Parsnp)").search,
    re.compile(rb"\n=(?: .*)?\n\s*>").search,
)


def looks_like(head: bytes, name: str) -> bool:
    """Whether text that starts as FASTA does is XMFA."""
    closed = head.rstrip().endswith(b"\n=")
    return closed or ".xmfa" in name.lower() or any(sign(head) for sign in _SIGNS)


def _files(titles: list[bytes]) -> dict[bytes, bytes]:
    """The file that each sequence's number stands for."""
    files, number = {}, b""
    for line in map(bytes.strip, titles):
        if match := _MAUVE_FILE.fullmatch(line):
            files[match[1]] = match[2]
        elif line.startswith(b"##SequenceIndex"):
            number = line.split()[-1]
        elif line.startswith(b"##SequenceFile") and number:
            files[number] = line.split(None, 1)[-1]
    return files


def _named_by(path: bytes) -> bytes:
    return header_of(re.split(rb"[/\\]", path)[-1])


class _Joined(Gatherer):
    def __init__(self, reading: Reading) -> None:
        super().__init__(reading)
        files = _files(reading.titles)
        self._rows = {number: self.new_row(_named_by(path)) for number, path in files.items()}
        self._comments: dict[int, bytes] = {}
        self._width = self._blocks = 0

    def start_row(self, line: bytes, number: int) -> int:
        match = _HEADER.fullmatch(line.strip())
        key, comment = (match[1], match[2] or b"") if match else (line.strip()[1:].strip(), b"")
        if key not in self._rows:
            filed = key.isdigit() and re.search(rb"\.\w+$", comment)
            self._rows[key] = self.new_row(_named_by(comment) if filed else key)
        row = self._rows[key]
        if row in self._comments:
            raise self._reading.fault(
                f"line {number:,}",
                f"{quoted(key)} is in this block twice. End each block with a line of '='.",
            )
        self._comments[row] = b"" if key.isdigit() else comment
        self.pad(row)
        return row

    def pad(self, row: int) -> None:
        """A sequence has gaps in the blocks that it is not in."""
        for piece in Span(self.lengths[row], self._width).pieces(BATCH_BYTES):
            self.add(row, b"-" * len(piece))

    def end_block(self, number: int) -> None:
        ends = {self.lengths[row] for row in self._comments} - {self._width}
        if len(ends) > 1:
            raise self._reading.fault(
                f"line {number:,}",
                f"the block that ends here has rows of {min(ends) - self._width:,} and "
                f"{max(ends) - self._width:,} columns. Check that no line is lost or cut short.",
            )
        if ends:
            self._blocks += 1
            self._name_block(self._width, max(ends))
            self._width = max(ends)
        self._comments = {}

    def _name_block(self, start: int, end: int) -> None:
        findings, (locus, *others) = self._reading.findings, set(self._comments.values())
        name = locus[:200].decode(errors="replace")
        if others or not name or name in findings.partitions:
            name = f"block {self._blocks}"
        if self._blocks <= MOST_SETS:
            findings.partitions[name] = [(start, end, 1)]
        else:
            findings.warn(f"Only the first {MOST_SETS:,} blocks are shown as partitions.")


def read(reading: Reading) -> Iterator[Rows]:
    with _Joined(reading) as joined:
        row, previous, closed = None, 0, True
        for number, line in reading.lines():
            continued, previous = number == previous, number
            mark = b" " if continued else line.lstrip()[:1]
            if mark == b">":
                row, closed = joined.start_row(line, number), False
            elif mark == b"=":
                joined.end_block(number)
                row, closed = None, True
            elif mark not in b"#;":
                if row is None:
                    raise reading.fault(
                        f"line {number:,}", "these residues have no '>' line. Add one."
                    )
                joined.add_text(row, line, number)
        joined.end_block(previous)
        if not closed:
            reading.findings.warn("The closing '=' is missing, so the file may be cut short.")
        reading.found_alignments(1)
        for row in range(len(joined.lengths)):
            joined.pad(row)
        yield from joined.rows()
