"""Cuts rows into blocks, and blocks into compressed tiles with their counts."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from alignview.core.residues import GAP, Cells
from alignview.core.spans import Span, power_of_two
from alignview.store.band import Band
from alignview.store.counting import Tally, tally
from alignview.store.grid import Chunk, encode
from alignview.store.sketch import Sketch

TILE = 256
FLATTEST_TILE = 8
BLOCK_CELLS = 1 << 20
#: Columns whose statistics are worked out together. No block crosses a multiple of it.
STRIP = 1 << 16


@dataclass(frozen=True, slots=True)
class Tiling:
    """The shapes of a store's tiles, and of the blocks of them that are one piece of work."""

    tile: tuple[int, int]
    block: tuple[int, int]

    @classmethod
    def of(cls, height: int, width: int) -> "Tiling":
        """For a first band of this size."""
        tile_rows = min(TILE, max(FLATTEST_TILE, power_of_two(height)))
        tile_cols = min(TILE * TILE // tile_rows, max(64, power_of_two(width)))
        strip = min(STRIP, max(tile_cols, BLOCK_CELLS // power_of_two(height)))
        return cls((tile_rows, tile_cols), (power_of_two(height), strip))


@dataclass(frozen=True, slots=True)
class Block:
    tiling: Tiling
    row: int
    column: int
    cells: Cells


@dataclass(frozen=True, slots=True)
class Encoded:
    tiling: Tiling
    rows: Span
    cols: Span
    chunks: list[Chunk]
    counts: Tally
    sketch: Sketch | None


def encode_block(block: Block) -> Encoded:
    cells, sketch = block.cells, Sketch.of(block.cells)
    return Encoded(
        block.tiling,
        Span(block.row, block.row + cells.shape[0]),
        Span(block.column, block.column + cells.shape[1]),
        encode(cells, (block.row, block.column), block.tiling.tile, np.dtype(np.uint8), GAP),
        sketch.tally() if sketch else tally(cells),
        sketch,
    )


def band_height(width: int) -> int:
    """Narrow rows go in taller bands, so that each block is worth a thread's while."""
    return max(TILE, BLOCK_CELLS // power_of_two(max(128, width)))


def blocks_of(batches: Iterable[tuple[list[bytes], bool]], scratch: Path) -> Iterator[Block]:
    """Blocks from batches of rows, each with whether it continues the row before."""
    band, height, top = Band(scratch), 0, 0
    tiling: Tiling | None = None

    def cut() -> Iterator[Block]:
        nonlocal tiling, top
        width = max(band.lengths)
        tiling = tiling or Tiling.of(len(band.lengths), width)
        for cols in Span(0, width).pieces(tiling.block[1]):
            yield Block(tiling, top, cols.start, band.block(cols))
        top += len(band.lengths)
        band.clear()

    try:
        for rows, continues in batches:
            at = int(continues)
            if continues:
                band.extend_last(rows[0])
            while at < len(rows):
                height = height or band_height(len(rows[at]))
                if len(band.lengths) == height:
                    yield from cut()
                room = height - len(band.lengths)
                band.add(rows[at : at + room])
                at += room
        if band.lengths:
            yield from cut()
    finally:
        band.clear()
