"""The names and headers of a store's rows, a block at a time."""

from collections.abc import Iterator

import numpy as np

from alignview.attachments.texts import PADDING, Texts
from alignview.core.residues import Array
from alignview.core.spans import Span
from alignview.runtime import progress
from alignview.store.reader import Store

ROWS_AT_ONCE = 1 << 15


def _valid(headers: Texts) -> Texts:
    """With a replacement character for whatever is not UTF-8."""
    data = headers.data
    if data.isascii() or (
        data.decode(errors="replace").encode() == data
        and not (headers.array[headers.starts] >> 6 == 2).any()
    ):
        return headers
    return Texts.of(header.decode(errors="replace") for header in headers.encoded())


def header_blocks(store: Store, rows: Array | None = None) -> Iterator[Texts]:
    count = store.shape[0] if rows is None else len(rows)
    for piece in Span(0, count).pieces(ROWS_AT_ONCE):
        if rows is None:
            data, offsets = store.headers.joined(piece)
        else:
            found = store.headers.take(rows[piece.slice])
            data, offsets = b"".join(found), np.cumsum([0, *map(len, found)])
        yield _valid(Texts(data + PADDING, offsets[:-1], offsets[1:]))
        progress.report(piece.end / count)


def names_in(headers: Texts) -> Texts:
    """As `core.records.name_in` has them."""
    data, ends = headers.array, headers.ends
    if b" " in headers.data or b"\t" in headers.data:
        ends = headers.first_of((data == ord(" ")) | (data == ord("\t")))
    if b"\n" in headers.data:
        marked = headers.first_of(data == ord("\n"))
        ends = np.where(marked < headers.ends, marked, ends)
    return Texts(headers.data, headers.starts, ends)


def wholes_in(headers: Texts) -> Texts:
    """Each on one line, with no blanks at its end."""
    wholes = Texts(headers.data.replace(b"\n", b" "), headers.starts, headers.ends)
    data = wholes.array
    blank = (data == ord(" ")) | (data - ord("\t") < 5)
    return wholes.trimmed(blank, left=False) if blank.any() else wholes
