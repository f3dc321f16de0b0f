"""Turns bytes as people save them into blocks of lines that end in a line feed."""

import codecs
import re
from collections.abc import Iterator
from itertools import chain

from alignview.core.errors import AlignviewError
from alignview.formats.foreign import refuse_binary
from alignview.formats.reading import Reading

LONGEST_PIECE = 1 << 20
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# MMseqs2 ends each entry with a NUL, and DOS ended files with Ctrl-Z. A longer run of NULs is
# a hole in a damaged file, and is left for the readers to refuse.
_TERMINATOR = re.compile(rb"(?m)^[\x00\x1a](?!\x00)|(?<!\x00)[\x00\x1a]$")
#: What may stand for such a NUL. It is blanks, to whatever does not look for it.
END_OF_ENTRY = b"\v\f"


def text_blocks(blocks: Iterator[bytes], reading: Reading, nul: bytes = b"") -> Iterator[bytes]:
    """Whole lines, except that a line past LONGEST_PIECE is cut. `nul` replaces a terminator."""
    head = b""
    for block in blocks:
        head += block
        if len(head) >= 4096:
            break
    encoding = _marked_encoding(head) or reading.options.encoding
    if not encoding:
        refuse_binary(head, reading)
    blocks = chain([head], blocks)
    if encoding:
        blocks = _transcoded(blocks, encoding, reading)
    rest = b""
    for block in blocks:
        # A carriage return at the very end may be the first half of CRLF.
        end = block.rfind(b"\n") + 1 or block.rfind(b"\r", 0, -1) + 1
        if not end and len(rest) + len(block) > LONGEST_PIECE:
            end = len(block) - block.endswith(b"\r")
        if end:
            yield _tidy(b"".join([rest, memoryview(block)[:end]]), nul)
            rest = block[end:]
        else:
            rest += block
    if rest:
        reading.ends_mid_line = not rest.endswith(b"\r") and bool(rest.strip(b" \t\x00\x1a"))
        yield _tidy(rest + b"\n", nul)


def _tidy(block: bytes, nul: bytes) -> bytes:
    if b"\r" in block:
        block = block.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if not block.isascii():
        # Joined files keep their byte-order marks, and pasted text its no-break spaces.
        block = block.replace(codecs.BOM_UTF8, b"").replace(b"\xc2\xa0", b" ")
    if b"\x00" in block or b"\x1a" in block:
        block = _TERMINATOR.sub(nul, block)
    return block


def _marked_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    start = head[:200]
    for encoding, high, low in [("utf-16-le", 1, 0), ("utf-16-be", 0, 1)]:
        if len(start) >= 4 and start[high::2].count(0) > 0.4 * len(start) and all(start[low::2]):
            return encoding
    return None


def _transcoded(blocks: Iterator[bytes], encoding: str, reading: Reading) -> Iterator[bytes]:
    try:
        for text in codecs.iterdecode(blocks, encoding):
            yield text.encode()
    except UnicodeError:
        raise AlignviewError(
            f"{reading.name}: the file is not valid {encoding} text. "
            "Check that it is whole, or name its encoding with --encoding."
        ) from None
