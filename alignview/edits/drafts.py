"""A step while its edits are being checked, one after another."""

import numpy as np

from alignview.core.errors import counted, quoted
from alignview.core.records import split_header
from alignview.core.spans import Span
from alignview.core.spec import Part
from alignview.edits.applying import Edit, applied, entries_of, ranges_of
from alignview.edits.axis import Ranges
from alignview.edits.edited import Edited, state_of
from alignview.edits.steps import Step, note_state
from alignview.runtime.limits import Limits
from alignview.store.reader import Store
from alignview.views import selections

_MOST_ENTRIES = 50_000_000


class Draft:
    def __init__(self, store: Store) -> None:
        self.original, self._start = store.original, store
        self._parent = store.step if isinstance(store, Edited) else None
        self.state = state_of(store)
        self.limits = Limits.from_environment()
        self._edits: list[Edit] = []

    @property
    def height(self) -> int:
        return len(self.state.rows)

    @property
    def width(self) -> int:
        return len(self.state.columns)

    def do(self, do: str, **fields: object) -> None:
        """Take a basic edit, which must be sound."""
        self._edits.append({"do": do, **fields})
        self.state = applied(self.original, self.state, self._edits[-1:])

    def do_rows(self, do: str, rows: Ranges, **fields: object) -> None:
        self.do(do, rows=entries_of(rows), **fields)

    def so_far(self) -> Store:
        return self.finished("") if self._edits else self._start

    def finished(self, title: str) -> Edited:
        step = Step.after(self.original, self._parent, title, list(self._edits))
        note_state(self.original, step, self.state)
        return Edited(self.original, step, self.state)

    def listed(self, part: Part, key: str, axis: str) -> Ranges:
        """In the order given, from numbers and ranges."""
        entries, limit = part.get(key), self.height if axis == "row" else self.width
        start, end = f"{axis}_start", f"{axis}_end"

        def is_sound(entry: object) -> bool:
            if isinstance(entry, dict) and entry.keys() == {start, end}:
                whole = type(entry[start]) is int and type(entry[end]) is int
                return whole and 0 <= entry[start] < entry[end] <= limit
            return type(entry) is int and 0 <= entry < limit

        sized = isinstance(entries, list) and 0 < len(entries) <= _MOST_ENTRIES
        if not sized or not all(map(is_sound, entries)):
            raise part.fault(
                key,
                f"must list at least one whole number from 0 to {limit - 1}, or ranges of them "
                f'such as {{"{start}": 0, "{end}": 1}}',
            )
        return ranges_of(entries, axis)

    def rows(self, part: Part, all_by_default: bool = False, ordered: bool = False) -> Ranges:
        """From `rows` or a `selection`."""
        if part.has("selection"):
            chosen = selections.load(self.so_far(), part.text("selection"))
            if not chosen.any():
                raise part.fault("selection", "has no rows")
            return Ranges.of(np.flatnonzero(chosen))
        if all_by_default and not part.has("rows"):
            return Ranges.one(0, self.height)
        rows = self.listed(part, "rows", "row")
        if ordered and rows.ascending().size < rows.size:
            raise part.fault("rows", "names a row twice")
        return rows if ordered else rows.ascending()

    def columns(self, part: Part, all_by_default: bool = False) -> Span:
        if all_by_default and not (part.has("col_start") | part.has("col_end")):
            return Span(0, self.width)
        start = part.index("col_start", self.width)
        return Span(start, part.whole("col_end", start + 1, self.width))

    def name_of(self, row: int) -> str:
        ids = self.state.rows.ids(np.array([row]))
        header = self.state.headers.get(int(ids[0]))
        header = self.original.headers.take(ids)[0] if header is None else header
        return split_header(header.decode(errors="replace"))[0]

    def told(self, rows: Ranges) -> str:
        """For a title or a message."""
        if rows.size > 1:
            return f"{'all ' * (rows.size == self.height)}{counted(rows.size, 'row')}"
        row = int(rows.starts[0])
        return quoted(name, 40) if (name := self.name_of(row)) else f"row {row + 1:,}"


def told_columns(cols: Span) -> str:
    return f"column {cols.end:,}" if len(cols) == 1 else f"columns {cols.start + 1:,}–{cols.end:,}"
