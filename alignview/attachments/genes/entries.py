"""What an annotation file says, before its lines are put together into genes."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from alignview.core.errors import quoted
from alignview.formats.reading import Reading

WHOLE_SEQUENCE = ("region", "source", "chromosome", "contig")


class Segment(NamedTuple):
    #: From 0, with the end excluded.
    start: int
    end: int
    reverse: bool
    #: Bases before the first whole codon, if the file says.
    phase: int | None = None


@dataclass(slots=True)
class Entry:
    """A line of GFF or BED, or a feature of GenBank."""

    type: str
    #: In the order of reading.
    segments: list[Segment]
    #: Attributes, under the names that GFF3 gives them.
    notes: dict[str, str]

    def note(self, *keys: str) -> str:
        """The first of these that it has."""
        return next(filter(None, map(self.notes.get, keys)), "")

    @property
    def parents(self) -> list[str]:
        return list(filter(None, self.note("Parent").split(",")))


@dataclass(slots=True)
class Described:
    """A sequence, with all that a file says of it."""

    name: str
    entries: list[Entry] = field(default_factory=list)
    length: int | None = None
    circular: bool = False
    #: GenBank has these two.
    residues: str = ""
    locus: str = ""
    #: Whether an entry may be one part of a feature, as in GFF.
    in_parts: bool = False


def position(text: str, number: int, reading: Reading) -> int:
    if not re.fullmatch(r"[0-9]{1,15}", text.strip()):
        raise reading.fault(
            f"line {number:,}", f"{quoted(text)} is not a position. Check the file's format."
        )
    return int(text)


def bounds(start: int, end: int, number: int, reading: Reading) -> tuple[int, int]:
    if not 0 <= start <= end:
        raise reading.fault(f"line {number:,}", "this feature ends before it starts. Correct it.")
    return start, max(end, start + 1)


def records(lines: Iterator[str], reading: Reading, least: int) -> Iterator[tuple[int, list[str]]]:
    """The number and the fields of each line of GFF or BED."""
    count = 0
    for number, line in enumerate(lines, 1):
        line = line.strip()
        if line.startswith(("##FASTA", ">")):
            return
        if not line or line.startswith(("#", "track ", "browser ")):
            continue
        cells = line.split("\t") if "\t" in line else line.split(None, 8 if least == 8 else -1)
        if not count and not any(cell.strip().isdigit() for cell in cells[1:5]):
            continue  # A title or a row of headings.
        if len(cells) < least:
            raise reading.fault(f"line {number:,}", f"this needs {least} fields, parted by tabs.")
        count += 1
        reading.limits.check("features", count, f"{reading.name}: the file has", "features")
        yield number, [cell.strip() for cell in cells]
