"""What a file has beside its cells, after edits: headers, insertions, markup and charsets."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator

import numpy as np

from alignview.core import structure
from alignview.core.records import parse_insertions
from alignview.core.residues import Array, Cells
from alignview.core.spans import Span
from alignview.edits.axis import Axis, Ranges
from alignview.edits.cells import origins
from alignview.edits.state import State
from alignview.store.ragged import Ragged
from alignview.store.reader import Store

_TREE_LINES = re.compile(rb"\n#=GF\s+(NH|TN)\b.*")
#: Gives a row's text as it now is, from the store's column of each of its cells.
Move = Callable[[Store, bytes, Array], bytes]


class RowTexts(Ragged):
    """The store's texts in the rows' new order. An added row has none."""

    def __init__(self, store: Store, stored: Ragged, state: State, move: Move | None) -> None:
        """Without `move` they are the headers."""
        self._store, self._stored, self._state, self._move = store, stored, state, move

    def take(self, rows: Array) -> list[bytes]:
        state, ids = self._state, self._state.rows.ids(rows)
        own = ids < self._store.shape[0]
        found = np.full(len(ids), b"", object)
        found[own] = np.array(self._stored.take(ids[own]), object)
        texts: list[bytes] = found.tolist()
        if not self._move:
            return list(map(state.headers.get, ids.tolist(), texts)) if state.headers else texts
        for line, places in state.lines.groups(ids) if len(ids) else ():
            sources = origins(line, state.columns.order.numbers)
            sources[sources >= self._store.shape[1]] = -1
            if not np.array_equal(sources, self._store.everything.cols.indices):
                for at in places.tolist():
                    texts[at] = texts[at] and self._move(self._store, texts[at], sources)
        return texts

    def read(self, rows: Span) -> list[bytes]:
        return self.take(rows.indices)

    def joined(self, rows: Span) -> tuple[bytes, Array]:
        order = self._state.rows.order
        if not (self._move or self._state.headers or len(order.starts) > 1 or order.starts[0]):
            return self._stored.joined(rows)
        texts = self.read(rows)
        return b"".join(texts), np.cumsum([0, *map(len, texts)])


def moved_insertions(_: Store, text: bytes, sources: Array) -> bytes:
    """Each stays between the cells that it was between, so the row's sequence keeps its order."""
    places = np.flatnonzero(sources >= 0)
    were, places = np.append(-1, sources[places]), np.concatenate([[-1], places, [len(sources)]])
    runs: dict[int, str] = defaultdict(str)
    for column, residues in parse_insertions(text):
        at = int(were.searchsorted(column)) - 1
        runs[int(min(places[at + 1], places[at] + column - were[at]))] += residues
    return " ".join(f"{column}:{residues}" for column, residues in runs.items()).encode()


def moved_line(store: Store, tag: str, line: Cells, sources: Array) -> Cells:
    """An annotation line. Where a cell is new it says nothing, and a pair needs both columns."""
    moved, own = np.full(len(sources), ord("."), np.uint8), sources >= 0
    paired = structure.is_structure(tag, store.alphabet)
    moved[own] = structure.cropped(line, sources[own]) if paired else line[sources[own]]
    return moved


def moved_markup(store: Store, text: bytes, sources: Array) -> bytes:
    facts, values = [], defaultdict[bytes, bytes](bytes)
    for line in text.split(b"\n"):
        if line.startswith(b"GS"):
            facts.append(line)
        else:
            tag, _, more = line[3:].partition(b" ")
            values[tag] += more
    for tag, line in values.items():
        # One of the wrong length could come to fit by chance.
        if len(line) == store.shape[1] and (sources >= 0).any():
            moved = moved_line(store, tag.decode("latin-1"), np.frombuffer(line, np.uint8), sources)
            facts.append(b"GR %b %b" % (tag, moved.tobytes()))
    return b"\n".join(facts)


def track_lines(store: Store, columns: Axis) -> Cells:
    ids, lines = columns.order.numbers, store.track_lines(store.everything.cols)
    ids[ids >= store.shape[1]] = -1
    pairs = zip(store.track_names, lines, strict=True)
    return np.array([moved_line(store, name, line, ids) for name, line in pairs], np.uint8)


def file_markup(store: Store, state: State) -> Iterator[bytes]:
    """A tree in it would name other rows than there are."""
    if not state.headers and len(state.rows) == store.shape[0]:
        yield from store.file_markup()
    elif text := _TREE_LINES.sub(b"", b"".join(store.file_markup())):
        yield text


def partitions(store: Store, columns: Axis) -> dict[str, list[tuple[int, int, int]]]:
    """A new column joins a range that it lies inside, unless that takes only every nth."""
    found: dict[str, list[tuple[int, int, int]]] = defaultdict(list)
    for name, ranges in store.partitions.items():
        for start, end, step in ranges:
            places = columns.places(np.arange(start, end, step))
            if not len(places := places[places >= 0]):
                continue
            cuts = np.flatnonzero((np.diff(places) != step) & (step > 1)) + 1
            for run in np.split(places, cuts):
                found[name].append((int(run[0]), int(run[-1]) + 1, step))
    return dict(found)


def chains(store: Store, columns: Axis) -> list[tuple[int, int]]:
    """A new column belongs to the chain of the one before it."""
    firsts = np.cumsum([0, *(length for length, _ in store.chains)])
    left = []
    for at, (_, copies) in enumerate(store.chains):
        places = columns.places(Ranges.one(firsts[at], firsts[at + 1]).numbers)
        left += [(int(place), copies) for place in places[places >= 0][:1]]
    lengths = np.diff([0, *(place for place, _ in left[1:]), len(columns)]).tolist()
    return [(length, copies) for length, (_, copies) in zip(lengths, left, strict=False)]
