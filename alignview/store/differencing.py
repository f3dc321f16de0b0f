"""Finds the guide and the runs of blocks of cells, and writes them as a store's differences."""

from contextlib import ExitStack, suppress
from pathlib import Path

import h5py
import numpy as np

from alignview.core.residues import Array, Cells
from alignview.core.runs import FILLERS, WIDEST, Listed, Runs
from alignview.core.spans import Box, Span, blocks_in
from alignview.runtime import progress
from alignview.store.counting import tally
from alignview.store.differences import BAND, GROUP, checksums
from alignview.store.grid import Grid

#: With more than one word for this many cells, a band's runs save little time and take much room.
SPARSENESS = 32
#: A row's line of the index, in words.
INDEX_WORDS = 3
#: A band's runs are held in memory together.
MOST_WORDS = 1 << 23
GUIDE_ROWS, RESIDUE_WEIGHT = 64, 12
_COPIED_BYTES = 3 << 21
_PARTS = {"index": ("<i8", (3,)), "points": ("<u4", ()), "stretches": ("<u4", (2,))}


def guide_of(cells: Cells) -> Cells:
    """Each column's commonest byte in a sample of rows, but rather a residue than a gap or N.

    Many gaps over residues are one stretch, and residues over gaps are a point each.
    """
    counts = tally(np.ascontiguousarray(cells[:: blocks_in(len(cells), GUIDE_ROWS)]))
    weights = [line * (1 if byte in FILLERS else RESIDUE_WEIGHT) for byte, line in counts.items()]
    return np.asarray(np.take(list(counts), np.argmax(weights, axis=0)), np.uint8)


def budget(rows: int, width: int) -> float:
    """The most words that so many whole rows may have."""
    return min(MOST_WORDS, rows * (width / SPARSENESS - INDEX_WORDS)) if width <= WIDEST else -1


def runs_in(cells: Cells, guide: Cells, width: int) -> Runs | None:
    """None if these are too many for their band, which is `width` columns wide."""
    most, sample = min(budget(len(cells), width), max(1 << 18, cells.size / 8)), cells[::32]
    # A look at a few rows spares diverse blocks the rest.
    if most < 0 or Runs.found(sample, guide, 4 * most * len(sample) / len(cells)) is None:
        return None
    return Runs.found(cells, guide, most)


class DifferencesWriter:
    """Takes blocks in reading order. They wait in scratch files until their number is known."""

    def __init__(self, scratch: Path) -> None:
        self._paths = {name: scratch / name for name in _PARTS}
        self._stack = ExitStack()
        self._files = {n: self._stack.enter_context(p.open("w+b")) for n, p in self._paths.items()}
        self._guide: Cells | None = None
        self._rows, self._strips, self._words = Span(0, 0), list[Runs](), 0.0
        #: The first rows of the bands that have runs.
        self._kept: list[int] = []
        self._indexed, self._totals = 0, np.zeros(3, np.int64)
        self._files["index"].write(self._totals.data)
        #: The most words in any band.
        self.heaviest = 0

    def add(self, box: Box, runs: Runs | None) -> None:
        if box.rows != self._rows:
            self._end_band()
            self._rows = box.rows
        self._words += np.inf if runs is None else runs.words
        if runs is None or self._words > MOST_WORDS:
            self._strips.clear()
        else:
            self._strips.append(runs)

    def _end_band(self) -> None:
        strips, rows, self._strips, self._words = self._strips, self._rows, [], 0
        width = sum(strip.width for strip in strips)
        if not strips or sum(strip.words for strip in strips) > budget(len(rows), width):
            return
        runs = strips[0] if len(strips) == 1 else _side_by_side(strips)
        self._guide = runs.guide
        self._index_up_to(rows.start)
        lines = np.stack([runs.point_bounds[1:], runs.stretch_bounds[1:]], axis=1)
        lines = np.column_stack([lines + self._totals[:2], checksums(runs, rows.indices)])
        for name, values in zip(_PARTS, (lines, runs.points, runs.stretches), strict=True):
            self._files[name].write(values.astype(_PARTS[name][0], copy=False).tobytes())
        self._indexed, self._totals = rows.end, lines[-1]
        self._kept += range(rows.start, rows.end, BAND)
        self.heaviest = max(self.heaviest, runs.words // blocks_in(len(rows), BAND))

    def _index_up_to(self, row: int) -> None:
        for piece in Span(self._indexed, row).pieces(1 << 16):
            self._files["index"].write(self._totals.astype("<i8").tobytes() * len(piece))

    def write(self, file: h5py.File, shape: tuple[int, ...]) -> bool:
        """Writes nothing if some row has turned out longer than the guide, and then says so."""
        self._end_band()
        if self._guide is not None and len(self._guide) != shape[1]:
            return False
        diverse = np.ones(blocks_in(shape[0], BAND), np.uint8)
        diverse[np.array(self._kept, np.int64) // BAND] = 0
        _write_line(file, "diverse", diverse)
        if self._guide is not None:
            _write_line(file, "guide", self._guide)
            self._index_up_to(shape[0])
            for name in _PARTS:
                self._copy(file, name)
        return True

    def _copy(self, file: h5py.File, name: str) -> None:
        source, (dtype, line) = self._files[name], _PARTS[name]
        count = source.tell() // np.dtype((dtype, line)).itemsize
        stored = "<u4" if self._totals.max() < 1 << 32 else dtype
        dataset, done = file.create_dataset(f"{GROUP}/{name}", (count, *line), stored), 0
        source.seek(0)
        while data := source.read(_COPIED_BYTES):
            values = np.frombuffer(data, dtype).reshape(-1, *line)
            dataset[done : done + len(values)] = values.astype(stored, copy=False)
            done += len(values)
            progress.report(done / count)

    def close(self) -> None:
        with suppress(OSError):  # What could not be written is not wanted any more.
            self._stack.close()
        for path in self._paths.values():
            path.unlink(missing_ok=True)


def _side_by_side(strips: list[Runs]) -> Runs:
    parts, start = [], 0
    for strip in strips:
        lines, starts, ends, symbols = strip.listed()
        parts.append((lines, starts + start, ends + start, symbols))
        start += strip.width
    joined = [np.concatenate(part) for part in zip(*parts, strict=True)]
    order = np.argsort(joined[0], kind="stable")
    guide = np.concatenate([strip.guide for strip in strips])
    return Runs.of(guide, len(strips[0]), Listed(*(part[order] for part in joined)))


def _write_line(file: h5py.File, name: str, values: Array) -> None:
    grid = Grid.create(file, f"{GROUP}/{name}", values.shape, (min(len(values), 1 << 16),), "u1")
    grid.put(grid.encode((0,), values))
