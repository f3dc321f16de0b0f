"""Clustal, as any aligner writes it: blocks of named lines, with or without a title."""

import re
from collections.abc import Iterator

from alignview.core.errors import quoted
from alignview.core.records import Rows
from alignview.formats.blocks import Blocks
from alignview.formats.cleaning import RESIDUES
from alignview.formats.reading import Line, Reading

TITLE = re.compile(
    rb"(?i)\s*(CLUSTAL[WXO2]*(\s*$|\s+(W|X|O|format|FORMAT|Omega)\b.*|\s*[(\d].*)"
    rb"|[^>;#].*(multiple sequence alignment|clustalw? format).*|multiple sequence alignment.*)"
)
#: The lines of a block that are judged together, to find where their residues start.
LINES_TOGETHER = 64
LONGEST_LABEL = 2000
#: The usual number of residues between blanks.
GROUP = 10
_WORD = re.compile(rb"(\s+)\S+")


def read(reading: Reading) -> Iterator[Rows]:
    with Blocks(reading) as blocks:
        alignment, started, previous, at_break = 0, False, 0, True
        held: list[Line] = []
        row: int | None = None

        def take_held() -> int | None:
            last = _take(held, blocks, reading)
            held.clear()
            return last

        for number, line in reading.lines():
            continued, previous = number == previous, number
            if continued:
                row = take_held() if held else row
                if row is not None and not at_break:
                    blocks.add_text(row, line, number)
            elif not line.strip(b" \t*:.+"):
                take_held()
                blocks.end_block()
                at_break = True
            elif line.startswith((b"#", b"//")) and at_break and len(line.split()) != 2:
                continue
            elif at_break and TITLE.fullmatch(line[:400]):
                alignment, started = alignment + started, False
            else:
                started, at_break, row = True, False, None
                if len(held) == LINES_TOGETHER:
                    take_held()
                if alignment == reading.wanted:
                    held.append((number, line))
        take_held()
        reading.found_alignments(alignment + 1)
        blocks.require_equal_lengths("Clustal")
        yield from blocks.rows()


def _take(lines: list[Line], blocks: Blocks, reading: Reading) -> int | None:
    """Add some lines of one block, and give the row of the last."""
    row = None
    descriptions = _descriptions([line for _, line in lines], reading)
    for (number, line), description in zip(lines, descriptions, strict=True):
        row, rest = blocks.named_line(line, number, "Clustal", description)
        blocks.add_text(row, rest[len(description) :], number)
    return row


def _runs(text: bytes) -> list[bytes]:
    """The words that are not position numbers."""
    return [word for word in text.split() if not word.isdigit()]


def _are_groups(words: list[bytes], padded: bool) -> bool:
    """Groups are regular, or at least in one case. `padded` is whether wide blanks lead them."""
    sizes = list(map(len, words))
    falling = sizes == sorted(sizes, reverse=True)
    regular = falling and len(set(sizes[:-1])) == 1 and sizes[0] >= GROUP
    cases = {(word.islower(), word.isupper()) for word in words if word.upper() != word.lower()}
    return regular or (len(cases) <= 1 and (falling or padded))


def _could_be_residues(texts: list[bytes], padded: bool = False) -> bool:
    rows = list(map(_runs, texts))
    return (
        len({sum(map(len, row)) for row in rows}) == 1
        and not b"".join(map(b"".join, rows)).translate(None, RESIDUES)
        and all(_are_groups(row, padded) for row in rows)
    )


def _descriptions(lines: list[bytes], reading: Reading) -> list[bytes]:
    """The text between each name and its residues, which Kalign and others leave there.

    Residues may be in groups too. But they start in one column, after the widest padding.
    """
    if all(len(words := line.split(None, 3)) < 3 + words[-1].isdigit() for line in lines):
        return [b""] * len(lines)
    paddings = [
        {
            word.end(1): len(word[1].expandtabs())
            for word in _WORD.finditer(line[:LONGEST_LABEL])
            if word.start()
        }
        for line in lines
    ]
    rests = [line[min(starts, default=0) :] for line, starts in zip(lines, paddings, strict=True)]
    shared = set(paddings[0]).intersection(*paddings)
    widths = {start: sum(each[start] for each in paddings) for start in sorted(shared)}
    for start in sorted(widths, key=widths.__getitem__, reverse=True):
        tails = [line[start:] for line in lines]
        single = all(len(_runs(tail)) == 1 for tail in tails)
        if single or (_runs(tails[0]) and _could_be_residues(tails, widths[start] > len(lines))):
            found = [b"".join(line[:start].split(None, 1)[1:]).strip() for line in lines]
            break
    else:
        if not all(map(_runs, rests)) or _could_be_residues(rests, True):
            return [b""] * len(lines)
        found = [rest[: rest.rindex(_runs(rest)[-1])].strip() for rest in rests]
    if not any(map(_runs, found)):
        return [b""] * len(lines)
    if _could_be_residues(rests) and not any(
        "descriptions" in w for w in reading.findings.warnings
    ):
        reading.findings.warn(
            f"Text after the names, such as {quoted(found[0], 20)}, was read as descriptions. "
            "If it is residues, remove the blanks among them."
        )
    return found
