"""Alphabets and column statistics: pure functions of counts."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from alignview.core.errors import AlignviewError

Cells = NDArray[np.uint8]
Floats = NDArray[np.float64]
Array = NDArray[Any]

GAP = ord("-")
GAPS = "-.~"
STANDARD = {"dna": "ACGT", "rna": "ACGU", "protein": "ACDEFGHIKLMNPQRSTVWY"}
#: The bases that each IUPAC code stands for.
BASES = dict(
    zip(
        "ACGTURYSWKMBDHVN",
        [
            "A",
            "C",
            "G",
            "T",
            "T",
            "AG",
            "CT",
            "CG",
            "AT",
            "GT",
            "AC",
            "CGT",
            "AGT",
            "ACT",
            "ACG",
            "ACGT",
        ],
        strict=True,
    )
)
#: With IUPAC codes and no threshold, the consensus covers this share of a column.
IUPAC_THRESHOLD = 0.75
_PROTEIN_ONLY = "EFIJLOPQZ"


def canonical(symbol: str, alphabet: str) -> str:
    """The name under which a symbol is counted: no case, one gap, and T and U as one base."""
    symbol = symbol.upper()
    if symbol in GAPS:
        return "-"
    if alphabet != "protein" and symbol in "TU":
        return STANDARD[alphabet][3]
    return symbol


@cache
def canonical_table(alphabet: str) -> Cells:
    """`canonical`, by byte."""
    letters = (canonical(chr(byte), alphabet) if byte < 128 else "?" for byte in range(256))
    return np.frombuffer("".join(letters).encode(), np.uint8)


def gap_mask(cells: Cells, gaps: str = GAPS) -> Array:
    mask: Array = cells == GAP
    for gap in gaps.replace("-", ""):
        mask |= cells == ord(gap)
    return mask


def counted_symbols(present: str, alphabet: str) -> str:
    """The standard residues, the gap, then the unknown symbols that occur."""
    known = STANDARD[alphabet] + "-"
    return known + "".join(sorted({canonical(s, alphabet) for s in present} - set(known)))


def detect_alphabet(totals: Mapping[str, int]) -> tuple[str, bool]:
    """The likeliest alphabet for these symbol totals, and whether the case is clear."""

    def total(letters: str) -> int:
        return sum(count for symbol, count in totals.items() if symbol.upper() in letters)

    # N and X mask unknown stretches in either alphabet, so they are no evidence.
    evidence = total("ABCDEFGHIJKLMOPQRSTUVWYZ")
    if not evidence:
        return ("protein" if total("X") > total("N") else "dna"), False
    bases, foreign = total("ACGTU") / evidence, total(_PROTEIN_ONLY) / evidence
    nucleotide = "rna" if total("U") > total("T") else "dna"
    if bases >= 0.9 and foreign <= 0.05:
        return nucleotide, True
    # Rich in ambiguity codes. A short peptide can look so by chance, and a long one cannot.
    if foreign <= 0.01 and bases >= (0.4 if evidence >= 200 else 0.75):
        return nucleotide, False
    return "protein", bases < 0.6


@dataclass(frozen=True, slots=True)
class ColumnStats:
    """Statistics of a run of columns, over every row. Each array has one value a column."""

    #: Shannon entropy of the standard residues in bits; NaN where there are none.
    entropy: Floats
    #: log2(4 or 20) minus entropy; NaN likewise.
    information: Floats
    gap_fraction: Floats
    #: The share of rows that have a standard residue.
    occupancy: Floats
    consensus: str
    #: By symbol: the standard residues, "-" for all gaps, then the unknown symbols.
    counts: dict[str, NDArray[np.int64]]


def column_stats(
    symbols: str, counts: Array, rows: int, alphabet: str, correction: bool = False
) -> ColumnStats:
    """Statistics from counts that have one line for each of `counted_symbols`."""
    size = len(STANDARD[alphabet])
    counts = counts.astype(np.int64)
    standard, gaps = counts[:size], counts[size]
    present = standard.sum(axis=0)
    commonest = standard[0].copy()
    consensus = np.full(len(present), ord(symbols[0]), np.uint8)
    for symbol, line in zip(symbols[1:size], standard[1:], strict=True):
        np.putmask(consensus, line > commonest, ord(symbol))
        np.maximum(commonest, line, out=commonest)
    consensus[present == 0] = ord("X" if alphabet == "protein" else "N")
    consensus[2 * gaps > rows] = GAP

    # Most columns of a genome are invariant, and need no logarithm.
    entropy = np.where(present > 0, 0.0, np.nan)
    varied = np.flatnonzero(commonest < present)
    shares = standard[:, varied] / present[varied]
    entropy[varied] = -(shares * np.log2(np.where(shares > 0, shares, 1))).sum(axis=0)
    information = math.log2(size) - entropy
    if correction:
        information -= (size - 1) / (2 * math.log(2) * np.maximum(present, 1))
    return ColumnStats(
        entropy=entropy,
        information=np.maximum(information, 0),
        gap_fraction=gaps / rows,
        occupancy=present / rows,
        consensus=consensus.tobytes().decode(),
        counts=dict(zip(symbols, counts, strict=True)),
    )


def consensus_of(stats: ColumnStats, alphabet: str, threshold: float, iupac: bool) -> str:
    """The consensus, unknown where it has less than a share of the standard residues.

    With `iupac` it is there the code for the commonest bases that together have that share.
    """
    if not 0 <= threshold <= 1:
        raise AlignviewError("The consensus threshold must be from 0 to 1.")
    if iupac and alphabet == "protein":
        raise AlignviewError("IUPAC codes are for nucleotides. Leave out that option.")
    counts = np.stack([stats.counts[letter] for letter in STANDARD[alphabet]])
    shares = np.sort(counts, axis=0)[::-1]
    reached = shares.cumsum(axis=0) / np.maximum(1, counts.sum(axis=0))
    letters = np.frombuffer(stats.consensus.encode(), np.uint8).copy()
    judged = (letters != GAP) & (shares[0] > 0)
    if not iupac:
        letters[judged & (reached[0] < threshold)] = ord("X" if alphabet == "protein" else "N")
        return letters.tobytes().decode()
    last = (reached >= (threshold or IUPAC_THRESHOLD)).argmax(axis=0)
    included = counts >= np.take_along_axis(shares, last[None], 0)
    codes = np.zeros(16, np.uint8)
    for code, bases in BASES.items():
        codes[sum(1 << "ACGT".index(base) for base in bases)] = ord(canonical(code, alphabet))
    letters[judged] = codes[np.array([1, 2, 4, 8]) @ included][judged]
    return letters.tobytes().decode()
