"""What a reader hands to the store's writer."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from alignview.core.runs import Runs

_BLANK = re.compile(r"[ \t]+")
#: The end of a name such as P0DTC2/319-541, which numbers the row's first and last residues.
RANGE = re.compile(r"/(\d{1,15})-(\d{1,15})$")


@dataclass(slots=True)
class Rows:
    """Some consecutive rows. A very wide row arrives over several batches."""

    headers: list[bytes]
    residues: list[bytes]
    #: The first entry is more of the previous batch's last row, and its header is ignored.
    continues: bool = False
    #: For each row, its insertions as `column:residues`, separated by blanks.
    insertions: list[bytes] | None = None
    #: For each row, its Stockholm lines as `GS tag text` or `GR tag values`, in the file's order.
    markup: list[bytes] | None = None


@dataclass(slots=True)
class RunRows:
    """Some consecutive rows of a file of differences. All its batches have one guide."""

    headers: list[bytes]
    runs: "Runs"


@dataclass(slots=True)
class Findings:
    """What a reader learns besides the rows. Complete once the rows are exhausted."""

    format: str = ""
    #: The alphabet that the file declares: "protein", or "nucleotide" for DNA or RNA.
    declared: str | None = None
    warnings: list[str] = field(default_factory=list)
    tracks: dict[str, bytes] = field(default_factory=dict)
    #: Named sets of columns, as starts, ends and steps.
    partitions: dict[str, list[tuple[int, int, int]]] = field(default_factory=dict)
    #: The length and number of copies of each chain of a ColabFold complex.
    chains: list[tuple[int, int]] = field(default_factory=list)
    #: A scratch file of Stockholm's #=GF lines, each after a line feed.
    file_markup: Path | None = None

    def warn(self, warning: str) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)


def split_header(header: str) -> tuple[str, str]:
    """A header's name and description.

    Formats other than FASTA allow blanks in a name. Their readers mark the name's end with a
    line feed, which no FASTA header can hold.
    """
    if "\n" in header:
        name, _, description = header.partition("\n")
        return name, description
    name, *rest = _BLANK.split(header, maxsplit=1)
    return name, "".join(rest)


def name_in(header: bytes) -> bytes:
    if b"\n" in header:
        return header.partition(b"\n")[0]
    return header.partition(b" ")[0].partition(b"\t")[0]


def header_of(name: bytes, description: bytes = b"") -> bytes:
    if b" " in name or b"\t" in name:
        return name + b"\n" + description
    return name + b" " + description if description else name


def parse_insertions(text: bytes) -> list[tuple[int, str]]:
    """Each insertion of a row, as the column that it precedes and its residues."""
    pairs = (item.partition(":") for item in text.decode("ascii", "replace").split())
    return [(int(column), residues) for column, _, residues in pairs if column.isdecimal()]
