"""The tile of marks: each block's ground, its most notable change, and another if it has more."""

import numpy as np

from alignview.core.residues import Cells
from alignview.core.spans import Box, blocks_in
from alignview.mutations.reading import WEIGHT
from alignview.runtime import gate
from alignview.store.levels import factor
from alignview.store.pieces import bands_of
from alignview.store.reader import Matrix, Store
from alignview.tiles.against import Against
from alignview.tiles.changes.codons import coding_columns, codon_events
from alignview.tiles.changes.events import Events
from alignview.tiles.changes.residues import residue_events
from alignview.tiles.content import Content, Levels, as_array

#: A tile of a coarser level would be a scan of its own; and so would one of cells, sooner.
TOP_LEVEL, TOP_LEVEL_OF_CELLS = 7, 4
#: With more changes than this in a block on average, marks would be a blur.
CROWDED = 1


def marked_level(store: Store) -> int:
    """The coarsest level at which the store's rows are worth marking."""
    differences = store.differences
    if differences is None or differences.diverse_share > 0.5:
        return int(store.alphabet != "protein")
    levels = range(1 + (TOP_LEVEL if store.has_runs else TOP_LEVEL_OF_CELLS))
    in_a_column = differences.words / store.shape[1]
    return max([0, *(level for level in levels if in_a_column * factor(level) <= CROWDED)])


def _note(planes: Cells, events: Events, block: int) -> None:
    """Keep each block's most notable change, and beside it the next unlike one, or else a like."""
    lines, places, symbols, numbers = events
    keys = (lines * planes.shape[2] + places // block) << 8 | symbols
    fresh = np.ones(len(keys), bool)
    fresh[1:] = (keys[1:] != keys[:-1]) | (numbers[1:] != numbers[:-1])
    first, second = planes[1].reshape(-1), planes[2].reshape(-1)
    earlier = [(at := np.flatnonzero(plane)) << 8 | plane[at] for plane in (first, second)]
    keys, counts = np.unique(np.concatenate([keys[fresh], *earlier]), return_counts=True)
    blocks, symbols = keys >> 8, keys & 255
    last = np.flatnonzero(np.diff(blocks, append=-1))
    unlike = np.diff(last, prepend=-1) > 1
    first[blocks[last]] = symbols[last]
    second[blocks[last]] = np.where(unlike, symbols[last - 1], symbols[last] * (counts[last] > 1))


def planes_of(matrix: Matrix, against: Against, level: int, box: Box) -> Cells:
    store, block = matrix.base, factor(level)
    rows, cols = matrix.store_rows(box.rows.indices), matrix.store_cols(box.cols.indices)
    order, translated = np.argsort(rows), list(against.translated(cols))
    effort = bands_of(store, rows[order], cols).efforts.sum() + WEIGHT * len(cols)
    effort += sum(WEIGHT * codons.cols.size * len(rows) for _, codons in translated)
    planes = np.zeros((3, len(rows), blocks_in(len(cols), block)), np.uint8)
    coding = np.zeros(len(cols), bool)
    for places, codons in translated:
        coding[places] = coding_columns(codons, cols[places])
    with gate.heavy(int(effort)):
        for events in residue_events(planes[0], rows[order], cols, against.sequence, block, coding):
            _note(planes, events, block)
        planes[:, order] = planes.copy()
        for places, codons in translated:
            for events in codon_events(planes[0], matrix, box, codons, places, block):
                _note(planes, events, block)
    return planes


def content(matrix: Matrix, levels: Levels, box: Box) -> Content:
    return as_array(planes_of(matrix, Against.named(matrix.base, levels[1:]), levels[0], box))
