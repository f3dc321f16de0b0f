"""Finds a motif in ungapped residues, for all starts at once and with no backtracking."""

from functools import lru_cache

import numpy as np

from alignview.core.residues import Array, Cells
from alignview.core.spans import Span
from alignview.search.motifs import Element, Motif

MOST_STEPS = 1 << 25


@lru_cache(256)
def misses_of(letters: frozenset[str]) -> Cells:
    return np.array([chr(byte).upper() not in letters for byte in range(256)], np.uint8)


class Matcher:
    def __init__(self, motif: Motif, present: str) -> None:
        """`present` is every byte that the data holds; a set of which one occurs is a literal."""
        self._motif = motif
        ways = 1 + sum(element.most - element.least for element in motif.elements)
        #: How many starts to try at once, for the worst case to stay short and small.
        self.stride = max(32, min(1 << 20, MOST_STEPS // (ways * (motif.longest + 10 * ways))))
        rigid = ways == 1 and not any(element.or_end for element in motif.elements)
        lines = [misses_of(each.letters) for each in motif.elements for _ in range(each.least)]
        self._table = np.array(lines) if rigid else None
        #: The bytes that each position allows, as far as positions are at fixed offsets.
        self._fixed: list[bytes] = []
        for element in motif.elements:
            if element.or_end:
                break
            allowed = {
                c.upper() for c in present if c.upper() in element.letters and c not in "-.~"
            }
            self._fixed += ["".join(sorted(allowed)).encode()] * element.least
            if element.most > element.least:
                break

    def find(self, text: Cells, bounds: Array, among: Span) -> tuple[Array, Array]:
        """The start and end of the shortest match at each of some starts, in order.

        The text is in upper case. `bounds` are where its sequences start, and where it ends.
        """
        if self._motif.at_start:
            starts = np.unique(bounds[bounds >= among.start])
        else:
            starts = among.start + self._seeds(text[among.start : among.end + len(self._fixed)])
        starts = starts[starts < among.end]
        return self._verify(text, starts, bounds[np.searchsorted(bounds, starts, "right")])

    def _seeds(self, text: Cells) -> Array:
        """Starts that may match. With k mismatches, one of k + 1 parts must match exactly."""
        parts = self._motif.mismatches + 1
        size = len(self._fixed) // parts
        if not size or (parts > 1 and size < 3):
            return np.arange(len(text))
        found = [
            _exact_seeds(text, self._fixed[offset : offset + size]) - offset
            for offset in range(0, parts * size, size)
        ]
        seeds = np.unique(np.concatenate(found)) if parts > 1 else found[0]
        return np.asarray(seeds[seeds >= 0])

    def _verify(self, text: Cells, starts: Array, limits: Array) -> tuple[Array, Array]:
        if self._table is not None and len(starts) * len(self._table) <= 1 << 16:
            # Few starts of a motif of one length: all its positions at once.
            steps = np.arange(len(self._table))
            wrong = self._table[steps, text.take(starts[:, None] + steps, mode="clip")].sum(axis=1)
            ends = starts + len(steps)
            fits = ends == limits if self._motif.at_end else ends <= limits
            fits &= wrong <= self._motif.mismatches
            return starts[fits], ends[fits]
        # A state is which start it is of, how far it has come, and its mismatches so far.
        states = (np.arange(len(starts)), starts, np.zeros(len(starts), np.uint8))
        for element in self._motif.elements:
            if not len(states[0]):
                break
            states = self._advance(text, limits, states, element)
        which, ends, _ = states
        if self._motif.at_end:
            which, ends = which[ends == limits[which]], ends[ends == limits[which]]
        first = np.diff(which, prepend=-1) != 0
        return starts[which[first]], ends[first]

    def _advance(
        self, text: Cells, limits: Array, states: tuple[Array, Array, Array], element: Element
    ) -> tuple[Array, Array, Array]:
        """The states after an element, ordered by start and then by length."""
        which, at, wrong = states
        reached = [tuple(part[at == limits[which]] for part in states)] if element.or_end else []
        misses = misses_of(element.letters)
        for count in range(element.most + 1):
            if count >= element.least:
                reached.append((which, at, wrong))
            if count < element.most and len(which):
                wrong = wrong + misses.take(text.take(at, mode="clip"))
                alive = (wrong <= self._motif.mismatches) & (at < limits[which])
                if not alive.all():
                    which, at, wrong = which[alive], at[alive], wrong[alive]
                at = at + 1
        if len(reached) == 1:
            return which, at, wrong
        which, at, wrong = (np.concatenate(parts) for parts in zip(*reached, strict=True))
        order = np.lexsort((wrong, at, which))
        which, at, wrong = which[order], at[order], wrong[order]
        best = (np.diff(which, prepend=-1) != 0) | (np.diff(at, prepend=-1) != 0)
        return which[best], at[best], wrong[best]


def _exact_seeds(text: Cells, allowed: list[bytes]) -> Array:
    """Places where the most telling of these positions match."""
    if not all(allowed) or len(text) < len(allowed):
        return np.empty(0, np.intp)
    room = len(text) - len(allowed) + 1
    literal = bytes(letters[0] if len(letters) == 1 else 0 for letters in allowed)
    run = max(literal.split(b"\0"), key=len)
    if len(run) >= 7:
        found = _word_seeds(text, run) - literal.index(run)
        return np.asarray(found[(found >= 0) & (found < room)])
    possible = np.ones(room, bool)
    for offset in sorted(range(len(allowed)), key=lambda at: len(allowed[at]))[:5]:
        if len(allowed[offset]) <= 4:
            window = text[offset : offset + room]
            possible &= np.logical_or.reduce([window == letter for letter in allowed[offset]])
    return np.flatnonzero(possible)


def _word_seeds(text: Cells, run: bytes) -> Array:
    """Places where a run of letters may start, judged by the whole machine words that it covers.

    Wherever the run lies, it covers an aligned word that starts in its first `width` letters.
    """
    width = 8 if len(run) >= 15 else 4
    words = text[: len(text) - len(text) % width].view(f"u{width}")
    wanted = [np.frombuffer(run, words.dtype, 1, offset)[0] for offset in range(width)]
    if width == 8:
        # One pass with a small hash table leaves few words to compare eight times.
        table = np.zeros(1 << 12, bool)
        table[_hashed(np.array(wanted))] = True
        places = np.flatnonzero(table.take(_hashed(words)))
        found = [places[words[places] == word] * width - at for at, word in enumerate(wanted)]
    else:
        found = [np.flatnonzero(words == word) * width - at for at, word in enumerate(wanted)]
    return np.sort(np.concatenate(found))


def _hashed(words: Array) -> Array:
    mixed: Array = words * np.uint64(0x9E3779B97F4A7C15)
    mixed >>= np.uint64(52)
    return mixed.view(np.int64)
