"""Streams rows into a new store, in bounded memory."""

import json
import secrets
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path

import h5py
import numpy as np

from alignview.errors import AlignviewError, counted
from alignview.parallel import in_parallel
from alignview.records import Findings, Rows
from alignview.residues import GAP, Cells, detect_alphabet
from alignview.spans import Span, blocks_in, power_of_two
from alignview.store import summaries
from alignview.store.band import Band
from alignview.store.counting import Tally, add_tally, tally
from alignview.store.disk import ForgivingFile
from alignview.store.grid import HDF5_ERRORS, Chunk, Grid
from alignview.store.levels import Classifier
from alignview.store.ragged import RaggedWriter
from alignview.store.reader import FORMAT_VERSION
from alignview.store.sketch import Sketch, Sketchbook
from alignview.store.summaries import BLOCK_CELLS, STRIP

TILE = 256
FLATTEST_TILE = 8
#: Counts of columns past this are not kept in memory, but taken again in the second pass.
TALLIED_COLUMNS = 4 * STRIP


def write_store(
    path: Path,
    name: str,
    batches: Iterable[Rows],
    findings: Findings,
    alphabet: str | None,
    summarising: Callable[[float], None] = lambda _: None,
) -> None:
    """Write a store, with scratch files beside it. `summarising` hears of the second pass."""
    with ForgivingFile(path, "w+") as disk:
        file = h5py.File(disk, "w", libver=("v110", "v110"))
        writer = _Writer(file, disk, path.parent)

        def advance(start: float, size: float) -> summaries.Advance:
            def advanced(share: float) -> None:
                disk.check()
                summarising(start + size * share)

            return advanced

        try:
            residues = writer.write_rows(name, batches)
            alphabet = alphabet or _alphabet(writer.totals, findings)
            present = "".join(sorted(writer.totals))
            split = 0.5 if residues.shape[1] > TALLIED_COLUMNS else 0.05
            consensus = summaries.write_columns(
                file, residues, writer.tallies, present, alphabet, advance(0, split)
            )
            classify = Classifier(present, alphabet)
            summaries.write_overview(
                file, residues, writer.sketches, consensus, classify, advance(split, 1 - split)
            )
            _write_tracks(file, findings.tracks, residues.shape[1])
            about = {
                "name": name,
                "serial": secrets.token_hex(8),
                "alphabet": alphabet,
                "format": findings.format,
                "warnings": findings.warnings,
                "symbols": present,
                "tracks": list(findings.tracks),
            }
            file["about"] = np.frombuffer(json.dumps(about).encode(), np.uint8)
            file.attrs["alignview_format"] = FORMAT_VERSION
            file.close()
        finally:
            with suppress(*HDF5_ERRORS):
                file.close()
            with suppress(OSError):
                writer.band.clear()
            with suppress(OSError):
                writer.sketches.close()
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


class _Writer:
    """The first pass: tiles, headers and counts."""

    def __init__(self, file: h5py.File, disk: ForgivingFile, scratch: Path) -> None:
        self._file, self._disk = file, disk
        self._residues: Grid | None = None
        self._widths: list[tuple[Span, int]] = []
        self._rows = 0
        self.band = Band(scratch)
        self.sketches = Sketchbook(scratch)
        self.totals: Counter[str] = Counter()
        self.tallies: dict[int, Tally] = {}

    def write_rows(self, name: str, batches: Iterable[Rows]) -> Grid:
        encoded = in_parallel(self._encode, self._blocks(batches))
        for (row, start), chunks, counts, sketch in encoded:
            assert self._residues
            if sketch:
                self.sketches.keep(row, start, sketch)
            self._residues.put(chunks)
            self._disk.check()
            self.totals.update({chr(byte): int(line.sum()) for byte, line in counts.items()})
            if start < TALLIED_COLUMNS:
                total = self.tallies.setdefault(start // STRIP, {})
                add_tally(total, counts, start % STRIP, STRIP)
        if not self._residues or not self._residues.shape[1]:
            found = f"{counted(self._rows, 'name')} but no residues" if self._rows else "no rows"
            raise AlignviewError(f"{name}: the file holds {found}. Check that it was saved whole.")
        self._fill_short_bands(self._residues)
        return self._residues

    def _blocks(self, batches: Iterable[Rows]) -> Iterator[tuple[int, int, Cells]]:
        headers = RaggedWriter(self._file, "headers")
        insertions: RaggedWriter | None = None
        height = 0
        for batch in batches:
            at = int(batch.continues)
            if batch.continues:
                self.band.extend_last(batch.residues[0])
            if batch.insertions and any(batch.insertions):
                insertions = insertions or RaggedWriter(self._file, "insertions")
                insertions.skip_to(headers.count)
                insertions.append(batch.insertions[at:])
            headers.append(batch.headers[at:])
            while at < len(batch.residues):
                # Narrow rows go in taller bands, so that each block is worth a thread's while.
                height = height or max(
                    TILE, BLOCK_CELLS // power_of_two(max(128, len(batch.residues[at])))
                )
                if len(self.band.lengths) == height:
                    yield from self._cut_band()
                room = height - len(self.band.lengths)
                self.band.add(batch.residues[at : at + room])
                at += room
        if self.band.lengths:
            yield from self._cut_band()
        headers.append([], last=True)
        if insertions:
            insertions.skip_to(headers.count)
            insertions.append([], last=True)

    def _cut_band(self) -> Iterator[tuple[int, int, Cells]]:
        height, width = len(self.band.lengths), max(self.band.lengths)
        if not self._residues:
            tile_rows = min(TILE, max(FLATTEST_TILE, power_of_two(height)))
            tile_cols = min(TILE * TILE // tile_rows, max(64, power_of_two(width)))
            self._residues = Grid.create(
                self._file, "residues", (0, 0), (tile_rows, tile_cols), "u1", GAP
            )
            strip = min(STRIP, max(tile_cols, BLOCK_CELLS // power_of_two(height)))
            self.sketches.block_shape = (power_of_two(height), strip)
        self._residues.grow(self._rows + height, width)
        for cols in Span(0, width).pieces(self.sketches.block_shape[1]):
            yield self._rows, cols.start, self.band.block(cols)
        self._widths.append((Span(self._rows, self._rows + height), width))
        self._rows += height
        self.band.clear()

    def _encode(
        self, item: tuple[int, int, Cells]
    ) -> tuple[tuple[int, int], list[Chunk], Tally, Sketch | None]:
        row, column, block = item
        assert self._residues
        sketch = Sketch.of(block)
        counts = sketch.tally() if sketch else tally(block)
        return (row, column), self._residues.encode((row, column), block), counts, sketch

    def _fill_short_bands(self, residues: Grid) -> None:
        height, width = residues.chunks
        [(_, blank)] = residues.encode((0, 0), np.full(residues.chunks, GAP, np.uint8))
        for rows, written in self._widths:
            for across in range(blocks_in(written, width), blocks_in(residues.shape[1], width)):
                residues.put([((down, across), blank) for down in rows.blocks(height)])
                self._disk.check()
