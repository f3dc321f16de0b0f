"""Reads alignment files. One module a format, each with a `read` that yields batches of rows."""

from collections.abc import Callable, Iterator
from typing import IO

from alignview.core.records import Rows, RunRows
from alignview.formats import (
    a3m,
    clustal,
    fasta,
    maple,
    msf,
    nexus,
    phylip,
    pir,
    stockholm,
    vcf,
    xmfa,
)
from alignview.formats.archives import plain_blocks
from alignview.formats.checks import checked
from alignview.formats.reading import Reading
from alignview.formats.sniff import sniff
from alignview.formats.text import END_OF_ENTRY, text_blocks

_READERS: dict[str, Callable[[Reading], Iterator[Rows | RunRows]]] = {
    "fasta": a3m.read,
    "a2m": a3m.read,
    "a3m": a3m.read,
    "clustal": clustal.read,
    "stockholm": stockholm.read,
    "phylip": phylip.read,
    "nexus": nexus.read,
    "msf": msf.read,
    "pir": pir.read,
    "xmfa": xmfa.read,
    "maple": maple.read,
    "vcf": vcf.read,
}


def format_of(stream: IO[bytes], reading: Reading) -> str:
    """Leaves the reading's blocks at the format's first line."""
    reading.blocks = text_blocks(plain_blocks(stream, reading), reading, END_OF_ENTRY)
    return sniff(reading).split("-")[0]


def read_rows(stream: IO[bytes], reading: Reading) -> Iterator[Rows | RunRows]:
    kind = reading.findings.format = format_of(stream, reading)
    reader = fasta.read if reading.options.format == "fasta" else _READERS[kind]
    if reader is not a3m.read:
        reading.blocks = map(_without_entry_ends, reading.blocks)
    yield from checked(reader(reading), reading)


def _without_entry_ends(block: bytes) -> bytes:
    # Looking for one byte is many times quicker than for two.
    return block.replace(END_OF_ENTRY, b"") if END_OF_ENTRY[0] in block else block
