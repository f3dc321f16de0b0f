"""Exact column counts."""

import numpy as np

from alignview.core.residues import Array, Cells, canonical

Tally = dict[int, Array]
_SAMPLE_STEP = 251


def _column_sums(mask: Array) -> Array:
    # 128 rows at a time, so that the sums fit in uint8 and stay vectorised.
    ones = mask.view(np.uint8)
    whole = len(ones) - len(ones) % 128
    total: Array = ones[whole:].sum(axis=0, dtype=np.uint8).astype(np.uint32)
    if whole:
        partial = ones[:whole].reshape(128, -1).sum(axis=0, dtype=np.uint8)
        total += partial.reshape(-1, ones.shape[1]).sum(axis=0, dtype=np.uint32)
    return total


def tally(block: Cells) -> Tally:
    """How often each byte occurs in each column of a block."""
    height, width = block.shape
    sample = np.bincount(block.reshape(-1)[::_SAMPLE_STEP])
    counts = {int(byte): _column_sums(block == np.uint8(byte)) for byte in np.flatnonzero(sample)}
    # Bytes that the sample missed are rare, and can only be in columns that do not add up.
    short = np.flatnonzero(sum(counts.values()) != height)
    if len(short):
        rest = np.take(block, short, axis=1)
        for byte in np.flatnonzero(np.bincount(rest.reshape(-1))).tolist():
            if byte not in counts:
                counts[byte] = np.zeros(width, np.uint32)
                counts[byte][short] = _column_sums(rest == byte)
    return counts


def add_tally(total: Tally, more: Tally, start: int, width: int) -> None:
    """Add counts that begin at a column to a tally of some width."""
    for byte, counts in more.items():
        if byte not in total:
            total[byte] = np.zeros(width, np.uint32)
        total[byte][start : start + len(counts)] += counts


def by_symbol(total: Tally, width: int, rows: int, symbols: str, alphabet: str) -> Array:
    """A tally with one line a counted symbol. Cells that it never saw are padding."""
    counts = np.zeros((len(symbols), width), np.uint32)
    for byte, line in total.items():
        symbol = canonical(chr(byte), alphabet)
        if symbol != "-":
            counts[symbols.index(symbol)] += line[:width]
    counts[symbols.index("-")] = rows - counts.sum(axis=0)
    return counts
