"""Imports uncompressed FASTA on a cluster: each worker reads its own range of bytes."""

import io
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from alignview.core.errors import AlignviewError
from alignview.core.records import Rows
from alignview.core.residues import Array, Cells
from alignview.core.spans import Box, Span
from alignview.formats import read_rows
from alignview.formats.reading import Reading
from alignview.runtime import cluster, progress
from alignview.runtime.files import read_range
from alignview.runtime.remote import Remote
from alignview.store.band import MEMORY_BYTES
from alignview.store.differencing import guide_of
from alignview.store.tiling import Block, Encoded, Tiling, band_height, encode_block
from alignview.store.writer import Writer

SURVEY_BYTES = 32 << 20


class UnsplittableError(Exception):
    """The file needs reading from end to end: it is packed, ragged, faulty or not FASTA."""


@dataclass(frozen=True, slots=True)
class _Band:
    row: int
    start: int
    end: int


def _read(path: Path | Remote, start: int, end: int) -> bytes:
    if isinstance(path, Remote):
        return path.fetch(start, end)
    return read_range(path, start, end - start)


def _record_starts(path: Path | Remote, span: Span) -> Array:
    before = min(1, span.start)
    data = np.frombuffer(
        b"\n" * (1 - before) + _read(path, span.start - before, span.end), np.uint8
    )
    marks = np.flatnonzero(data[1:] == ord(">"))
    return np.asarray(span.start + marks[data[marks] == ord("\n")])


def _rows(
    path: Path | Remote, model: Reading, band: _Band
) -> tuple[list[bytes], list[bytes]] | None:
    """A band's headers and rows, by the usual reader; None if it has anything to say."""
    reading = Reading(model.name, replace(model.options, strict=True), model.limits, model.scratch)
    try:
        read = read_rows(io.BytesIO(_read(path, band.start, band.end)), reading)
        batches = [batch for batch in read if isinstance(batch, Rows)]
    except AlignviewError:
        return None
    found = reading.findings
    if (
        found.format != "fasta"
        or found.warnings
        or found.tracks
        or any(b.continues for b in batches)
    ):
        return None
    return [h for b in batches for h in b.headers], [row for b in batches for row in b.residues]


def _encoded(
    path: Path | Remote, model: Reading, tiling: Tiling, guide: Cells, band: _Band
) -> tuple[list[bytes], list[Encoded]] | None:
    if not (found := _rows(path, model, band)):
        return None
    cells = _cells(found[1])
    if cells.shape[1] != len(guide):
        return None
    rows, strips = (
        Span(band.row, band.row + len(cells)),
        Span(0, len(guide)).pieces(tiling.block[1]),
    )
    blocks = (Block(tiling, Box(rows, cols), cells[:, cols.slice], guide) for cols in strips)
    return found[0], list(map(encode_block, blocks))


def _cells(rows: list[bytes]) -> Cells:
    return np.frombuffer(b"".join(rows), np.uint8).reshape(len(rows), -1)


def _bands(path: Path | Remote, size: int, height: int) -> Iterator[int]:
    """The first byte of each band."""
    spans, seen = list(Span(0, size).pieces(SURVEY_BYTES)), 0
    for span, starts in zip(
        spans, cluster.mapped(partial(_record_starts, path), spans), strict=True
    ):
        progress.report(0.1 * span.end / size)
        yield from starts[-seen % height :: height].tolist()
        seen += len(starts)


def fill(path: Path | Remote, size: int, reading: Reading, writer: Writer) -> None:
    path = path.resolve() if isinstance(path, Path) else path
    model = Reading(reading.name, reading.options, reading.limits, reading.scratch)
    first = _record_starts(path, Span(0, min(size, SURVEY_BYTES // 8)))[:2].tolist() if size else []
    sample = len(first) == 2 and first[0] == 0 and _rows(path, model, _Band(0, *first))
    width = len(sample[1][0]) if sample else 0
    height = band_height(width)
    if not width or width * height > 2 * MEMORY_BYTES:
        raise UnsplittableError
    edges = [*_bands(path, size, height), size]
    if len(edges) < 4 or max(np.diff(edges)) > 4 * MEMORY_BYTES:
        raise UnsplittableError
    bands = [_Band(at * height, *edges[at : at + 2]) for at in range(len(edges) - 1)]
    if not (sample := _rows(path, model, bands[0])):
        raise UnsplittableError
    work = partial(_encoded, path, model, Tiling.of(height, width), guide_of(_cells(sample[1])))
    for band, result in zip(bands, cluster.mapped(work, bands), strict=True):
        if not result or writer.headers.count != band.row:
            raise UnsplittableError
        writer.headers.append(result[0])
        reading.limits.check("rows", writer.headers.count, f"{reading.name}: the file has", "rows")
        for block in result[1]:
            writer.take(block)
        progress.report(0.1 + 0.9 * band.end / size)
    reading.findings.format = "fasta"
