"""Figures as SVG and PNG, drawn with Matplotlib and so with no browser. Lengths are in points."""

import io
import math
import threading
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import matplotlib
import numpy as np
from matplotlib.collections import PathCollection, PolyCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.path import Path
from matplotlib.textpath import TextPath, text_to_path
from matplotlib.transforms import Affine2D

from alignview.core.errors import AlignviewError, printable, quoted
from alignview.core.options import ExportOptions
from alignview.core.records import split_header
from alignview.core.residues import STANDARD, Array, ColumnStats
from alignview.core.spans import Span, blocks_in
from alignview.export import colours
from alignview.export.block import Block
from alignview.export.headers import Headers
from alignview.runtime.limits import Limits

CELL_WIDTH, CELL_HEIGHT, FONT = 8.0, 10.0, 7.0
MARGIN, BETWEEN_BLOCKS, RULER, HEAT = 12.0, 14.0, 14.0, 10.0
LONGEST_NAME = 40
MOST_PIXELS, LONGEST_SIDE = 120_000_000, 65_000
INK, MUTED = "#1b212a", "#626b78"
ENTROPY = LinearSegmentedColormap.from_list(
    "entropy", ["#edf1f7", "#a9cfe0", "#559bc6", "#3f5fae", "#3a1f78"]
)
_STYLE: Any = {
    "svg.fonttype": "none",
    "svg.hashsalt": "alignview",
    "text.parse_math": False,
    "font.size": FONT,
}
#: Matplotlib's settings and fonts are shared by all threads.
_drawing = threading.Lock()


@contextmanager
def _styled() -> Iterator[None]:
    with _drawing, matplotlib.rc_context(_STYLE), warnings.catch_warnings(action="ignore"):
        yield


@cache
def _glyph(letter: str) -> Path:
    """A letter of the cells, centred on the origin, with y upwards."""
    font = FontProperties(family="DejaVu Sans Mono")
    return TextPath(
        (-0.301 * FONT, -0.365 * FONT), letter.replace("$", r"\$"), size=FONT, prop=font
    )


@cache
def _logo_glyph(letter: str) -> Path:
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


class _Sheet:
    """A page with its origin at the top left."""

    def __init__(self, width: float, height: float) -> None:
        self.figure = Figure(figsize=(width / 72, height / 72))
        self._axes = self.figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(height, 0))
        self._axes.set_axis_off()

    def text(
        self, x: float, y: float, text: str, align: str = "right", colour: str = MUTED
    ) -> None:
        self._axes.text(x, y, text, ha=align, va="center_baseline", color=colour)

    def boxes(self, xs: Any, ys: Any, width: float, height: float, fill: Any) -> None:
        corners = np.stack(np.broadcast_arrays(xs, ys), -1).reshape(-1, 1, 2)
        shapes: Any = corners + np.array([[0, 0], [width, 0], [width, height], [0, height]])
        self._axes.add_collection(
            PolyCollection(shapes, facecolors=fill, linewidths=0, antialiaseds=False), autolim=False
        )

    def shapes(self, paths: list[Path], fills: list[str]) -> None:
        self._axes.add_collection(
            PathCollection(paths, facecolors=fills, linewidths=0, snap=False), autolim=False
        )

    def cells(self, x: float, y: float, cells: Array, fills: Array | None) -> None:
        ys, xs = np.indices(cells.shape) * np.array([CELL_HEIGHT, CELL_WIDTH])[:, None, None]
        if fills is not None:
            shown = fills.min(axis=2) < 255
            self.boxes(x + xs[shown], y + ys[shown], CELL_WIDTH, CELL_HEIGHT, fills[shown] / 255)
        for byte in np.unique(cells[(cells > 32) & (cells < 127)]).tolist():
            centres = np.c_[
                x + xs[cells == byte] + CELL_WIDTH / 2, y + ys[cells == byte] + CELL_HEIGHT / 2
            ]
            letters = PathCollection(
                [_glyph(chr(byte))],
                sizes=[1],
                offsets=centres,
                offset_transform=self._axes.transData,
                facecolors="#9aa4b2" if chr(byte) in "-.~" else INK,
                linewidths=0,
                transform=Affine2D(),
                snap=False,
            )
            self._axes.add_collection(letters, autolim=False)


def _shortened(name: str) -> str:
    """Without its middle, since names that start alike differ at their ends."""
    half = LONGEST_NAME // 2
    return name if len(name) <= LONGEST_NAME else f"{name[:half]}…{name[1 - half :]}"


def _row_names(block: Block) -> list[str]:
    """A name that repeats has its description, and if that is not enough its row's number."""
    pairs = list(map(split_header, Headers(block)(block.box.rows)))
    uses = Counter(name for name, _ in pairs)
    names = [name if uses[name] == 1 else f"{name} {text}".strip() for name, text in pairs]
    names = [_shortened(printable(name.replace("\t", " "))) for name in names]
    uses, numbers = Counter(names), block.matrix.store_rows(block.box.rows.indices) + 1
    return [
        name if uses[name] == 1 else f"{name} (row {number})"
        for name, number in zip(names, numbers.tolist(), strict=True)
    ]


class _Drawing:
    def __init__(self, block: Block, options: ExportOptions) -> None:
        matrix, box = block.matrix, block.box
        self._matrix, self._box, self._options = matrix, box, options
        self._alphabet = matrix.base.alphabet
        self._scheme = colours.scheme_for(self._alphabet, options.colours)
        self._most_bits = math.log2(len(STANDARD[self._alphabet]))
        rows = Span(0, 0) if options.logo_only else box.rows
        self._names = [] if options.logo_only else _row_names(block)
        font = get_font(findfont(FontProperties()))
        lacking = [
            c for c in dict.fromkeys("".join(self._names)) if not font.get_char_index(ord(c))
        ]
        if lacking and options.format == "png":
            block.warnings.append(
                f"The font lacks {quoted(''.join(lacking), 10)}, so names show boxes there. "
                "SVG keeps them as text."
            )
        self._tracks = [] if options.logo_only else matrix.base.track_names
        labels = [*self._names, *map(printable, self._tracks), "uncorrected     "]
        widths = (
            text_to_path.get_text_width_height_descent(text, FontProperties(size=FONT), False)[0]
            for text in labels
        )
        self._left = MARGIN + max(widths) + 6
        self._logo = 60.0 if options.logo_only else 40.0
        self._wrap = min(options.wrap or len(box.cols), len(box.cols))
        below = (
            0 if options.logo_only else HEAT + (len(rows) + len(self._tracks) + 1) * CELL_HEIGHT + 3
        )
        self._block = RULER + self._logo + 3 + below + BETWEEN_BLOCKS
        self.width = max(self._left + self._wrap * CELL_WIDTH, self._left + 70) + 2 * MARGIN
        self.height = (
            2 * MARGIN
            + blocks_in(len(box.cols), self._wrap) * self._block
            - BETWEEN_BLOCKS * options.logo_only
        )

    def draw(self) -> Figure:
        sheet, cols = _Sheet(self.width, self.height), self._box.cols
        for number, start in enumerate(range(cols.start, cols.end, self._wrap)):
            self._draw_block(
                sheet, Span(start, min(cols.end, start + self._wrap)), MARGIN + number * self._block
            )
        if not self._options.logo_only:
            y = self.height - MARGIN - 3
            sheet.text(self._left - 4, y, "Entropy   0")
            sheet.boxes(
                self._left + np.arange(40), y - 3, 1, 6, ENTROPY(np.sqrt(np.linspace(0, 1, 40)))
            )
            sheet.text(self._left + 43, y, f"{self._most_bits:.2g} bits", "left")
        return sheet.figure

    def _draw_block(self, sheet: _Sheet, cols: Span, y: float) -> None:
        matrix, left = self._matrix, self._left
        stats = matrix.stats(cols, self._options.correction)
        numbers = matrix.store_cols(cols.indices) + 1
        step, last = (10 if numbers[-1] > 9999 else 5), -99
        solid = numbers[-1] - numbers[0] == len(numbers) - 1
        for at, number in enumerate(numbers.tolist()):
            if (at == 0 or (number if solid else at) % step == 0) and at - last >= step * 0.6:
                last, x = at, left + (at + 0.5) * CELL_WIDTH
                sheet.text(x, y + 4, f"{number:,}", "center")
                sheet.boxes(x - 0.25, y + 9, 0.5, 3, MUTED)
        self._draw_logo(sheet, stats, y + RULER)
        if self._options.logo_only:
            return
        y += RULER + self._logo + 3
        known = np.flatnonzero(~np.isnan(stats.entropy))
        sheet.text(left - 4, y + HEAT / 2 - 1, "Entropy")
        sheet.boxes(
            left + known * CELL_WIDTH,
            y,
            CELL_WIDTH,
            HEAT - 2,
            ENTROPY(np.sqrt(stats.entropy[known] / self._most_bits)),
        )
        y += HEAT
        for name, text in [*matrix.tracks(cols).items(), ("Consensus", stats.consensus)]:
            sheet.text(left - 4, y + CELL_HEIGHT / 2, printable(name))
            sheet.cells(left, y, np.frombuffer(text.encode("latin-1"), np.uint8)[None], None)
            y += CELL_HEIGHT
        cells = matrix.cells(self._box.rows, cols)
        sheet.cells(
            left,
            y + 3,
            cells,
            colours.fills(self._scheme, self._alphabet, cells, stats, matrix.shape[0]),
        )
        for line, name in enumerate(self._names):
            sheet.text(left - 4, y + 3 + (line + 0.5) * CELL_HEIGHT, name, colour=INK)

    def _draw_logo(self, sheet: _Sheet, stats: ColumnStats, top: float) -> None:
        scale, base, letters = (
            self._logo / self._most_bits,
            top + self._logo,
            STANDARD[self._alphabet],
        )
        sheet.boxes(self._left - 2.5, top, 0.5, self._logo, MUTED)
        for bits in range(int(self._most_bits) + 1):
            sheet.boxes(self._left - 4.5, base - bits * scale - 0.25, 2, 0.5, MUTED)
            sheet.text(self._left - 6, base - bits * scale, str(bits))
        kind = "corrected" if self._options.correction else "uncorrected"
        sheet.text(self._left - 14, top + self._logo / 2 - 4, "bits,")
        sheet.text(self._left - 14, top + self._logo / 2 + 4, kind)
        counts = np.stack([stats.counts[letter] for letter in letters], 1)
        heights = counts / self._matrix.shape[0] * np.nan_to_num(stats.information)[:, None] * scale
        order = np.argsort(heights, axis=1, kind="stable")
        heights = np.take_along_axis(heights, order, 1)
        tops, paths, fills = base - heights.cumsum(axis=1), [], []
        for col, place in np.argwhere(heights > 0.05).tolist():
            letter = letters[order[col, place]]
            placed = (
                Affine2D()
                .scale(0.92 * CELL_WIDTH, heights[col, place])
                .translate(self._left + (col + 0.04) * CELL_WIDTH, tops[col, place])
            )
            paths.append(_logo_glyph(letter).transformed(placed))
            fills.append(colours.letter_colour(self._scheme, self._alphabet, letter))
        sheet.shapes(paths, fills)


def figure(block: Block, options: ExportOptions) -> Iterator[bytes]:
    box = block.box
    lines = 10 + (0 if options.logo_only else len(box.rows))
    Limits.from_environment().check(
        "figure_cells",
        lines * max(len(box.cols), 20 * blocks_in(len(box.cols), options.wrap or len(box.cols))),
        "Choose fewer rows or columns: this figure would have",
        "cells",
    )
    with _styled():
        drawing = _Drawing(block, options)
    width, height = (side * options.dpi / 72 for side in (drawing.width, drawing.height))
    if options.format == "png" and (
        width * height > MOST_PIXELS or max(width, height) > LONGEST_SIDE
    ):
        raise AlignviewError(
            f"This PNG would be {width:,.0f} × {height:,.0f} pixels, which is too large. "
            "Wrap it, lower its dpi, or use SVG."
        )
    return _saved(drawing, options)


def _saved(drawing: _Drawing, options: ExportOptions) -> Iterator[bytes]:
    file = io.BytesIO()
    undated = {"Date": None, "Creator": None} if options.format == "svg" else {}
    with _styled():
        drawing.draw().savefig(file, format=options.format, dpi=options.dpi, metadata=undated)
    yield file.getvalue()
