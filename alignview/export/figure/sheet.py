"""A page to draw text, boxes and letters on. Lengths are in points, from its top left."""

import io
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.collections import PathCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.path import Path
from matplotlib.textpath import TextPath, text_to_path
from matplotlib.transforms import Affine2D

from alignview.core.residues import Array, Cells
from alignview.core.spans import Span

CELL_WIDTH, CELL_HEIGHT, FONT = 8.0, 10.0, 7.0
#: Text that runs upwards has only a cell's width for its line.
UPWARD_FONT = 6.0
INK, MUTED, FAINT = "#1b212a", "#626b78", "#9aa4b2"
#: The byte that is drawn as a dot. Cells are ASCII, so none has it.
DOT = ord("·")
#: A letter of the cells is half a cell wide, so that a line with blanks between them fits.
_LETTER = CELL_WIDTH / 2 / 0.602
_BASELINE = 0.365 * _LETTER
#: The widths of letters are rounded, so that a longer line would drift off its cells.
_LINE_CELLS = 50
_STYLE: Any = {
    "svg.fonttype": "none",
    "svg.hashsalt": "alignview",
    "pdf.fonttype": 42,
    "pdf.use14corefonts": False,
    "text.parse_math": False,
    "font.size": FONT,
}
_UNDATED: dict[str, Any] = {
    "svg": {"Date": None, "Creator": None},
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
}
#: Matplotlib's settings and fonts are shared by all threads.
_drawing = threading.Lock()


@contextmanager
def styled() -> Iterator[None]:
    """All measuring and drawing goes inside."""
    with _drawing, matplotlib.rc_context(_STYLE), warnings.catch_warnings(action="ignore"):
        yield


def text_width(text: str, size: float = FONT) -> float:
    return text_to_path.get_text_width_height_descent(text, FontProperties(size=size), False)[0]


def lacking_glyphs(text: str) -> str:
    font = get_font(findfont(FontProperties()))
    return "".join(c for c in dict.fromkeys(text) if not font.get_char_index(ord(c)))


def as_cells(text: str) -> Cells:
    return np.frombuffer(text.encode("latin-1"), np.uint8)[None]


def _letter_font() -> FontProperties:
    return FontProperties(family="DejaVu Sans Mono", size=_LETTER)


@cache
def _glyph(letter: str) -> Path:
    """A letter of the cells, centred on the origin, with y upwards."""
    return TextPath((-CELL_WIDTH / 4, -_BASELINE), letter.replace("$", r"\$"), prop=_letter_font())


class _Typed(Artist):
    """Cells as lines of a PDF's text. A `Text` for each line would take long to measure."""

    zorder = 3

    def __init__(self, x: float, y: float, letters: Cells, colour: str) -> None:
        """`y` is the top of the cells, from the page's bottom."""
        super().__init__()
        self._x, self._y, self._letters, self._colour = x, y, letters, colour

    def draw(self, renderer: RendererBase) -> None:
        pen, font = renderer.new_gc(), _letter_font()
        pen.set_foreground(self._colour)
        for line, letters in enumerate(self._letters):
            y = self._y - (line + 0.5) * CELL_HEIGHT - _BASELINE
            for part in Span(0, len(letters)).pieces(_LINE_CELLS):
                text = letters[part.slice].tobytes().decode("latin-1").rstrip()
                if shown := text.lstrip():
                    x = self._x + (part.start + len(text) - len(shown) + 0.25) * CELL_WIDTH
                    renderer.draw_text(pen, x, y, " ".join(shown), font, 0)
        pen.restore()


class Sheet:
    def __init__(self, width: float, height: float, form: str) -> None:
        self._figure, self._height = Figure(figsize=(width / 72, height / 72)), height
        self._axes = self._figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(height, 0))
        self._axes.set_axis_off()
        self._form = form

    def text(
        self,
        x: float,
        y: float,
        text: str,
        align: str = "right",
        colour: str = MUTED,
        upwards: bool = False,
    ) -> None:
        turn: Any = (
            {"rotation": 90, "rotation_mode": "anchor", "size": UPWARD_FONT} if upwards else {}
        )
        self._axes.text(x, y, text, ha=align, va="center_baseline", color=colour, **turn)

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

    def cells(self, x: float, y: float, cells: Cells, fills: Array | None = None) -> None:
        """Gaps and dots are faint, unless they have a colour behind them."""
        filled = np.zeros(cells.shape, bool) if fills is None else fills.min(axis=2) < 255
        if fills is not None:
            down, across = np.nonzero(filled)
            xs, ys = x + across * CELL_WIDTH, y + down * CELL_HEIGHT
            self.boxes(xs, ys, CELL_WIDTH, CELL_HEIGHT, fills[filled] / 255)
        drawn = ((cells > 32) & (cells < 127)) | (cells == DOT)
        faint = np.isin(cells, [*b"-.~", DOT]) & ~filled
        for where, colour in ((drawn & ~faint, INK), (faint, FAINT)):
            self._letters(x, y, np.where(where, cells, ord(" ")).astype(np.uint8), colour)

    def _letters(self, x: float, y: float, letters: Cells, colour: str) -> None:
        if self._form == "pdf":
            self._axes.add_artist(_Typed(x, self._height - y, letters, colour))
            return
        for byte in np.unique(letters[letters > 32]).tolist():
            down, across = np.nonzero(letters == byte)
            glyphs = PathCollection(
                [_glyph(chr(byte))],
                sizes=[1],
                offsets=np.c_[x + (across + 0.5) * CELL_WIDTH, y + (down + 0.5) * CELL_HEIGHT],
                offset_transform=self._axes.transData,
                facecolors=colour,
                linewidths=0,
                transform=Affine2D(),
                snap=False,
            )
            self._axes.add_collection(glyphs, autolim=False)

    def saved(self, dpi: int) -> bytes:
        file = io.BytesIO()
        self._figure.savefig(file, format=self._form, dpi=dpi, metadata=_UNDATED.get(self._form))
        return file.getvalue()
