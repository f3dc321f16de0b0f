"""Writes a block of an alignment as a file, piece by piece."""

from collections.abc import Iterator

import numpy as np

from alignview.options import check_choice
from alignview.spans import Box
from alignview.store.reader import Store

FORMATS = ("fasta",)


def stream(store: Store, box: Box, format: str) -> Iterator[bytes]:
    check_choice("export format", format, FORMATS)
    return _fasta(store, box)


def _fasta(store: Store, box: Box) -> Iterator[bytes]:
    for rows, cols, cells in store.in_row_order(box):
        end = b"\n" if cols.end == box.cols.end else b""
        if cols.start > box.cols.start:
            yield cells.tobytes() + end
            continue
        headers = store.header_texts(np.arange(rows.start, rows.end))
        yield b"".join(
            b">%b\n%b%b" % (header.replace("\n", " ").rstrip().encode(), row.tobytes(), end)
            for header, row in zip(headers, cells, strict=True)
        )
