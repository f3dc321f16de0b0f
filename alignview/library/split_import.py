"""Imports uncompressed FASTA on a cluster or on processes: each reads its own range of bytes."""

import io
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, islice, pairwise, tee
from pathlib import Path
from typing import IO

import numpy as np

from alignview.core.errors import AlignviewError
from alignview.core.records import Rows
from alignview.core.residues import Array, Cells
from alignview.core.spans import Box, Span
from alignview.formats import read_rows
from alignview.formats.archives import BLOCK
from alignview.formats.reading import Reading
from alignview.runtime import cluster, progress
from alignview.runtime.files import read_range
from alignview.runtime.remote import Remote
from alignview.store.band import MEMORY_BYTES
from alignview.store.differencing import guide_of
from alignview.store.tiling import Block, Encoded, Tiling, band_height, encode_block
from alignview.store.writer import Writer

SURVEY_BYTES = 32 << 20
#: On this machine: the least file that repays processes, and the largest band that each may hold.
LEAST_BYTES, LOCAL_BAND_CELLS = 1 << 28, 1 << 24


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


def suits(path: Path | Remote, size: int) -> bool:
    local = cluster.has_processes() and isinstance(path, Path) and size >= LEAST_BYTES
    return bool(size) and (local or bool(cluster.address()))


def _marks(data: bytes) -> Iterator[int]:
    at = -1
    while (at := data.find(b">", at + 1)) >= 0:
        yield at


def _starts_in(data: bytes, offset: int, at_line_start: bool) -> Array:
    cells = np.frombuffer(data, np.uint8)
    # While records are long, jumping to each is quicker than comparing every byte.
    few = list(islice(_marks(data), len(data) // 2000 + 1))
    many = len(few) > len(data) // 2000
    marks = np.flatnonzero(cells == ord(">")) if many else np.array(few, np.int64)
    return np.asarray(offset + marks[np.where(marks, cells[marks - 1] == ord("\n"), at_line_start)])


def _record_starts(path: Path | Remote, span: Span) -> Array:
    start = max(0, span.start - 1)
    return _starts_in(_read(path, start, span.end), start, not span.start)


def _surveyed(path: Path | Remote, size: int, stream: IO[bytes]) -> Iterator[Array]:
    """Where records start. Here they are found just ahead of the work, so the disk is read once."""
    if cluster.address():
        spans = list(Span(0, size).pieces(SURVEY_BYTES))
        for done, starts in enumerate(cluster.mapped(partial(_record_starts, path), spans)):
            progress.report(0.1 * done / len(spans))
            yield starts
        return
    offset, at_line_start = 0, True
    while data := stream.read(min(BLOCK, size - offset)):
        yield _starts_in(data, offset, at_line_start)
        offset, at_line_start = offset + len(data), data.endswith(b"\n")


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


def _edges(surveyed: Iterable[Array], height: int) -> Iterator[int]:
    """The first byte of each band."""
    seen = 0
    for starts in surveyed:
        yield from starts[-seen % height :: height].tolist()
        seen += len(starts)


def _bands(edges: Iterable[int], height: int, largest: int) -> Iterator[_Band]:
    for at, (start, end) in enumerate(pairwise(edges)):
        if end - start > largest:
            raise UnsplittableError
        yield _Band(at * height, start, end)


def fill(
    path: Path | Remote, size: int, stream: IO[bytes], reading: Reading, writer: Writer
) -> None:
    """`stream` has the same bytes. It may be left anywhere, if the file is local."""
    path = path.resolve() if isinstance(path, Path) else path
    model = Reading(reading.name, reading.options, reading.limits, reading.scratch)
    first = _record_starts(path, Span(0, min(size, SURVEY_BYTES // 8))).tolist()
    if len(first) < 2 or first[0] or not (sample := _rows(path, model, _Band(0, 0, first[-1]))):
        raise UnsplittableError
    width = len(sample[1][0])
    height, most = band_height(width), 2 * MEMORY_BYTES if cluster.address() else LOCAL_BAND_CELLS
    if not width or width * height > min(most, size // 3):
        raise UnsplittableError
    work = partial(_encoded, path, model, Tiling.of(height, width), guide_of(_cells(sample[1])))
    if reading.glimpse:
        reading.glimpse(Rows(*sample))
    edges = chain(_edges(_surveyed(path, size, stream), height), [size])
    bands, asked = tee(_bands(edges, height, 2 * most))
    results = (
        cluster.mapped(work, list(asked)) if cluster.address() else cluster.locally(work, asked)
    )
    for band, result in zip(bands, results, strict=True):
        if not result or writer.headers.count != band.row:
            raise UnsplittableError
        writer.headers.append(result[0])
        reading.limits.check("rows", writer.headers.count, f"{reading.name}: the file has", "rows")
        for block in result[1]:
            writer.take(block)
        progress.report(0.1 + 0.9 * band.end / size)
    reading.findings.format = "fasta"
