"""Rows' changes of residues, from runs or from cells."""

from collections.abc import Iterator
from functools import cache, partial

import numpy as np

from alignview.core.residues import GAP, STANDARD, Array, Cells, canonical_table
from alignview.core.runs import SYMBOLS, Runs, spread
from alignview.core.spans import Span
from alignview.mutations import kinds
from alignview.mutations.ends import first_in_store, sequenced_to
from alignview.runtime import progress
from alignview.sequences.reference import Numbered, Reference
from alignview.store.pieces import pieces
from alignview.store.reader import Store
from alignview.tiles.changes.events import (
    DELETION,
    INSERTION,
    UNKNOWN,
    UNSEQUENCED,
    Events,
)

#: Where both have a gap. It is no change, and does not interrupt one.
_NEITHER = 4
STRIP = 1 << 18


@cache
def _symbols(alphabet: str) -> Cells:
    """By the reference's byte × 256 + the row's, as a row's details judge them."""
    ours = canonical_table(alphabet)
    found = kinds.kinds_table(alphabet)
    tests = [(ours == GAP) & (ours[:, None] == GAP)]
    tests += [
        found == kind
        for kind in (kinds.SUBSTITUTION, kinds.DELETION, kinds.INSERTION, kinds.UNKNOWN)
    ]
    symbols = np.select(tests, [_NEITHER, ours.astype(int), DELETION, INSERTION, UNKNOWN])
    return symbols.astype(np.uint8).reshape(-1)


def _turns(runs: Runs, theirs: Cells, alphabet: str, cuts: Array) -> Array:
    """The columns at which some row's symbol may change. Each stands for those up to the next."""
    table, turns = canonical_table(alphabet), np.zeros(runs.width + 1, bool)
    theirs = table.take(theirs)
    unlike = np.flatnonzero(table.take(runs.guide) != theirs)
    for singles in (unlike, runs.columns(runs.points)):
        turns[singles] = turns[singles + 1] = True
    turns[runs.columns(runs.stretches)] = turns[cuts] = True
    known = np.isin(table, list(STANDARD[alphabet].encode()))
    turns[1:-1] |= np.diff(np.where(known, 0, table).take(theirs)) != 0
    # In a protein, a stretch of N is so many substitutions.
    for code, _, (starts, ends) in runs.stretches_by_code():
        if known[SYMBOLS[code]]:
            turns[spread(starts, ends - starts)] = True
    return np.flatnonzero(turns[:-1])


def _judged(
    store: Store, rows: Array, cols: Array, sequence: Reference, cuts: Array, block: int
) -> Iterator[tuple[slice, Array, Cells]]:
    """Some lines, some places, and the symbols there. No place stands for one beyond a cut."""
    for strip in Span(0, len(cols)).pieces(STRIP):
        progress.report(strip.start / len(cols))
        wanted = cols[strip.slice]
        hull = Span(int(wanted[0]), int(wanted[-1]) + 1)
        solid = len(hull) == len(wanted)
        theirs = sequence.line(hull) if solid else sequence.cells(wanted)
        inner = cuts[(cuts >= strip.start) & (cuts < strip.end)] - strip.start
        for lines, part, found in pieces(store, rows, hull if solid else wanted, least=(1, block)):
            if isinstance(found, Runs):
                places = _turns(found, theirs, store.alphabet, inner)
                found = found.in_columns(places).cells()
            else:
                places = part.indices
            pairs = theirs[places].astype(np.uint16) << 8 | found
            yield lines, strip.start + places, _symbols(store.alphabet).take(pairs)


def _sequenced(store: Store, rows: Array, cols: Array) -> Array:
    """Where each row's sequence starts and ends, as places among some columns."""
    find, lines = partial(first_in_store, store, rows), np.arange(len(rows))
    low, high = int(cols[0]), int(cols[-1])
    first = sequenced_to(find, lines, low, -1, high + 1)
    last = sequenced_to(find, lines, high, store.shape[1], low - 1)
    return np.searchsorted(cols, [first, last + 1])


def residue_events(
    ground: Cells, rows: Array, cols: Array, sequence: Reference, block: int, coding: Array
) -> Iterator[Events]:
    """Rows must ascend. `coding` marks the places that a translation speaks for."""
    store = sequence.store
    starts, ends = _sequenced(store, rows, cols)
    read = sequence.numbering.sequenced() if isinstance(sequence, Numbered) else None
    low, high = (
        np.searchsorted(cols, [read.start, read.end]) if read is not None else (0, len(cols))
    )
    edges = np.arange(0, len(cols), block)
    ground[(edges < starts[:, None]) | (np.r_[edges[1:], len(cols)] > ends[:, None])] = UNSEQUENCED
    cuts = np.r_[edges, starts, ends, low, high, np.flatnonzero(np.diff(coding)) + 1]
    for part, places, symbols in _judged(store, rows, cols, sequence, cuts, block):
        symbols[:, coding[places]] = 0
        flat = symbols.reshape(-1)
        at = np.flatnonzero(flat)
        # Dropping the cells that neither has makes neighbours of those on their two sides.
        kept = flat[at] != _NEITHER
        ranks, at = (at - np.cumsum(~kept))[kept], at[kept]
        lines, where, found = part.start + at // len(places), places[at % len(places)], flat[at]
        anew = (np.diff(ranks, prepend=-2) > 1) | (found != np.roll(found, 1)) | (found < INSERTION)
        unknown = found == UNKNOWN
        ground[lines[unknown], where[unknown] // block] = UNKNOWN
        # Beyond either sequence's ends nothing was read, so nothing was lost or gained.
        unread = (where < starts[lines]) | (where >= ends[lines])
        unread |= (found == INSERTION) & ((where < low) | (where >= high))
        yield Events(*(each[~unknown & ~unread] for each in (lines, where, found, anew.cumsum())))
