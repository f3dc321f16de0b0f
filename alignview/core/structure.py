"""RNA secondary structure in WUSS notation, where brackets pair columns, and so do Aa to Zz."""

import string

import numpy as np

from alignview.core.residues import Array, Cells

_PAIRS = [b"<>", b"()", b"[]", b"{}", *((c + c.lower()).encode() for c in string.ascii_uppercase)]


def is_structure(tag: str, alphabet: str) -> bool:
    """For proteins the same tags hold DSSP's letters, which pair nothing."""
    return alphabet != "protein" and "SS" in tag.split("_")


def _pairs(line: Cells, opening: int, closing: int) -> Array:
    places = np.flatnonzero((line == opening) | (line == closing))
    opens = line[places] == opening
    # At each depth, a bracket that opens is followed by its partner.
    depths = np.cumsum(np.where(opens, 1, -1)) - opens
    order = np.argsort(depths, kind="stable")
    places, opens, depths = places[order], opens[order], depths[order]
    paired = np.flatnonzero(opens[:-1] & ~opens[1:] & (depths[:-1] == depths[1:]))
    return np.stack([places[paired], places[paired + 1]], 1)


def cropped(line: Cells, cols: Array) -> Cells:
    """The line in some of its columns. A column that loses its partner becomes unpaired."""
    line, kept, present = line.copy(), np.zeros(len(line), bool), set(np.unique(line).tolist())
    kept[cols] = True
    for opening, closing in _PAIRS:
        if opening in present:
            pairs = _pairs(line, opening, closing)
            line[pairs[~kept[pairs].all(axis=1)]] = ord(".")
    return line[cols]
