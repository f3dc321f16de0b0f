"""Column counts of an edited alignment: those of a state that is known, and the rows that differ.

They are kept by the columns' ids, so inserting or deleting a column changes none.
"""

from collections import OrderedDict, defaultdict
from collections.abc import Iterator
from functools import partial
from threading import Lock

import numpy as np

from alignview.core.residues import GAP, Array, canonical
from alignview.core.runs import WIDEST
from alignview.core.spans import Span
from alignview.edits import cells
from alignview.edits.axis import Axis, Ranges
from alignview.edits.line_runs import LineRuns, has_runs
from alignview.edits.lines import MARK, Kind, Line
from alignview.edits.state import State
from alignview.edits.steps import state_after
from alignview.runtime import gate, progress
from alignview.runtime.memory import kept
from alignview.store.column_counts import count_rows
from alignview.store.counting import tally
from alignview.store.differences import BAND
from alignview.store.pieces import LEAST_ROW, PIECE_WORDS, WORD, groups
from alignview.store.reader import Store

STRIP = 512
KEPT_STRIPS, STRIPS_AT_ONCE = 512, 128
#: So many rows with one line are counted in the store, and only the counts are moved.
CROWD = 64
#: The effort of a column, and of a line, in cells.
COLUMN, LINE = 100, 100_000
_NOTHING = State(Axis.of(0), Axis.of(0))

#: By counted symbol.
Counts = dict[str, Array]


class _Latest:
    """For each strip of ids, the state that it was last counted in."""

    def __init__(self) -> None:
        self.strips: OrderedDict[int, tuple[State, Counts]] = OrderedDict()
        self._lock = Lock()

    def note(self, strip: int, state: State, counts: Counts) -> None:
        with self._lock:
            self.strips[strip] = state, counts
            self.strips.move_to_end(strip)
            if len(self.strips) > KEPT_STRIPS:
                self.strips.popitem(last=False)


@kept(4)
def _latest(_: Store) -> _Latest:
    return _Latest()


@kept(8)
def _differing(then: State, now: State) -> tuple[Ranges, Ranges]:
    """The ids of the rows to take out, and of those to put in."""
    if then.rows is now.rows and then.lines is now.lines:
        return Ranges.one(0, 0), Ranges.one(0, 0)
    edges = np.append(np.union1d(then.lines.starts, now.lines.starts), now.rows.unused)
    if then.rows is now.rows:
        # The rows that were deleted may be many, and are no concern here.
        unlike = np.flatnonzero(then.lines.of(edges[:-1]) != now.lines.of(edges[:-1]))
        ids = Ranges(edges[unlike], edges[unlike + 1]).numbers
        both = Ranges.of(ids[now.rows.present.holds(ids)])
        return both, both
    edges = np.unique(np.concatenate([edges, *then.rows.present, *now.rows.present]))
    starts, ends = edges[:-1], edges[1:]
    was, is_ = then.rows.present.holds(starts), now.rows.present.holds(starts)
    unlike = (was != is_) | (then.lines.of(starts) != now.lines.of(starts))
    out, into = (Ranges(starts[has & unlike], ends[has & unlike]) for has in (was, is_))
    return out, into


def _of_crowd(
    store: Store, line: Line, ids: Array, cols: Array
) -> Iterator[tuple[int, Array, Array]]:
    """Bytes, each with some places among the columns and its counts there."""
    own, (at, framed) = [], cells.framed(line.frame, cols)
    gaps = np.full(len(cols), len(ids))
    for part in cells.parts(line, framed):
        start, end, (kind, _, text) = part
        places, sources = at[start:end], cells.drawn_from(part, framed)
        if kind is Kind.TEXT:
            gaps[places], letters = 0, np.frombuffer(text, np.uint8)[sources]
            for byte in np.unique(letters).tolist():
                yield byte, places, len(ids) * (letters == byte)
        elif kind is not Kind.GAPS:
            sources = cells.own_ids(line.home, sources)
            stored, forward = sources < store.shape[1], np.full(len(places), kind is Kind.OWN)
            gaps[places[stored]] = 0
            own.append(np.stack([places, sources, forward])[:, stored])
    yield GAP, np.arange(len(cols)), gaps
    places, sources, forward = np.concatenate([np.empty((3, 0), np.int64), *own], axis=1)
    wanted, back = np.unique(sources, return_inverse=True)
    if len(wanted):
        counts = count_rows(store, ids, wanted)[:, back]
        for byte, found in zip(store.symbols.encode(), counts, strict=True):
            yield byte, places, found * forward
            if not forward.all():
                yield int(cells.complements(store.alphabet)[byte]), places, found * (1 - forward)


def _with_runs(store: Store, line: Line, ids: Array) -> Array:
    stored = store.differences
    if stored and has_runs(store, line) and len(line.frame or ()) <= WIDEST:
        return np.asarray(~stored.diverse[ids // BAND])
    return np.zeros(len(ids), bool)


def _of_runs(
    store: Store, line: Line, ids: Array, cols: Array
) -> Iterator[tuple[int, Array, Array]]:
    """As `_of_crowd`, for rows whose ends were edited, each in its own way."""
    stored = store.differences
    assert stored is not None and line.under is not None
    frame = line.frame or line.under[1].columns
    (at, places), runs = cells.framed(frame, cols), LineRuns(store, stored, line, frame)
    outside = np.setdiff1d(np.arange(len(cols)), at)
    yield GAP, outside, np.full(len(outside), len(ids))
    with gate.heavy(int(len(ids) * (LEAST_ROW + WORD * stored.words))):
        for band in Span(0, len(ids) * bool(len(at))).pieces(
            int(PIECE_WORDS / (stored.words + 8)) + 1
        ):
            progress.report(band.start / len(ids))
            for byte, counts in tally(runs.read(ids[band.slice]).in_columns(places)).items():
                yield byte, at, counts


def _add(total: Counts, sign: int, store: Store, state: State, rows: Ranges, cols: Array) -> None:
    def add(byte: int, places: Array | slice, counts: Array) -> None:
        symbol = canonical(chr(byte & ~MARK), store.alphabet)
        total[symbol][places] += sign * counts.astype(np.int64)

    gate.expect(rows.size)
    ids = rows.ascending().numbers
    single = np.ones(len(ids), bool)
    for line, at in state.lines.groups(ids) if len(ids) >= CROWD else ():
        at = at[ids[at] < store.shape[0]]
        if line.under and len(at) >= CROWD:
            at = at[_with_runs(store, line, ids[at])]
        if len(at) >= CROWD:
            single[at] = False
            for counted in (_of_runs if line.under else _of_crowd)(store, line, ids[at], cols):
                add(*counted)
    ids = ids[single]
    gate.expect(min(len(ids), len(state.lines.starts)) * LINE)
    with gate.heavy(len(ids) * len(cols)):
        for band in Span(0, len(ids)).pieces(max(1, cells.CELLS_AT_ONCE // len(cols))):
            progress.report(band.start / len(ids))
            block = cells.by_id(store, state.lines, ids[band.slice], cols)
            for byte, counts in tally(block).items():
                add(byte, slice(None), counts)


def _count(
    store: Store, state: State, then: State | None, known: dict[int, Counts]
) -> Iterator[tuple[int, Counts]]:
    """Some strips, whose counts are known for an earlier state unless that is None."""
    cols = (STRIP * np.array(list(known))[:, None] + np.arange(STRIP)).reshape(-1)
    total: Counts = defaultdict(partial(np.zeros, len(cols), np.int64))
    first = state_after(store, None)

    def effort(start: State) -> int:
        return (
            len(state.rows) if start is _NOTHING else sum(r.size for r in _differing(start, state))
        )

    start = then or first
    if effort(start) >= CROWD:
        start = min([start, first, _NOTHING], key=effort)
    if start is first:
        _add(total, 1, store, first, first.rows.order, cols)
    elif start is then:
        for at, counts in enumerate(known.values()):
            for symbol, line in counts.items():
                total[symbol][at * STRIP : (at + 1) * STRIP] = line
    out, into = _differing(start, state)
    for half, (sign, each, rows) in enumerate([(-1, start, out), (1, state, into)]):
        if rows.size:
            with progress.part(half / 2, (half + 1) / 2):
                _add(total, sign, store, each, rows, cols)
    for at, strip in enumerate(known):
        part = slice(at * STRIP, (at + 1) * STRIP)
        yield strip, {symbol: line[part].astype(np.uint32) for symbol, line in total.items()}


def counts_of(store: Store, state: State, cols: Span, symbols: str) -> Array:
    gate.expect(len(cols) * COLUMN)
    ids, latest = state.columns.ids(cols.indices), _latest(store)
    order = np.argsort(ids, kind="stable")
    strips = {strip: (order[at], offsets) for strip, at, offsets in groups(ids[order], STRIP)}
    by_state: dict[State | None, list[tuple[int, Counts]]] = defaultdict(list)
    for strip in strips:
        then, counts = latest.strips.get(strip) or (None, {})
        by_state[then].append((strip, counts))
    found = np.zeros((len(symbols), len(cols)), np.uint32)
    for then, alike in by_state.items():
        for some in Span(0, len(alike)).pieces(STRIPS_AT_ONCE):
            known = alike[some.slice]
            for strip, counts in (
                known if then is state else _count(store, state, then, dict(known))
            ):
                latest.note(strip, state, counts)
                places, offsets = strips[strip]
                for symbol in counts.keys() & symbols:
                    found[symbols.index(symbol), places] = counts[symbol][offsets]
    return found
