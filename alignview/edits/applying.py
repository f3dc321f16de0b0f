"""What each basic edit does to a state. These are the edits that a history holds.

They have been checked (`checking.py`), so replaying them reads no cells, except to place gaps.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from alignview.core.records import header_of, split_header
from alignview.core.residues import GAP, Cells, gap_mask
from alignview.core.spans import Span
from alignview.edits import cells
from alignview.edits.axis import Ranges
from alignview.edits.lines import GAPS, MARK, EndsEdit, Kind, Line, Source, flipped
from alignview.edits.state import State
from alignview.store.reader import Store

Edit = dict[str, Any]


def ranges_of(entries: list[Any], axis: str = "row") -> Ranges:
    """From numbers, and objects such as {"row_start", "row_end"}."""
    start, end = f"{axis}_start", f"{axis}_end"
    pairs = [(e, e + 1) if isinstance(e, int) else (e[start], e[end]) for e in entries]
    return Ranges(*np.array(pairs, np.int64).reshape(-1, 2).T).fused()


def entries_of(ranges: Ranges, axis: str = "row") -> list[Any]:
    entries: list[Any] = []
    for start, end in ranges.pairs():
        long = end - start > 3
        entries += [{f"{axis}_start": start, f"{axis}_end": end}] if long else range(start, end)
    return entries


def rows_of(state: State, edit: Edit) -> Ranges:
    return ranges_of(edit["rows"]) if "rows" in edit else Ranges.one(0, len(state.rows))


def _writing(state: State, column: int, text: bytes) -> Callable[[Line], Line]:
    pieces = [(len(text), Source(Kind.TEXT, 0, text))]
    return lambda line: line.in_frame(state.columns).overlaid(column, pieces)


def _renewed(state: State, cols: Span, count: int) -> State:
    """With new columns in the place of some, since nothing that was known of those still holds."""
    columns = state.columns.renewed(cols.start, cols.end, count)
    return replace(state, columns=columns, renewals=state.renewals + 1)


def delete_rows(_: Store, state: State, edit: Edit) -> State:
    return replace(state, rows=state.rows.taken(rows_of(state, edit).others(len(state.rows))))


def move_rows(store: Store, state: State, edit: Edit) -> State:
    moving = state.rows.id_ranges(rows_of(state, edit))
    rest = delete_rows(store, state, edit).rows
    return replace(state, rows=rest.spliced(edit["to"], edit["to"], moving))


def rename(store: Store, state: State, edit: Edit) -> State:
    ids = state.rows.ids(np.array([edit["row"]]))
    header = state.headers.get(row := int(ids[0]))
    header = store.headers.take(ids)[0] if header is None else header
    description = split_header(header.decode(errors="replace"))[1]
    renamed = header_of(edit["name"].encode(), description.encode())
    return replace(state, headers={**state.headers, row: renamed})


def delete_columns(_: Store, state: State, edit: Edit) -> State:
    return replace(state, columns=state.columns.renewed(edit["col_start"], edit["col_end"], 0))


def insert_columns(_: Store, state: State, edit: Edit) -> State:
    at = edit["column"]
    return replace(state, columns=state.columns.renewed(at, at, edit["count"]))


def keep(_: Store, state: State, edit: Edit) -> State:
    if "rows" in edit:
        state = replace(state, rows=state.rows.taken(ranges_of(edit["rows"])))
    if "columns" in edit:
        state = replace(state, columns=state.columns.taken(ranges_of(edit["columns"], "col")))
    return state


def shift(_: Store, state: State, edit: Edit) -> State:
    start, end, by = edit["col_start"], edit["col_end"], edit["by"]

    def slid(line: Line) -> Line:
        line = line.in_frame(state.columns)
        pieces = [(max(0, by), GAPS), *line.between(start, end), (max(0, -by), GAPS)]
        return line.overlaid(start + min(0, by), pieces)

    return state.with_lines(rows_of(state, edit), slid)


def set_(_: Store, state: State, edit: Edit) -> State:
    row, column, text = edit["row"], edit["column"], edit["text"]
    typed = (np.frombuffer(text.encode(), np.uint8) | MARK).tobytes()
    write = _writing(state, column, typed)
    return (
        replace(state, marked=True).with_lines(Ranges.one(row, row + 1), write).with_symbols(text)
    )


def reverse_complement(store: Store, state: State, edit: Edit) -> State:
    table = cells.complements(store.alphabet).tobytes()
    rows, width, after = rows_of(state, edit), len(state.columns), replace(state, turned=True)
    if rows.size == len(state.rows):
        after = _renewed(after, Span(0, width), width)

    def turned(line: Line) -> Line:
        line = line.in_frame(state.columns)
        line = line.overlaid(0, flipped(list(line.between(0, width)), table))
        return replace(line, frame=after.columns)

    symbols = "".join([store.present, *state.symbols]).encode().translate(table).decode()
    return after.with_lines(rows, turned).with_symbols(symbols)


def _edit_ends(filling: bool, store: Store, state: State, edit: Edit) -> State:
    state, ends = replace(state, marked=True), EndsEdit(state.columns, filling)
    state = state.with_lines(rows_of(state, edit), lambda line: Line(under=(line, ends)))
    return state.with_symbols(cells.unknown_of(store.alphabet) * filling)


def add_rows(_: Store, state: State, edit: Edit) -> State:
    count, texts = len(state.rows), edit["sequences"]
    rows = state.rows.renewed(count, count, len(texts))
    ids = np.arange(state.rows.unused, rows.unused)
    writes = [_writing(state, 0, text.encode()) for text in texts]
    headers = dict(zip(ids.tolist(), map(str.encode, edit["headers"]), strict=True))
    lines = state.lines.each_changed(ids, writes)
    state = replace(state, rows=rows, lines=lines, headers={**state.headers, **headers})
    return state.with_symbols("".join(set().union(*texts)))


def ungapped(store: Store, state: State, rows: Ranges, cols: Span) -> list[Cells]:
    """Each row's residues in some columns, with their marks."""
    found, wanted = [], rows.numbers
    for band in Span(0, len(wanted)).pieces(max(1, cells.CELLS_AT_ONCE // len(cols))):
        block = cells.marked(store, state, wanted[band.slice], cols.indices)
        filled = ~gap_mask(block & cells.UNMARKED)
        found += [row[mask] for row, mask in zip(block, filled, strict=True)]
    return found


def gapped(residues: Cells, gaps: Iterable[int], width: int) -> bytes:
    """`gaps` are pairs: a residue's index, and the gaps before it. More gaps fill the width."""
    before, counts = np.array(gaps, np.int64).reshape(-1, 2).T
    row: bytes = np.insert(residues, np.repeat(before, counts), GAP).tobytes()
    return row.ljust(width, b"-")


def place_gaps(store: Store, state: State, edit: Edit) -> State:
    rows, cols = rows_of(state, edit), Span(edit["col_start"], edit["col_end"])
    residues, width = ungapped(store, state, rows, cols), edit["width"]
    if "rows" not in edit:
        whole = len(cols) == len(state.columns)
        state = replace(_renewed(state, cols, width), aligned=state.aligned or whole)
    writes = [
        _writing(state, cols.start, gapped(row, gaps, width))
        for row, gaps in zip(residues, edit["gaps"], strict=True)
    ]
    return replace(state, lines=state.lines.each_changed(state.rows.ids(rows.numbers), writes))


BASIC: dict[str, Callable[[Store, State, Edit], State]] = {
    "delete_rows": delete_rows,
    "move_rows": move_rows,
    "rename": rename,
    "delete_columns": delete_columns,
    "insert_columns": insert_columns,
    "shift": shift,
    "set": set_,
    "keep": keep,
    "reverse_complement": reverse_complement,
    "fill_ends": partial(_edit_ends, True),
    "clear_ends": partial(_edit_ends, False),
    "add_rows": add_rows,
    "place_gaps": place_gaps,
}


def applied(store: Store, state: State, edits: Iterable[Edit]) -> State:
    for edit in edits:
        state = BASIC[edit["do"]](store, state, edit)
    return state
