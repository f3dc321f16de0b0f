"""Clustal, as any aligner writes it: blocks of named lines, with or without a title."""

import re
from collections.abc import Iterator

from alignview.formats.blocks import Blocks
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
                row, line = blocks.named_line(line, number, "Clustal")
            if row is not None:
                blocks.add_text(row, line, number)
        reading.found_alignments(alignment + 1)
        blocks.require_equal_lengths("Clustal")
        yield from blocks.rows()
