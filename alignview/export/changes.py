"""A line for each row, with its mutations, its missing ranges and its fields."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from tempfile import SpooledTemporaryFile

import numpy as np

from alignview.attachments.genes.features import genes
from alignview.attachments.reference import reference_for
from alignview.core.errors import quoted
from alignview.core.residues import Array, Cells
from alignview.core.runs import Runs
from alignview.core.spans import Span
from alignview.export import sizing
from alignview.export.block import ROWS_AT_ONCE, Block
from alignview.export.differences import CELLS_AT_ONCE
from alignview.export.fields import Fields
from alignview.export.sizing import Output
from alignview.export.tables import as_text, tsv
from alignview.mutations.codons import Codons, of_proteins
from alignview.mutations.listed_amino_acids import amino_acid_changes
from alignview.mutations.listed_residues import Baseline, Changes
from alignview.mutations.reading import rows_as_runs, runs_of
from alignview.runtime import progress
from alignview.runtime.files import explained
from alignview.store.gather import gather
from alignview.store.reader import PIECE_CELLS
from alignview.store.upgrade import ensure_differences

HEADINGS = ["name", "substitutions", "deletions", "insertions", "missing", "start", "end"]
AMINO_HEADINGS = ["aa_substitutions", "aa_deletions", "aa_insertions", "frameshifts"]
#: Lines wait for their turn in memory up to this size, and then in a temporary file.
HELD_BYTES = 1 << 25
PIECE_BYTES = 1 << 20


def _proteins(block: Block) -> list[Codons]:
    store, found, example = block.matrix.base, [], ""
    cols = block.store_cols
    for codons in of_proteins(store, block.reference):
        if np.ptp(np.searchsorted(cols, [codons.hull.start, codons.hull.end])):
            # Commas part the changes.
            name = as_text(codons.name).replace(",", ";")
            if name != codons.name:
                example = example or f"{quoted(codons.name)} is now {quoted(name)}"
                codons = replace(codons, name=name)
            found.append(codons)
    if example:
        block.warnings.append(f"Changed the names of genes that do not fit in a list: {example}.")
    return found


class _Lines:
    """Works out the fields that come from the rows' cells."""

    def __init__(self, block: Block) -> None:
        self._store = store = block.matrix.base
        reference = reference_for(store, block.reference)
        self._baseline, self._genes = Baseline(store, reference), _proteins(block)
        self._cols = block.store_cols if block.cropped else None
        translated = store.alphabet != "protein" and bool(genes(store).proteins)
        self.headings = HEADINGS + AMINO_HEADINGS * translated
        if not reference:
            warning = "There is no reference, so changes are from the consensus, by column."
            if self._genes:
                warning += (
                    f" Those of amino acids are from {quoted(self._genes[0].reference.name)}."
                )
            block.warnings.append(warning)
        if block.cropped:
            block.warnings.append("Only the changes that touch the exported columns are listed.")
        if store.insertions:
            block.warnings.append("A3M insertions lie in no column, and are not in 'insertions'.")

    def _contents(self, rows: Array) -> Iterator[tuple[Array, Runs | Cells]]:
        store, cols = self._store, self._store.everything.cols
        as_runs, done = rows_as_runs(store, rows, cols), 0
        sparse, diverse = rows[as_runs], rows[~as_runs]
        for runs in runs_of(store, sparse, cols) if len(sparse) else ():
            height = max(1, CELLS_AT_ONCE // self._baseline.inherited())
            for part in Span(0, len(runs)).pieces(height):
                yield sparse[done:][part.slice], runs.take(part)
            done += len(runs)
        for band in Span(0, len(diverse)).pieces(max(1, PIECE_CELLS // len(cols))):
            cells = gather(store, diverse[band.slice], cols.indices)
            for part in Span(0, len(band)).pieces(max(1, CELLS_AT_ONCE // len(cols))):
                yield diverse[band.slice][part.slice], cells[part.slice]

    def _lists(self, changes: Changes, count: int, may_repeat: bool = False) -> list[str]:
        if self._cols is not None:
            first, last = np.searchsorted(self._cols, [changes.starts, changes.ends])
            changes = changes.only(first < last)
        names, bounds = changes.names.tolist(), np.searchsorted(changes.lines, np.arange(count + 1))
        lists = (names[start:end] for start, end in pairwise(bounds.tolist()))
        return list(map(",".join, map(dict.fromkeys, lists) if may_repeat else lists))

    def __call__(self, rows: Array) -> Iterator[tuple[Array, list[bytes]]]:
        """Ascending rows of the store in parts, in any order, each with its rows' texts."""
        # In attachments of format 1, proteins may share a name.
        shared = len({gene.name for gene in self._genes}) < len(self._genes)
        for part, content in self._contents(rows):
            *changes, extents = self._baseline.compare(content)
            fields = [self._lists(each, len(part)) for each in changes] + extents
            if self._genes:
                runs = content if isinstance(content, Runs) else None
                changes = amino_acid_changes(self._genes, part, runs)
                fields += [self._lists(each, len(part), shared) for each in changes]
            fields += [[""] * len(part)] * (len(self.headings) - 1 - len(fields))
            yield part, tsv(fields).split(b"\n")[:-1]


def _in_order(lines: _Lines, rows: Array, wanted: Span) -> Iterator[bytes]:
    """The texts of some of these rows, which are read in the store's order."""
    ascending, places = np.unique(rows[wanted.slice], return_inverse=True)
    spans = np.empty((len(ascending), 2), np.int64)
    with explained("The export's scratch file"), SpooledTemporaryFile(HELD_BYTES) as file:
        for part, texts in lines(ascending):
            at, sizes = np.searchsorted(ascending, part), np.fromiter(map(len, texts), np.int64)
            progress.report((wanted.start + int(at[0])) / len(rows))
            spans[at] = np.c_[file.tell() + np.cumsum(sizes) - sizes, sizes]
            file.write(b"".join(texts))
        for piece in Span(0, len(wanted)).pieces(ROWS_AT_ONCE):
            for start, size in spans[places[piece.slice]].tolist():
                file.seek(start)
                yield file.read(size)


def _texts(block: Block, lines: _Lines) -> Iterator[bytes]:
    store, wanted = block.matrix.base, block.box.rows
    ensure_differences(store, len(wanted) * store.shape[1])
    rows = block.matrix.store_rows(wanted.indices)
    # Diverse rows in a new order would each cost a band of tiles, unless all are read at once.
    quick = store.has_runs or (rows[1:] > rows[:-1]).all()
    for part in Span(0, len(rows)).pieces(ROWS_AT_ONCE if quick else len(rows)):
        yield from _in_order(lines, rows, part)


def write(block: Block) -> Output:
    lines = _Lines(block)
    fields = Fields(block)
    headings = fields.headings_after(lines.headings)

    def pieces() -> Iterator[bytes]:
        texts, piece = _texts(block, lines), bytearray(tsv([each] for each in headings))
        for rows in block.box.rows.pieces(ROWS_AT_ONCE):
            for line in tsv(fields(rows.indices)).split(b"\n")[:-1]:
                name, tab, rest = line.partition(b"\t")
                piece += b"%b\t%b%b%b\n" % (name, next(texts), tab, rest)
                if len(piece) > PIECE_BYTES:
                    yield bytes(piece)
                    piece.clear()
        yield bytes(piece)

    def size() -> float | None:
        every = block.matrix.base.everything.cols
        if sizing.too_wide(block, len(every)):
            return None
        if (rows := sizing.readable_rows(block, every.indices)) is None:
            return None
        stored = block.matrix.store_rows(rows)
        sizes, order = fields.sizes(rows) + 1, np.argsort(stored)
        for part, texts in lines(stored[order]):
            sizes[order[np.searchsorted(stored[order], part)]] += list(map(len, texts))
        return sizing.total(sizes, len(block.box.rows), len(tsv([each] for each in headings)))

    return Output(pieces(), size)
