"""Tells what a file holds from its first bytes, whatever it is called."""

import io
import re
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

from alignview.attachments.attaching import kind_of
from alignview.attachments.genes import annotations
from alignview.core.errors import AlignviewError
from alignview.core.options import ReadOptions
from alignview.formats import clustal, zips
from alignview.formats.archives import peek, plain_blocks
from alignview.formats.foreign import refuse_foreign_text
from alignview.formats.reading import Reading
from alignview.formats.sniff import sniff
from alignview.formats.text import text_blocks
from alignview.runtime.limits import Limits
from alignview.runtime.remote import Remote
from alignview.store.reader import SIGNATURE

#: Enough for a block of bzip2, which gives nothing until it is whole.
START_BYTES = 1 << 19
#: The most that is unpacked, in search of a second sequence or of a NEXUS file's blocks.
MOST_TEXT = 32 << 20
#: Unpacking loses the step in which it meets the cut.
_STEP = 1 << 13
_NEXUS_BLOCK = re.compile(rb"(?i)\bbegin\s+(data|characters|trees)\s*;")


@dataclass(frozen=True, slots=True)
class Content:
    name: str
    #: "alignment", "vcf", a kind of attachment, "genbank" for both a reference and features,
    #: "unread" for a pipe, or "refused".
    kind: str
    #: Whether it could be opened as an alignment, though its kind is another.
    opens: bool = False
    #: Whether its start ended too soon to be sure of its kind.
    doubtful: bool = False
    #: Of its text, in bytes. If it is compressed, a guess that is good only while it is doubtful.
    size: int = 0
    #: The length of a FASTA file's first sequence, if its end was seen.
    width: int | None = None
    #: Those that a VCF's records are on, or the first of FASTA that does not look aligned.
    sequences: frozenset[bytes] = frozenset()
    #: Why it is refused.
    error: str = ""


def content_at(path: Path | Remote, encoding: str | None) -> Content:
    """A pipe is left unread. What keeps a file from being opened is for its import to say."""
    with suppress(AlignviewError, OSError):
        if isinstance(path, Remote):
            with closing(path.open("rb")) as stream:
                return content_of(path.name, path.size or 0, peek(stream, START_BYTES)[0], encoding)
        if path.is_file():
            with path.open("rb", buffering=0) as file:
                size, start = path.stat().st_size, peek(file, START_BYTES)[0]
                found = content_of(path.name, size, start, encoding)
                if found.doubtful:
                    start += peek(file, MOST_TEXT)[0]
                    found = content_of(path.name, size, start, encoding)
                # Some systems give every reader of /dev/stdin the same position.
                file.seek(-len(start), io.SEEK_CUR)
                return found
    return Content(path.name, "unread")


def content_of(name: str, size: int, start: bytes, encoding: str | None) -> Content:
    """`start` is the first bytes of a file of `size`."""
    if start.startswith(SIGNATURE):
        return Content(name, "alignment")
    options = ReadOptions(encoding=encoding)
    with TemporaryDirectory() as scratch:
        for most in (2 * START_BYTES, MOST_TEXT):
            reading = Reading(name, options, Limits.from_environment(), Path(scratch))
            try:
                text, whole = _text(start, len(start) < size, most, reading)
                if not (whole or text.strip()):
                    return Content(name, "alignment")
                found = _judged(text, whole, reading)
            except AlignviewError as error:
                return Content(name, "refused", error=str(error))
            if not found.doubtful:
                break
    return replace(found, size=len(text) * max(size, len(start)) // len(start))


def _text(start: bytes, cut: bool, most: int, reading: Reading) -> tuple[bytes, bool]:
    """What can be unpacked and decoded, and whether that is all of the file."""
    if cut and start.startswith(zips.MAGIC):
        start = zips.first_member(start, most)
    plain = bytearray()
    try:
        for block in plain_blocks(io.BytesIO(start), reading, _STEP):
            plain += block
            if len(plain) >= most:
                cut = True
                break
    except AlignviewError:
        if not cut:
            raise
    # The cut may lie inside a character, and then fails only the last block.
    blocks = (bytes(plain[at : at + _STEP]) for at in range(0, len(plain), _STEP))
    text = bytearray()
    try:
        for block in text_blocks(blocks, reading):
            text += block
    except AlignviewError:
        if not (cut and text):
            raise
    return bytes(text), not cut


def _judged(text: bytes, whole: bool, reading: Reading) -> Content:
    name, first = reading.name, text.lstrip()[: 1 << 16]
    if not first:
        raise AlignviewError(f"{name}: the file is empty. Check that it was saved whole.")
    start = first.decode(errors="replace")
    kind = kind_of(start)
    features = annotations.format_of(start) if kind == "annotations" else None
    if features == "genbank":
        return _genbank(name, text, whole)
    if features == "gff" or (kind == "tree" and not first.startswith(b"#")):
        return Content(name, kind)
    refuse_foreign_text(first, text.count(b"\n", 0, text.index(first[:1])) + 1, reading)
    reading.blocks = iter([text])
    try:
        form = sniff(reading)
    except AlignviewError:
        return Content(name, kind)
    body = b"".join(reading.blocks).lstrip()
    if form == "fasta":
        return _fasta(name, body, whole)
    if form == "nexus":
        return _nexus(name, body, whole)
    if form == "vcf":
        named = re.findall(rb"(?m)^(?:##contig=<ID=|(?!#))([^\s,>]+)", body[:START_BYTES])
        return Content(name, "vcf", sequences=frozenset(named))
    return Content(name, kind if _is_table(form, body, features) else "alignment")


def _fasta(name: str, body: bytes, whole: bool) -> Content:
    records = [record.partition(b"\n") for record in re.split(rb"\n[ \t]*>", body[1:], maxsplit=2)]
    first, *second = (len(lines.translate(None, b" \t\n")) for _, _, lines in records[:2])
    ended = bool(second) or whole
    second_ended = len(records) > 2 or whole
    aligned = second and (second[0] == first if second_ended else second[0] <= first)
    return Content(
        name,
        "alignment" if second else "reference",
        opens=True,
        doubtful=not ended,
        width=first if ended else None,
        sequences=frozenset([] if aligned else records[0][0].split()[:1]),
    )


def _nexus(name: str, body: bytes, whole: bool) -> Content:
    """A matrix makes it an alignment, even if it has trees too."""
    blocks = {each.lower() for each in _NEXUS_BLOCK.findall(re.sub(rb"\[[^\[\]]*\]", b"", body))}
    if blocks - {b"trees"} or (whole and not blocks):
        return Content(name, "alignment")
    return Content(name, "tree", opens=not blocks, doubtful=not blocks)


def _genbank(name: str, text: bytes, whole: bool) -> Content:
    if whole and not re.search(rb"(?m)^ORIGIN.*\n\s*\d", text):
        return Content(name, "annotations")
    featured = re.search(rb"(?m)^ {5}(?!source)[A-Za-z35]\S* {2,}\S*\d", text)
    return Content(name, "genbank" if featured else "reference")


def _is_table(form: str, body: bytes, features: str | None) -> bool:
    """Two numbers pass for PHYLIP's sizes, and names with short codes for untitled Clustal."""
    first, _, rest = body[:START_BYTES].partition(b"\n")
    if form == "phylip":
        second = rest.lstrip().partition(b"\n")[0]
        return bool(features or re.fullmatch(rb"(\d+\t[-+\d.eE\t]*)?", second))
    untitled = form == "clustal" and not clustal.TITLE.match(first)
    return untitled and b"\t" in first and len(first.split()[1]) < 20
