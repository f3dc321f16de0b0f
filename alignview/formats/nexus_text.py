"""NEXUS below the level of commands: comments, quotes and words."""

import re
from collections.abc import Iterator

from alignview.formats.reading import Line, Reading

_SPECIAL = re.compile(rb"[\[\]']")
_WORD = re.compile(rb"""\s*(?:'((?:[^']|'')*)'|"([^"]*)"|([;=]|[^\s;=]+))""")
_NAME = re.compile(rb"""\s*(?:'((?:[^']|'')*)'|"([^"]*)"|(\S+))""")


def without_comments(reading: Reading) -> Iterator[Line]:
    """The lines, less whatever is in square brackets. Comments nest, and span lines."""
    depth = opened = 0
    for number, line in reading.lines():
        if not depth and b"[" not in line:
            yield number, line
            continue
        kept, start, quoting = [], 0, False
        for special in _SPECIAL.finditer(line):
            symbol, at = special[0], special.start()
            if symbol == b"'":
                # An apostrophe inside a word, as in 5', opens no quote.
                opens = not line[at - 1 : at].strip(b" \t='")
                quoting = not depth and not quoting and opens
            elif symbol == b"[" and not quoting:
                if not depth:
                    kept.append(line[start:at])
                    opened = number
                depth += 1
            elif depth:
                depth -= 1
                start = at + 1
        if not depth:
            kept.append(line[start:])
        yield number, b"".join(kept)
    if depth:
        raise reading.fault(f"line {opened:,}", "this comment is never closed. Add its ']'.")


def _unquoted(match: re.Match[bytes]) -> bytes:
    if match[1] is not None:
        return match[1].replace(b"''", b"'")
    return match[3] if match[2] is None else match[2]


def split_name(line: bytes) -> tuple[bytes, bytes]:
    """The name that starts a line that is not blank, and the rest."""
    match = _NAME.match(line)
    assert match
    return _unquoted(match), line[match.end() :]


class Commands:
    """Reads commands word by word, and can hand over to a reader of lines and back."""

    #: Words past this in one command, as in a list of taxa or a tree, are of no use here.
    MOST_WORDS = 20_000

    def __init__(self, lines: Iterator[Line]) -> None:
        self._lines = lines
        self.line, self._text, self._at = 0, b"", 0

    def next(self) -> list[bytes] | None:
        """The next command's words, or None at the end. MATRIX is returned alone, at once."""
        words: list[bytes] = []
        while True:
            match = _WORD.match(self._text, self._at)
            if not match:
                if (following := next(self._lines, None)) is None:
                    return None
                self.resume(*following)
                continue
            self._at = match.end()
            if match[3] == b";":
                return words
            if len(words) < self.MOST_WORDS and match[0].strip().upper() != b"#NEXUS":
                words.append(_unquoted(match))
            if len(words) == 1 and words[0].upper() == b"MATRIX":
                return words

    def lines(self) -> Iterator[Line]:
        yield self.line, self._text[self._at :]
        for number, text in self._lines:  # `yield from` would close the source when dropped.
            self.line = number
            yield number, text

    def resume(self, number: int, text: bytes) -> None:
        self.line, self._text, self._at = number, text, 0
