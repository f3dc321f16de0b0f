"""What a list of edits comes to. Its size depends on the edits, and not on the alignment."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import pairwise

import numpy as np

from alignview.core.residues import Array
from alignview.edits.axis import Axis, Ranges
from alignview.edits.lines import PLAIN, Line


@dataclass(frozen=True, slots=True, eq=False)
class RowLines:
    """The line of each row's id. One holds from its start to the next."""

    starts: Array
    lines: Array

    @classmethod
    def all(cls, line: Line) -> "RowLines":
        return cls(np.zeros(1, np.int64), np.array([line], object))

    def of(self, ids: Array) -> Array:
        return np.asarray(self.lines[np.searchsorted(self.starts, ids, "right") - 1])

    def groups(self, ids: Array) -> Iterator[tuple[Line, Array]]:
        """Each line that some rows have, with their places among those."""
        at = np.searchsorted(self.starts, ids, "right") - 1
        used, which = np.unique(at, return_inverse=True)
        numbers: dict[Line, int] = {}
        which = np.array([numbers.setdefault(line, len(numbers)) for line in self.lines[used]])[
            which
        ]
        order = np.argsort(which, kind="stable")
        edges = np.searchsorted(which[order], np.arange(len(numbers) + 1)).tolist()
        return ((line, order[a:b]) for line, (a, b) in zip(numbers, pairwise(edges), strict=True))

    def _cut_at(self, edges: Array) -> "RowLines":
        """The edges must ascend, each once."""
        at = np.searchsorted(self.starts, edges, "right")
        new = self.starts[at - 1] != edges
        at = at[new]
        return RowLines(
            np.insert(self.starts, at, edges[new]), np.insert(self.lines, at, self.lines[at - 1])
        )

    def _one_changed(self, row: int, change: Callable[[Line], Line]) -> "RowLines":
        """The usual case, which a long history replays at every step."""
        first, last = self.starts.searchsorted([row, row + 2]).tolist()
        ours, next_ = self.of(np.array([row, row + 1]))
        return RowLines(
            np.concatenate([self.starts[:first], [row, row + 1], self.starts[last:]]),
            np.concatenate(
                [self.lines[:first], np.array([change(ours), next_], object), self.lines[last:]]
            ),
        )

    def changed(self, ids: Ranges, change: Callable[[Line], Line]) -> "RowLines":
        if len(ids.starts) == 1 and ids.ends[0] - ids.starts[0] == 1:
            return self._one_changed(int(ids.starts[0]), change)
        ids = ids.ascending()
        cut = self._cut_at(np.stack(ids, axis=1).reshape(-1))
        at = Ranges(*(np.searchsorted(cut.starts, edges) for edges in ids)).numbers
        cut.lines[at] = list(map(cache(change), cut.lines[at]))
        return cut

    def each_changed(self, ids: Array, changes: list[Callable[[Line], Line]]) -> "RowLines":
        cut = self._cut_at(np.union1d(ids, ids + 1))
        at = np.searchsorted(cut.starts, ids)
        cut.lines[at] = [change(line) for change, line in zip(changes, cut.lines[at], strict=True)]
        return cut

    def _ends(self, count: int) -> Array:
        ends = np.append(self.starts[1:], count).clip(max=count)
        return np.asarray(np.maximum(self.starts, ends))

    def commonest(self, count: int) -> Line:
        """Among so many ids."""
        sizes = Counter[Line]()
        for line, size in zip(self.lines, (self._ends(count) - self.starts).tolist(), strict=True):
            sizes[line] += size
        return max(sizes, key=sizes.__getitem__)

    def unlike(self, line: Line, count: int) -> Ranges:
        ends = self._ends(count)
        chosen = (self.lines != line) & (self.starts < ends)
        return Ranges(self.starts[chosen], ends[chosen]).fused()


UNALTERED = RowLines.all(PLAIN)


@dataclass(frozen=True, slots=True, eq=False)
class State:
    rows: Axis
    columns: Axis
    lines: RowLines = UNALTERED
    #: By id, of rows that were renamed or added.
    headers: Mapping[int, bytes] = field(default_factory=dict)
    #: Those that edits may have brought in.
    symbols: frozenset[str] = frozenset("-")
    #: Whether all rows were aligned over their whole length.
    aligned: bool = False
    #: Whether any cell may have a mark.
    marked: bool = False
    #: How often columns were replaced, as all rows were aligned or reversed in them.
    renewals: int = 0
    #: Whether any row was reversed.
    turned: bool = False

    def with_lines(self, rows: Ranges, change: Callable[[Line], Line]) -> "State":
        return replace(self, lines=self.lines.changed(self.rows.id_ranges(rows), change))

    def with_symbols(self, symbols: str) -> "State":
        return replace(self, symbols=self.symbols | set(symbols))
