"""Streams rows into a new store, in bounded memory."""

import json
import secrets
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from alignview.core.errors import AlignviewError, counted
from alignview.core.records import Findings, Rows, RunRows
from alignview.core.residues import GAP, detect_alphabet
from alignview.core.runs import Runs
from alignview.core.spans import blocks_in
from alignview.runtime import cluster, progress
from alignview.runtime.parallel import in_parallel
from alignview.store import directory, second_pass, site_lists
from alignview.store.containers import Local
from alignview.store.counting import Tally, add_tally
from alignview.store.differences import Differences
from alignview.store.differencing import DifferencesWriter
from alignview.store.disk import ForgivingFile
from alignview.store.grid import HDF5_ERRORS, Grid, damaged
from alignview.store.levels import Classifier
from alignview.store.ragged import RaggedWriter, write_text
from alignview.store.reader import FORMAT_VERSION
from alignview.store.tiling import (
    STRIP,
    Block,
    Encoded,
    blocks_of_cells,
    blocks_of_runs,
    encode_block,
)

#: Counts of columns past this are not kept in memory, but taken again in the second pass.
TALLIED_COLUMNS = 4 * STRIP
BLOCKS_ON_THREADS = 16


def _painted(blocks: Iterator[Block]) -> Iterator[Encoded]:
    """Runs are small enough to send to other processes, once there are enough to repay those."""
    yield from in_parallel(encode_block, islice(blocks, BLOCKS_ON_THREADS))
    for block in blocks:
        yield from cluster.locally(encode_block, chain([block], blocks))


class Writer:
    """The first pass: takes in headers, and blocks. Those with runs come in reading order."""

    def __init__(self, file: h5py.File, disk: ForgivingFile, scratch: Path) -> None:
        self._file, self._disk, self._scratch = file, disk, scratch
        self._residues: Grid | None = None
        #: The texts that only some files have for their rows, by dataset.
        self._optional: dict[str, RaggedWriter] = {}
        #: How far to the right each band of tiles has been written.
        self._widths: dict[int, int] = {}
        self.headers = RaggedWriter(file, "headers")
        self.differences = DifferencesWriter(scratch)
        self.totals: Counter[str] = Counter()
        self.tallies: dict[int, Tally] = {}

    def take_rows(self, batches: Iterable[Rows | RunRows]) -> None:
        """A file's batches are all of one kind."""
        batches = iter(batches)
        first = next(batches, Rows([], []))
        alike: Iterator[Any] = chain([first], batches)
        if isinstance(first, RunRows):
            results = _painted(blocks_of_runs(map(self._runs_of, alike)))
        else:
            blocks = blocks_of_cells(self._without_headers(alike), self._scratch)
            results = in_parallel(encode_block, blocks)
        for encoded in results:
            self.take(encoded)

    def _runs_of(self, batch: RunRows) -> Runs:
        self.headers.append(batch.headers)
        return batch.runs

    def _without_headers(self, batches: Iterable[Rows]) -> Iterator[tuple[list[bytes], bool]]:
        for batch in batches:
            for path, texts in [("insertions", batch.insertions), ("row_markup", batch.markup)]:
                if texts and any(texts):
                    if path not in self._optional:
                        self._optional[path] = RaggedWriter(self._file, path)
                    self._optional[path].skip_to(self.headers.count)
                    self._optional[path].append(texts[batch.continues :])
            self.headers.append(batch.headers[batch.continues :])
            yield batch.residues, batch.continues

    def take(self, block: Encoded) -> None:
        if not self._residues:
            self._residues = Grid.create(
                self._file, "residues", (0, 0), block.tiling.tile, "u1", GAP
            )
        rows, cols = block.box.rows, block.box.cols
        self._residues.grow(rows.end, cols.end)
        self._residues.put(block.chunks)
        self._disk.check()
        for down in rows.blocks(block.tiling.tile[0]):
            self._widths[down] = max(cols.end, self._widths.get(down, 0))
        self.differences.add(block.box, block.runs)
        self.totals.update({chr(byte): int(line.sum()) for byte, line in block.counts.items()})
        strip, start = divmod(cols.start, STRIP)
        if cols.start < TALLIED_COLUMNS:
            add_tally(self.tallies.setdefault(strip, {}), block.counts, start, STRIP)

    def finish(self, name: str) -> Grid:
        residues, rows = self._residues, self.headers.count
        if not residues:
            found = f"{counted(rows, 'name')} but no residues" if rows else "no rows"
            raise AlignviewError(f"{name}: the file holds {found}. Check that it was saved whole.")
        for texts in [self.headers, *self._optional.values()]:
            texts.skip_to(rows)
            texts.append([], last=True)
        # Bands of short rows are padded with tiles of gaps.
        residues.grow(rows, 0)
        height, width = residues.chunks
        [(_, blank)] = residues.encode((0, 0), np.full(residues.chunks, GAP, np.uint8))
        for down in range(blocks_in(rows, height)):
            lacking = range(
                blocks_in(self._widths.get(down, 0), width), blocks_in(residues.shape[1], width)
            )
            residues.put([((down, across), blank) for across in lacking])
            self._disk.check()
        return residues

    def finish_differences(self, name: str, residues: Grid) -> tuple[Differences | None, int]:
        """With the row steps at which the stored overview levels start."""
        rows, columns = residues.shape
        if not self.differences.write(self._file, residues.shape):
            return None, 0
        found = Differences(Local(self._file, name), (rows, columns), partial(damaged, name))
        whole = not found.diverse.any()
        return found, second_pass.least_row_steps(self.differences.heaviest) if whole else 0


def write_store(
    path: Path,
    name: str,
    fill: Callable[[Writer], None],
    findings: Findings,
    alphabet: str | None,
    summarising: progress.Watcher = lambda _: None,
) -> None:
    """Write a store, with scratch files beside it. `summarising` hears of the second pass."""
    with ForgivingFile(path) as disk:
        file = h5py.File(disk, "w", libver=("v110", "v110"))
        writer = Writer(file, disk, path.parent)

        def advance(share: float) -> None:
            disk.check()
            summarising(share)

        try:
            fill(writer)
            residues = writer.finish(name)
            alphabet = alphabet or _alphabet(writer.totals, findings)
            present = "".join(sorted(writer.totals))
            split = 0.5 if residues.shape[1] > TALLIED_COLUMNS else 0.1
            with progress.watched(advance):
                with progress.part(0, 0.05):
                    differences, least = writer.finish_differences(name, residues)
                with progress.part(0.05, split):
                    consensus = second_pass.write_columns(
                        file, residues, writer.tallies, present, alphabet
                    )
                with progress.part(split, 0.85):
                    classify = Classifier(present, alphabet)
                    second_pass.write_overview(
                        file, residues, differences, least, consensus, classify
                    )
                with progress.part(0.85, 1):
                    shelf = site_lists.write_site_lists(file, differences, residues.shape[0])
            _write_tracks(file, findings.tracks, residues.shape[1])
            if findings.file_markup:
                with findings.file_markup.open("rb") as lines:
                    write_text(file, "file_markup", iter(partial(lines.read, 1 << 20), b""))
            about = {
                "name": name,
                "serial": secrets.token_hex(8),
                "alphabet": alphabet,
                "format": findings.format,
                "warnings": findings.warnings,
                "symbols": present,
                "tracks": list(findings.tracks),
                "partitions": findings.partitions,
                "chains": findings.chains,
                "least_row_steps": least,
                "shelf_rows": shelf,
            }
            file["about"] = np.frombuffer(json.dumps(about).encode(), np.uint8)
            file.attrs["alignview_format"] = FORMAT_VERSION
            listing = directory.listing(file, about, FORMAT_VERSION)
            file.close()
            directory.append(disk, listing)
        finally:
            with suppress(*HDF5_ERRORS):
                file.close()
            with suppress(OSError):
                writer.differences.close()
            # A failed write is the cause of whatever else went wrong after it.
            disk.check()


def _alphabet(totals: Counter[str], findings: Findings) -> str:
    detected, clear = detect_alphabet(totals)
    if clear and (detected == "protein" or findings.declared != "protein"):
        return detected
    if findings.declared == "protein":
        return "protein"
    if findings.declared:
        return "rna" if totals["U"] + totals["u"] > totals["T"] + totals["t"] else "dna"
    findings.warn(
        "The residues do not show clearly whether they are nucleotides or amino acids, and were "
        f"read as {detected if detected == 'protein' else detected.upper()}. "
        "To settle it, use --alphabet, or choose the alphabet on the page."
    )
    return detected


def _write_tracks(file: h5py.File, tracks: dict[str, bytes], columns: int) -> None:
    if tracks:
        grid = Grid.create(file, "tracks", (len(tracks), columns), (1, 16384), "u1", ord(" "))
        for line, values in enumerate(tracks.values()):
            cells = np.frombuffer(values[:columns].ljust(columns), np.uint8)
            grid.put(grid.encode((line, 0), cells[None]))
