"""Aligning as edits. The aligner only says where gaps go: the residues stay the rows' own."""

import io
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from alignview.attachments.genes import genetic_code
from alignview.core.errors import AlignviewError, counted, quoted
from alignview.core.options import ReadOptions
from alignview.core.records import Rows, split_header
from alignview.core.residues import GAP, Array, Cells, detect_alphabet, gap_mask
from alignview.core.spans import Span
from alignview.core.spec import Part
from alignview.edits import cells, mafft
from alignview.edits.applying import entries_of, ungapped
from alignview.edits.axis import Ranges
from alignview.edits.checking import check_size, refuse_insertions, widen
from alignview.edits.drafts import Draft, told_columns
from alignview.formats import read_rows
from alignview.formats.checks import UNALIGNED
from alignview.formats.reading import Reading
from alignview.runtime.limits import Limits
from alignview.store.reader import Store

#: Against more than this, rows are aligned to the consensus, which is of every row too.
PROFILE_ROWS, PROFILE_CELLS = 2000, 3_000_000
#: The rows that are looked at for whether to offer aligning by translation.
GLIMPSE = 32


class Placed(NamedTuple):
    """Some rows among the columns of others."""

    #: For each row, the column of each residue, once the new columns are in.
    columns: list[Array]
    #: The old column that each new one precedes.
    inserted: Array
    record: dict[str, str]


def _gaps(columns: Array) -> list[int]:
    """As `applying.gapped` takes them."""
    before = np.diff(columns, prepend=-1) - 1
    at = np.flatnonzero(before)
    return list(np.stack([at, before[at]], axis=1).reshape(-1).tolist())


def _by(record: dict[str, str]) -> str:
    how = {"by": ", by translation", "to": ", to the consensus"}
    ways = "".join(words for key, words in how.items() if key in record)
    return f"with {record['program']} {record['version']} ({record['options']}){ways}"


def _among_all(rows: list[Cells], found: list[Array]) -> list[Array]:
    """MAFFT is not given the rows that have no residue."""
    columns = iter(found)
    return [next(columns) if len(row) else np.empty(0, np.int64) for row in rows]


def _translated(row: Cells, code: int) -> Cells:
    """A last codon that is not whole is an unknown."""
    bases = np.append(genetic_code.bases_of(row), np.zeros(-len(row) % 3, np.uint8))
    return genetic_code.amino_acids(code).take(genetic_code.codons_of(bases))


def _has_inner_stop(protein: Cells) -> bool:
    return bool((protein[:-1] == genetic_code.STOP).any())


def _anew(
    draft: Draft, rows: list[Cells], code: int | None, warn: Callable[[str], None]
) -> mafft.Aligned:
    filled = [row for row in rows if len(row)]
    if len(filled) < 2:
        raise AlignviewError("There is nothing to align: fewer than two rows have residues here.")
    if code is None:
        found = mafft.align(filled, draft.original.alphabet == "protein")
        return found._replace(columns=_among_all(rows, found.columns))
    proteins = [_translated(row, code) for row in filled]
    if stopped := sum(map(_has_inner_stop, proteins)):
        warn(
            f"There are stops inside {counted(stopped, 'row')} of {len(filled):,}. Check that each "
            "starts with a whole codon, and the genetic code; or align them as bases."
        )
    found = mafft.align(proteins, True)
    columns = [
        (3 * cols[:, None] + np.arange(3)).reshape(-1)[: len(row)]
        for cols, row in zip(found.columns, filled, strict=True)
    ]
    record = found.record | {"by": f"translation, genetic code {code}"}
    return mafft.Aligned(_among_all(rows, columns), 3 * found.width, record)


def _profile(draft: Draft, others: Ranges, cols: Span) -> tuple[Cells, dict[str, str]]:
    """The rows to align to."""
    if others.size <= PROFILE_ROWS and others.size * len(cols) <= PROFILE_CELLS:
        block = cells.marked(draft.original, draft.state, others.numbers, cols.indices)
        return block & cells.UNMARKED, {}
    return draft.so_far().consensus(cols)[None], {"to": "consensus"}


def _placed(draft: Draft, rows: list[Cells], others: Ranges, cols: Span) -> Placed | None:
    """None if the others have no residue to align to."""
    block, note = _profile(draft, others, cols)
    filled = ~gap_mask(block)
    # MAFFT would drop the columns that have only gaps.
    lines, used = np.flatnonzero(filled.any(axis=1)), np.flatnonzero(filled.any(axis=0))
    if not len(used):
        return None
    if not (new := [row for row in rows if len(row)]):
        raise AlignviewError("There is nothing to align: these rows have no residues here.")
    found = mafft.align(new, draft.original.alphabet == "protein", list(block[lines][:, used]))
    old = np.full(found.width, -1)
    for own, mask in zip(found.columns, filled[lines], strict=False):
        old[own] = np.flatnonzero(mask)
    if not np.array_equal(old[old >= 0], used):
        raise AlignviewError(
            "The aligner moved the rows that were to stay, so nothing was changed."
        )
    # A column of its own takes the next of those that were left out, while there is one.
    last = np.maximum.accumulate(old)
    rank = np.arange(found.width) - np.maximum.accumulate(
        np.where(old >= 0, np.arange(len(old)), -1)
    )
    following = np.append(used, len(cols))[np.searchsorted(used, last, "right")]
    places = np.minimum(last + rank, following)
    is_new = (old < 0) & (places == following)
    places += np.cumsum(is_new) - is_new
    columns = [places[each] for each in found.columns[len(lines) :]]
    return Placed(_among_all(rows, columns), following[is_new], found.record | note)


def _make_room(draft: Draft, start: int, inserted: Array) -> None:
    columns, counts = np.unique(inserted, return_counts=True)
    for column, count in zip(columns[::-1].tolist(), counts[::-1].tolist(), strict=True):
        widen(draft, start + column, count)


def align(draft: Draft, part: Part) -> str:
    """All the rows among themselves, or some to the others."""
    rows, cols = draft.rows(part, True), draft.columns(part, True)
    code = None
    if part.flag("translate"):
        code = part.index("code", 100) if part.has("code") else 1
        if draft.original.alphabet == "protein" or rows.size < draft.height:
            raise AlignviewError("Aligning by translation is for all the rows of DNA or RNA.")
    part.done()
    check_size(draft, rows.size, len(cols))
    refuse_insertions(draft, rows, "aligned")
    residues = [row & cells.UNMARKED for row in ungapped(draft.original, draft.state, rows, cols)]
    whole, others = len(cols) == draft.width, rows.others(draft.height)
    what = draft.told(rows) if whole else f"{told_columns(cols)} of {draft.told(rows)}"
    if others.size and (placed := _placed(draft, residues, others, cols)):
        columns, inserted, record = placed
    else:
        columns, width, record = _anew(draft, residues, code, part.warn)
        inserted = np.full(max(0, width - len(cols)), len(cols))
    listed = {}
    if others.size:
        _make_room(draft, cols.start, inserted)
        cols, listed = Span(cols.start, cols.end + len(inserted)), {"rows": entries_of(rows)}
        width = len(cols)
    check_size(draft, rows.size, width // 8)
    where = {"col_start": cols.start, "col_end": cols.end, "width": width}
    draft.do("place_gaps", aligner=record, **listed, **where, gaps=list(map(_gaps, columns)))
    return f"Aligned {what} {_by(record)}"


def _sequences_in(text: bytes, limits: Limits) -> tuple[list[bytes], list[Cells]]:
    """The headers and the residues of FASTA."""
    name, headers, rows, size = "The new sequences", list[bytes](), list[bytes](), 0
    with tempfile.TemporaryDirectory() as scratch:
        reading = Reading(name, ReadOptions("fasta"), limits, Path(scratch))
        for batch in read_rows(io.BytesIO(text), reading):
            assert isinstance(batch, Rows)
            if batch.continues:
                rows[-1] += batch.residues[0]
            headers += batch.headers[batch.continues :]
            rows += batch.residues[batch.continues :]
            size += sum(map(len, batch.residues))
            limits.check("aligned_rows", len(rows), f"{name}: the file has", "rows to align")
            limits.check("aligned_cells", size, f"{name}: the file has", "cells to align")
    lines = (np.frombuffer(row, np.uint8) for row in rows)
    return headers, [line[~gap_mask(line)] for line in lines]


def _check_alphabet(store: Store, rows: list[Cells]) -> None:
    totals = np.bincount(np.concatenate(rows), minlength=128)
    found, clear = detect_alphabet({chr(byte): int(count) for byte, count in enumerate(totals)})
    if clear and totals.sum() >= 10 and (found == "protein") != (store.alphabet == "protein"):
        ours, theirs = (
            "protein" if a == "protein" else "nucleotides" for a in (store.alphabet, found)
        )
        raise AlignviewError(f"The new sequences are {theirs}, and the alignment is of {ours}.")


def add_sequences(draft: Draft, part: Part) -> str:
    text, keeping = part.text("fasta").encode(errors="replace"), part.flag("keep_columns")
    part.done()
    headers, rows = _sequences_in(text, draft.limits)
    _check_alphabet(draft.original, rows)
    check_size(draft, len(rows), draft.width)
    placed = _placed(draft, rows, Ranges.one(0, draft.height), Span(0, draft.width))
    if not placed:
        raise AlignviewError("The alignment has no residues to align the new sequences to.")
    columns, inserted, record = placed
    block = np.full((len(rows), draft.width + len(inserted)), GAP, np.uint8)
    for line, cols, row in zip(block, columns, rows, strict=True):
        line[cols] = row
    title = f"Added {counted(len(rows), 'sequence')} {_by(record)}"
    if not keeping:
        _make_room(draft, 0, inserted)
    elif len(inserted):
        new = inserted + np.arange(len(inserted))
        lost, block = (block[:, new] != GAP).sum(axis=1), np.delete(block, new, axis=1)
        example = quoted(split_header(headers[int(lost.argmax())].decode())[0])
        residues = counted(int(lost.sum()), "inserted residue")
        part.warn(
            f"To keep the columns, {residues} of {counted(int((lost > 0).sum()), 'new sequence')}, "
            f"such as {example}, had to be left out."
        )
        title += f", leaving out {residues}"
    texts = [line.tobytes().decode() for line in block]
    draft.do("add_rows", aligner=record, headers=list(map(bytes.decode, headers)), sequences=texts)
    return title


def looks_unaligned(store: Store) -> dict[str, bool] | None:
    """With whether its first rows read as codons."""
    if not any(UNALIGNED in text for text in store.warnings):
        return None
    rows, cols = Span(0, min(GLIMPSE, store.shape[0])), Span(0, min(3 << 11, store.shape[1]))
    lines = [row[~gap_mask(row)] for row in store.cells(rows, cols)] * (store.alphabet != "protein")
    clean = sum(len(row) >= 30 and not _has_inner_stop(_translated(row, 1)) for row in lines)
    return {"coding": 2 * clean > len(rows)}
