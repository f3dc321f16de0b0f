"""What may stand among residues, and what is only layout."""

import re
import string

from alignview.core.errors import quoted

BLANKS = b" \t\n\v\f\xa0"
RESIDUES = (string.ascii_letters + "-.~*?!/_=+#$").encode()
DIGITS = string.digits.encode()
_POSITION = re.compile(rb"(?<!\S)\d+(?!\S)")
_LETTER = re.compile(rb"[A-Za-z]")


class ResidueError(Exception):
    """The cause of a refusal. The reader adds the place."""


def clean(text: bytes, digits: bool = False) -> bytes:
    """The residues in some text, without blanks or position numbers.

    With `digits`, or in text that has no letter or gap to number, digits are residues.
    """
    residues = text.translate(None, BLANKS)
    strange = residues.translate(None, RESIDUES)
    if not strange:
        return residues
    if not strange.translate(None, DIGITS):
        if digits:
            return residues
        numberless = _POSITION.sub(b"", text).translate(None, BLANKS)
        if numberless and not numberless.translate(None, RESIDUES):
            return numberless
        if not _LETTER.search(residues):
            return residues
        raise ResidueError(
            "a digit touches the residues, so it could be a position number or a residue. "
            "Remove it, or set it off with blanks."
        )
    byte = strange.translate(None, DIGITS)[0]
    symbol = text[text.index(byte) :][:4].decode(errors="replace")[0]
    if symbol == ">":
        raise ResidueError("there is a '>' among the residues. Start each header on a new line.")
    if symbol in "–—−…":
        raise ResidueError(
            f"{quoted(symbol)} is what word processors make of several gaps, and how many cannot "
            "be told. Export the alignment again as plain text."
        )
    if not symbol.isprintable():
        raise ResidueError("there is binary data among the residues. Copy the file again.")
    raise ResidueError(f"{quoted(symbol)} is not a residue or a gap. Remove or replace it.")
