"""The second pass of an import: column statistics and overview levels, from its runs or tiles."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product

import h5py
import numpy as np

from alignview.core.residues import Array, column_stats, counted_symbols
from alignview.core.spans import Box, Span, blocks_in, power_of_two
from alignview.runtime import progress
from alignview.runtime.parallel import in_parallel
from alignview.store import levels
from alignview.store.block_counts import BlockCounts
from alignview.store.counting import Tally, add_tally, by_symbol, tally
from alignview.store.differences import BAND, Differences
from alignview.store.grid import Chunk, Grid
from alignview.store.levels import Level, factor
from alignview.store.tiling import BLOCK_CELLS, STRIP

#: The cells and the usual width of a unit of work, and of the parts that it is taken in.
CELL_UNIT, CELL_PART = (1 << 22, 4096), (BLOCK_CELLS, 4096)
RUN_UNIT, RUN_PART = (1 << 28, 1 << 15), (1 << 25, 1 << 15)
#: Levels whose tiles hold no more words of runs than this are left out, and made on request.
TILE_WORDS = 1 << 20
CHUNK_CELLS = 1 << 16
PROFILE_CHUNK = STRIP // factor(levels.FIRST_STORED)

Levels = dict[Level, Array]
Writes = list[tuple[Grid, list[Chunk]]]


def _boxes(rows: int, columns: int, height: int, width: int) -> Iterator[Box]:
    for band in Span(0, rows).pieces(height):
        for strip in Span(0, columns).pieces(width):
            yield Box(band, strip)


def _commit(results: Iterator[Writes], count: int) -> None:
    for done, writes in enumerate(results, 1):
        for grid, chunks in writes:
            grid.put(chunks)
        progress.report(done / count)


def write_columns(
    file: h5py.File,
    residues: Grid,
    tallies: dict[int, Tally],
    present: str,
    alphabet: str,
) -> Grid:
    """Write counts, consensus and the entropy profile. Strips with no tally are counted now."""
    rows, columns = residues.shape
    symbols = counted_symbols(present, alphabet)
    counts = Grid.create(
        file,
        "columns/counts",
        (len(symbols), columns),
        (len(symbols), 4096 if rows < 256 else 1024),
        np.min_scalar_type(rows),
    )
    consensus = Grid.create(file, "columns/consensus", (columns,), (16384,), "u1")
    profiles = {
        j: Grid.create(
            file, f"profile/{j}", (4, blocks_in(columns, factor(j))), (4, PROFILE_CHUNK), "f4"
        )
        for j in range(levels.FIRST_STORED, levels.top_level(columns) + 1)
    }

    def summarise(strip: Span) -> Writes:
        total = tallies.get(strip.start // STRIP)
        if total is None:
            total, height = {}, residues.chunks[0]
            for band in Span(0, rows).pieces(height):
                for cols in strip.pieces(max(residues.chunks[1], BLOCK_CELLS // height)):
                    more = tally(residues.read(band, cols))
                    add_tally(total, more, cols.start - strip.start, len(strip))
        lines = by_symbol(total, len(strip), rows, symbols, alphabet)
        stats = column_stats(symbols, lines, rows, alphabet)
        letters = np.frombuffer(stats.consensus.encode(), np.uint8)
        writes = [
            (counts, counts.encode((0, strip.start), lines)),
            (consensus, consensus.encode((strip.start,), letters)),
        ]
        if finest := profiles.get(levels.FIRST_STORED):
            profile = levels.coarsen_profile(levels.profile_of(stats), levels.FIRST_STORED)
            corner = (0, strip.start // STRIP * PROFILE_CHUNK)
            writes.append((finest, finest.encode(corner, profile)))
        return writes

    strips = Span(0, columns).pieces(STRIP)
    _commit(in_parallel(summarise, strips), blocks_in(columns, STRIP))
    for j, grid in list(profiles.items())[1:]:
        finer = profiles[j - 1]
        for span in Span(0, grid.shape[1]).pieces(PROFILE_CHUNK):
            source = finer.read(span.scaled(levels.STEP, finer.shape[1]))
            grid.put(grid.encode((0, span.start), levels.coarsen_profile(source, 1)))
    return consensus


def _balanced(rows: int, columns: int, cells: int, width: int) -> tuple[int, int]:
    """A shape of at most so many cells, of the given width unless the data is flat or narrow."""
    width = min(power_of_two(columns), max(width, cells // power_of_two(rows)))
    return min(power_of_two(rows), cells // width), width


def _create_level(file: h5py.File, shape: tuple[int, ...], level: Level, room: Level) -> Grid:
    """A level's dataset, with chunks that fit a whole number of times into `room` blocks."""
    size = [blocks_in(length, factor(steps)) for length, steps in zip(shape, level, strict=True)]
    cells = CHUNK_CELLS // levels.count_type(level).itemsize
    chunks = _balanced(min(size[0], room[0]), min(size[1], room[1]), cells, 256)
    path = f"overview/{level[0]}_{level[1]}"
    return Grid.create(file, path, (2, *size), (2, *chunks), levels.count_type(level))


def _in_parts(work: Callable[[Box], Levels], box: Box, size: tuple[int, int]) -> Levels:
    height, width = (max(64, side) for side in _balanced(len(box.rows), len(box.cols), *size))
    if len(box.rows) <= height and len(box.cols) <= width:
        return work(box)
    parts = [
        [work(Box(rows, cols)) for cols in box.cols.pieces(width)]
        for rows in box.rows.pieces(height)
    ]
    return {at: np.block([[part[at] for part in line] for line in parts]) for at in parts[0][0]}


def least_row_steps(heaviest_band: int) -> int:
    """Where the stored levels start, in a store that has runs for every band."""
    fitting = (heaviest_band * factor(steps) <= TILE_WORDS for steps in range(levels.FIRST_STORED))
    return sum(fitting)


def write_overview(
    file: h5py.File,
    residues: Grid,
    differences: Differences | None,
    least: int,
    consensus: Grid,
    classify: levels.Classifier,
) -> None:
    rows, columns = residues.shape
    every = product(range(levels.top_level(rows) + 1), range(levels.top_level(columns) + 1))
    stored = sorted((level for level in every if levels.is_stored(level, least)), key=sum)
    if not stored:
        return
    # A unit of work yields whole chunks of each of the finest levels.
    mostly_runs = differences is not None and differences.diverse_share < 0.5
    height, width = _balanced(rows, columns, *(RUN_UNIT if mostly_runs else CELL_UNIT))
    grids = {
        (i, j): _create_level(
            file, residues.shape, (i, j), (height // factor(i), width // factor(j))
        )
        for i, j in stored
        if i + j == levels.FIRST_STORED
    }
    finest = list(grids)

    def from_runs(box: Box) -> Levels:
        if not differences or differences.diverse[list(box.rows.blocks(BAND))].any():
            return _in_parts(from_cells, box, CELL_PART)
        runs, found = differences.read(box.rows.indices).in_columns(box.cols), {}
        guide = consensus.read(box.cols)
        for i, j in finest:
            lines = np.arange(len(runs)) >> 2 * i
            counts = BlockCounts(classify, guide, (i, j), np.bincount(lines))
            counts.add_runs(runs, lines)
            found[i, j] = counts.planes()
        return found

    def from_cells(box: Box) -> Levels:
        baseline = classify.baseline(consensus.read(box.cols))
        return _finest_levels(classify(residues.read(box.rows, box.cols), baseline), finest)

    def from_residues(unit: Box) -> Writes:
        found = _in_parts(from_runs, unit, RUN_PART)
        writes = []
        for (i, j), counts in found.items():
            corner = (0, unit.rows.start // factor(i), unit.cols.start // factor(j))
            writes.append((grids[i, j], grids[i, j].encode(corner, counts)))
        return writes

    units = blocks_in(rows, height) * blocks_in(columns, width)
    work = in_parallel(from_residues, _boxes(rows, columns, height, width))
    with progress.part(0, 0.85):
        _commit(work, units)

    def from_level(source: Level, level: Level, box: Box) -> Writes:
        finer = grids[source]
        counts = finer.read(
            box.rows.scaled(factor(level[0] - source[0]), finer.shape[1]),
            box.cols.scaled(factor(level[1] - source[1]), finer.shape[2]),
        )
        corner = (0, box.rows.start, box.cols.start)
        return [(grids[level], grids[level].encode(corner, levels.coarsen(counts, source, level)))]

    for i, j in stored[len(finest) :]:
        source = next(s for s in [(i - 2, j), (i - 1, j - 1), (i, j - 2)] if s in grids)
        grid = grids[i, j] = _create_level(file, residues.shape, (i, j), (rows, columns))
        boxes = _boxes(*grid.shape[1:], *grid.chunks[1:])
        work = in_parallel(partial(from_level, source, (i, j)), boxes)
        done = 0.85 + 0.15 * len(grids) / len(stored)
        with progress.part(done, done):
            _commit(work, 1)


def _finest_levels(planes: Array, wanted: list[Level]) -> Levels:
    """Each wanted level of a block. Levels share the steps that reduce rows."""
    found, steps = {}, 0
    for i, j in sorted(wanted):
        planes, steps = levels.coarsen(planes, (steps, 0), (i, 0)), i
        if (i, j) == (0, 3) and planes.shape[2] % 64 == 0:
            words = np.packbits(planes).view(np.uint64)
            found[i, j] = np.bitwise_count(words).reshape(2, planes.shape[1], -1)
        else:
            found[i, j] = levels.coarsen(planes, (i, 0), (i, j))
    return found
