"""PHYLIP. Nothing in a file says which of its four layouts it has, so each is tried."""

import hashlib
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from tempfile import TemporaryFile
from typing import IO

from alignview.core.errors import AlignviewError, counted
from alignview.core.options import PHYLIP_LAYOUTS
from alignview.core.records import Rows, header_of
from alignview.formats.assembly import Gatherer
from alignview.formats.cleaning import ResidueError, clean
from alignview.formats.reading import Line, Reading

SIZES = re.compile(rb"\s*(\d{1,12})[ \t]+(\d{1,12})([ \t]+[A-Za-z]\b)*\s*$")
NAME_WIDTH = 10


class _MisfitError(Exception):
    """The text does not have this layout: the line that shows it, and why."""


def read(reading: Reading) -> Iterator[Rows]:
    chosen = reading.options.format
    layouts = [chosen] if chosen in PHYLIP_LAYOUTS else list(PHYLIP_LAYOUTS)
    with TemporaryFile(dir=reading.scratch) as file:
        replay = _Replay(reading, file)
        fits: dict[bytes, tuple[str, _Parser]] = {}
        misfits: list[tuple[int, str]] = []
        try:
            for layout in layouts:
                if any(parser.covers(layout) for _, parser in fits.values()):
                    continue
                parser = _Parser(reading, layout)
                try:
                    parser.parse(replay.lines())
                    digest = parser.digest.digest()
                except _MisfitError as misfit:
                    misfits.append(misfit.args)
                    parser.close()
                    continue
                if digest in fits:
                    parser.close()
                else:
                    fits[digest] = (layout, parser)
            if not fits:
                line, cause = max(misfits, key=lambda misfit: misfit[0])
                raise reading.fault(f"line {line:,}", cause)
            parser = _settle(list(fits.values()), reading)
            reading.found_alignments(parser.alignments)
            yield from parser.rows.rows()
        finally:
            for _, parser in fits.values():
                parser.close()


def _settle(fits: list[tuple[str, "_Parser"]], reading: Reading) -> "_Parser":
    # A blank line belongs between blocks or rows, and a name at the start of its line.
    tidy = [fit for fit in fits if not fit[1].untidy] or fits
    if len(tidy) > 1:
        raise AlignviewError(
            f"{reading.name}: this PHYLIP file can be read in {len(tidy)} ways that give different "
            f"rows. Choose one with {' or '.join(f'--format {layout}' for layout, _ in tidy)}."
        )
    return tidy[0][1]


class _Replay:
    """The text, as often as needed. It is copied to disk as it is first read."""

    def __init__(self, reading: Reading, file: IO[bytes]) -> None:
        self._reading, self._file = reading, file
        self._sizes: list[int] = []

    def _blocks(self) -> Iterator[bytes]:
        self._file.seek(0)
        for block in map(self._file.read, self._sizes):
            self._reading.pulse()
            yield block
        for block in iter(partial(next, self._reading.blocks, None), None):
            self._sizes.append(self._file.write(block))
            yield block

    def lines(self) -> Iterator[Line]:
        return replace(self._reading, blocks=self._blocks()).lines()


class _Parser:
    """One reading of the file."""

    def __init__(self, reading: Reading, layout: str) -> None:
        self._reading = reading
        self._strict, self._sequential = "strict" in layout, "sequential" in layout
        self._names_agree = self._one_line_rows = True
        self.rows = Gatherer(reading)
        self.digest = hashlib.sha1(usedforsecurity=False)
        self.alignments = 0
        self.untidy = False

    def close(self) -> None:
        self.rows.__exit__(None, None, None)

    def covers(self, layout: str) -> bool:
        """Whether that layout would certainly give the same rows as this one did."""
        return (("strict" in layout) == self._strict or self._names_agree) and (
            ("sequential" in layout) == self._sequential or self._one_line_rows
        )

    def parse(self, lines: Iterator[Line]) -> None:
        height = width = left = previous = row = turn = 0
        lengths: list[int] = []
        indents: set[bool] = set()
        keep = blank = False
        for number, line in lines:
            continued, previous = number == previous, number
            if not line or line.isspace():
                blank = blank or not continued
                continue
            if not continued:
                if not left:
                    if not (sizes := SIZES.match(line)):
                        if line.lstrip()[:1] in b"(#;" or line.strip().isdigit():
                            continue  # Trees and comments may follow the rows.
                        raise _MisfitError(
                            number,
                            f"there is more here than the {counted(height, 'row')} of {width:,} "
                            "columns that the PHYLIP header gives. Correct the header.",
                        )
                    height, width = self._start(sizes)
                    left, lengths, turn, blank = height * width, [], 0, False
                    keep = self.alignments == self._reading.wanted + 1
                    continue
                if self._sequential:
                    named = not lengths or lengths[row] == width
                    row = len(lengths) if named else row
                    self.untidy |= blank and not named
                else:
                    row, named, turn = turn % height, turn < height, turn + 1
                    self.untidy |= blank and row > 0
                blank = False
                if named:
                    indents.add(line[:1].isspace())
                    self.untidy |= len(indents) > 1
                    name, line = self._split(line)
                    lengths.append(0)
                    if keep:
                        self.rows.new_row(header_of(name))
                        self.digest.update(b"\n%b\n" % name)
                else:
                    self._one_line_rows = False
            try:
                residues = clean(line)
            except ResidueError as error:
                raise _MisfitError(number, str(error)) from None
            lengths[row] += len(residues)
            left -= len(residues)
            if lengths[row] > width:
                raise _MisfitError(
                    number,
                    f"row {row + 1:,} runs past the {width:,} columns that the PHYLIP header "
                    "gives. Correct the header or the row.",
                )
            if keep:
                self.rows.add(row, residues)
                self.digest.update(residues)
        if left:
            raise _MisfitError(
                previous,
                f"the file ends {counted(left, 'residue')} short of the {height:,} × {width:,} "
                "that the PHYLIP header gives. Check that it is whole.",
            )

    def _start(self, sizes: re.Match[bytes]) -> tuple[int, int]:
        height, width = int(sizes[1]), int(sizes[2])
        subject = f"{self._reading.name}: the header announces"
        self._reading.limits.check("rows", height, subject, "rows")
        self._reading.limits.check("columns", width, subject, "columns")
        self.alignments += 1
        return height, width

    def _split(self, line: bytes) -> tuple[bytes, bytes]:
        cut = NAME_WIDTH
        if not line[:cut].isascii():
            start = line[: 4 * cut].decode(errors="surrogateescape")
            cut = len(start[:cut].encode(errors="surrogateescape"))
        strict = line[:cut].strip()
        name, *rest = line.split(None, 1)
        self._names_agree &= name == strict and not line[cut - 1 : cut + 1].strip()[1:]
        return (strict, line[cut:]) if self._strict else (name, b"".join(rest))
