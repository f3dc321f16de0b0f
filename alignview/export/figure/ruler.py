"""Numbers above the columns: at intervals, or above each where some columns are left out."""

import numpy as np

from alignview.core.residues import Array
from alignview.core.spans import Span
from alignview.export.figure.sheet import (
    CELL_WIDTH,
    FONT,
    INK,
    MUTED,
    UPWARD_FONT,
    Sheet,
    text_width,
)

TICK = 3.0


class Ruler:
    def __init__(
        self, numbers: Array, each: bool, label: str, numbered: Array | None = None
    ) -> None:
        """`numbers` has one for each of the figure's columns, of which only `numbered` count."""
        self._numbers, self._each, self._label = numbers, each, label
        self._numbered = np.ones(len(numbers), bool) if numbered is None else numbered
        widest = text_width(f"{int(numbers.max()):,}", UPWARD_FONT if each else FONT)
        self.height = TICK + 5 + (widest + 2 if each else 6)
        self._indent = 4 if each else 6 + max(0, widest - CELL_WIDTH) / 2
        #: What its label needs to the left of the columns.
        self.room = text_width(label) + self._indent
        self._step = 10 if numbers.max() > 9999 else 5

    def _marked(self, part: Span) -> Array:
        places = np.flatnonzero(self._numbered[part.slice])
        if self._each or not len(places):
            return places
        rounds = self._numbers[part.slice][places] % self._step == 0
        marked = [int(places[0])]
        for at in places[rounds].tolist():
            if at - marked[-1] >= 0.6 * self._step:
                marked.append(at)
        return np.array(marked)

    def draw(self, sheet: Sheet, left: float, top: float, part: Span) -> None:
        places, foot = self._marked(part), top + self.height - TICK - 2
        xs = left + (places + 0.5) * CELL_WIDTH
        sheet.boxes(xs - 0.25, foot, 0.5, TICK, MUTED)
        for x, number in zip(xs.tolist(), self._numbers[part.slice][places].tolist(), strict=True):
            if self._each:
                sheet.text(x, foot - 1.5, f"{number:,}", "left", INK, upwards=True)
            else:
                sheet.text(x, foot - 5, f"{number:,}", "center")
        if self._label:
            sheet.text(left - self._indent, foot - 5, self._label)
