"""Exact column counts."""

import numpy as np

from alignview.core.residues import Array, Cells, canonical
from alignview.core.runs import SYMBOLS, Runs, stride_of
from alignview.core.spans import Span

Tally = dict[int, Array]
_SAMPLE_STEP = 251
_SLICE_CELLS = 1 << 20
#: Gaps, N and the bases in either case.
_DENSE_CODES = 11


def _column_sums(mask: Array) -> Array:
    # 128 rows at a time, so that the sums fit in uint8 and stay vectorised.
    ones = mask.view(np.uint8)
    whole = len(ones) - len(ones) % 128
    total: Array = ones[whole:].sum(axis=0, dtype=np.uint8).astype(np.uint32)
    if whole:
        partial = ones[:whole].reshape(128, -1).sum(axis=0, dtype=np.uint8)
        total += partial.reshape(-1, ones.shape[1]).sum(axis=0, dtype=np.uint32)
    return total


def tally(block: Cells | Runs) -> Tally:
    """How often each byte occurs in each column of a block."""
    if isinstance(block, Runs):
        return _of_runs(block)
    if block.size <= _SLICE_CELLS:
        return _of_cells(block)
    total: Tally = {}
    for cols in Span(0, block.shape[1]).pieces(max(256, _SLICE_CELLS // len(block))):
        more = _of_cells(np.ascontiguousarray(block[:, cols.slice]))
        add_tally(total, more, cols.start, block.shape[1])
    return total


def _of_runs(runs: Runs) -> Tally:
    width, stride = runs.width, stride_of(runs.width)
    counts: Tally = {}
    keys, present = runs.points, np.arange(_DENSE_CODES)
    if keys.max(initial=0) >= _DENSE_CODES * stride:
        # Or a rare symbol would need a line for each one before it.
        codes, cols = runs.decoded(keys)
        present = np.flatnonzero(occurs := np.bincount(codes) > 0)
        keys = ((np.cumsum(occurs) - 1) * stride).take(codes) + cols
    points = np.bincount(keys)
    for code, start in zip(present.tolist(), range(0, len(points), stride), strict=False):
        if (line := points[start : start + width]).any():
            add_tally(counts, {int(SYMBOLS[code]): line.astype(np.uint32)}, 0, width)
    for code, _, edges in runs.stretches_by_code():
        starts, ends = (np.bincount(line, minlength=stride) for line in edges)
        covering = np.cumsum((starts - ends)[:-1].astype(np.uint32), dtype=np.uint32)
        add_tally(counts, {int(SYMBOLS[code]): covering}, 0, width)
    untouched = np.uint32(len(runs)) - sum(counts.values(), np.zeros(width, np.uint32))
    for byte in np.flatnonzero(np.bincount(runs.guide)).tolist():
        add_tally(counts, {byte: untouched * (runs.guide == byte)}, 0, width)
    return {byte: line for byte, line in counts.items() if line.any()}


def _of_cells(block: Cells) -> Tally:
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
