"""The headers of exported rows. Cropping renumbers a name such as P0DTC2/319-541."""

import numpy as np

from alignview.core.errors import counted, quoted
from alignview.core.records import RANGE, split_header
from alignview.core.residues import Array, gap_mask
from alignview.core.spans import Span, power_of_two
from alignview.export.block import ROWS_AT_ONCE, Block
from alignview.runtime import progress
from alignview.sequences.insertions import Insertions
from alignview.store.gather import gather
from alignview.store.reader import BAND_CELLS

_KEPT, _EMPTY = -2, -1


class Headers:
    def __init__(self, block: Block, insertions: bool = False) -> None:
        """`insertions` is whether the file keeps those of an A3M."""
        self._block, self._insertions = block, insertions
        #: For each row, the ends of its new range; or _KEPT, or _EMPTY if no residue is left.
        self._ranges: Array | None = None
        if block.cropped:
            self._renumber()

    def _renumber(self) -> None:
        matrix, wanted = self._block.matrix, self._block.box.rows
        unfit, example, broken = 0, "", 0
        for rows in wanted.pieces(ROWS_AT_ONCE):
            progress.report(0)
            found = {
                row: match
                for row, header in enumerate(matrix.header_texts(rows.indices), rows.start)
                if "/" in header and (match := RANGE.search(split_header(header)[0]))
            }
            if not found:
                continue
            if self._ranges is None:
                self._ranges = np.full((len(wanted), 2), _KEPT)
            ranged = np.array(list(found))
            first, last = np.array([match.groups() for match in found.values()], np.int64).T
            before, through, length, hidden = self._counts(ranged)
            fits = abs(last - first) + 1 == length
            ends = first + np.where(last < first, -1, 1) * np.array([before, through - 1])
            self._ranges[ranged[fits] - wanted.start] = np.where(through, ends, _EMPTY).T[fits]
            broken += int(np.count_nonzero(hidden[fits]))
            if odd := ranged[~fits].tolist():
                unfit, example = unfit + len(odd), example or found[odd[0]].string
        if unfit:
            self._block.warnings.append(
                f"Not renumbered: {counted(unfit, 'name')}, such as {quoted(example)}, with a "
                "range that is not as long as its row."
            )
        if broken:
            self._block.warnings.append(
                f"The new range in {counted(broken, 'name')} spans residues in hidden columns."
            )

    def _counts(self, rows: Array) -> Array:
        """Each row's residues before the first kept, up to the last, in all, and hidden between."""
        matrix, kept_cols = self._block.matrix, self._block.store_cols
        store, lines, size = matrix.base, matrix.store_rows(rows), len(rows)
        strip = max(store.tile_shape[1], BAND_CELLS // power_of_two(size))
        # Places count in halves of a column: an insertion has an even one, and a cell an odd one.
        low, high = np.full(size, 2 * store.shape[1] + 1), np.full(size, -1)
        before, through, length, hidden = counts = np.zeros((4, size), np.int64)
        for piece in Span(0, len(kept_cols)).pieces(strip):
            cols = kept_cols[piece.slice]
            filled = ~gap_mask(gather(store, lines, cols))
            some = filled.any(axis=1)
            low[some] = np.minimum(low, 2 * cols[filled.argmax(axis=1)] + 1)[some]
            high[some] = 2 * cols[::-1][filled[:, ::-1].argmax(axis=1)][some] + 1
            hidden -= np.count_nonzero(filled, axis=1)
        inserted = Insertions.of(matrix, rows)
        if self._insertions:
            kept = inserted.only(inserted.among(matrix, self._block.box.cols))
            np.minimum.at(low, kept.lines, 2 * kept.cols)
            np.maximum.at(high, kept.lines, 2 * kept.cols)
        for piece in store.everything.cols.pieces(strip):
            filled, places = ~gap_mask(gather(store, lines, piece.indices)), 2 * piece.indices + 1
            before += np.count_nonzero(filled & (places < low[:, None]), axis=1)
            through += np.count_nonzero(filled & (places <= high[:, None]), axis=1)
            length += np.count_nonzero(filled, axis=1)
        hidden[:] = np.maximum(0, hidden + through - before)
        before += inserted.only(2 * inserted.cols < low[inserted.lines]).counts(size)
        through += inserted.only(2 * inserted.cols <= high[inserted.lines]).counts(size)
        length += inserted.counts(size)
        return counts

    def __call__(self, rows: Span) -> list[str]:
        return self.of(rows.indices)

    def of(self, rows: Array) -> list[str]:
        headers = self._block.matrix.header_texts(rows)
        if self._ranges is not None:
            ranges = self._ranges[rows - self._block.box.rows.start]
            for at, (first, last) in enumerate(ranges.tolist()):
                if first != _KEPT:
                    name = split_header(headers[at])[0]
                    stem = name.rpartition("/")[0] + ("" if first == _EMPTY else f"/{first}-{last}")
                    headers[at] = stem + headers[at][len(name) :]
        return headers
