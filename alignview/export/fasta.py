"""FASTA, with or without gaps, and A3M."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import accumulate, chain

import numpy as np

from alignview.core.residues import GAPS, Array, Cells, gap_mask
from alignview.core.spans import Box, Span
from alignview.export import sizing
from alignview.export.block import ONE_GAP, Block, Starts, as_written
from alignview.export.headers import Headers
from alignview.export.sizing import Output
from alignview.sequences.insertions import Insertions
from alignview.store.gather import gather
from alignview.store.reader import Matrix


def _starts(headers: Callable[[Span], list[str]]) -> Starts:
    return lambda rows: [
        b">%b\n" % header.replace("\n", " ").rstrip().encode() for header in headers(rows)
    ]


def window(matrix: Matrix, box: Box) -> Iterator[bytes]:
    """A block under its rows' own headers."""
    starts = _starts(lambda rows: matrix.header_texts(rows.indices))
    return Block(matrix, box).lines(starts, as_written)


def _besides_cells(block: Block, headers: Headers, rows: Array, insertions: bool = True) -> Array:
    """The bytes of some rows' headers, line ends and insertions."""
    sizes = sizing.lengths(headers.of(rows)) + len(">\n\n")
    if insertions:
        sizes += (
            Insertions.of(block.matrix, rows).within(block.matrix, block.box.cols).counts(len(rows))
        )
    return sizes


def _full_size(block: Block, headers: Headers, insertions: bool) -> float | None:
    """If every cell is written."""
    besides = _besides_cells(block, headers, sizing.spread(block.box.rows), insertions)
    return sizing.total(besides + len(block.box.cols), len(block.box.rows))


def aligned(block: Block) -> Output:
    headers = Headers(block)
    return Output(
        block.lines(_starts(headers), as_written), lambda: _full_size(block, headers, False)
    )


def _with_insertions(block: Block, rows: Span, cols: Span, cells: Cells) -> Iterator[bytes]:
    found = Insertions.of(block.matrix, rows.indices).within(block.matrix, block.box.cols)
    found = found.in_part(cols, block.box.cols)
    places = found.lines * len(cols) + found.cols
    text = np.insert(cells.reshape(-1), places, found.letters).tobytes()
    ends = np.cumsum(len(cols) + found.counts(len(rows))).tolist()
    return map(text.__getitem__, map(slice, [0, *ends], ends))


def ungapped(block: Block) -> Output:
    def bodies(rows: Span, cols: Span, cells: Cells) -> Iterator[bytes]:
        inserting = block.matrix.base.insertions
        texts = (
            _with_insertions(block, rows, cols, cells)
            if inserting
            else as_written(rows, cols, cells)
        )
        return (text.translate(None, GAPS.encode()) for text in texts)

    def size() -> float | None:
        besides = partial(_besides_cells, block, headers)
        return sizing.thinned_total(block, lambda cells, _: ~gap_mask(cells), besides)

    headers = Headers(block, insertions=True)
    return Output(block.lines(_starts(headers), bodies), size)


def _chains_line(block: Block) -> list[bytes]:
    """ColabFold's first line, for what is left of each chain."""
    chains = block.matrix.base.chains
    ends = accumulate(length for length, _ in chains)
    left = [
        (len(block.columns_of(end - length, end)), copies)
        for end, (length, copies) in zip(ends, chains, strict=True)
    ]
    lists = (
        ",".join(map(str, each)) for each in zip(*(pair for pair in left if pair[0]), strict=True)
    )
    return [("#" + "\t".join(lists) + "\n").encode()] if chains else []


def a3m(block: Block) -> Output:
    """The match columns are those of the A3M that was read, or else the first row's residues."""
    matrix, store = block.matrix, block.matrix.base
    first = Span(block.box.rows.start, block.box.rows.start + 1)
    was_a3m = bool(store.insertions or store.chains) or store.format in ("a3m", "a2m")
    if not was_a3m and store.present != store.present.upper():
        block.warnings.append(
            "In A3M, case marks insertions, so the residues' own case is not kept."
        )
    if not was_a3m and (symbols := [s for s in store.present if not s.isalpha() and s not in GAPS]):
        block.warnings.append(
            f"Only letters can be insertions, so {' '.join(symbols)} is left out wherever the "
            "first row has a gap."
        )

    def bodies(rows: Span, cols: Span, cells: Cells) -> Iterator[bytes]:
        upper = np.frombuffer(cells.tobytes().upper().translate(ONE_GAP), np.uint8)
        upper = upper.reshape(cells.shape)
        if was_a3m:
            return _with_insertions(block, rows, cols, upper)
        lower = np.where((upper >= ord("A")) & (upper <= ord("Z")), upper | 0x20, 0)
        marked = np.where(gap_mask(matrix.cells(first, cols)), lower.astype(np.uint8), upper)
        return (row.replace(b"\0", b"") for row in as_written(rows, cols, marked))

    def kept(cells: Cells, cols: Array) -> Array:
        matches = ~gap_mask(gather(store, matrix.store_rows(first.indices), cols))
        return np.asarray(matches | ~gap_mask(cells))

    def size() -> float | None:
        if was_a3m:
            return _full_size(block, headers, True)
        return sizing.thinned_total(block, kept, partial(_besides_cells, block, headers))

    headers = Headers(block, insertions=True)
    return Output(chain(_chains_line(block), block.lines(_starts(headers), bodies)), size)
