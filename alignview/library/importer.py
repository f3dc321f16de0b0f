"""One import: from a stream of bytes to a finished store, with progress and a preview."""

import io
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np

from alignview.attachments.carrying import copy_over
from alignview.core.options import ReadOptions
from alignview.core.records import Findings, Rows, RunRows
from alignview.core.spans import Span
from alignview.formats import read_rows
from alignview.formats.reading import Reading
from alignview.library import split_import
from alignview.runtime import cluster, progress
from alignview.runtime.limits import Limits
from alignview.runtime.remote import Remote
from alignview.store.reader import PREVIEW, SIGNATURE, Store
from alignview.store.writer import Writer, write_store

PREVIEW_CELLS = 8_000_000
PREVIEW_COLUMNS = 250_000
PREVIEW_ROWS = 10_000
PREVIEW_SECONDS = 0.4
REPORT_SECONDS = 0.1
#: The share of an import's time that the first pass takes, roughly.
READING_SHARE = 0.85


@dataclass(slots=True)
class Progress:
    #: From 0 to 1. It stays 0 while a stream of unknown size is read.
    share: float = 0
    rows: int = 0
    columns: int = 0
    #: Whether the first rows can be viewed.
    previewed: bool = False


#: Hears of progress. It cancels the import by raising.
Listener = Callable[[Progress], None]


@dataclass(slots=True)
class Source:
    """An alignment file's bytes, or a store to be written again with other options."""

    name: str
    content: IO[bytes] | Store
    size: int | None = None
    #: Where the bytes are, if others could read them too.
    path: Path | Remote | None = None


@contextmanager
def source_at(path: Path | Remote) -> Iterator[Source]:
    if is_store(path):
        store = Store(path)
        yield Source(store.name, store)
        return
    with path.open("rb") as file:
        yield Source(
            path.name, file, path.size if isinstance(path, Remote) else path.stat().st_size, path
        )


class _Counted(io.RawIOBase):
    def __init__(self, stream: IO[bytes], on_read: Callable[[int], None]) -> None:
        self._stream, self._on_read = stream, on_read

    def read(self, size: int = -1) -> bytes:
        data = self._stream.read(size)
        self._on_read(len(data))
        return data

    def seekable(self) -> bool:
        return self._stream.seekable()

    def seek(self, offset: int, whence: int = 0) -> int:
        return self._stream.seek(offset, whence)

    def tell(self) -> int:
        return self._stream.tell()


class Import:
    def __init__(
        self, source: Source, options: ReadOptions, limits: Limits, scratch: Path, listen: Listener
    ) -> None:
        self._source, self._listen = source, listen
        self._reading = Reading(source.name, options, limits, scratch, pulse=self._report)
        self._progress = Progress()
        self._bytes = 0
        self._started = self._reported = time.monotonic()

    def run(self, preview: bool = False) -> Path:
        """Write the store in the scratch folder, and say where."""
        reading, content = self._reading, self._source.content
        reading.glimpse = self._write_preview if preview else None
        path, size = self._source.path, self._source.size or 0
        if path and not isinstance(content, Store) and split_import.suits(path, size):
            cluster.check()
            with suppress(split_import.UnsplittableError):
                return self._write(partial(self._fill_by_ranges, path, size, content))
            self._progress.rows = 0
            if content.seekable():
                content.seek(0)
        if isinstance(content, Store):
            self._take_findings(content)
            batches: Any = self._stored_rows(content)
        else:
            stream: Any = _Counted(content, self._count_bytes)
            batches = read_rows(stream, reading)
        with closing(batches):
            return self._write(lambda writer: writer.take_rows(self._watched(batches)))

    def _fill_by_ranges(
        self, path: Path | Remote, size: int, stream: IO[bytes], writer: Writer
    ) -> None:
        def watcher(share: float) -> None:
            self._progress.rows = writer.headers.count
            self._advance(READING_SHARE * share)

        with progress.watched(watcher):
            split_import.fill(path, size, stream, self._reading, writer)

    def _write(self, fill: Callable[[Writer], None]) -> Path:
        reading = self._reading
        write_store(
            reading.scratch / "store.h5",
            reading.name,
            fill,
            reading.findings,
            reading.options.alphabet,
            lambda share: self._advance(READING_SHARE + (1 - READING_SHARE) * share),
        )
        return reading.scratch / "store.h5"

    def _count_bytes(self, count: int) -> None:
        self._bytes += count
        size = self._source.size
        self._advance(READING_SHARE * min(1, self._bytes / size) if size else 0)

    def _advance(self, share: float) -> None:
        self._progress.share = share
        self._report()

    def _report(self) -> None:
        if time.monotonic() - self._reported > REPORT_SECONDS:
            self._listen(self._progress)
            self._reported = time.monotonic()

    def _watched(self, batches: Iterator[Rows | RunRows]) -> Iterator[Rows | RunRows]:
        first, cells, done = Rows([], []), 0, self._progress
        for batch in batches:
            if self._reading.glimpse and first.headers:
                late = time.monotonic() - self._started > PREVIEW_SECONDS
                # Enough rows to fill a screen or two, unless they are very wide.
                most = PREVIEW_CELLS // (4 if len(first.headers) > 64 else 1)
                if late or cells > most or len(first.headers) > PREVIEW_ROWS:
                    self._write_preview(first)
            if self._reading.glimpse:
                shown = _first_of(batch) if isinstance(batch, RunRows) else batch
                first.headers += shown.headers[shown.continues :]
                first.residues += shown.residues[shown.continues :]
                cells += sum(map(len, shown.residues))
                if len(shown.headers) < len(batch.headers):
                    self._write_preview(first)
            if isinstance(batch, RunRows):
                done.rows, done.columns = done.rows + len(batch.headers), batch.runs.width
            else:
                done.rows += len(batch.headers) - batch.continues
                done.columns = max(done.columns, *map(len, batch.residues))
            self._report()
            yield batch

    def _write_preview(self, first: Rows) -> None:
        """A small store of the first rows, for the page to show until the import ends."""
        reading = self._reading
        width = min(PREVIEW_COLUMNS, max(map(len, first.residues)))
        if not reading.glimpse or not width:
            return
        reading.glimpse = None
        height = min(PREVIEW_ROWS, 2 * PREVIEW_CELLS // width)
        rows = Rows(first.headers[:height], [row[:width] for row in first.residues[:height]])
        draft = reading.scratch / "draft" / PREVIEW
        draft.parent.mkdir()
        write_store(
            draft,
            reading.name,
            lambda writer: writer.take_rows([rows]),
            Findings(),
            reading.options.alphabet,
        )
        draft.replace(reading.scratch / PREVIEW)
        self._progress.previewed = True
        self._listen(self._progress)

    def _take_findings(self, store: Store) -> None:
        findings = self._reading.findings
        findings.format, findings.partitions = store.format, store.partitions
        findings.chains = store.chains
        if store.has_markup:
            findings.file_markup = self._reading.scratch / "markup"
            with findings.file_markup.open("wb") as file:
                file.writelines(store.file_markup())
        alphabet = self._reading.options.alphabet or store.alphabet
        self._reading.options = replace(self._reading.options, alphabet=alphabet)
        findings.warnings = [text for text in store.warnings if "--alphabet" not in text]
        tracks = store.tracks(Span(0, store.shape[1]))
        findings.tracks = {name: text.encode("latin-1") for name, text in tracks.items()}

    def _stored_rows(self, store: Store) -> Iterator[Rows]:
        for band, cols, cells in store.in_row_order():
            self._advance(READING_SHARE * band.start / store.shape[0])
            inserted = store.insertions.read(band) if store.insertions else None
            markup = store.row_markup.read(band) if store.row_markup else None
            rows = list(map(np.ndarray.tobytes, cells))
            yield Rows(store.headers.read(band), rows, cols.start > 0, inserted, markup)


def keep_attachments(source: Source, draft: Path, home: Path) -> None:
    """An edited alignment's go with it into its own store, which will lie at `home`."""
    if isinstance(old := source.content, Store) and old is not old.original:
        with closing(Store(draft, home=home)) as new:
            copy_over(old, new)


def _first_of(batch: RunRows) -> Rows:
    """As many rows as a preview needs."""
    cols = Span(0, min(PREVIEW_COLUMNS, batch.runs.width))
    rows = Span(0, min(len(batch.headers), PREVIEW_CELLS // len(cols)))
    cells = batch.runs.take(rows).in_columns(cols).cells()
    return Rows(batch.headers[rows.slice], list(map(np.ndarray.tobytes, cells)))


def is_store(path: Path | Remote) -> bool:
    """A pipe is never a store, and must not lose its first bytes to the question."""
    if isinstance(path, Remote):
        return path.head.startswith(SIGNATURE)
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(SIGNATURE)) == SIGNATURE
