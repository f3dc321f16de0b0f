"""Motifs as people write them, IUPAC or PROSITE, turned into a list of sets and repeats."""

import re
import string
from dataclasses import dataclass

from alignview.core.errors import AlignviewError, quoted
from alignview.core.residues import BASES

LONGEST = 5000
#: The most residues by which a motif's matches may differ in length. It bounds the work.
MOST_SLACK = 200
MOST_MISMATCHES = 20
_AMINO_CODES = {"B": "BDN", "Z": "ZEQ", "J": "JIL"}
_COMPLEMENT = str.maketrans("ACGTURYKMBVDH", "TGCAAYRMKVBHD")
_ELEMENT = re.compile(
    r"(?:([A-Z*.])|\[([A-Z*]+)(>?)\]|\{([A-Z*]+)\})(?:\((\d{1,6})(?:,(\d{1,6}))?\))?"
)
#: PROSITE ends a pattern with a full stop, and puts a hyphen between all of its elements.
_FULL_STOP = re.compile(rf"(<?{_ELEMENT.pattern}(-{_ELEMENT.pattern})+>?|.*>)\.")
_EVERY = frozenset(string.printable) - set(string.ascii_lowercase)


@dataclass(frozen=True, slots=True)
class Element:
    letters: frozenset[str]
    least: int = 1
    most: int = 1
    #: PROSITE's [G>]: the end of the sequence will do instead.
    or_end: bool = False


@dataclass(frozen=True, slots=True)
class Motif:
    elements: tuple[Element, ...]
    at_start: bool = False
    at_end: bool = False
    mismatches: int = 0

    @property
    def shortest(self) -> int:
        """Unless the end of the sequence stands in for an element."""
        return sum(element.least for element in self.elements)

    @property
    def longest(self) -> int:
        return sum(element.most for element in self.elements)

    def reverse_complement(self) -> "Motif":
        elements = (
            Element(
                frozenset(c for c in _EVERY if c.translate(_COMPLEMENT) in e.letters),
                e.least,
                e.most,
            )
            for e in reversed(self.elements)
        )
        return Motif(tuple(elements), self.at_end, self.at_start, self.mismatches)


def _matched(codes: str, alphabet: str, fault: str) -> frozenset[str]:
    """A code in the data matches only if all that it may stand for does."""
    if "X" in codes or "." in codes or (alphabet != "protein" and "N" in codes):
        return _EVERY
    if alphabet == "protein":
        return frozenset("".join(_AMINO_CODES.get(code, code) for code in codes))
    for code in set(codes) - set(BASES):
        raise AlignviewError(f"{fault} {quoted(code)} is not a base or an IUPAC code.")
    bases = set("".join(BASES[code] for code in codes))
    return frozenset(code for code, meaning in BASES.items() if set(meaning) <= bases)


def parse(text: str, alphabet: str, mismatches: int = 0) -> Motif:
    where = f"In the motif {quoted(text, 40)},"
    pattern = "".join(text.upper().split())
    pattern = pattern[:-1] if _FULL_STOP.fullmatch(pattern) else pattern
    at_start, at_end = pattern.startswith("<"), pattern.endswith(">")
    at, end = int(at_start), len(pattern) - at_end
    elements: list[Element] = []
    while at < end and len(elements) <= LONGEST:
        if pattern[at] == "-":
            at += 1
            continue
        match = _ELEMENT.match(pattern, at, end)
        if not match:
            raise AlignviewError(
                f"{where} {quoted(pattern[at:], 12)} cannot be read. Write residues, or a PROSITE "
                "pattern such as C-x(2,4)-[ST]-{P}."
            )
        one, some, or_end, none, least, most = match.groups()
        letters = _matched(one or some or none, alphabet, where)
        if none:
            # What may be one of these, as N may, is not known to be none of them.
            excluded = (
                set("".join(BASES.get(c, c) for c in letters)) if alphabet != "protein" else letters
            )
            letters = frozenset(
                c
                for c in _EVERY
                if not excluded & set(BASES.get(c, c) if alphabet != "protein" else c)
            )
        element = Element(letters, int(least or 1), int(most or least or 1), bool(or_end))
        if element.most < element.least:
            raise AlignviewError(f"{where} {quoted(match[0])} must give the lower number first.")
        elements.append(element)
        at = match.end()
    motif = Motif(tuple(elements), at_start, at_end, mismatches)
    shortest = motif.shortest
    if not shortest or all(element.or_end for element in elements):
        raise AlignviewError(f"{where} there is no residue to look for.")
    if motif.longest > LONGEST or motif.longest - shortest > MOST_SLACK:
        raise AlignviewError(
            f"{where} a match may be at most {LONGEST:,} long, and vary in length by at most "
            f"{MOST_SLACK}. Shorten it."
        )
    if not 0 <= mismatches <= min(MOST_MISMATCHES, shortest - 1):
        raise AlignviewError(
            f"mismatches must be from 0 to {min(MOST_MISMATCHES, shortest - 1)} for this motif."
        )
    return motif
