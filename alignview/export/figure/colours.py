"""The page's colour schemes, applied to a block of cells for a figure."""

import math
from typing import Any

import numpy as np
from matplotlib.colors import LinearSegmentedColormap

from alignview.core.options import check_choice
from alignview.core.residues import STANDARD, Array, Cells, ColumnStats, canonical
from alignview.runtime.assets import schemes

#: How much of a scheme's colour shows on white, as on the page.
STRENGTH = 125 / 256
#: Behind every second row of dots, to lead the eye from its name.
STRIPE = "#f4f6f8"
#: Behind a gap that is a difference.
DIFFERING_GAP = np.array([223, 227, 232], np.uint8)
_ENTROPY = LinearSegmentedColormap.from_list(
    "entropy", ["#cfe0f1", "#a9cfe0", "#559bc6", "#3f5fae", "#3a1f78"]
)
Scheme = dict[str, Any]


def scheme_for(alphabet: str, name: str | None = None) -> Scheme:
    kinds = ("protein" if alphabet == "protein" else "nucleotide", "any")
    suited = {key: scheme for key, scheme in schemes().items() if scheme["suits"] in kinds}
    check_choice("colour scheme", name, tuple(suited))
    return dict(suited[name or next(iter(suited))])


def letter_colour(scheme: Scheme, alphabet: str, letter: str) -> str:
    groups = scheme["groups"] or scheme_for(alphabet)["groups"]
    return str(
        next((group["colour"] for group in groups if letter in group["residues"]), "#626b78")
    )


def soft(colour: str) -> Array:
    return np.asarray(
        255 - (255 - np.frombuffer(bytes.fromhex(colour[1:]), np.uint8)) * STRENGTH, np.uint8
    )


def entropy(bits: Array, occupancy: Array, alphabet: str) -> Array:
    """Red, green and blue from 0 to 1. A column fades as fewer rows have a residue in it."""
    full = _ENTROPY(np.sqrt(bits / math.log2(len(STANDARD[alphabet]))))[:, :3]
    return np.asarray(1 - (1 - full) * occupancy[:, None])


def fills(scheme: Scheme, alphabet: str, cells: Cells, stats: ColumnStats, rows: int) -> Array:
    """Red, green and blue for each cell."""

    def share(letters: str) -> Array:
        return np.asarray(
            sum(stats.counts[letter] for letter in letters if letter in stats.counts) / rows
        )

    table = np.full((cells.shape[1], 256, 3), 255, np.uint8)

    def paint(where: Array, letters: str, colour: str) -> None:
        codes = np.frombuffer((letters + letters.lower()).encode(), np.uint8)
        table[np.flatnonzero(where)[:, None], codes] = soft(colour)

    for group in reversed(scheme["groups"]):
        rules = [share(letters) > least for least, letters in group.get("when", [])]
        paint(
            np.any(rules, axis=0) if rules else np.ones(len(table), bool),
            group["residues"],
            group["colour"],
        )
    consensus = np.array(list(stats.consensus))
    for shade in reversed(scheme.get("shades", [])):
        for letter in STANDARD[alphabet]:
            alike = "".join(c for c in {letter, "T", "U"} if canonical(c, alphabet) == letter)
            paint((consensus == letter) & (share(letter) > shade["above"]), alike, shade["colour"])
    return np.asarray(table[np.arange(cells.shape[1]), cells])
