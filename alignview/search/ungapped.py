"""A block's residues end to end, with the way back to their cells."""

import numpy as np

from alignview.core.residues import GAPS, Array, Cells, gap_mask
from alignview.sequences.insertions import Insertions, split_indices


def upper(text: Cells) -> Cells:
    return np.frombuffer(text.tobytes().upper(), np.uint8)


class Ungapped:
    """Cells are counted along the rows. An inserted residue is of the cell that it precedes."""

    def __init__(self, cells: Cells, present: str, insertions: Insertions) -> None:
        flat, width = cells.reshape(-1), cells.shape[1]
        gaps = gap_mask(flat, "".join(gap for gap in GAPS if gap in present))
        turns = np.empty(len(flat) + 1, bool)
        turns[[0, -1]] = ~gaps[[0, -1]]
        np.not_equal(gaps[1:], gaps[:-1], out=turns[1:-1])
        edges = np.flatnonzero(turns)
        self._starts, self._ends = edges[0::2].copy(), edges[1::2].copy()
        self._before = np.zeros(len(self._starts) + 1, np.intp)
        np.cumsum(self._ends - self._starts, out=self._before[1:])
        if len(self._starts) * 400 < len(flat):
            data = flat.data
            runs = map(slice, self._starts.tolist(), self._ends.tolist())
            self.text = np.frombuffer(b"".join(map(data.__getitem__, runs)), np.uint8)
        else:
            self.text = flat[~gaps]
        # One that follows a row's last column must not pass for the next row's.
        self._hosts = insertions.lines * width + insertions.cols.clip(max=width - 1)
        self._following = insertions.lines * width + insertions.cols
        places = self._aligned_before(self._following)
        self._inserted = places + np.arange(len(places))
        if len(insertions):
            self.text = np.insert(self.text, places, insertions.letters)
        if len(insertions) or present != present.upper():
            self.text = upper(self.text)
        #: Where each row starts in the text, and where the last one ends.
        self.bounds = self.count_before(np.arange(len(cells) + 1) * width)

    def _aligned_before(self, cells: Array) -> Array:
        run = np.searchsorted(self._ends, cells, "right")
        within = np.flatnonzero(run < len(self._starts))
        inside = np.zeros(len(cells), np.intp)
        inside[within] = np.maximum(0, cells[within] - self._starts[run[within]])
        return np.asarray(self._before[run] + inside)

    def count_before(self, cells: Array) -> Array:
        return np.asarray(self._aligned_before(cells) + np.searchsorted(self._hosts, cells))

    def _placed(self, indices: Array, hosts: Array) -> Array:
        inserted, which, aligned = split_indices(indices, self._inserted)
        cells = np.empty(len(indices), np.int64)
        run = np.searchsorted(self._before, aligned, "right") - 1
        cells[~inserted] = self._starts[run] + aligned - self._before[run]
        cells[inserted] = hosts[which]
        return cells

    def cell_of(self, indices: Array) -> Array:
        return self._placed(indices, self._hosts)

    def last_cell_up_to(self, indices: Array) -> Array:
        """Like `cell_of`, but an inserted residue gives the cell before it."""
        return self._placed(indices, self._following - 1)
