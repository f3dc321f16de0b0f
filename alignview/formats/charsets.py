"""NEXUS's CHARSET command."""

import re

Ranges = list[tuple[int, int, int]]
MOST_SETS = 5000
_ITEM = re.compile(
    r"(\d{1,12})(?:\s*-\s*(\d{1,12}|\.)(?:\s*\\\s*([1-9]\d{0,8}))?)?(?![^\s,])|[^\s,]+"
)


def add_charset(words: list[bytes], width: int, known: dict[str, Ranges]) -> bool:
    """Note a set as starts, ends and steps, and say whether all of it was understood."""
    texts = [word.decode(errors="replace") for word in words if word != b"*"]
    if texts[1:2] != ["="] or len(known) >= MOST_SETS:
        return False
    ranges: Ranges = []
    understood = True
    for item in _ITEM.finditer(" ".join(texts[2:])):
        if item[1] and 1 <= int(item[1]) <= width:
            end = width if item[2] == "." else min(width, int(item[2] or item[1]))
            ranges.append((int(item[1]) - 1, max(end, int(item[1])), int(item[3] or 1)))
        elif item[0] in known:
            ranges += known[item[0]][:MOST_SETS]
        else:
            understood = False
    if ranges:
        known[texts[0][:200]] = ranges[:MOST_SETS]
    return understood
