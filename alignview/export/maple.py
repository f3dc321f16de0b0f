"""MAPLE: the reference, and under each other row's name its entries."""

from collections.abc import Iterator

import numpy as np

from alignview.core.errors import counted, quoted
from alignview.core.residues import STANDARD, Array, Cells
from alignview.core.runs import Listed
from alignview.core.spans import Span
from alignview.export import sizing
from alignview.export.block import Block
from alignview.export.differences import NOTHING, PLAIN, Comparison, departures
from alignview.export.headers import Headers
from alignview.export.sizing import Output
from alignview.store.gather import gather

#: These would start a comment.
_TABLE = PLAIN.replace(b"#", b"?")
#: CMAPLE takes no other name for the reference.
_NAMES = ("ref", "reference")


def write(block: Block) -> Output:
    store, comparison = block.matrix.base, Comparison.of(block, _TABLE)
    name, guide = comparison.reference.name, comparison.guide
    if name.lower() not in _NAMES:
        block.warnings.append(
            f"The reference is {quoted(name)}. It is written as 'reference', as MAPLE requires."
        )
        name = "reference"
    plain = np.isin(guide, list(STANDARD[store.alphabet].encode()))
    if odd := int(np.count_nonzero(~plain)):
        block.warnings.append(
            f"The reference has a gap or an unknown in {counted(odd, 'column')}. alignview reads "
            "that back, but tree builders may not: for them, attach a reference that has none."
        )
    if "#" in store.present:
        block.warnings.append("'#' would start a comment, and is written as '?'.")
    if block.cropped:
        block.warnings.append("Positions count the exported columns, from 1.")
    # Other programs replace such a symbol in the reference, so no sample may inherit it.
    explicit = np.where(plain, guide, NOTHING).astype(np.uint8)
    headers = Headers(comparison.samples)
    return Output(
        _pieces(name, comparison, explicit, headers), lambda: _size(comparison, explicit, headers)
    )


def _size(comparison: Comparison, guide: Cells, headers: Headers) -> float | None:
    block, head = comparison.samples, len(">reference\n\n") + len(guide)
    if not len(block.box.rows):
        return head
    if sizing.too_wide(block, len(guide)):
        return None
    if (rows := sizing.readable_rows(block, cols := block.store_cols)) is None:
        return None
    cells = gather(block.matrix.base, block.matrix.store_rows(rows), cols)
    cells = np.frombuffer(cells.tobytes().translate(_TABLE), np.uint8).reshape(cells.shape)
    listed = departures(cells, guide)
    entries = _entries(listed, Span(0, len(guide)), _stretching(block))
    sizes = np.bincount(listed.lines, list(map(len, entries.tolist())), len(rows))
    return sizing.total(sizes + sizing.lengths(headers.of(rows)) + 2, len(block.box.rows), head)


def _stretching(block: Block) -> bytes:
    """The symbols of which a run is one entry."""
    return b"-" if block.matrix.base.alphabet == "protein" else b"-N"


def _pieces(name: str, comparison: Comparison, guide: Cells, headers: Headers) -> Iterator[bytes]:
    yield b">%b\n%b\n" % (name.encode(), comparison.guide.tobytes().lower())
    first = comparison.samples.box.rows.start
    stretching = _stretching(comparison.samples)
    for rows, cols, cells in comparison.pieces():
        listed = departures(cells, guide[cols.slice])
        lines = _entries(listed, cols, stretching)
        if cols.start == 0:
            texts = headers(Span(first + rows.start, first + rows.end))
            names = [b">%b\n" % text.replace("\n", " ").rstrip().encode() for text in texts]
            places = np.searchsorted(listed.lines, np.arange(len(rows)))
            lines = np.insert(lines, places, np.array(names, object))
        yield b"".join(lines.tolist())


def _entries(listed: Listed, cols: Span, stretching: bytes) -> Array:
    """The text of each run. Most recur, and are spelt once."""

    def spelt(start: int, size: int, symbol: int) -> bytes:
        letter, first = bytes([symbol]).lower(), cols.start + start + 1
        if symbol in stretching:
            return b"%b\t%d\t%d\n" % (letter, first, size)
        return b"".join(b"%b\t%d\n" % (letter, at) for at in range(first, first + size))

    _, starts, ends, symbols = listed
    keys = (starts * (len(cols) + 1) + ends) * 256 + symbols
    _, firsts, at = np.unique(keys, return_index=True, return_inverse=True)
    fields = (values[firsts].tolist() for values in (starts, ends - starts, symbols))
    return np.array(list(map(spelt, *fields)), object)[at]
