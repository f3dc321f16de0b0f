"""Which rows or columns an edited alignment has, and in what order.

Each has an id that no edit changes: its index in the store, or a later number if it was added.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from alignview.core.residues import Array
from alignview.core.runs import spread
from alignview.core.spec import short_id


class Ranges(NamedTuple):
    """Half-open ranges of places or of ids, none of them empty."""

    starts: Array
    ends: Array

    @classmethod
    def one(cls, start: int, end: int) -> "Ranges":
        count = int(start < end)
        return cls(np.full(count, start, np.int64), np.full(count, end, np.int64))

    @classmethod
    def of(cls, numbers: Array) -> "Ranges":
        numbers = numbers.astype(np.int64)
        return cls(numbers, numbers + 1).fused()

    @classmethod
    def chained(cls, *parts: "Ranges") -> "Ranges":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    @property
    def size(self) -> int:
        return int((self.ends - self.starts).sum())

    @property
    def numbers(self) -> Array:
        return spread(self.starts, self.ends - self.starts)

    def pairs(self) -> list[tuple[int, int]]:
        return list(zip(self.starts.tolist(), self.ends.tolist(), strict=True))

    def fused(self) -> "Ranges":
        """As one, where a range goes on from the one before."""
        if len(self.starts) < 2:
            return self
        apart = self.starts[1:] != self.ends[:-1]
        return Ranges(self.starts[np.append(True, apart)], self.ends[np.append(apart, True)])

    def ascending(self) -> "Ranges":
        """With each number once."""
        if len(self.starts) < 2:
            return self
        order = np.argsort(self.starts, kind="stable")
        starts, ends = self.starts[order], np.maximum.accumulate(self.ends[order])
        apart = starts[1:] > ends[:-1]
        return Ranges(starts[np.append(True, apart)], ends[np.append(apart, True)])

    def others(self, count: int) -> "Ranges":
        own = self.ascending()
        starts, ends = np.append(0, own.ends), np.append(own.starts, count)
        return Ranges(starts[starts < ends], ends[starts < ends])

    def holds(self, numbers: Array) -> Array:
        """The ranges must ascend."""
        begun = np.searchsorted(self.starts, numbers, "right")
        return np.asarray(begun > np.searchsorted(self.ends, numbers, "right"))

    def count_below(self, numbers: Array) -> Array:
        """The ranges must ascend."""
        whole = np.searchsorted(self.ends, numbers, "right")
        begun = np.maximum(0, numbers - np.append(self.starts, np.iinfo(np.int64).max)[whole])
        return np.asarray(np.append(0, np.cumsum(self.ends - self.starts))[whole] + begun)


@dataclass(frozen=True, eq=False)
class Axis:
    order: Ranges
    #: The least id that has never been used.
    unused: int

    @classmethod
    def of(cls, count: int) -> "Axis":
        return cls(Ranges.one(0, count), count)

    @cached_property
    def _edges(self) -> Array:
        return np.append(0, np.cumsum(self.order.ends - self.order.starts))

    @cached_property
    def present(self) -> Ranges:
        return self.order.ascending()

    @cached_property
    def key(self) -> str:
        return short_id(np.stack(self.order).tobytes())

    def __len__(self) -> int:
        return int(self._edges[-1])

    def ids(self, places: Array) -> Array:
        at = np.searchsorted(self._edges, places, "right") - 1
        return np.asarray(self.order.starts[at] + (places - self._edges[at]))

    @cached_property
    def _by_id(self) -> tuple[Array, Array, Array]:
        order = np.argsort(self.order.starts)
        return self.order.starts[order], self.order.ends[order], self._edges[order]

    def places(self, ids: Array) -> Array:
        """-1 for one that is not here."""
        starts, ends, edges = self._by_id
        at = np.maximum(0, np.searchsorted(starts, ids, "right") - 1)
        return np.where((ids >= starts[at]) & (ids < ends[at]), edges[at] + ids - starts[at], -1)

    def id_ranges(self, places: Ranges) -> Ranges:
        """In order. Each range of places gives at least one of its own."""
        edges = self._edges
        first = np.searchsorted(edges, places.starts, "right") - 1
        counts = np.searchsorted(edges, places.ends) - first
        at = spread(first, counts)
        offsets = self.order.starts[at] - edges[at]
        return Ranges(
            np.maximum(edges[at], np.repeat(places.starts, counts)) + offsets,
            np.minimum(edges[at + 1], np.repeat(places.ends, counts)) + offsets,
        )

    def taken(self, places: Ranges) -> "Axis":
        return Axis(self.id_ranges(places).fused(), self.unused)

    def spliced(self, start: int, end: int, ids: Ranges) -> "Axis":
        """With some ids in the place of those from `start` to `end`."""
        before, after = Ranges.one(0, start), Ranges.one(end, len(self))
        order = Ranges.chained(self.id_ranges(before), ids, self.id_ranges(after))
        return Axis(order.fused(), int(ids.ends.max(initial=self.unused)))

    def renewed(self, start: int, end: int, count: int) -> "Axis":
        """Likewise with so many new ids."""
        return self.spliced(start, end, Ranges.one(self.unused, self.unused + count))
