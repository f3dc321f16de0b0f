"""Reads any part of a store, in time and memory that depend on the part alone."""

import hashlib
import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from alignview.core.errors import ConflictError, StoreError
from alignview.core.residues import (
    STANDARD,
    Array,
    Cells,
    ColumnStats,
    column_stats,
    counted_symbols,
)
from alignview.core.spans import Box, Span, blocks_in, power_of_two
from alignview.runtime import progress
from alignview.runtime.folders import default_data_dir
from alignview.runtime.memory import kept
from alignview.runtime.remote import Remote
from alignview.store import levels, site_lists
from alignview.store.containers import Container, Ranged, open_local
from alignview.store.differences import BAND, GROUP, Differences
from alignview.store.grid import HDF5_ERRORS, Grid, damaged, refuse_if_system_fault
from alignview.store.levels import Level, factor
from alignview.store.ragged import Ragged
from alignview.store.sidecar import Sidecar
from alignview.store.site_lists import SiteLists

FORMAT_VERSION = 2
SIGNATURE = b"\x89HDF\r\n\x1a\n"
#: The store of an import's first rows, in its scratch folder.
PREVIEW = "preview.h5"
LARGEST_CHUNK = 4 << 20
_MALFORMED = (*HDF5_ERRORS, AttributeError, ZeroDivisionError)
PIECE_CELLS = 1 << 25
BAND_CELLS = 1 << 22
#: Columns are counted in strips of 4 to this power.
STRIP_STEPS = 9


class Matrix(ABC):
    """What a store and a view of it have in common. Everything that reads takes either."""

    shape: tuple[int, int]
    tile_shape: tuple[int, int]
    #: Differs whenever a tile might.
    revision: str

    @property
    @abstractmethod
    def base(self) -> "Store":
        """The store that the cells come from."""

    @abstractmethod
    def cells(self, rows: Span, cols: Span) -> Cells: ...

    @abstractmethod
    def counts(self, cols: Span) -> Array:
        """One line for each of the store's symbols."""

    def profile(self, steps: int, blocks: Span) -> Array:
        """The lines of `levels.profile_of`, for blocks of 4**steps columns."""
        first, parts = min(steps, STRIP_STEPS), []
        cols = blocks.scaled(factor(steps), self.shape[1])
        for strip in cols.pieces(factor(STRIP_STEPS)):
            shares = ((at - cols.start) / len(cols) for at in (strip.start, strip.end))
            with progress.part(*shares):
                parts.append(levels.coarsen_profile(levels.profile_of(self.stats(strip)), first))
                progress.report(1)
        return levels.coarsen_profile(np.concatenate(parts, axis=1), steps - first)

    def packed_tile(self, down: int, across: int) -> bytes | None:
        """A tile of cells as a zlib stream, if it is stored so."""
        return None

    def store_rows(self, rows: Array) -> Array:
        return rows

    def ascending_rows(self) -> Array:
        """All its rows, in the store's order."""
        return np.arange(self.shape[0], dtype=np.uint32)

    def store_cols(self, cols: Array) -> Array:
        return cols

    def own_cols(self, store_cols: Array) -> Array:
        """For each of the store's columns, the first of these that is not before it."""
        return store_cols

    def own_rows(self, store_rows: Array) -> Array:
        """Where the store's rows are here, or -1."""
        return store_rows

    def sequential(self) -> "Matrix":
        """The same cells, from something that is quick to read from top to bottom."""
        return self

    def stats(self, cols: Span, correction: bool = False) -> ColumnStats:
        base = self.base
        return column_stats(
            base.symbols, self.counts(cols), self.shape[0], base.alphabet, correction
        )

    def consensus(self, cols: Span) -> Cells:
        return np.frombuffer(self.stats(cols).consensus.encode(), np.uint8)

    def header_texts(self, rows: Array) -> list[str]:
        texts = self.base.headers.take(self.store_rows(rows))
        return [text.decode(errors="replace") for text in texts]

    def insertion_texts(self, rows: Array) -> list[bytes]:
        insertions = self.base.insertions
        return insertions.take(self.store_rows(rows)) if insertions else [b""] * len(rows)

    def tracks(self, cols: Span) -> dict[str, str]:
        names = self.base.track_names
        if not names or not len(cols):
            return dict.fromkeys(names, "")
        wanted = self.store_cols(cols.indices)
        lines = self.base.track_lines(Span(int(wanted[0]), int(wanted[-1]) + 1))
        texts = (line[wanted - wanted[0]].tobytes().decode("latin-1") for line in lines)
        return dict(zip(names, texts, strict=True))

    @property
    def size(self) -> int:
        return self.shape[0] * self.shape[1]

    @property
    def everything(self) -> Box:
        return Box(Span(0, self.shape[0]), Span(0, self.shape[1]))

    def in_row_order(self, box: Box | None = None) -> Iterator[tuple[Span, Span, Cells]]:
        """A box in pieces, in reading order. A piece is some whole rows, or part of one."""
        box = box or self.everything
        source = self.sequential() if len(box.rows) > 1024 else self
        for piece in self.reading_order(box):
            progress.report((piece.rows.start - box.rows.start) / len(box.rows))
            yield piece.rows, piece.cols, source.cells(piece.rows, piece.cols)

    @staticmethod
    def reading_order(box: Box) -> Iterator[Box]:
        width = power_of_two(len(box.cols))
        height = min(max(256, BAND_CELLS // max(width, 256)), max(1, PIECE_CELLS // width))
        for rows in box.rows.pieces(height):
            for cols in box.cols.pieces(PIECE_CELLS) if width > PIECE_CELLS else [box.cols]:
                yield Box(rows, cols)


class Store(Matrix):
    """An open store. It is safe to share between threads."""

    def __init__(
        self,
        path: Path | Remote,
        label: str | None = None,
        data_dir: Path | None = None,
        home: Path | None = None,
    ) -> None:
        """`home` is where a draft will lie, so that its attachments go there from the start."""
        self.path, self._data_dir = path, data_dir
        self._home = home or (path if isinstance(path, Path) else None)
        self._label = label or path.name
        self._grids: dict[str, Grid] = {}
        self._differences: Differences | None = None
        self._container: Container = (
            open_local(path, self._label)
            if isinstance(path, Path)
            else Ranged(path.read_range, path.size, self._label)
        )
        try:
            self._load()
        except _MALFORMED as error:
            self.close()
            refuse_if_system_fault(error, self._label)
            raise damaged(self._label, "its contents cannot be listed") from None
        except StoreError:
            self.close()
            raise

    def _load(self) -> None:
        version = self._container.version()
        if version > FORMAT_VERSION:
            raise StoreError(
                f"{self._label}: this store has format version {version}, and this alignview "
                f"reads up to version {FORMAT_VERSION}. Upgrade alignview to open it."
            )
        about = self._container.about()
        self.name, self.format = str(about["name"]), str(about["format"])
        self.alphabet, self.present = str(about["alphabet"]), str(about["symbols"])
        self.revision = hashlib.sha256(ascii(about["serial"]).encode()).hexdigest()[:16]
        self.warnings = [str(warning) for warning in about["warnings"]]
        self.track_names = [str(name) for name in about["tracks"]]
        self.partitions = {
            str(name): [(int(start), int(end), int(step)) for start, end, step in ranges]
            for name, ranges in about.get("partitions", {}).items()
        }
        self.chains = [(int(length), int(copies)) for length, copies in about.get("chains", [])]
        self._least_row_steps = int(about.get("least_row_steps", 0))
        self._shelf_rows = int(about.get("shelf_rows", 0))
        self.residues = self._grid("residues")
        rows, columns = self.residues.shape
        if self.alphabet not in STANDARD or self.residues.dtype != np.uint8 or not rows * columns:
            raise damaged(self._label, "its description is malformed")
        self.shape = (rows, columns)
        self.tile_shape = (self.residues.chunks[0], self.residues.chunks[1])
        self.symbols = counted_symbols(self.present, self.alphabet)
        self.classify = levels.Classifier(self.present, self.alphabet)
        self._counts = self._grid("columns/counts", (len(self.symbols), columns))
        self._consensus = self._grid("columns/consensus", (columns,))
        self.headers = self._ragged("headers")
        self.insertions = self._ragged("insertions") if self._container.has("insertions") else None
        self.row_markup = self._ragged("row_markup") if self._container.has("row_markup") else None
        #: Whether it is of a Stockholm file, and has kept all of its annotation lines.
        self.has_markup = self._container.has("file_markup")

    @property
    def base(self) -> "Store":
        return self

    @property
    def original(self) -> "Store":
        """Without edits."""
        return self

    @cached_property
    def sidecar(self) -> Sidecar:
        return self.sidecar_of(self.revision)

    def sidecar_of(self, revision: str) -> Sidecar:
        """That of any store that has lain in this one's place."""
        return Sidecar(self._home, revision, (self._data_dir or default_data_dir()) / "derived")

    @property
    def differences(self) -> Differences | None:
        """Its own; or else those in its cache, once `upgrade` has made them."""
        if self._differences is None and self._container.has(GROUP):
            fault = partial(damaged, self._label)
            try:
                self._differences = Differences(self._container, self.shape, fault)
            except _MALFORMED as error:
                refuse_if_system_fault(error, self._label)
                raise fault("its differences are not laid out as they should be") from None
        elif self._differences is None and (path := self.sidecar.cache.path(GROUP)).exists():
            with suppress(StoreError, *_MALFORMED):
                cached = open_local(path, path.name)
                self._differences = Differences(cached, self.shape, self._drop_differences)
                self.sidecar.cache.note_use(GROUP)
        return self._differences

    @cached_property
    def site_lists(self) -> SiteLists | None:
        if not 0 < self._shelf_rows <= site_lists.TALLEST or not self.differences:
            return None
        count = site_lists.texts_in(self.shape, self._shelf_rows)
        return SiteLists(self._ragged(site_lists.GROUP, count), self.differences, self._shelf_rows)

    @property
    def has_runs(self) -> bool:
        """Whether nearly all its bands do, so that rows are as quick in one order as in another."""
        return self.differences is not None and self.differences.diverse_share <= 1 / 64

    def _drop_differences(self, cause: str) -> StoreError:
        self._differences = None
        with suppress(OSError):
            self.sidecar.cache.path(GROUP).unlink()
        return StoreError(f"{self._label}: its cache was damaged ({cause}). Try again.")

    @cached_property
    def file_bytes(self) -> int:
        return self.path.stat().st_size if isinstance(self.path, Path) else self.path.size

    def __reduce__(self) -> tuple[Any, ...]:
        """A cluster's workers open the store themselves."""
        path = self.path.absolute() if isinstance(self.path, Path) else self.path
        return _reopened, (path, self.revision, self._data_dir)

    def close(self) -> None:
        self._container.close()

    def _grid(self, path: str, shape: tuple[int, ...] | None = None) -> Grid:
        if path not in self._grids:
            try:
                grid = self._container.grid(path)
                size = math.prod(grid.chunks) * grid.dtype.itemsize
                sound = grid.dtype.kind in "uif" and 0 < size <= LARGEST_CHUNK
            except _MALFORMED as error:
                refuse_if_system_fault(error, self._label)
                sound = False
            if not sound or shape not in (None, grid.shape):
                raise damaged(self._label, f"'{path}' is not laid out as it should be")
            self._grids[path] = grid
        return self._grids[path]

    def _ragged(self, path: str, count: int | None = None) -> Ragged:
        offsets = self._grid(f"{path}/offsets", ((count or self.shape[0]) + 1,))
        return Ragged(self._grid(f"{path}/bytes"), offsets, self._label)

    def cells(self, rows: Span, cols: Span) -> Cells:
        return self.residues.read(rows, cols)

    def gathered(self, rows: Array, cols: Array) -> Cells | None:
        """Any of its cells, if it has no tiles that they could be taken from."""
        return None

    def row(self, row: int, cols: Span) -> Cells:
        """Part of one row. A scan asks for the same parts in every band, so they are kept."""
        return (_row if len(cols) > 1 << 16 else _kept_row)(self, row, cols)

    def packed_tile(self, down: int, across: int) -> bytes | None:
        return self.residues.raw((down, across))

    def consensus(self, cols: Span) -> Cells:
        return self._consensus.read(cols)

    def counts(self, cols: Span) -> Array:
        return self._counts.read(cols)

    def file_markup(self) -> Iterator[bytes]:
        """Stockholm's #=GF lines in pieces. Each line follows a line feed."""
        if self.has_markup:
            text = self._grid("file_markup")
            yield from (text.read(at).tobytes() for at in Span(0, text.shape[0]).pieces(1 << 20))

    def track_lines(self, cols: Span) -> Cells:
        return self._grid("tracks", (len(self.track_names), self.shape[1])).read(cols)

    def stored_overview(self, level: Level, rows: Span, cols: Span) -> Array | None:
        """Against the consensus, if a level near enough is stored. The spans count its blocks."""
        (i, j), least = level, self._least_row_steps
        near = [level, (i - 1, j), (i, j - 1)]
        source = next((each for each in near if levels.is_stored(each, least)), None)
        if source is None:
            return None
        size = [blocks_in(n, factor(steps)) for n, steps in zip(self.shape, source, strict=True)]
        counts = self._grid(f"overview/{source[0]}_{source[1]}", (2, *size)).read(
            rows.scaled(factor(i - source[0]), size[0]), cols.scaled(factor(j - source[1]), size[1])
        )
        return levels.coarsen(counts, source, level)

    def profile(self, steps: int, blocks: Span) -> Array:
        if steps < levels.FIRST_STORED:
            return super().profile(steps, blocks)
        shape = (4, blocks_in(self.shape[1], factor(steps)))
        return self._grid(f"profile/{steps}", shape).read(blocks)


@kept(8)
def _reopened(path: Path | Remote, revision: str, data_dir: Path | None) -> Store:
    store = Store(path, data_dir=data_dir)
    if store.revision != revision:
        raise ConflictError(f"{path.name}: this store was replaced meanwhile. Open it again.")
    return store


def _row(store: Store, row: int, cols: Span) -> Cells:
    # Across many tiles, one row's runs are far less to read.
    differences = store.differences if len(cols) > 4 * store.tile_shape[1] else None
    if differences and not differences.diverse[row // BAND]:
        return differences.read(np.array([row])).in_columns(cols).cells().reshape(-1)
    return store.cells(Span(row, row + 1), cols).reshape(-1)


_kept_row = kept(512)(_row)
