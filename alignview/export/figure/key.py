"""The key under a figure. Its entries come in groups, each of which starts a line."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from alignview.core.residues import STANDARD, Array
from alignview.export.figure import colours
from alignview.export.figure.sheet import CELL_HEIGHT, CELL_WIDTH, Sheet, as_cells, text_width

LINE, RAMP = CELL_HEIGHT + 3, 40
#: Under a narrower figure the key is still this wide.
LEAST_WIDTH = 220.0


@dataclass(frozen=True, slots=True)
class Entry:
    """Cells as the figure draws them, or a scale, and then words."""

    words: str
    letters: str = ""
    fill: Array | None = None
    #: Colours from left to right, and the words before them.
    scale: Array | None = None
    before: str = ""

    @property
    def _sample_end(self) -> float:
        if self.scale is not None:
            return text_width(self.before) + 3 + RAMP + 3
        return len(self.letters) * CELL_WIDTH + 3 * bool(self.letters and self.words)

    @property
    def width(self) -> float:
        return self._sample_end + (text_width(self.words) if self.words else 0)

    def draw(self, sheet: Sheet, x: float, y: float) -> None:
        end, middle = x + self._sample_end, y + CELL_HEIGHT / 2
        if self.scale is not None:
            sheet.text(x, middle, self.before, "left")
            # The steps overlap, or else seams would show between them.
            xs = np.linspace(end - RAMP - 3, end - 5, len(self.scale))
            sheet.boxes(xs, middle - 3, 2, 6, self.scale)
        elif self.letters:
            fills = None if self.fill is None else np.tile(self.fill, (1, len(self.letters), 1))
            sheet.cells(x, y, as_cells(self.letters), fills)
        if self.words:
            sheet.text(end, middle, self.words, "left")


def of_scheme(scheme: colours.Scheme, present: str) -> list[Entry]:
    """The colours of the residues that the alignment has."""
    merged: dict[tuple[str, str], str] = {}
    for group in scheme["groups"]:
        if letters := "".join(c for c in group["residues"] if c in present.upper()):
            kind = group.get("label", ""), group["colour"]
            merged[kind] = merged.get(kind, "") + letters
    entries = [Entry(label, own, colours.soft(colour)) for (label, colour), own in merged.items()]
    entries += [
        Entry(f"over {shade['above']:.0%}", " ", colours.soft(shade["colour"]))
        for shade in scheme.get("shades", [])
    ]
    return entries + ([Entry(scheme["note"])] if "note" in scheme else [])


def of_differences(against: str) -> list[Entry]:
    return [
        Entry(f"same as {against}", "·"),
        Entry("gap against a residue", "-", colours.DIFFERING_GAP),
    ]


def of_entropy(alphabet: str) -> list[Entry]:
    most = math.log2(len(STANDARD[alphabet]))
    scale = colours.entropy(np.linspace(0, most, RAMP), np.ones(RAMP), alphabet)
    return [Entry(f"{most:.2g} bits", scale=scale, before="Entropy 0"), Entry("paler: fewer rows")]


class Key:
    def __init__(self, groups: list[list[Entry]], room: float) -> None:
        self._placed = list(_flowed(groups, max(room, LEAST_WIDTH)))
        self.width = max((x + entry.width for entry, x, _ in self._placed), default=0.0)
        self.height = max((y + CELL_HEIGHT for _, _, y in self._placed), default=0.0)

    def draw(self, sheet: Sheet, left: float, top: float) -> None:
        for entry, x, y in self._placed:
            entry.draw(sheet, left + x, top + y)


def _flowed(groups: list[list[Entry]], room: float) -> Iterator[tuple[Entry, float, float]]:
    y = 0.0
    for group in filter(None, groups):
        x = 0.0
        for entry in group:
            if x and x + entry.width > room:
                x, y = 0.0, y + LINE
            yield entry, x, y
            x += entry.width + (9 if entry.words else 3)
        y += LINE
