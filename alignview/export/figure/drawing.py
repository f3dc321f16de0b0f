"""What a figure has, and where: blocks of columns, one under another, and then the key."""

from collections import Counter

import numpy as np

from alignview.attachments.reference import reference_for
from alignview.core.errors import printable
from alignview.core.options import ExportOptions
from alignview.core.records import split_header
from alignview.core.residues import GAP, STANDARD, Array, Cells, ColumnStats, canonical_table
from alignview.core.spans import Span, blocks_in
from alignview.export.block import Block
from alignview.export.figure import colours, key
from alignview.export.figure.logo import AXIS_ROOM, Logo
from alignview.export.figure.ruler import Ruler
from alignview.export.figure.sheet import (
    CELL_HEIGHT,
    CELL_WIDTH,
    DOT,
    INK,
    Sheet,
    as_cells,
    text_width,
)
from alignview.export.headers import Headers
from alignview.sequences.reference import Numbered

MARGIN, BETWEEN_BLOCKS, HEAT, SPACE = 12.0, 14.0, 10.0, 3.0
LONGEST_NAME = 40


def _shortened(name: str) -> str:
    """Without its middle, since names that start alike differ at their ends."""
    name, half = printable(name.replace("\t", " ")), LONGEST_NAME // 2
    return name if len(name) <= LONGEST_NAME else f"{name[:half]}…{name[1 - half :]}"


def _row_names(block: Block) -> list[str]:
    """A name that repeats has its description, and if that is not enough its row's number."""
    pairs = list(map(split_header, Headers(block)(block.box.rows)))
    uses = Counter(name for name, _ in pairs)
    names = [name if uses[name] == 1 else f"{name} {text}".strip() for name, text in pairs]
    names = list(map(_shortened, names))
    uses, numbers = Counter(names), block.matrix.store_rows(block.box.rows.indices) + 1
    return [
        name if uses[name] == 1 else f"{name} (row {number})"
        for name, number in zip(names, numbers.tolist(), strict=True)
    ]


def _positions(reference: Numbered, cols: Array, each: bool) -> Ruler | None:
    """The reference's own numbers, unless they are those of the columns."""
    numbers, numbered = reference.numbering.positions(cols), reference.numbering.is_residue(cols)
    if (numbers == cols + 1)[numbered].all():
        return None
    return Ruler(numbers, each, "Reference position", numbered)


def _rulers(
    cols: Array, reference: Numbered | None, whole: bool
) -> tuple[Ruler | None, Ruler | None]:
    """The one above the logo, and the one next to the cells."""
    scattered = bool(cols[-1] - cols[0] >= len(cols))
    if reference and (positions := _positions(reference, cols, scattered)):
        return Ruler(cols + 1, scattered, "Column"), positions
    if scattered and whole:
        return None, Ruler(cols + 1, scattered, "Position" if reference else "Column")
    return Ruler(cols + 1, scattered, ""), None


class Drawing:
    def __init__(self, block: Block, options: ExportOptions) -> None:
        matrix, store, cols = block.matrix, block.matrix.base, block.store_cols
        self._block, self._options, self._alphabet = block, options, store.alphabet
        self._scheme = colours.scheme_for(store.alphabet, options.colours)
        self._wrap, whole = min(options.wrap or len(cols), len(cols)), not options.logo_only
        self._logo = Logo(
            {
                letter: colours.letter_colour(self._scheme, store.alphabet, letter)
                for letter in STANDARD[store.alphabet]
            },
            matrix.shape[0],
            40.0 if whole else 60.0,
            options.correction,
        )
        self._names = _row_names(block) if whole else []
        reference = reference_for(store, block.reference) if whole else None
        self._reference = reference.cells(cols)[None] if reference else None
        self._upper, self._lower = _rulers(cols, reference, whole)
        rulers = [ruler for ruler in (self._upper, self._lower) if ruler]
        name = _shortened(reference.name) if reference else ""
        self._reference_label = f"Reference: {name}" if name else "Reference"
        tracks = list(map(printable, store.track_names)) if whole else []
        #: What stands to the left of the cells.
        self.labels = [*self._names, *tracks, self._reference_label, AXIS_ROOM]
        widths = [*map(text_width, self.labels), *(ruler.room for ruler in rulers)]
        self._left = MARGIN + max(widths) + 6
        self._step = sum(ruler.height for ruler in rulers) + self._logo.height + BETWEEN_BLOCKS
        if whole:
            self._step += HEAT + (len(tracks) + 1 + len(self._names)) * CELL_HEIGHT + 2 * SPACE
        if reference:
            self._step += SPACE + CELL_HEIGHT
        right = self._left + self._wrap * CELL_WIDTH
        against = f"the reference {name}".strip() if reference else "the consensus"
        entries = [
            key.of_scheme(self._scheme, store.present),
            key.of_differences(against) if options.differences else [],
            key.of_entropy(store.alphabet),
        ]
        self._key = key.Key(entries if whole else [], right - self._left)
        # Under a narrow figure, the key starts under the names.
        self._key_left = max(MARGIN, min(self._left, right - self._key.width))
        self._key_top = MARGIN + blocks_in(len(cols), self._wrap) * self._step - SPACE
        self.width = max(right + MARGIN, self._key_left + self._key.width) + MARGIN
        self.height = self._key_top + (self._key.height + MARGIN if whole else 0)

    def draw(self, sheet: Sheet) -> None:
        count = len(self._block.box.cols)
        for number in range(blocks_in(count, self._wrap)):
            part = Span.block(number, self._wrap, count)
            self._draw_block(sheet, part, MARGIN + number * self._step)
        self._key.draw(sheet, self._key_left, self._key_top)

    def _draw_block(self, sheet: Sheet, part: Span, y: float) -> None:
        """`part` counts the figure's own columns."""
        matrix, box, left = self._block.matrix, self._block.box, self._left
        cols = Span(box.cols.start + part.start, box.cols.start + part.end)
        stats = matrix.stats(cols, self._options.correction)
        y = self._rule(sheet, y, self._upper, part)
        self._logo.draw(sheet, left, y, stats)
        if self._options.logo_only:
            return
        y += self._logo.height + SPACE
        known = np.flatnonzero(~np.isnan(stats.entropy))
        heat = colours.entropy(stats.entropy[known], stats.occupancy[known], self._alphabet)
        sheet.text(left - 4, y + HEAT / 2 - 1, "Entropy")
        sheet.boxes(left + known * CELL_WIDTH, y, CELL_WIDTH, HEAT - 2, heat)
        y += HEAT
        for name, text in matrix.tracks(cols).items():
            y = self._line(sheet, y, printable(name), as_cells(text))
        baseline, differences = as_cells(stats.consensus), self._options.differences
        if self._reference is None:
            y = self._rule(sheet, y, self._lower, part)
            y = self._line(sheet, y, "Consensus", baseline, stats if differences else None) + SPACE
        else:
            y = self._line(sheet, y, "Consensus", baseline) + SPACE
            y = self._rule(sheet, y, self._lower, part)
            baseline = self._reference[:, part.slice]
            y = self._line(sheet, y, self._reference_label, baseline, stats) + SPACE
        cells = matrix.cells(box.rows, cols)
        fills = self._fills(cells, stats)
        if differences:
            cells = _differing(cells, fills, baseline, self._alphabet)
            stripes = y + np.arange(1, len(cells), 2) * CELL_HEIGHT
            width = left - MARGIN + len(cols) * CELL_WIDTH
            sheet.boxes(MARGIN, stripes, width, CELL_HEIGHT, colours.STRIPE)
        sheet.cells(left, y, cells, fills)
        for line, name in enumerate(self._names):
            sheet.text(left - 4, y + (line + 0.5) * CELL_HEIGHT, name, colour=INK)

    def _rule(self, sheet: Sheet, y: float, ruler: Ruler | None, part: Span) -> float:
        if ruler:
            ruler.draw(sheet, self._left, y, part)
        return y + (ruler.height if ruler else 0)

    def _fills(self, cells: Cells, stats: ColumnStats) -> Array:
        rows = self._block.matrix.shape[0]
        return colours.fills(self._scheme, self._alphabet, cells, stats, rows)

    def _line(
        self, sheet: Sheet, y: float, label: str, cells: Cells, stats: ColumnStats | None = None
    ) -> float:
        """Gives the line's foot. With `stats`, it is coloured as the rows are."""
        sheet.text(self._left - 4, y + CELL_HEIGHT / 2, label)
        sheet.cells(self._left, y, cells, None if stats is None else self._fills(cells, stats))
        return y + CELL_HEIGHT


def _differing(cells: Cells, fills: Array, baseline: Cells, alphabet: str) -> Cells:
    """A cell like the baseline's becomes a dot, or a blank if it is a gap. `fills` is changed."""
    table = canonical_table(alphabet)
    same, gaps = table[cells] == table[baseline], table[cells] == GAP
    fills[gaps] = colours.DIFFERING_GAP
    fills[same] = 255
    return np.where(same, np.where(gaps, ord(" "), DOT), cells).astype(np.uint8)
