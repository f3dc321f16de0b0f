"""BED. The thick part of a line is what codes."""

from collections.abc import Iterator

from alignview.attachments.genes.entries import Described, Entry, Segment, bounds, position, records
from alignview.formats.reading import Reading


def read(lines: Iterator[str], reading: Reading) -> list[Described]:
    found: dict[str, Described] = {}
    for number, cells in records(lines, reading, 3):
        first, last = (position(cell, number, reading) for cell in cells[1:3])
        start, end = bounds(first, last, number, reading)
        blocks, kind = [(start, end)], "feature"
        if len(cells) >= 12:
            sizes, offsets = (
                [position(text, number, reading) for text in cell.strip('",').split(",")]
                for cell in cells[10:12]
            )
            pairs = zip(offsets, sizes, strict=False)
            blocks = sorted((start + at, start + at + max(1, size)) for at, size in pairs)
        # A line without blocks may have other things there, such as a peak's scores.
        if len(cells) >= 12 or (
            len(cells) >= 8 and all(cell.isdecimal() and len(cell) < 16 for cell in cells[6:8])
        ):
            low, high = (position(cell, number, reading) for cell in cells[6:8])
            thick = [(max(a, low), min(b, high)) for a, b in blocks if max(a, low) < min(b, high)]
            # Without blocks, a line that is thick throughout is only being given a colour.
            if thick and start <= low and high <= end and (len(cells) >= 12 or thick != blocks):
                blocks, kind = thick, "CDS"
        reverse = cells[5:6] == ["-"]
        segments = [Segment(*block, reverse) for block in blocks[:: -1 if reverse else 1]]
        name = "".join(cells[3:4]) or f"{start + 1}-{end}"
        sequence = found.setdefault(cells[0], Described(cells[0]))
        sequence.entries.append(Entry(kind, segments, {"Name": name}))
    return list(found.values())
