"""Reads any part of a store, in time and memory that depend on the part alone."""

import hashlib
import json
import math
from collections.abc import Iterator
from pathlib import Path

import h5py
import numpy as np

from alignview.errors import StoreError
from alignview.residues import STANDARD, Array, Cells, ColumnStats, column_stats, counted_symbols
from alignview.spans import Box, Span, blocks_in, power_of_two
from alignview.store import levels
from alignview.store.grid import HDF5_ERRORS, Grid, damaged
from alignview.store.levels import Level, factor
from alignview.store.ragged import Ragged

FORMAT_VERSION = 1
SIGNATURE = b"\x89HDF\r\n\x1a\n"
LARGEST_CHUNK = 4 << 20
PIECE_CELLS = 1 << 25


def is_hdf5(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(SIGNATURE)) == SIGNATURE


class Store:
    """An open store. It is safe to share between threads."""

    def __init__(self, path: Path, label: str | None = None) -> None:
        self.path = path
        self._label = label or path.name
        self._grids: dict[str, Grid] = {}
        try:
            self._file = h5py.File(path, "r", locking=False)
        except HDF5_ERRORS:
            raise damaged(self._label, "it is cut short or is not HDF5") from None
        try:
            self._check_version()
            self._load()
        except (*HDF5_ERRORS, AttributeError):
            self.close()
            raise damaged(self._label, "its contents cannot be listed") from None
        except StoreError:
            self.close()
            raise

    def _check_version(self) -> None:
        if "alignview_format" not in self._file.attrs:
            raise StoreError(
                f"{self._label}: this HDF5 file is not an alignview store. "
                "Open the alignment file itself instead."
            )
        version = int(self._file.attrs["alignview_format"])
        if version > FORMAT_VERSION:
            raise StoreError(
                f"{self._label}: this store has format version {version}, and this alignview "
                f"reads up to version {FORMAT_VERSION}. Upgrade alignview to open it."
            )

    def _load(self) -> None:
        dataset = self._dataset("about")
        if dataset.nbytes > LARGEST_CHUNK or dataset.chunks or dataset.dtype != np.uint8:
            raise damaged(self._label, "its description is malformed")
        about = json.loads(dataset[()].tobytes())
        self.name, self.format = str(about["name"]), str(about["format"])
        self.alphabet, self.present = str(about["alphabet"]), str(about["symbols"])
        self.revision = hashlib.sha256(ascii(about).encode()).hexdigest()[:16]
        self.warnings = [str(warning) for warning in about["warnings"]]
        self.track_names = [str(name) for name in about["tracks"]]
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
        has_insertions = self._file.get("insertions", getlink=True) is not None
        self.insertions = self._ragged("insertions") if has_insertions else None

    def close(self) -> None:
        self._file.close()

    def _dataset(self, path: str) -> h5py.Dataset:
        """A dataset, once it is certain that reading it touches no other file."""
        node = self._file
        for part in path.split("/"):
            link = node.get(part, getlink=True)
            if link is None:
                raise damaged(self._label, f"it has no '{path}'")
            if not isinstance(link, h5py.HardLink):
                raise self._points_outside(path)
            node = node[part]
        if node.is_virtual or node.external:
            raise self._points_outside(path)
        return node

    def _points_outside(self, path: str) -> StoreError:
        return StoreError(
            f"{self._label}: '{path}' in this store is a link or keeps its data in another file, "
            "which alignview never reads. Import the alignment again."
        )

    def _grid(self, path: str, shape: tuple[int, ...] | None = None) -> Grid:
        if path not in self._grids:
            try:
                dataset = self._dataset(path)
                sound = (
                    dataset.compression == "gzip"
                    and dataset.id.get_create_plist().get_nfilters() == 1
                    and dataset.dtype.kind in "uif"
                    and math.prod(dataset.chunks) * dataset.dtype.itemsize <= LARGEST_CHUNK
                    and shape in (None, dataset.shape)
                )
            except (*HDF5_ERRORS, AttributeError):
                sound = False
            if not sound:
                raise damaged(self._label, f"'{path}' is not laid out as it should be")
            self._grids[path] = Grid(dataset, self._label)
        return self._grids[path]

    def _ragged(self, path: str) -> Ragged:
        offsets = self._grid(f"{path}/offsets", (self.shape[0] + 1,))
        return Ragged(self._grid(f"{path}/bytes"), offsets, self._label)

    def header_texts(self, rows: Array) -> list[str]:
        return [text.decode(errors="replace") for text in self.headers.take(rows)]

    def insertion_texts(self, rows: Array) -> list[bytes]:
        return self.insertions.take(rows) if self.insertions else [b""] * len(rows)

    def in_row_order(self, box: Box | None = None) -> Iterator[tuple[Span, Span, Cells]]:
        """A box in pieces, in reading order. A piece is some whole rows, or part of one."""
        box = box or Box(Span(0, self.shape[0]), Span(0, self.shape[1]))
        height = min(4096, max(1, PIECE_CELLS // power_of_two(len(box.cols))))
        for rows in box.rows.pieces(height):
            for cols in box.cols.pieces(PIECE_CELLS) if height == 1 else [box.cols]:
                yield rows, cols, self.cells(rows, cols)

    def cells(self, rows: Span, cols: Span) -> Cells:
        return self.residues.read(rows, cols)

    def consensus(self, cols: Span) -> Cells:
        return self._consensus.read(cols)

    def stats(self, cols: Span, correction: bool = False) -> ColumnStats:
        counts = self._counts.read(cols)
        return column_stats(self.symbols, counts, self.shape[0], self.alphabet, correction)

    def tracks(self, cols: Span) -> dict[str, str]:
        if not self.track_names:
            return {}
        lines = self._grid("tracks", (len(self.track_names), self.shape[1])).read(cols)
        texts = (line.tobytes().decode("latin-1") for line in lines)
        return dict(zip(self.track_names, texts, strict=True))

    def overview(self, level: Level, rows: Span, cols: Span) -> Array:
        """Differing and missing cells in each block. The spans count the level's blocks."""
        i, j = level
        if i + j < levels.FIRST_STORED:
            cols = cols.scaled(factor(j), self.shape[1])
            cells = self.cells(rows.scaled(factor(i), self.shape[0]), cols)
            return levels.coarsen(self.classify(cells, self.consensus(cols)), (0, 0), level)
        source = level if levels.is_stored(level) else (i - 1, j) if i else (i, j - 1)
        size = [blocks_in(n, factor(steps)) for n, steps in zip(self.shape, source, strict=True)]
        counts = self._grid(f"overview/{source[0]}_{source[1]}", (2, *size)).read(
            rows.scaled(factor(i - source[0]), size[0]), cols.scaled(factor(j - source[1]), size[1])
        )
        return levels.coarsen(counts, source, level)

    def profile(self, steps: int, blocks: Span) -> Array:
        """The lines of `levels.profile_of`, for blocks of 4**steps columns."""
        if steps < levels.FIRST_STORED:
            stats = self.stats(blocks.scaled(factor(steps), self.shape[1]))
            return levels.coarsen_profile(levels.profile_of(stats), steps)
        shape = (4, blocks_in(self.shape[1], factor(steps)))
        return self._grid(f"profile/{steps}", shape).read(blocks)
