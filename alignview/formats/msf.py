"""GCG's MSF. The lengths in its header are often wrong, so the rows themselves decide."""

import re
from collections.abc import Iterator

from alignview.core.errors import counted
from alignview.core.records import Rows
from alignview.formats.blocks import Blocks
from alignview.formats.reading import Reading

_SIZES = re.compile(rb"\bMSF: *\d+(?:\s+Type: *([NP]))?")
_NAME = re.compile(rb"\s*Name:\s*(\S+)(?:.*?\bLen:\s*(\d{1,12}))?")


def read(reading: Reading) -> Iterator[Rows]:
    with Blocks(reading) as blocks:
        alignment, in_body, previous, row = 0, False, 0, None
        stated: list[int] = []
        for number, line in reading.lines():
            continued, previous = number == previous, number
            if not continued:
                row, sizes = None, b"MSF:" in line and _SIZES.search(line)
                if in_body and (sizes or line.startswith(b"!!") or line.strip() == b"PileUp"):
                    alignment, in_body = alignment + 1, False
                if not in_body:
                    in_body = line.lstrip().startswith(b"//")
                    if alignment == reading.wanted and sizes and sizes[1]:
                        reading.findings.declared = "protein" if sizes[1] == b"P" else "nucleotide"
                    if alignment == reading.wanted and (named := _NAME.match(line)):
                        blocks.row_named(named[1], number)
                        stated.append(int(named[2] or 0))
                    if in_body:
                        blocks.end_block()
                    continue
                if alignment != reading.wanted:
                    continue
                name, *rest = line.split(None, 1) or [b""]
                if not line.strip(b" \t0123456789"):
                    blocks.end_block()
                    continue
                row, line = blocks.row_named(name, number), b"".join(rest)
            if row is not None:
                blocks.add_text(row, line, number)
        reading.found_alignments(alignment + 1)
        if not stated or len(stated) != len(blocks.lengths) or not any(blocks.lengths):
            raise reading.fault(
                f"line {previous:,}",
                "MSF needs a 'Name:' line for each row, then '//', then the rows under those "
                "names. Check that the file is whole.",
            )
        if short := sum(map(int.__gt__, stated, blocks.lengths)):
            reading.findings.warn(
                f"The header gives a greater length for {counted(short, 'row')}, "
                "so the file may be cut short."
            )
        yield from blocks.rows()
