"""The sequence logo, with its axis."""

import math
from functools import cache

import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import TextPath
from matplotlib.transforms import Affine2D

from alignview.core.residues import ColumnStats
from alignview.export.figure.sheet import CELL_WIDTH, MUTED, Sheet

#: As wide as the words of the axis.
AXIS_ROOM = "uncorrected     "


@cache
def _glyph(letter: str) -> Path:
    """A letter that fills the unit square, with y downwards."""
    path = TextPath(
        (0, 0), letter, size=1, prop=FontProperties(family="DejaVu Sans", weight="bold")
    )
    box = path.get_extents()
    width = max(box.width, 0.6) if letter == "I" else box.width
    fitted = (
        Affine2D()
        .translate((width - box.width) / 2 - box.x0, -box.y1)
        .scale(1 / width, -1 / box.height)
    )
    return path.transformed(fitted)


class Logo:
    def __init__(self, colours: dict[str, str], rows: int, height: float, corrected: bool) -> None:
        """`colours` has each standard residue's."""
        self._colours, self._rows, self._corrected = colours, rows, corrected
        self.height, self._most_bits = height, math.log2(len(colours))

    def draw(self, sheet: Sheet, left: float, top: float, stats: ColumnStats) -> None:
        scale, base, letters = self.height / self._most_bits, top + self.height, list(self._colours)
        sheet.boxes(left - 2.5, top, 0.5, self.height, MUTED)
        for bits in range(int(self._most_bits) + 1):
            sheet.boxes(left - 4.5, base - bits * scale - 0.25, 2, 0.5, MUTED)
            sheet.text(left - 6, base - bits * scale, str(bits))
        middle = top + self.height / 2
        sheet.text(left - 14, middle - 4, "bits,")
        sheet.text(left - 14, middle + 4, "corrected" if self._corrected else "uncorrected")
        counts = np.stack([stats.counts[letter] for letter in letters], 1)
        heights = counts / self._rows * np.nan_to_num(stats.information)[:, None] * scale
        order = np.argsort(heights, axis=1, kind="stable")
        heights = np.take_along_axis(heights, order, 1)
        tops, paths, fills = base - heights.cumsum(axis=1), [], []
        for col, place in np.argwhere(heights > 0.05).tolist():
            letter = letters[order[col, place]]
            placed = (
                Affine2D()
                .scale(0.92 * CELL_WIDTH, heights[col, place])
                .translate(left + (col + 0.04) * CELL_WIDTH, tops[col, place])
            )
            paths.append(_glyph(letter).transformed(placed))
            fills.append(self._colours[letter])
        sheet.shapes(paths, fills)
