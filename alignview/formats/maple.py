"""MAPLE: a reference as in FASTA, then under each name the entries `symbol position [length]`.

Case means nothing in it, so its rows are upper case.
"""

import re
from collections.abc import Iterator
from itertools import chain

import numpy as np

from alignview.core.errors import AlignviewError, quoted
from alignview.core.records import Rows, RunRows
from alignview.core.residues import Array, Cells
from alignview.core.runs import Listed
from alignview.formats.cleaning import RESIDUES, ResidueError, clean
from alignview.formats.differences import NO_RUNS, batches
from alignview.formats.maple_start import ENTRY
from alignview.formats.numerals import MARGIN, numbers_before
from alignview.formats.reading import Reading

#: Text is parsed in pieces of about this size, whose arrays stay in the processor's cache.
PIECE_BYTES = 1 << 18
#: No entry needs more bytes than this.
_LONGEST_ENTRY = 32
_SYMBOLS = np.array(
    [bytes([byte]).upper()[0] if byte in RESIDUES else 0 for byte in range(256)], np.uint8
)
_BLANK = np.isin(np.arange(256), list(b" \t"))
_NAME = re.compile(rb"(?m)^[ \t]*>")
_COMMENT = re.compile(rb"(?m)^[ \t]*[#;].*")
_OUTER_BLANKS = re.compile(rb"(?m)^[ \t]+|(?<![ \t])[ \t]+$")
_INNER_BLANKS = re.compile(rb"(?m)^([^>\s])[ \t]+(\d+[ \t]?)[ \t]*")


def read(reading: Reading) -> Iterator[Rows | RunRows]:
    header, guide, line = _reference(reading)
    yield from batches(guide, [header], NO_RUNS)
    for text in _whole_samples(reading, _LONGEST_ENTRY * len(guide) + 16 * PIECE_BYTES):
        piece = _Piece(text, line, reading)
        if len(piece.malformed):
            tidy = _INNER_BLANKS.sub(rb"\1 \2", _OUTER_BLANKS.sub(b"", _COMMENT.sub(b"", text)))
            piece = _Piece(tidy, line, reading)
        listed = piece.listed(len(guide))
        yield from batches(guide, piece.headers(), listed)
        line += piece.count
    reading.doubt_open_end()
    reading.found_alignments(1)


def _reference(reading: Reading) -> tuple[bytes, Cells, int]:
    """The first record, and the number of the line after it, where the blocks are left."""
    header, residues, line = None, bytearray(), reading.first_line
    for block in reading.blocks:
        if header is None:
            first, _, block = block.partition(b"\n")
            header, line = first.strip()[1:].strip(), line + 1
        sample = _NAME.search(block) if b">" in block else None
        body = _COMMENT.sub(b"", block[: sample.start()] if sample else block)
        if not residues and ENTRY.match(body.lstrip()):
            raise reading.fault(
                f"line {line:,}",
                "this is MAPLE without its reference. Put the reference's FASTA record at the top "
                "of the file. If it is FASTA with position numbers, use --format fasta.",
            )
        try:
            residues += clean(body).upper()
        except ResidueError as error:
            raise reading.fault(f"the reference at line {reading.first_line}", str(error)) from None
        reading.limits.check("columns", len(residues), f"{reading.name}: the file has", "columns")
        line += body.count(b"\n")
        if sample:
            reading.blocks = chain([block[sample.end() - 1 :]], reading.blocks)
            break
    if header is None or not residues:
        raise reading.fault(
            f"line {reading.first_line}",
            "the first record has no residues, and in MAPLE it is the reference. "
            "Put the reference's FASTA record at the top of the file.",
        )
    return header, np.frombuffer(bytes(residues), np.uint8), line


def _whole_samples(reading: Reading, longest: int) -> Iterator[bytes]:
    """Pieces that each start at a name, and end before one."""
    held = bytearray()
    for block in reading.blocks:
        searched, start = max(0, len(held) - 1), 0
        held += block
        while end := held.find(b"\n>", max(searched, start + PIECE_BYTES)) + 1:
            yield bytes(held[start:end])
            start = end
        del held[:start]
        if len(held) > longest + len(block):
            name = bytes(held[1:200]).partition(b"\n")[0]
            raise reading.fault(
                f"the sample {quoted(name, 40)}",
                "it has more entries than the reference has positions. "
                "Check that no name has been lost, and that each starts its line with '>'.",
            )
    if held:
        yield bytes(held) + b"\n" * (not held.endswith(b"\n"))


class _Piece:
    """Some whole samples. A well-formed entry has one blank between its fields, and no other."""

    def __init__(self, text: bytes, line: int, reading: Reading) -> None:
        self._text, self._line, self._reading = MARGIN + text, line, reading
        data = np.frombuffer(self._text, np.uint8)
        feeds = np.flatnonzero(data == ord("\n"))[len(MARGIN) - 1 :]
        self._starts, self._ends = feeds[:-1] + 1, feeds[1:]
        self.count = len(self._ends)
        firsts = data.take(self._starts)
        named = firsts == ord(">")
        self._names = np.flatnonzero(named)
        #: The index of each entry's line.
        self._at = at = np.flatnonzero(~named & (firsts != ord("\n")))
        fields, ends = self._starts.take(at) + 2, self._ends.take(at)
        self._symbols = _SYMBOLS.take(firsts.take(at))
        self._positions, digits = numbers_before(self._text, ends)
        ends -= digits
        good = (digits > 0) & (self._symbols > 0) & _BLANK.take(data.take(fields - 1))
        # Where more stands before the last number, that was the length.
        long = np.flatnonzero(ends != fields)
        ends = ends[long] - 1
        self._lengths = np.ones(len(at), np.int64)
        self._lengths[long] = self._positions[long]
        self._positions[long], digits = numbers_before(self._text, ends)
        good[long] &= (digits > 0) & (ends - digits == fields[long]) & _BLANK.take(data.take(ends))
        self.malformed = np.flatnonzero(~good)

    def headers(self) -> list[bytes]:
        starts, ends = self._starts[self._names] + 1, self._ends[self._names]
        text = self._text
        return [text[a:b].strip() for a, b in zip(starts.tolist(), ends.tolist(), strict=True)]

    def listed(self, width: int) -> Listed:
        if len(self.malformed):
            raise self._fault(
                self.malformed[0],
                "is not a MAPLE entry. Write one symbol, its position and perhaps a length, "
                "as in 't 241' or 'n 1 54'.",
            )
        starts = self._positions - 1
        ends = starts + self._lengths
        if len(empty := np.flatnonzero(ends == starts)):
            raise self._fault(empty[0], "has a length of 0. Correct or remove it.")
        if len(outside := np.flatnonzero((starts < 0) | (ends > width))):
            raise self._fault(
                outside[0],
                f"lies outside the reference, whose positions are 1 to {width:,}. "
                "Check that the file has the reference that it was made with.",
            )
        counts = np.diff(np.searchsorted(self._at, self._names), append=len(starts))
        listed = Listed(np.repeat(np.arange(len(counts)), counts), starts, ends, self._symbols)
        return self._sorted(listed, width) if len(_clashes(listed)) else listed

    def _sorted(self, listed: Listed, width: int) -> Listed:
        order = np.argsort(listed.lines * width + listed.starts, kind="stable")
        listed = Listed(*(values[order] for values in listed))
        if len(clashes := _clashes(listed)):
            earlier, later = sorted(order[clashes[0] :][:2])
            raise self._fault(
                later,
                f"overlaps {self._quoted(earlier)} on line {self._line + self._at[earlier]:,}. "
                "A sample has one symbol at a position, so correct or remove one of them.",
            )
        return listed

    def _quoted(self, entry: int) -> str:
        at = self._at[entry]
        return quoted(self._text[self._starts[at] : self._ends[at]].replace(b"\t", b" "), 30)

    def _fault(self, entry: int, cause: str) -> AlignviewError:
        place = f"line {self._line + self._at[entry]:,}"
        return self._reading.fault(place, f"{self._quoted(entry)} {cause}")


def _clashes(listed: Listed) -> Array:
    """The runs that reach past the start of their row's next."""
    lines, starts, ends, _ = listed
    return np.flatnonzero((ends[:-1] > starts[1:]) & (lines[:-1] == lines[1:]))
