"""Tells MAPLE from FASTA. They agree until the first sample's first line, which may lie far in."""

import re
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from alignview.formats.reading import Reading

#: So far is searched in any file. One whose first name is MAPLE's is searched on, through the disk.
HELD_BYTES = 16 << 20
_ENTRY = rb"[A-Za-z*?.~-][ \t]+\d+(?:[ \t]+\d+)?[ \t]*\n"
ENTRY = re.compile(_ENTRY)
_REFERENCE = re.compile(rb"(?i)\s*>[ \t]*ref(erence)?\s")
#: A name, and the start of the first line of its own.
_FILLED = re.compile(rb">[^\n]*+\n(?:\s|[#;][^\n]*+)*+(?=[^>][^\n]{0,60}\n|[^>\n][^\n]{61})")
_SAMPLE = re.compile(rb">[^\n]*+\n\s*+" + _ENTRY)
#: Residue 1 of a row, numbered as FASTA may be.
_NUMBERED = re.compile(rb"\S[ \t]+1\s*(>|\Z)")


def looks_like(reading: Reading) -> bool:
    """Whether blocks that start with a name are MAPLE. They are left as they were."""
    held: list[bytes] = []
    spilt: list[int] = []
    spill = reading.scratch / "start"

    def searched() -> Iterator[bytes]:
        size = 0
        for block in reading.blocks:
            if size < HELD_BYTES:
                held.append(block)
            else:
                with spill.open("ab") as file:
                    spilt.append(file.write(block))
            size += len(block)
            yield block
            if size >= HELD_BYTES and not _REFERENCE.match(held[0]):
                return

    verdict = _judged(searched())
    reading.blocks = chain(_drained(held), _read_back(spill, spilt), reading.blocks)
    return verdict


def _judged(blocks: Iterator[bytes]) -> bool:
    head = next(blocks)
    named = bool(_REFERENCE.match(head))
    body = head.partition(b"\n")[2]
    if ENTRY.match(start := body[:4096].lstrip()):
        return not _NUMBERED.match(start)  # It lacks its reference, as the reader will say.
    text = b""
    for block in chain([body], blocks):
        text += block if text else b"".join(block.partition(b">")[1:])
        if filled := _FILLED.search(text):
            return bool(ENTRY.match(text, filled.end()) or (named and _SAMPLE.search(text)))
        text = text[text.rfind(b">") :][: HELD_BYTES // 16]
    # No later name has anything under it.
    return named and bool(text)


def _drained(blocks: list[bytes]) -> Iterator[bytes]:
    while blocks:
        yield blocks.pop(0)


def _read_back(spill: Path, sizes: list[int]) -> Iterator[bytes]:
    if sizes:
        with spill.open("rb") as file:
            yield from map(file.read, sizes)
        spill.unlink()
