"""Cuts rows into blocks, and blocks into compressed tiles with their counts and their runs."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from alignview.core.residues import GAP, Cells
from alignview.core.runs import WIDEST, Runs
from alignview.core.spans import Box, Span, blocks_in, power_of_two
from alignview.store.band import Band
from alignview.store.counting import Tally, tally
from alignview.store.differencing import guide_of, runs_in
from alignview.store.grid import Chunk, deflate

TILE = 256
FLATTEST_TILE = 8
TILES_AT_ONCE = 8
#: Rows that come as runs take little memory, so this many are counted together.
RUN_ROWS = 1024
#: Narrow rows go in taller bands, so that a block has this many cells and is worth a thread.
BLOCK_CELLS = 1 << 20
#: A band of most viruses' genomes is one block, whose runs need no joining.
LARGEST_BLOCK = 1 << 23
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
        strip = min(STRIP, max(tile_cols, LARGEST_BLOCK // power_of_two(height)))
        return cls((tile_rows, tile_cols), (power_of_two(height), strip))


@dataclass(frozen=True, slots=True)
class Block:
    tiling: Tiling
    box: Box
    content: Cells | Runs
    #: The whole of it. Without one, no runs are looked for.
    guide: Cells | None = None


@dataclass(frozen=True, slots=True)
class Encoded:
    tiling: Tiling
    box: Box
    chunks: list[Chunk]
    counts: Tally
    runs: Runs | None


def encode_block(block: Block) -> Encoded:
    box, content, guide = block.box, block.content, block.guide
    if isinstance(content, Runs):
        runs: Runs | None = content
    else:
        runs = None if guide is None else runs_in(content, guide[box.cols.slice], len(guide))
    (height, width), chunks = block.tiling.tile, list[Chunk]()
    for rows in box.rows.pieces(max(height, band_height(len(box.cols)))):
        lines = Span(rows.start - box.rows.start, rows.end - box.rows.start)
        cells = content.take(lines).cells() if isinstance(content, Runs) else content[lines.slice]
        chunks += _tiles(cells, rows.start // height, box.cols.start // width, (height, width))
    return Encoded(block.tiling, box, chunks, tally(content if runs is None else runs), runs)


def _tiles(cells: Cells, down: int, across: int, shape: tuple[int, int]) -> Iterator[Chunk]:
    """Several tiles are cut at a time, since each call hands the interpreter to another thread."""
    height, width = shape
    for top in range(0, len(cells), height):
        for left in range(0, cells.shape[1], TILES_AT_ONCE * width):
            part = cells[top : top + height, left : left + TILES_AT_ONCE * width]
            if len(part) < height or part.shape[1] % width:
                whole = np.full((height, blocks_in(part.shape[1], width) * width), GAP, np.uint8)
                whole[: len(part), : part.shape[1]] = part
                part = whole
            tiles = np.ascontiguousarray(part.reshape(height, -1, width).swapaxes(0, 1))
            for at, tile in enumerate(tiles, across + left // width):
                yield (down + top // height, at), deflate(tile)


def band_height(width: int) -> int:
    return max(TILE, BLOCK_CELLS // power_of_two(max(128, width)))


def blocks_of_cells(batches: Iterable[tuple[list[bytes], bool]], scratch: Path) -> Iterator[Block]:
    """Blocks from batches of rows, each with whether it continues the row before."""
    band, height, top = Band(scratch), 0, 0
    tiling: Tiling | None = None
    guide = np.empty(0, np.uint8)

    def cut() -> Iterator[Block]:
        nonlocal tiling, guide, top
        width, rows = max(len(guide), *band.lengths), Span(top, top + len(band.lengths))
        tiling = tiling or Tiling.of(len(rows), width)
        strips = list(Span(0, width).pieces(tiling.block[1]))
        if not top and 0 < width <= WIDEST:
            guide = np.concatenate([guide_of(band.block(cols)) for cols in strips])
        for cols in strips:
            fits = width == len(guide)
            yield Block(tiling, Box(rows, cols), band.block(cols), guide if fits else None)
        top = rows.end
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


def _bands(batches: Iterable[Runs]) -> Iterator[Runs]:
    held: list[Runs] = []
    for runs in batches:
        height, at = max(band_height(runs.width), RUN_ROWS * (runs.width <= STRIP)), 0
        while at < len(runs):
            end = min(len(runs), at + height - sum(map(len, held)))
            held.append(runs.take(Span(at, end)))
            at = end
            if sum(map(len, held)) == height:
                yield Runs.stacked(held)
                held = []
    if held:
        yield Runs.stacked(held)


def blocks_of_runs(batches: Iterable[Runs]) -> Iterator[Block]:
    tiling, rows = None, Span(0, 0)
    for band in _bands(batches):
        tiling = tiling or Tiling.of(min(len(band), band_height(band.width)), band.width)
        rows = Span(rows.end, rows.end + len(band))
        for cols in Span(0, band.width).pieces(tiling.block[1]):
            yield Block(tiling, Box(rows, cols), band.in_columns(cols))
