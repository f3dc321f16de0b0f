"""Clustal, with the conservation line that its readers expect under each block."""

import re
from collections.abc import Iterator
from functools import cache

import numpy as np

from alignview.core.residues import STANDARD, Array, Cells, canonical
from alignview.core.spans import Span, blocks_in
from alignview.export.block import ONE_GAP, Block, Starts, translated
from alignview.export.labels import MARKUP, Labels, Spelling
from alignview.export.sizing import Output

#: Residues must start in one column, which some readers count in bytes and others in characters.
SPELLING = Spelling(re.compile(rf"[^!-~]|{MARKUP}"), ascii=True)
WIDTH = 60
_HEADER = b"CLUSTAL W multiple sequence alignment\n\n"
ROWS_AT_ONCE = 1 << 16
#: Clustal's groups of amino acids, which it marks with ':' and with '.'.
_STRONG = ["STA", "NEQK", "NHQK", "NDEQ", "QHRK", "MILV", "MILF", "HY", "FYW"]
_WEAK = ["CSA", "ATV", "SAG", "STNK", "STPA", "SGND", "SNDEQK", "NDEQHK", "NEQHRK", "FVLIM", "HFY"]


@cache
def _groups(alphabet: str) -> tuple[Array, list[int]]:
    """For each byte, a bit for each group that it is in; and the bits of '*', ':' and '.'."""
    kinds = [list(STANDARD[alphabet]), *([_STRONG, _WEAK] if alphabet == "protein" else [[], []])]
    table, masks, bit = np.zeros(256, np.uint64), [], 1
    for groups in kinds:
        masks.append(bit * (2 ** len(groups) - 1))
        for group in groups:
            table[[b for b in range(128) if canonical(chr(b), alphabet) in group]] += np.uint64(bit)
            bit *= 2
    return table.astype(np.min_scalar_type(bit - 1)), masks


def _shared_groups(cells: Cells, alphabet: str) -> Array:
    return np.asarray(np.bitwise_and.reduce(_groups(alphabet)[0].take(cells), axis=0))


def _marks(shared: Array, alphabet: str) -> bytes:
    held = [shared & np.uint64(mask) > 0 for mask in _groups(alphabet)[1]]
    return np.select(held, list(b"*:."), ord(" ")).astype(np.uint8).tobytes()


def write(block: Block) -> Output:
    labels = Labels(block, SPELLING)
    labels.warn_of_descriptions()
    indent, lines, width = labels.width + 4, len(block.box.rows) + 1, len(block.box.cols)
    return Output(
        _blocks(block, labels.padded(indent - 1), indent),
        lambda: len(_HEADER) + lines * width + blocks_in(width, WIDTH) * (lines * (indent + 1) + 1),
    )


def _blocks(block: Block, starts: Starts, indent: int) -> Iterator[bytes]:
    box, source, alphabet = block.box, block.matrix.sequential(), block.matrix.base.alphabet
    bands, bodies = list(box.rows.pieces(ROWS_AT_ONCE)), translated(ONE_GAP)
    # With all rows in one band, many blocks of cells are read at once.
    stride = WIDTH * (max(1, (1 << 18) // len(box.rows)) if len(bands) == 1 else 1)
    yield _HEADER
    for start in range(box.cols.start, box.cols.end, stride):
        cols = Span(start, min(box.cols.end, start + stride))
        shared = ~np.zeros(len(cols), np.uint64)
        for rows in bands:
            cells, heads = source.cells(rows, cols), starts(rows)
            shared &= _shared_groups(cells, alphabet)
            marks = _marks(shared, alphabet)
            for at in range(0, len(cols), WIDTH):
                lines = zip(heads, bodies(rows, cols, cells[:, at : at + WIDTH]), strict=True)
                above = b"\n" if rows is bands[0] else b""
                below = (
                    b"%b%b\n" % (b" " * indent, marks[at : at + WIDTH])
                    if rows is bands[-1]
                    else b""
                )
                yield above + b"".join(head + body + b"\n" for head, body in lines) + below
