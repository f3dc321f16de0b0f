"""Clustal, as any aligner writes it: blocks of named lines, with or without a title."""

import re
from collections.abc import Iterator

from alignview.errors import quoted
from alignview.formats.blocks import Blocks
from alignview.formats.cleaning import ResidueError, clean
from alignview.formats.reading import Reading
from alignview.records import Rows

TITLE = re.compile(
    rb"(?i)\s*(CLUSTAL[WXO2]*(\s*$|\s+(W|X|O|format|FORMAT|Omega)\b.*|\s*[(\d].*)"
    rb"|[^>;#].*(multiple sequence alignment|clustalw? format).*|multiple sequence alignment.*)"
)


def read(reading: Reading) -> Iterator[Rows]:
    with Blocks(reading) as blocks:
        alignment, started, previous, row = 0, False, 0, None
        at_break = True
        for number, line in reading.lines():
            continued, previous = number == previous, number
            if not continued:
                row = None
                if not line.strip(b" \t*:.+"):
                    blocks.end_block()
                    at_break = True
                    continue
                if line.startswith((b"#", b"//")) and at_break and len(line.split()) != 2:
                    continue
                if at_break and TITLE.fullmatch(line[:400]):
                    alignment, started = alignment + started, False
                    continue
                started, at_break = True, False
                if alignment != reading.wanted:
                    continue
                name, *rest = line.split(None, 1)
                if not rest:
                    raise reading.fault(
                        f"line {number:,}",
                        f"{quoted(line.strip())} is not a name, a blank and residues, as each "
                        "line of Clustal must be. Check that the file is whole.",
                    )
                row, line = blocks.row_named(name, number), rest[0]
            if row is not None:
                try:
                    blocks.add(row, clean(line))
                except ResidueError as error:
                    raise reading.fault(f"line {number:,}", str(error)) from None
        reading.found_alignments(alignment + 1)
        blocks.require_equal_lengths("Clustal")
        yield from blocks.rows()
