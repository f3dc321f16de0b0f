"""What MMseqs2 and ColabFold add to A3M: several alignments in a file, and a complex's chains."""

import re
import string
from collections.abc import Iterator
from itertools import accumulate, chain, islice

from alignview.formats.reading import Reading
from alignview.formats.text import END_OF_ENTRY

#: Each chain's length, then its number of copies.
_CHAINS = rb"#(\d{1,9}(?:,\d{1,9})*)[ \t]+(\d{1,9}(?:,\d{1,9})*)[ \t]*"
_BREAK = re.compile(END_OF_ENTRY + rb"|(?m:^" + _CHAINS + rb"$)")
_QUERY = re.compile(rb">(.*)\n(.*)\n")
_RECORD = re.compile(rb"\n>")
LONGEST_QUERY = 1 << 20


def chosen_alignment(reading: Reading, blocks: Iterator[bytes], named_a3m: bool) -> Iterator[bytes]:
    """The text of the wanted alignment. A NUL ends one, and a line of chains starts one.

    Searches of several databases with one query are one alignment, and so are single sequences
    that each end in a NUL.
    """
    alignment, query, records, broken = -1, None, 0, True
    chains = next(
        filter(None, (re.fullmatch(_CHAINS, line) for line in reading.titles[::-1])), None
    )
    for part in _parts(blocks):
        if isinstance(part, re.Match):
            broken, chains = True, part if part[1] else chains
            continue
        if broken and part.strip():
            first = found.groups() if (found := _QUERY.search(part)) else None
            single = records == 1 and not named_a3m and not chains and part.count(b"\n>") < 1
            if alignment < 0 or not (single or (first and first == query)):
                alignment += 1
                if chains and alignment == reading.wanted:
                    lengths, copies = (map(int, text.split(b",")) for text in chains.groups())
                    reading.findings.chains = list(zip(lengths, copies, strict=False))
            query, records, broken, chains = first, 0, False, None
        if records < 2:
            records += part.startswith(b">") + len(list(islice(_RECORD.finditer(part), 2)))
        if part and alignment == reading.wanted:
            yield part
    reading.found_alignments(alignment + 1)


def _parts(blocks: Iterator[bytes]) -> Iterator["bytes | re.Match[bytes]"]:
    """Breaks, and the text between them. The query after a break is never cut in two."""
    rest = b""
    for block in chain(blocks, [None]):
        text, rest, start = rest + (block or b""), b"", 0
        if END_OF_ENTRY[:1] in text or b"#" in text:
            for found in _BREAK.finditer(text):
                yield text[start : found.start()]
                start = found.end()
                near_end = block is not None and len(text) - start < LONGEST_QUERY
                if near_end and not _QUERY.search(text, start):
                    rest, start = text[found.start() :], len(text)
                    break
                yield found
        yield text[start:]


def partition_by_chains(reading: Reading, width: int) -> None:
    findings = reading.findings
    ends = list(accumulate(length for length, _ in findings.chains))
    if ends and ends[-1] != width:
        findings.chains = []
        findings.warn(
            f"The chains in the first line add up to {ends[-1]:,} columns, and the rows have "
            f"{width:,}. That line was left out."
        )
    for at, (length, copies) in enumerate(findings.chains if len(ends) > 1 else []):
        name = f"chain {string.ascii_uppercase[at] if len(ends) <= 26 else at + 1}"
        findings.partitions[f"{name} ({copies} copies)" if copies > 1 else name] = [
            (ends[at] - length, ends[at], 1)
        ]
