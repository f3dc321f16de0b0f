"""Blocks of near-identical rows, as one guide row and the cells that depart from it.

Genomes of one species differ in about one cell in a hundred. Counting and summarising those
cells alone is exact, and spares the second pass from inflating the block's tiles.
"""

import threading
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from alignview.core.residues import Array, Cells
from alignview.core.spans import Box, blocks_in
from alignview.store.counting import Tally
from alignview.store.levels import Classifier, Level, coarsen, factor

#: With more departures than one cell in this many, whole-block arithmetic is faster.
SPARSENESS = 24


def _paired(planes: Array) -> Array:
    return np.asarray(planes[1].astype(np.uint16) << 8 | planes[0])


@dataclass(frozen=True, slots=True)
class Sketch:
    height: int
    guide: Cells
    #: Each departure's place in the flattened block, shifted past its byte.
    departures: Array

    @classmethod
    def of(cls, block: Cells) -> "Sketch | None":
        first, middle, last = block[0], block[len(block) // 2], block[-1]
        guide = np.where(first == middle, first, last)
        departs = (block != guide).reshape(-1)
        if block.size > 1 << 24 or np.count_nonzero(departs) * SPARSENESS > block.size:
            return None
        places = np.flatnonzero(departs)
        packed = places.astype(np.uint32) << 8
        packed |= block.reshape(-1).take(places)
        return cls(len(block), guide, packed)

    def _unpacked(self) -> tuple[Array, Array, Cells]:
        places = self.departures >> 8
        rows = places // np.uint32(len(self.guide))
        return rows, places - rows * len(self.guide), self.departures.astype(np.uint8)

    def tally(self) -> Tally:
        _, cols, values = self._unpacked()
        width = len(self.guide)
        present = np.flatnonzero(np.bincount(np.concatenate([values, self.guide])))
        starts = np.zeros(256, np.intp)
        starts[present] = np.arange(len(present)) * width
        counts = np.bincount(starts.take(values) + cols, minlength=len(present) * width)
        unchanged = self.height - np.bincount(cols, minlength=width)
        counts[starts.take(self.guide) + np.arange(width)] += unchanged
        return dict(zip(present.tolist(), counts.astype(np.uint32).reshape(-1, width), strict=True))

    def levels(
        self, classify: Classifier, consensus: Cells, wanted: list[Level]
    ) -> dict[Level, Array]:
        """The finest stored levels: as if every row were the guide, then corrected."""
        rows, cols, values = self._unpacked()
        guide = classify(self.guide[None], consensus)
        # Both planes share one 16-bit number. Unsigned sums wrap, so a negative change works too.
        paired = _paired(guide)[0]
        changes = _paired(classify(values, consensus.take(cols))) - paired.take(cols)
        found = {}
        for i, j in wanted:
            line = _paired(coarsen(guide, (0, 0), (0, j)))
            heights = np.full(blocks_in(self.height, factor(i)), factor(i), np.uint16)
            heights[-1] = self.height - (len(heights) - 1) * factor(i)
            counts = line * heights[:, None]
            places = (rows >> 2 * i) * line.shape[1] + (cols >> 2 * j)
            np.add.at(counts.reshape(-1), places.astype(np.intp), changes)
            planes = found[i, j] = np.empty((2, *counts.shape), np.uint8)
            planes[0], planes[1] = counts, counts >> 8
        return found


class Sketchbook:
    """The sketches of an import, in a scratch file."""

    def __init__(self, scratch: Path) -> None:
        self._path = scratch / "sketches"
        self._file = self._path.open("w+b")
        self._lock = threading.Lock()
        self._entries: dict[tuple[int, int, int, int], tuple[int, int]] = {}
        #: The rows and columns of a whole block of the first pass.
        self.block_shape = (0, 0)

    def keep(self, row: int, column: int, sketch: Sketch) -> None:
        start = self._file.tell()
        size = self._file.write(sketch.departures.data) + self._file.write(sketch.guide.data)
        self._entries[row, column, sketch.height, len(sketch.guide)] = (start, size)

    def find(self, box: Box) -> Sketch | None:
        entry = self._entries.get((box.rows.start, box.cols.start, len(box.rows), len(box.cols)))
        if not entry:
            return None
        with self._lock:
            self._file.seek(entry[0])
            data = np.frombuffer(self._file.read(entry[1]), np.uint8)
        width = len(box.cols)
        return Sketch(len(box.rows), data[-width:], data[:-width].view(np.uint32))

    def close(self) -> None:
        self._file.close()
        self._path.unlink()
