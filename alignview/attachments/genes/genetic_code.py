"""Bases as sets of four bits, codons as three of those, and NCBI's tables for them."""

from functools import cache
from itertools import product

import numpy as np

from alignview.core.errors import AlignviewError
from alignview.core.residues import GAP, Array, Cells, canonical_table

#: By its bits, of which A, C, G and T have one each.
_BASES = "-ACMGRSVTWYHKDBN"
ANY_BASE, ANY_CODON, ATG = 15, 0xFFF, 0x184
STOP, UNSURE = b"*X"
COMPLEMENTS = np.array([int(f"{bits:04b}"[::-1], 2) for bits in range(16)], np.uint8)


def genetic_codes() -> dict[int, str]:
    from Bio.Data import CodonTable

    return {number: table.names[0] for number, table in CodonTable.unambiguous_dna_by_id.items()}


@cache
def _bits_by_byte() -> Cells:
    bits = np.full(256, ANY_BASE, np.uint8)
    bits[list(_BASES.encode())] = range(len(_BASES))
    return bits.take(canonical_table("dna"))


def bases_of(cells: Cells) -> Cells:
    """A gap is 0."""
    return _bits_by_byte().take(cells)


def codons_of(bases: Cells) -> Array:
    """One number for each three bases along the last axis."""
    first, second, third = (bases[..., at::3][..., : bases.shape[-1] // 3] for at in range(3))
    return np.asarray(first.astype(np.uint16) << 8 | second << 4 | third)


@cache
def amino_acids(code: int) -> Cells:
    """By codon. Three gaps are a gap, and one or two make the codon unknown."""
    from Bio.Data import CodonTable

    if code not in genetic_codes():
        raise AlignviewError(f"There is no NCBI genetic code {code}. Use 1 for the standard one.")
    table = CodonTable.unambiguous_dna_by_id[code].forward_table
    plain = [table.get("".join(codon), "*") for codon in product("ACGT", repeat=3)]
    # A bit for each letter that a codon may stand for, widened one base at a time.
    possible = np.array([_bits(letter) for letter in plain]).reshape(4, 4, 4)
    holds = np.arange(16)[:, None] >> np.arange(4) & 1
    for _ in range(3):
        possible = np.bitwise_or.reduce(np.moveaxis(possible, 0, -1)[..., None, :] * holds, -1)
    letters = np.full(possible.size, UNSURE, np.uint8)
    for letter, meant in [*zip(plain, plain, strict=True), ("B", "DN"), ("Z", "EQ"), ("J", "IL")]:
        letters[possible.reshape(-1) == _bits(meant)] = ord(letter)
    letters[0] = GAP
    return letters


def _bits(letters: str) -> int:
    return sum(1 << ord(letter) - STOP for letter in letters)


@cache
def start_codons(code: int) -> list[int]:
    from Bio.Data import CodonTable

    text = "".join(CodonTable.unambiguous_dna_by_id[code].start_codons)
    return list(codons_of(bases_of(np.frombuffer(text.encode(), np.uint8))).tolist())
