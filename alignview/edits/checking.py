"""Checks each edit that can be asked for, and turns it into basic ones. Each gives its title.

Titles and refusals are for people, and count from 1.
"""

import re
from typing import Any

import numpy as np

from alignview.core.errors import AlignviewError, counted, printable, quoted
from alignview.core.records import header_of
from alignview.core.residues import gap_mask
from alignview.core.spans import Span
from alignview.core.spec import Part
from alignview.edits import cells
from alignview.edits.applying import entries_of, ungapped
from alignview.edits.axis import Ranges
from alignview.edits.drafts import Draft, told_columns
from alignview.formats.cleaning import DIGITS, RESIDUES
from alignview.rulebook import RULEBOOK
from alignview.runtime import gate, progress
from alignview.store.reader import Matrix
from alignview.views.making import make_view

_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff]")
_NO_RESIDUE = re.compile(f"[^{re.escape((RESIDUES + DIGITS).decode())}]")


def _check_residues(part: Part, key: str, text: str) -> None:
    if strange := _NO_RESIDUE.search(text):
        raise part.fault(key, f"has {quoted(strange[0])}, which is not a residue or a gap")


def _check_header(draft: Draft, part: Part, key: str, text: str) -> None:
    if _CONTROL.search(text) or text.count("\n") > (key == "headers"):
        raise part.fault(key, "must be one line of text, with no control characters")
    draft.limits.check("header_bytes", len(text.encode()), "A header has", "bytes")


def _name(draft: Draft, part: Part) -> str:
    if not (name := part.text("name").strip(" ")) or "\t" in name:
        raise part.fault("name", "must not be blank, or have a tab in it")
    _check_header(draft, part, "name", name)
    return name


def _first_residue(draft: Draft, rows: Ranges, cols: Span, back: bool) -> tuple[int, int] | None:
    """A row with a residue in some columns, and the first such column from one side."""
    wanted, strips = rows.numbers, list(cols.pieces(1 << 16))
    with gate.heavy(len(wanted) * len(cols)):
        for strip in reversed(strips) if back else strips:
            for band in Span(0, len(wanted)).pieces(cells.CELLS_AT_ONCE // max(256, len(strip))):
                progress.report(band.start / len(wanted))
                block = cells.marked(draft.original, draft.state, wanted[band.slice], strip.indices)
                filled = ~gap_mask(block & cells.UNMARKED)
                if len(at := np.flatnonzero(filled.any(axis=0))):
                    column = int(at[-1 if back else 0])
                    return int(
                        wanted[band.start + filled[:, column].argmax()]
                    ), strip.start + column
    return None


def _refuse_residues(draft: Draft, rows: Ranges, cols: Span, back: bool, outcome: str) -> None:
    if found := _first_residue(draft, rows, cols, back):
        row = draft.told(Ranges.one(found[0], found[0] + 1))
        raise AlignviewError(f"{outcome}: {row} has a residue in column {found[1] + 1:,}.")


def refuse_insertions(draft: Draft, rows: Ranges, outcome: str) -> None:
    if draft.original.insertions and any(draft.so_far().insertion_texts(rows.numbers)):
        raise AlignviewError(
            f"Rows with A3M insertions cannot be {outcome}, since those lie in no column. "
            "Export them as FASTA without gaps, and open that."
        )


def widen(draft: Draft, column: int, count: int) -> None:
    draft.limits.check("columns", draft.width + count, "The alignment would have", "columns")
    draft.do("insert_columns", column=column, count=count)


def delete_rows(draft: Draft, part: Part) -> str:
    rows = draft.rows(part)
    if rows.size == draft.height:
        raise AlignviewError("That would delete every row. An alignment needs at least one.")
    title = f"Deleted {draft.told(rows)}"
    draft.do_rows("delete_rows", rows)
    return title


def move_rows(draft: Draft, part: Part) -> str:
    rows = draft.rows(part, ordered=True)
    to, moved = part.index("to", draft.height - rows.size + 1), draft.told(rows)
    draft.do_rows("move_rows", rows, to=to)
    return f"Moved {moved} to row {to + 1:,}"


def rename(draft: Draft, part: Part) -> str:
    row, name = part.index("row", draft.height), _name(draft, part)
    title = f"Renamed {draft.told(Ranges.one(row, row + 1))} to {quoted(name, 40)}"
    if " " in name:
        part.warn(
            f"In FASTA a name ends at its first blank, so {quoted(name)} will be read back as "
            f"{quoted(name.split()[0])}. To keep it whole, join its words with '_'."
        )
    if name != draft.name_of(row):
        draft.do("rename", row=row, name=name)
    return title


def delete_columns(draft: Draft, part: Part) -> str:
    if len(cols := draft.columns(part)) == draft.width:
        raise AlignviewError("That would delete every column. An alignment needs at least one.")
    draft.do("delete_columns", col_start=cols.start, col_end=cols.end)
    return f"Deleted {told_columns(cols)}"


def insert_columns(draft: Draft, part: Part) -> str:
    column, count = part.index("column", draft.width + 1), part.whole("count", 1, 10**15)
    widen(draft, column, count)
    return f"Inserted {counted(count, 'column')} of gaps at column {column + 1:,}"


def shift(draft: Draft, part: Part) -> str:
    rows, cols, by = draft.rows(part), draft.columns(part), part.whole("by", -(10**15), 10**15)
    path = Span(cols.end, cols.end + by) if by > 0 else Span(cols.start + by, cols.start)
    way = f"{counted(abs(by), 'column')} to the {'right' if by > 0 else 'left'}"
    if path.start < 0 or path.end > draft.width:
        raise AlignviewError(f"The block cannot slide {way}: that is past the alignment's edge.")
    _refuse_residues(draft, rows, path, by < 0, f"The block cannot slide {way}")
    if by:
        draft.do_rows("shift", rows, col_start=cols.start, col_end=cols.end, by=by)
    return f"Slid {told_columns(cols)} of {draft.told(rows)} {way}"


def insert_gaps(draft: Draft, part: Part) -> str:
    """The rest of the rows moves right, and the alignment grows if they need the room."""
    rows, column = draft.rows(part), part.index("column", draft.width)
    count = part.whole("count", 1, 10**6)
    if rows.size == draft.height:
        widen(draft, column, count)
    else:
        tail = Span(max(column, draft.width - count), draft.width)
        blocked = _first_residue(draft, rows, tail, True)
        end = draft.width if blocked else tail.start
        if blocked:
            widen(draft, draft.width, count)
        if end > column:
            draft.do_rows("shift", rows, col_start=column, col_end=end, by=count)
    return f"Inserted {counted(count, 'gap')} in {draft.told(rows)} at column {column + 1:,}"


def delete_gaps(draft: Draft, part: Part) -> str:
    """The rest of the rows moves left."""
    rows, cols = draft.rows(part), draft.columns(part)
    _refuse_residues(draft, rows, cols, False, "Only gaps are deleted in this way")
    if rows.size == draft.height and len(cols) < draft.width:
        draft.do("delete_columns", col_start=cols.start, col_end=cols.end)
    elif cols.end < draft.width:
        draft.do_rows("shift", rows, col_start=cols.end, col_end=draft.width, by=-len(cols))
    return f"Deleted {counted(len(cols), 'gap')} in {draft.told(rows)} at column {cols.start + 1:,}"


def set_(draft: Draft, part: Part) -> str:
    row, column = part.index("row", draft.height), part.index("column", draft.width)
    _check_residues(part, "text", text := part.text("text"))
    if column + len(text) > draft.width:
        raise part.fault("text", f"runs past the last of the {draft.width:,} columns")
    cols = Span(column, column + len(text))
    [old] = (
        cells.marked(draft.original, draft.state, np.array([row]), cols.indices) & cells.UNMARKED
    )
    # Only what differs is set, and so marked.
    changed = Ranges.of(np.flatnonzero(old != np.frombuffer(text.encode(), np.uint8)))
    for start, end in changed.pairs():
        draft.do("set", row=row, column=column + start, text=text[start:end])
    was, where = quoted(old.tobytes(), 20), draft.told(Ranges.one(row, row + 1))
    return f"Changed {was} to {quoted(text, 20)} in {where} at column {column + 1:,}"


def reverse_complement(draft: Draft, part: Part) -> str:
    if draft.original.alphabet == "protein":
        raise AlignviewError("A protein has no reverse complement.")
    refuse_insertions(draft, rows := draft.rows(part, True), "reversed")
    draft.do_rows("reverse_complement", rows)
    return f"Reverse-complemented {draft.told(rows)}"


def fill_ends(draft: Draft, part: Part) -> str:
    draft.do_rows("fill_ends", rows := draft.rows(part, True))
    unknown = cells.unknown_of(draft.original.alphabet)
    return f"Turned the terminal gaps of {draft.told(rows)} to {unknown}"


def clear_ends(draft: Draft, part: Part) -> str:
    draft.do_rows("clear_ends", rows := draft.rows(part, True))
    unknown = cells.unknown_of(draft.original.alphabet)
    return f"Turned the terminal {unknown} of {draft.told(rows)} to gaps"


def _recorded(part: Part, key: str) -> dict[str, object]:
    """What says how a basic edit came about, and has no effect."""
    return {key: part.part(key).fields} if part.has(key) else {}


def add_rows(draft: Draft, part: Part) -> str:
    headers, texts = part.items("headers", str), part.items("sequences", str)
    if not texts or len(headers) != len(texts) or any(len(text) != draft.width for text in texts):
        raise part.fault("sequences", f"must have {draft.width:,} symbols for each of the headers")
    for header, text in zip(headers, texts, strict=True):
        _check_header(draft, part, "headers", header)
        _check_residues(part, "sequences", text)
    draft.do("add_rows", headers=headers, sequences=texts, **_recorded(part, "aligner"))
    return f"Added {counted(len(texts), 'row')}"


def add_consensus(draft: Draft, part: Part) -> str:
    name, store = _name(draft, part) if part.has("name") else "consensus", draft.so_far()
    text = b"".join(
        store.consensus(cols).tobytes() for cols in store.everything.cols.pieces(1 << 18)
    )
    draft.do("add_rows", headers=[header_of(name.encode()).decode()], sequences=[text.decode()])
    return f"Added the consensus of {counted(store.shape[0], 'row')} as {quoted(name, 40)}"


def _keep(draft: Draft, rows: Ranges, cols: Ranges, record: dict[str, object]) -> str:
    gone = [(draft.height - rows.size, "row"), (draft.width - cols.size, "column")]
    removed = " and ".join(counted(*each) for each in gone if each[0])
    reordered = bool((rows.starts[1:] < rows.starts[:-1]).any())
    lists = {"rows": entries_of(rows)} if gone[0][0] or reordered else {}
    lists |= {"columns": entries_of(cols, "col")} if gone[1][0] else {}
    if lists:
        draft.do("keep", **record, **lists)
    if not removed:
        return "Put the rows in a new order" if reordered else "Kept everything"
    return f"Removed {removed}{', and put the rows in a new order' * reordered}"


def keep(draft: Draft, part: Part) -> str:
    rows, cols = draft.rows(part, True, ordered=True), Ranges.one(0, draft.width)
    cols = draft.listed(part, "columns", "col").ascending() if part.has("columns") else cols
    return _keep(draft, rows, cols, _recorded(part, "view"))


def _told_rule(by: str, **fields: Any) -> str:
    """What a filter keeps."""
    bounds = [
        f"{sign} {fields[key]}" for key, sign in [("min", "≥"), ("max", "≤")] if key in fields
    ]
    return printable(" ".join([*["not"] * ("not" in fields), by.replace("_", " "), *bounds]))


def _told_mask(rule: tuple[str, Any]) -> str:
    key, value = rule
    words = {"codons": "whole codons", "hidden": "chosen columns"}.get(key, f"{key} columns")
    return f"{key.replace('_', ' ')} {value:g}" if key.startswith(("max", "min")) else words


def keep_shown(draft: Draft, view: Matrix, spec: dict[str, Any]) -> str:
    if not all(view.shape):
        raise AlignviewError("This view has no rows or no columns. Remove one of its filters.")
    rows, cols = view.everything.rows.indices, view.everything.cols.indices
    ranges = Ranges.of(view.store_rows(rows)), Ranges.of(view.store_cols(cols))
    rules = [
        *(_told_rule(**rule) for rule in spec.get("filter", [])),
        *map(_told_mask, spec.get("columns", {}).items()),
    ]
    return _keep(draft, *ranges, {"view": spec}) + f" ({'; '.join(rules)})" * bool(rules)


def apply_view(draft: Draft, part: Part) -> str:
    view = make_view(RULEBOOK, draft.so_far(), part.get("view"), part.warn)
    return keep_shown(draft, view, view.spec)


def check_size(draft: Draft, rows: int, columns: int) -> None:
    draft.limits.check("aligned_rows", rows, "There are", "rows to align")
    draft.limits.check("aligned_cells", rows * columns, "There are", "cells to align")


def place_gaps(draft: Draft, part: Part) -> str:
    rows, cols = draft.rows(part, True), draft.columns(part)
    least, most = (len(cols),) * 2 if (some := part.has("rows")) else (1, draft.limits.columns)
    width, lists = part.whole("width", least, most), part.items("gaps", list)
    check_size(draft, rows.size, max(len(cols), width // 8))
    refuse_insertions(draft, rows, "aligned")
    lengths = map(len, ungapped(draft.original, draft.state, rows, cols))

    def fits(gaps: list[int], length: int) -> bool:
        sound = not len(gaps) % 2 and all(type(each) is int and each >= 0 for each in gaps)
        return sound and max(gaps[::2], default=0) <= length and length + sum(gaps[1::2]) <= width

    if len(lists) != rows.size or not all(map(fits, lists, lengths)):
        raise part.fault("gaps", "do not fit these rows. Check that the edits are for this file")
    where = {"col_start": cols.start, "col_end": cols.end, "width": width}
    listed = {"rows": entries_of(rows)} if some else {}
    draft.do("place_gaps", **_recorded(part, "aligner"), **listed, **where, gaps=lists)
    return f"Aligned {told_columns(cols)} of {draft.told(rows)}"
