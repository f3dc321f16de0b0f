"""What a mark can stand for. A substitution's symbol is its new residue's letter."""

from typing import NamedTuple

from alignview.core.residues import Array

#: Grounds, then changes beside the letters. Of two in a block, the greater is more notable.
UNSEQUENCED, UNKNOWN, SHIFTED = 1, 2, 3
SYNONYMOUS, NON_SYNONYMOUS, INSERTION, DELETION, FRAMESHIFT = range(128, 133)


class Events(NamedTuple):
    """Changed cells. Those of one line, symbol and number are one change."""

    lines: Array
    #: Places among the tile's columns.
    places: Array
    symbols: Array
    numbers: Array
