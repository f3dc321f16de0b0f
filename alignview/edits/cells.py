"""Reads rows through their lines. Cells come with their marks."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache, partial
from operator import itemgetter

import numpy as np

from alignview.core.residues import BASES, GAP, STANDARD, Array, Cells, gap_mask
from alignview.core.spans import Span
from alignview.edits.axis import Axis
from alignview.edits.lines import MARK, PLAIN, EndsEdit, Kind, Line, Source
from alignview.edits.state import RowLines, State
from alignview.store.gather import ascending, gather, kept_tile
from alignview.store.reader import Store

UNMARKED = np.uint8(MARK - 1)
#: Tiles are kept for a read of no more columns than this, which is of a screen.
SCREEN_COLUMNS = 1024
CELLS_AT_ONCE = 1 << 22
_ENDS_BLOCK = 4096

#: Gives some rows in some ascending columns, all by id.
Reader = Callable[[Array, Array], Array]
#: A source's cells for the places from one to another among the columns that were asked for.
Part = tuple[int, int, Source]


@cache
def complements(alphabet: str) -> Cells:
    """By byte, keeping case and marks."""
    codes = {frozenset(bases): code for code, bases in BASES.items()}
    codes[frozenset("T")] = STANDARD[alphabet][3]
    table = np.arange(256, dtype=np.uint8)
    for code, bases in BASES.items():
        other = codes[frozenset(bases.translate(str.maketrans("ACGT", "TGCA")))]
        for added in (0, 0x20, MARK, MARK | 0x20):
            table[ord(code) | added] = ord(other) | added
    return table


def unknown_of(alphabet: str) -> str:
    return "X" if alphabet == "protein" else "N"


def framed(frame: Axis | None, cols: Array) -> tuple[Array, Array]:
    """Which of some ascending ids are in a frame, in its order, and their places there."""
    if frame is None:
        return np.arange(len(cols)), cols
    places = frame.places(cols)
    at = np.argsort(places, kind="stable")[np.count_nonzero(places < 0) :]
    return at, places[at]


def parts(line: Line, cols: Array) -> Iterator[Part]:
    """Of some ascending places in its frame. Each source starts at its part's first."""
    if not len(cols):
        return
    at, start, last = 0, int(cols[0]), int(cols[-1])
    solid = last - start < len(cols)
    for size, source in line.between(start, last + 1):
        end = at + size if solid else int(cols.searchsorted(start + size))
        if end > at:
            yield at, end, source if solid else source.skipping(int(cols[at]) - start)
        at, start = end, start + size


def own_ids(home: Axis | None, places: Array) -> Array:
    return places if home is None else home.ids(places)


def _simply(indices: Array) -> Array | slice:
    """A slice is several times as quick."""
    solid = indices[-1] - indices[0] == len(indices) - 1 and (indices[1:] > indices[:-1]).all()
    return slice(int(indices[0]), int(indices[-1]) + 1) if solid else indices


def _part_of(indices: Array | slice, start: int, end: int) -> Array | slice:
    if isinstance(indices, slice):
        return slice(indices.start + start, indices.start + end)
    return indices[start:end]


def _put(out: Cells, rows: Array, cols: Array | slice, values: Cells) -> None:
    if len(rows) == 1:
        out[rows[0], cols] = values.reshape(-1)
    else:
        out[rows if isinstance(cols, slice) else rows[:, None], cols] = values


def drawn_from(part: Part, cols: Array) -> Array:
    """The index in its source of each of a part's cells."""
    start, end, source = part
    steps = cols[start:end] - cols[start]
    return np.asarray(source.first + (-steps if source.kind is Kind.REVERSED else steps))


def _stored(store: Store, rows: Array, cols: Array) -> Cells:
    """What was added is gaps, to begin with."""
    own, width = rows < store.shape[0], int(cols.searchsorted(store.shape[1]))
    tiles = partial(kept_tile, store) if len(cols) <= SCREEN_COLUMNS else None
    if own.all() and width == len(cols):
        return gather(store, rows, cols, tiles)
    cells = np.full((len(rows), len(cols)), GAP, np.uint8)
    if width and own.any():
        cells[own, :width] = gather(store, rows[own], cols[:width], tiles)
    return cells


def _assembled(
    store: Store, own: Reader, groups: list[tuple[Line, Array]], ids: Array, cols: Array, out: Cells
) -> None:
    """Lay some rows over the gaps of `out`. The own cells of all their lines are read at once."""
    frames: dict[Axis | None, tuple[Array, Array]] = {}
    #: Those that take the same cells to the same places.
    moved: dict[tuple[Axis | None, Axis | None, Kind, int], list[tuple[Part, Array, slice]]]
    moved, reading, count = defaultdict(list), [], 0
    for line, rows in groups:
        if line.frame not in frames:
            frames[line.frame] = framed(line.frame, cols)
        (at, places), lines, reads = frames[line.frame], slice(count, count + len(rows)), False
        for part in parts(line, places):
            start, end, source = part
            if source.kind is Kind.TEXT:
                letters = np.frombuffer(source.text, np.uint8)[drawn_from(part, places)]
                _put(out, rows, at[start:end], letters)
            elif source.kind is not Kind.GAPS:
                move = source.skipping(-int(places[start]))[:2]
                moved[line.frame, line.home, *move].append((part, rows, lines))
                reads = True
        if reads:
            reading.append(rows)
            count = lines.stop
    if not reading:
        return
    hulls = []
    for (frame, home, *_), alike in moved.items():
        start, _, source = min((part for part, *_ in alike), key=itemgetter(0))
        hull = start, max(part[1] for part, *_ in alike), source
        hulls.append((start, own_ids(home, drawn_from(hull, frames[frame][1]))))
    wanted = np.sort(np.concatenate([sources for _, sources in hulls]))
    wanted = wanted[np.append(True, wanted[1:] != wanted[:-1])]
    block = own(ids[np.concatenate(reading)], wanted)
    for ((frame, _, kind, _), alike), (left, sources) in zip(moved.items(), hulls, strict=True):
        taken = _simply(wanted.searchsorted(sources))
        placed = _simply(frames[frame][0][left : left + len(sources)])
        for (start, end, _), rows, lines in alike:
            values = block[lines, _part_of(taken, start - left, end - left)]
            values = complements(store.alphabet)[values] if kind is Kind.REVERSED else values
            _put(out, rows, _part_of(placed, start - left, end - left), values)


def _read(store: Store, groups: list[tuple[Line, Array]], ids: Array, cols: Array) -> Cells:
    if len(groups) == 1 and groups[0][0] is PLAIN:
        return _stored(store, ids, cols)
    out = np.full((len(ids), len(cols)), GAP, np.uint8)
    by_under: dict[tuple[Line, EndsEdit] | None, list[tuple[Line, Array]]] = defaultdict(list)
    for group in groups:
        by_under[group[0].under].append(group)
    for under, alike in by_under.items():
        own = partial(_ended, store, *under) if under else partial(_stored, store)
        _assembled(store, own, alike, ids, cols, out)
    return out


def _of_line(store: Store, line: Line, ids: Array, cols: Array) -> Cells:
    return _read(store, [(line, np.arange(len(ids)))], ids, cols)


def _in_order(read: Reader, ids: Array, cols: Array) -> Cells:
    cols, back = ascending(cols)
    cells = read(ids, cols)
    return cells if back is None else cells.take(back, axis=1)


def by_id(store: Store, lines: RowLines, ids: Array, cols: Array) -> Cells:
    """Rows and columns in any order."""
    if not len(ids) or not len(cols):
        return np.empty((len(ids), len(cols)), np.uint8)
    return _in_order(partial(_read, store, list(lines.groups(ids))), ids, cols)


def marked(store: Store, state: State, rows: Array, cols: Array) -> Cells:
    return by_id(store, state.lines, state.rows.ids(rows), state.columns.ids(cols))


def _outer_run(read: Reader, ids: Array, columns: Axis, outer: bytes, back: bool) -> Array:
    """How many cells from an edge of each row are among some symbols."""
    width, table = len(columns), np.isin(np.arange(256) & UNMARKED, list(outer))
    found, left, done, step = np.full(len(ids), width), np.arange(len(ids)), 0, 256
    while len(left) and done < width:
        size = min(step, width - done, max(256, CELLS_AT_ONCE // len(left)))
        places = Span(done, done + size).indices
        cols = columns.ids(width - 1 - places if back else places)
        beyond = table.take(_in_order(read, ids[left], cols))
        ended = ~beyond.all(axis=1)
        found[left[ended]] = done + beyond[ended].argmin(axis=1)
        left, done, step = left[~ended], done + size, 4 * step
    return found


def ends(store: Store, line: Line, edit: EndsEdit, ids: Array) -> Array:
    """For each row, the cells that the edit reaches from the left and from the right."""
    unknown = "" if edit.filling else unknown_of(store.alphabet)
    outer, found = f"-.~{unknown}{unknown.lower()}".encode(), np.empty((2, len(ids)), np.int64)
    blocks, offsets = np.divmod(ids, _ENDS_BLOCK)
    for block in np.unique(blocks).tolist():
        if block not in edit.found:
            edit.found.setdefault(block, np.full((2, _ENDS_BLOCK), -1, np.int32))
        known, here = edit.found[block], np.flatnonzero(blocks == block)
        if len(lacking := here[(known[:, offsets[here]] < 0).any(axis=0)]):
            read = partial(_of_line, store, line)
            known[:, offsets[lacking]] = [
                _outer_run(read, ids[lacking], edit.columns, outer, back) for back in (False, True)
            ]
        found[:, here] = known[:, offsets[here]]
    return found


def _ended(store: Store, line: Line, edit: EndsEdit, ids: Array, cols: Array) -> Cells:
    cells, places = _of_line(store, line, ids, cols), edit.columns.places(cols)
    left, right = ends(store, line, edit, ids)
    right = len(edit.columns) - right
    near = np.flatnonzero((places >= 0) & ((places < left.max()) | (places >= right.min())))
    part = cells[:, near]
    beyond = (places[near] < left[:, None]) | (places[near] >= right[:, None])
    if edit.filling:
        part[beyond] = ord(unknown_of(store.alphabet)) | MARK
    else:
        # Clearing what an edit has just filled leaves the row as it was.
        undoing = bool(line.under and line.under[1].filling)
        beyond &= ~gap_mask(part & UNMARKED)
        part[beyond] = GAP | MARK ^ (part[beyond] & (MARK if undoing else 0))
    cells[:, near] = part
    cells[:, places < 0] = GAP
    return cells


def origins(line: Line, cols: Array) -> Array:
    """The store's column that each cell comes from, or -1. Ids past the store's may come too."""
    cols, back = ascending(cols)
    found, (at, places) = np.full(len(cols), -1), framed(line.frame, cols)
    for part in parts(line, places):
        if part[2].kind is Kind.OWN:
            found[at[part[0] : part[1]]] = own_ids(line.home, drawn_from(part, places))
    if line.under and (own := found >= 0).any():
        found[own] = origins(line.under[0], found[own])
    return found if back is None else found[back]
