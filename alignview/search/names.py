"""Finding and ordering rows by their names."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from alignview.core.errors import AlignviewError
from alignview.core.records import name_in
from alignview.core.residues import Array
from alignview.core.spans import Span
from alignview.core.spec import Part
from alignview.runtime import progress
from alignview.store.packs import Pack
from alignview.store.reader import Store
from alignview.views.rules import Values

ROWS_AT_ONCE = 1 << 16
SORT_BYTES = 128 << 20


def _pieces(store: Store) -> Iterator[Span]:
    for rows in Span(0, store.shape[0]).pieces(ROWS_AT_ONCE):
        yield rows
        progress.report(rows.end / store.shape[0])


def _names(store: Store, rows: Span) -> list[bytes]:
    return list(map(name_in, store.headers.read(rows)))


def containing(store: Store, text: str, descriptions: bool = False) -> Array:
    """Which rows' names hold a text, in any case."""
    if not text:
        raise AlignviewError("The name to look for is empty.")
    found, wanted = np.zeros(store.shape[0], bool), text.lower()
    needle = wanted.encode(errors="replace")
    for rows in _pieces(store):
        data, offsets = store.headers.joined(rows)
        if data.isascii():
            # Only headers that hold the text need a closer look.
            lower = np.frombuffer(data.lower(), np.uint8)
            places = np.flatnonzero(lower[len(needle) - 1 :] == needle[-1])
            for at in reversed(range(len(needle) - 1)):
                places = places[lower[places + at] == needle[at]]
            candidates = np.flatnonzero(np.diff(np.searchsorted(places, offsets)))
        else:
            candidates = np.arange(len(rows))
        for at, start, end in zip(
            candidates.tolist(),
            offsets[candidates].tolist(),
            offsets[candidates + 1].tolist(),
            strict=True,
        ):
            header = data[start:end] if descriptions else name_in(data[start:end])
            found[rows.start + at] = wanted in header.decode(errors="replace").lower()
    return found


def among(store: Store, names: Sequence[str]) -> Array:
    """Which rows have exactly one of these names."""
    wanted = {name.encode(errors="replace") for name in names}
    flags = (map(wanted.__contains__, _names(store, rows)) for rows in _pieces(store))
    return np.concatenate([np.fromiter(piece, bool) for piece in flags])


def _ranks(store: Store) -> Array:
    """Each row's place among the names in order of code points. Equal names share one."""
    count = store.shape[0]
    rank, start, width = np.zeros(count, np.int64), 0, max(8, min(64, SORT_BYTES // count))
    # A slice of every name at a time, so that long names do not take memory for all rows.
    while True:
        keys, longest = np.empty(count, f"S{width}"), 0
        for rows in _pieces(store):
            names = _names(store, rows)
            longest = max(longest, *map(len, names))
            keys[rows.slice] = [name[start : start + width] for name in names] if start else names
        order = np.lexsort((keys, rank)) if start else np.argsort(keys, kind="stable")
        keys, before = keys[order], rank[order]
        rank[order] = np.cumsum(np.r_[False, (keys[1:] != keys[:-1]) | (before[1:] != before[:-1])])
        start += width
        if start >= longest or rank.max() == count - 1:
            return rank


def sort_key(store: Store, _: Part) -> Values:
    def compute() -> Pack:
        return Pack({"ranks": _ranks(store)})

    return lambda: store.sidecar.cache.get("names", compute).arrays["ranks"]


def row_filter(store: Store, part: Part) -> Values:
    if part.has("in"):
        return partial(among, store, part.items("in", str))
    return partial(containing, store, part.text("contains"), part.flag("descriptions"))
