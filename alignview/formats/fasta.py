"""FASTA, read in blocks. A2M, A3M and PIR share its division into records."""

import re
from collections.abc import Iterator

import numpy as np

from alignview.core.errors import AlignviewError, quoted
from alignview.core.records import Rows
from alignview.formats.cleaning import ResidueError, clean
from alignview.formats.reading import Reading

#: A record is handed on in pieces once it is longer than this.
LONGEST_HELD = 2 << 20
_COMMENT = re.compile(rb"(?m)^[ \t]*(;.*|#.*|//[ \t]*)$")


def read(reading: Reading) -> Iterator[Rows]:
    count = 0
    for batch in records(reading):
        count -= batch.continues
        clean_batch(batch, count, reading)
        count += len(batch.headers)
        yield batch
    reading.found_alignments(1)


def records(reading: Reading) -> Iterator[Rows]:
    """Headers, each with the untouched text below it."""
    header: bytes | None = None
    held: list[bytes] = []
    size, continues, at_line_start, cut_header = 0, False, True, b""
    for block in reading.blocks:
        if cut_header:
            block, cut_header = cut_header + block, b""
        batch = Rows([], [], continues)
        headers, bodies, find = batch.headers, batch.residues, block.find
        start = search = 0
        while (mark := find(b">", search)) >= 0:
            search = mark + 1
            if not (mark and block[mark - 1] == 10):
                line = block.rfind(b"\n", 0, mark) + 1
                if block[line:mark].strip() or not (line or at_line_start):
                    search = find(b"\n", mark) + 1 or len(block)
                    continue
            end = find(b"\n", mark)
            if end < 0:
                block, cut_header = block[:mark], block[mark:]
                subject = f"{reading.name}: the header {quoted(cut_header[1:], 20)} has"
                reading.limits.check("header_bytes", len(cut_header), subject, "bytes")
                break
            if header is not None:
                headers.append(header)
                # Without its last line feed, an unwrapped row needs no second copy.
                body = block[start : mark - 1] if mark > start else b""
                bodies.append(b"".join([*held, body]) if held else body)
                held, size, continues = [], 0, False
            header = block[mark + 1 : end].strip()
            start = search = end + 1
        if header is not None:
            held.append(block[start:])
            size += len(held[-1])
            if size > LONGEST_HELD:
                headers.append(header)
                bodies.append(b"".join(held))
                held, size, continues = [], 0, True
        at_line_start = bool(cut_header) or block.endswith(b"\n")
        if headers:
            yield batch
    if header is not None:
        yield Rows([header], [b"".join(held)], continues)


def clean_batch(batch: Rows, before: int, reading: Reading) -> bool:
    """Reduce each record's text to its residues, and say whether any is lower case or a dot.

    `before` counts the earlier records.
    """
    rows = [body.replace(b"\n", b"") for body in batch.residues]
    joined = b"".join(rows)
    plain, lower = _survey(joined)
    if not plain:
        for index, body in enumerate(batch.residues):
            try:
                commented = b";" in body or b"#" in body or b"//" in body
                rows[index] = clean(_COMMENT.sub(b"", body) if commented else body)
            except ResidueError as error:
                raise record_fault(reading, before + index, batch.headers[index], error) from None
        joined = b"".join(rows)
        lower = joined != joined.upper()
    batch.residues = rows
    return lower or b"." in joined


def record_fault(reading: Reading, index: int, header: bytes, cause: object) -> AlignviewError:
    return reading.fault(f"record {index + 1:,} ({quoted(header, 40)})", str(cause))


def _survey(text: bytes) -> tuple[bool, bool]:
    """Whether there are only letters, '-' and '.', and whether any is lower case."""
    cells = np.frombuffer(text, np.uint8)
    highest = cells.max(initial=0)

    def none_from(first: str, last: str) -> bool:
        return bool((cells - ord(first)).min(initial=255) > ord(last) - ord(first))

    plain = cells.min(initial=255) >= ord("-") and highest <= ord("z") and none_from("/", "@")
    lower = bool(highest > ord("Z"))
    return bool(plain) and (not lower or none_from("[", "`")), lower
