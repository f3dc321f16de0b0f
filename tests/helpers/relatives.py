"""Seeded rows that are nearly alike, with all that makes runs awkward."""

import numpy as np


def relatives(seed, rows, columns, letters=b"ACGT", odd=b"acgtUuRYnN-.~?", changes=4):
    """Mixed case, T and U, ambiguity codes, long runs, ragged ends, and gaps in most rows."""
    rng = np.random.default_rng(seed)
    ancestor = rng.choice(np.frombuffer(letters, np.uint8), columns)
    for start in rng.integers(columns, size=3):
        ancestor[start : start + rng.integers(1, 12)] = rng.choice(list(b"--N"))
    founders = np.tile(ancestor, (5, 1))
    for cells in founders:
        _change(cells, rng, letters, odd, changes)
    found = founders[rng.integers(len(founders), size=rows)]
    for cells in found:
        _change(cells, rng, letters, odd, rng.integers(changes + 1))
        if rng.random() < 0.3:
            cells[: rng.integers(40)] = ord("-")
        if rng.random() < 0.3:
            cells[columns - rng.integers(40) :] = ord("-")
    return found


def _change(cells, rng, letters, odd, count):
    for start in rng.integers(len(cells), size=count):
        symbol = rng.choice(list(letters * 3 + odd))
        longest = len(cells) // 3 if symbol in b"Nn-." and rng.random() < 0.3 else 4
        cells[start : start + (rng.integers(1, longest + 2) if rng.random() < 0.5 else 1)] = symbol
