"""What the guide alone tells of where its relatives may have hits.

A hit that touches no run is one of the guide's own. Any other has a start of the motif in the guide
before its first run, and an end of the motif after its last. Both are seldom more than a residue
or two, so most runs can be in no hit. Every figure here may be too large, and never too small.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np

from alignview.core.residues import Array, Cells, gap_mask
from alignview.search.matching import misses_of
from alignview.search.motifs import Element, Motif
from alignview.search.ungapped import upper

#: Whatever matches so many positions is taken to match the rest.
MOST_TRIED = 48


class Prospects:
    """A place is a number of the guide's residues. The motifs are the strands of one."""

    def __init__(self, guide: Cells, motifs: Sequence[Motif]) -> None:
        self.guide = guide
        self.shortest, self.longest = motifs[0].shortest, motifs[0].longest
        self.anchored = motifs[0].at_start or motifs[0].at_end
        filled = ~gap_mask(guide)
        #: The column and the letter at each place. A spare one follows, so that neither is empty.
        self.cols = np.flatnonzero(np.append(filled, True)).astype(np.int32)
        self.text = upper(np.append(guide[filled], np.uint8(0)))
        self.length = len(self.text) - 1
        #: The place of each column, and of the end.
        self.places = np.zeros(len(guide) + 1, np.int32)
        np.cumsum(filled, out=self.places[1:])
        #: By byte, the most of a run that one hit can hold.
        self.usable = np.max([_usable(motif) for motif in motifs], axis=0)
        #: At each place, the most that a hit can have of the guide just before it, and just after.
        self.before, self.after = np.zeros((2, self.length + 1), np.int16)
        own = np.zeros(self.length + 1, bool)
        for motif in [] if self.anchored else motifs:
            own[self._study(motif)] = True
        #: The places at which a hit of the guide's own may start.
        self.starts = np.flatnonzero(own)
        #: For each column, whether a point there matters even if it is far from all other runs.
        self.telling = self._telling()

    def _study(self, motif: Motif) -> Array:
        """Widens `before` and `after` for one strand, and gives its starts."""
        text = self.text[:-1]
        onward = _reaches(text, motif.elements, motif)
        backward = _reaches(text[::-1], motif.elements[::-1], motif)
        np.maximum(self.before, _arriving(onward, self.longest - 1), out=self.before)
        np.maximum(self.after, _arriving(backward, self.longest - 1)[::-1], out=self.after)
        starts = np.flatnonzero(onward[:-1] >= self.shortest)
        ends = np.flatnonzero(backward[::-1] >= self.shortest)
        ended = _any_within(ends, starts + self.shortest, starts + self.longest + 1)
        return np.asarray(starts[ended])

    def _telling(self) -> Array:
        left, right = self.places[:-1], self.places[1:]
        if self.anchored:
            return np.asarray((left <= self.longest) | (right >= self.length - self.longest))
        reaches = np.zeros(self.length + 1, np.int16)
        reaches[self.starts] = self.longest
        places = np.arange(len(reaches), dtype=np.int32)
        own = np.maximum.accumulate(places + reaches) > places
        room = self.before.take(left) + 1 + self.after.take(right)
        return np.asarray(own.take(left) | (room >= self.shortest))


def _any_within(values: Array, starts: Array, ends: Array) -> Array:
    return np.asarray(np.searchsorted(values, starts) < np.searchsorted(values, ends))


def _usable(motif: Motif) -> Array:
    misses = np.array([misses_of(element.letters) for element in motif.elements], bool)
    least, most = np.array([(element.least, element.most) for element in motif.elements]).T
    # A run that can hold a whole hit may have one anywhere.
    whole = least @ misses <= motif.mismatches
    return np.where(whole, np.iinfo(np.int32).max, most @ ~misses + motif.mismatches)


def _reaches(text: Cells, elements: Sequence[Element], motif: Motif) -> Array:
    """From each place, and from the end, how many residues may match the first elements."""
    fixed: list[Element] = []
    for element in elements:
        fixed += [element] * element.least
        if element.most > element.least or len(fixed) >= MOST_TRIED:
            break
    # A whole text is translated far quicker than NumPy looks its bytes up.
    data, size = text.tobytes() + bytes(MOST_TRIED + 1), len(text) + 1
    misses = cache(lambda letters: np.frombuffer(data.translate(misses_of(letters).data), np.uint8))
    matched, wrong = np.zeros((2, size), np.uint8)
    for step, element in enumerate(fixed[:MOST_TRIED]):
        wrong += misses(element.letters)[step : step + size]
        matched += (wrong <= motif.mismatches).view(np.uint8)
    reaches = matched.astype(np.int16)
    reaches[wrong <= motif.mismatches] = motif.longest
    return reaches


def _arriving(reaches: Array, most: int) -> Array:
    """For each place, how far back lies the first one that reaches it."""
    places = np.arange(len(reaches), dtype=np.int32)
    furthest = np.maximum.accumulate(places + reaches)
    falling_short = np.cumsum(np.bincount(furthest + 1)[: len(places)], dtype=np.int32)
    return np.asarray(np.minimum(places - falling_short, most), np.int16)
