"""Alphabets and column statistics: pure functions of counts."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Cells = NDArray[np.uint8]
Floats = NDArray[np.float64]
Array = NDArray[Any]

GAP = ord("-")
GAPS = "-.~"
STANDARD = {"dna": "ACGT", "rna": "ACGU", "protein": "ACDEFGHIKLMNPQRSTVWY"}
_PROTEIN_ONLY = "EFIJLOPQZ"


def canonical(symbol: str, alphabet: str) -> str:
    """The name under which a symbol is counted: no case, one gap, and T and U as one base."""
    symbol = symbol.upper()
    if symbol in GAPS:
        return "-"
    if alphabet != "protein" and symbol in "TU":
        return STANDARD[alphabet][3]
    return symbol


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
