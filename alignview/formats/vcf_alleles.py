"""What a genotype says of the bases under its record."""

import re
from enum import IntEnum
from functools import lru_cache, reduce
from itertools import groupby
from operator import or_
from typing import Literal, NamedTuple

from alignview.core.errors import quoted
from alignview.core.residues import BASES, GAP

UNKNOWN = ord("N")
#: By byte, a bit for each base that it may be; and back.
BITS = bytes(
    sum(1 << "ACGT".index(base) for base in BASES.get(chr(byte), "")) for byte in range(256)
)
LETTERS = b"NACMGRSVTWYHKDBN"
_PLAIN = bytes.maketrans(b"UX?", b"TNN")
_BASES = re.compile(rb"[ACGTRYSWKMBDHVN]+")
_GENOTYPE = re.compile(rb"[/|]?(?:\d{1,9}|\.)(?:[/|](?:\d{1,9}|\.))*")
_SYMBOLIC = re.compile(rb"<.*>|.*[\[\]].*|\.\w+|\w+\.")
_INSERTS = (b"<INS", b"<DUP")

Note = Literal["mixed", "insertion", "star", "symbolic"]


class Rank(IntEnum):
    """Where a sample's calls overlap, the highest wins. The last two may not be contradicted."""

    AS_REF = 0
    MISSING = 1
    UNDER_DELETION = 2
    MIXED = 3
    CALLED = 4


class Claim(NamedTuple):
    """That some bases, counted from the record's first, are one symbol."""

    offset: int
    size: int
    symbol: int
    rank: Rank


class Meaning(NamedTuple):
    claims: tuple[Claim, ...]
    #: What the rows cannot show of it.
    notes: frozenset[Note] = frozenset()


class AlleleError(Exception):
    """The cause of a refusal. The reader adds the place."""


def bases_of(allele: bytes, field: str = "REF") -> bytes:
    if not _BASES.fullmatch(bases := allele.translate(_PLAIN)):
        raise AlleleError(f"{field} has {quoted(allele, 20)}, which is not bases. Correct it.")
    return bases


def meaning(ref: bytes, alt: bytes, span: int, genotype: bytes) -> Meaning:
    """`span` is the number of bases under the record, which a symbolic allele may raise."""
    return (_kept_meaning if len(ref) + len(alt) < 100 else _meaning)(ref, alt, span, genotype)


def _meaning(ref: bytes, alt: bytes, span: int, genotype: bytes) -> Meaning:
    if not _GENOTYPE.fullmatch(genotype := genotype.strip()):
        raise AlleleError(
            f"{quoted(genotype, 20)} is not a genotype such as 0, 1, 0/1 or '.'. Correct it."
        )
    if b"." in genotype:
        return Meaning((Claim(0, span, UNKNOWN, Rank.MISSING),))
    alleles = [ref, *(alt.split(b",") if alt != b"." else [])]
    numbers = set(map(int, re.findall(rb"\d+", genotype)))
    if max(numbers) >= len(alleles):
        raise AlleleError(
            f"the genotype {quoted(genotype, 20)} names an allele that ALT, {quoted(alt, 20)}, "
            "does not have. Correct one of them."
        )
    called = [alleles[number] for number in numbers]
    notes: set[Note] = {"mixed"} if len(called) > 1 else set()
    if called == [b"*"]:
        return Meaning((Claim(0, 1, UNKNOWN, Rank.MISSING),), frozenset({"star"}))
    if any(allele.startswith(_INSERTS) for allele in called):
        notes.add("insertion")
        called = [ref if allele.startswith(_INSERTS) else allele for allele in called]
    if symbolic := [allele for allele in called if _SYMBOLIC.fullmatch(allele)]:
        if span > 1 and all(allele.startswith(b"<DEL") for allele in called):
            return Meaning((Claim(1, span - 1, GAP, Rank.CALLED),), frozenset(notes))
        # The base before a structural variant is not part of it.
        padded = int(span > 1 and not {b"<*>", b"<NON_REF>"} & set(symbolic))
        claim = Claim(padded, span - padded, UNKNOWN, Rank.MISSING)
        return Meaning((claim,), frozenset(notes | {"symbolic"}))
    if any(len(allele) > len(ref) for allele in called):
        notes.add("insertion")
    return Meaning(_claims(ref, [_laid_over(ref, allele) for allele in called]), frozenset(notes))


_kept_meaning = lru_cache(4096)(_meaning)


def _laid_over(ref: bytes, allele: bytes) -> bytes:
    """One symbol for each base of REF. An indel lies as far left as it can, after its anchor."""
    if allele in (b"*", b"-"):
        return (b"N" if allele == b"*" else allele) * len(ref)
    allele = bases_of(allele, "ALT")
    most, tail = min(len(ref), len(allele)) - (allele[0] == ref[0]), 0
    while tail < most and allele[-1 - tail] == ref[-1 - tail]:
        tail += 1
    room = len(ref) - tail
    return allele[: len(allele) - tail][:room].ljust(room, b"-") + ref[room:]


def _claims(ref: bytes, laid: list[bytes]) -> tuple[Claim, ...]:
    def judged(base: int, *symbols: int) -> tuple[int, Rank] | None:
        if set(symbols) == {base}:
            return None
        if len(set(symbols)) == 1 and symbols[0] != UNKNOWN:
            return symbols[0], Rank.CALLED
        if GAP in symbols or UNKNOWN in symbols:
            return UNKNOWN, Rank.MISSING
        return LETTERS[reduce(or_, (BITS[symbol] for symbol in symbols))], Rank.MIXED

    claims, offset = [], 0
    for verdict, run in groupby(map(judged, ref, *laid)):
        size = len(list(run))
        if verdict:
            claims.append(Claim(offset, size, *verdict))
        offset += size
    return tuple(claims)
