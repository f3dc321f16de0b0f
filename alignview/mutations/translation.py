"""Translates aligned rows as each row's own bases read, under the gene's own numbering.

A row's gaps and insertions are sorted into slots: slot 2c is what lies before codon c, and slot
2c + 1 the codon itself. An indel is a run of touched slots that ends when the frame is restored.
If it passes over a whole codon, or never ends, it is a frameshift. Otherwise its bases are
translated together and shared out among its codons. All rows are worked on at once.

`codon_runs.py` relies on this: bases matter to other codons only in the slots that are touched.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from alignview.attachments.genes.genetic_code import ANY_BASE, ANY_CODON, UNSURE, codons_of
from alignview.core.residues import GAP, Array, Cells
from alignview.core.runs import spread

SAME, SYNONYMOUS, CHANGED, UNKNOWN, SHIFTED, UNSEQUENCED = range(6)


class Insertion(NamedTuple):
    line: int
    #: The number of codons before it.
    after: int
    residues: str
    #: The places of its first and last base.
    first: int
    last: int


class Frameshift(NamedTuple):
    line: int
    #: Its codons. If the frame is never restored, there is no end.
    start: int
    end: int | None


@dataclass(frozen=True, slots=True)
class Translation:
    #: These three have a line for each row, and an entry for each codon.
    letters: Cells
    codons: Array
    #: 0, SHIFTED or UNSEQUENCED.
    states: Cells
    insertions: list[Insertion] = field(default_factory=list)
    frameshifts: list[Frameshift] = field(default_factory=list)


@dataclass(frozen=True, slots=True)
class Rules:
    #: The amino acid for each codon.
    table: Cells
    #: The index of a codon, a codon, and what it stands for there instead.
    exceptions: list[tuple[int, int, str]]
    #: Whether the codons are a protein's, so that a lost frame stays lost.
    shifts: bool


def _owners(sizes: Array) -> Array:
    """Which range each entry of a `spread` is of."""
    return np.repeat(np.arange(len(sizes)), sizes)


def _restarted_sums(values: Array, starts: Array) -> Array:
    """Cumulative sums that start anew wherever `starts` is true."""
    sums = np.cumsum(values)
    return np.asarray(sums - (sums - values)[starts][np.cumsum(starts) - 1])


def translate_singly(codons: Array, at: Array, rules: Rules) -> Translation:
    """Lines of codons, each as it reads away from any indel. `at` has their indices in the gene."""
    letters = rules.table.take(codons)
    for index, codon, letter in rules.exceptions:
        there = np.flatnonzero(at == index)
        letters[:, there] = np.where(codons[:, there] == codon, ord(letter), letters[:, there])
    return Translation(letters, codons, np.zeros(codons.shape, np.uint8))


def translate(
    bases: Cells, own: Array, unsequenced: Array, rules: Rules, guide: Cells | None
) -> Translation:
    """`bases` are in the order of reading, and are overwritten. `own` marks those in codons.

    What a deletion leaves of two codons goes where it equals `guide`, and else to the later.
    """
    places = np.flatnonzero(own)
    ragged = np.flatnonzero((bases[:, places[[0, -1]]] == 0).any(axis=1) | unsequenced.any(axis=1))
    # Nothing is known of the frame across a gap that runs out of the gene.
    filled, steps = (bases[ragged] > 0) & own, np.arange(len(own))
    first = np.where(filled.any(axis=1), filled.argmax(axis=1), len(own))[:, None]
    last = len(own) - 1 - filled[:, ::-1].argmax(axis=1)[:, None]
    beyond = (steps < first) | (steps > last) | unsequenced[ragged]
    bases[ragged] = np.where(beyond, ANY_BASE * own, bases[ragged])

    codons = codons_of(bases if len(places) == len(own) else bases[:, places])
    found = translate_singly(codons, np.arange(codons.shape[1]), rules)
    _mend_indels(found, bases, own, rules, guide)

    shape = (len(ragged), codons.shape[1], 3)
    cut, unread = (mask[:, places].reshape(shape) for mask in (beyond, unsequenced[ragged]))
    states = np.where(unread.any(axis=2), UNSEQUENCED, found.states[ragged])
    letters = np.where(cut.any(axis=2), UNSURE, found.letters[ragged])
    found.letters[ragged] = np.where(cut.all(axis=2) & (states != SHIFTED), GAP, letters)
    found.states[ragged] = states
    return found


def _mend_indels(
    found: Translation, bases: Cells, own: Array, rules: Rules, guide: Cells | None
) -> None:
    # An event is a base that a row lacks, or has to spare.
    lines, places = np.divmod(np.flatnonzero((bases == 0) == own), len(own))
    if not len(lines):
        return
    before = np.cumsum(own) - own
    slots = 2 * (before // 3) + (own | (before % 3 > 0))
    touched, other_row = slots[places], np.diff(lines, prepend=-1) > 0
    passes = ~other_row & (touched // 2 > (np.roll(touched, 1) + 1) // 2)
    anew = other_row if rules.shifts else other_row | passes
    restored = _restarted_sums(np.where(own[places], -1, 1), anew) % 3 == 0
    starts = anew | (np.roll(restored, 1) & (touched != np.roll(touched, 1)))
    firsts = np.flatnonzero(starts)
    lasts = np.r_[firsts[1:], len(starts)] - 1
    closed = restored[lasts]
    in_frame = closed & ~np.logical_or.reduceat(passes & ~starts, firsts)
    lines, low, high = lines[firsts], touched[firsts], touched[lasts] + 1

    if rules.shifts and not in_frame.all():
        # The bases from each event to the next, where there are any and they are out of frame.
        size = 3 * found.letters.shape[1]
        after = before[places] + own[places]
        until = np.where(np.roll(other_row, -1), size, np.roll(before[places], -1))
        misread = ~restored & (until > after)
        start = np.minimum.reduceat(np.where(misread, after, size), firsts) // 3
        end = (np.maximum.reduceat(np.where(misread, until, 0), firsts) + 2) // 3
        table = np.stack([lines, low // 2, start, end, np.maximum(end, high // 2), closed], 1)
        for shift in table[~in_frame].tolist():
            _mask_frameshift(found, *shift)
    lines, low, high = lines[in_frame], low[in_frame], high[in_frame]
    _translate_indels(found, bases, own, slots, (lines, low, high), rules, guide)


def _mask_frameshift(
    found: Translation, line: int, low: int, start: int, end: int, high: int, closed: bool
) -> None:
    """As in Nextclade, it starts at the first misread base, after any deleted codons."""
    masked = found.letters[line, low:high] != GAP
    masked[start - low : end - low] = True
    found.letters[line, low:high][masked], found.states[line, low:high][masked] = UNSURE, SHIFTED
    found.frameshifts.append(Frameshift(line, start, end if closed else None))


def _translate_indels(
    found: Translation,
    bases: Cells,
    own: Array,
    slots: Array,
    spans: tuple[Array, Array, Array],
    rules: Rules,
    guide: Cells | None,
) -> None:
    """`spans` has the line, first slot and end of each indel that keeps the frame."""
    lines, low, high = spans
    begins, ends = np.searchsorted(slots, low), np.searchsorted(slots, high)
    indels, places = _owners(ends - begins), spread(begins, ends - begins)
    present = bases[lines[indels], places] > 0
    indels, places = indels[present], places[present]
    letters = rules.table.take(codons_of(bases[lines[indels], places]))
    counts = np.bincount(indels, minlength=len(lines)) // 3
    splits = _share_out(found, lines, low // 2, high // 2, letters, counts, guide)

    surplus, offsets = counts - (high // 2 - low // 2), np.cumsum(counts) - counts
    inserting, inserted = np.flatnonzero(surplus > 0), ~own[places]
    indels, places, text = indels[inserted], places[inserted], letters.tobytes().decode()
    table = [
        *(part[inserting] for part in (lines, low // 2 + splits, offsets + splits, surplus)),
        places[np.searchsorted(indels, inserting)],
        places[np.searchsorted(indels, inserting, "right") - 1],
    ]
    for line, after, start, size, first, last in np.transpose(table).tolist():
        residues = text[start : start + size]
        if found.insertions and found.insertions[-1][:2] == (line, after):
            earlier = found.insertions.pop()
            residues, first = earlier.residues + residues, earlier.first
        found.insertions.append(Insertion(line, after, residues, first, last))


def _share_out(
    found: Translation,
    lines: Array,
    starts: Array,
    ends: Array,
    letters: Cells,
    counts: Array,
    guide: Cells | None,
) -> Array:
    """Give each indel's letters to its codons, and say how many went before what is left over."""
    indels, codons = _owners(ends - starts), spread(starts, ends - starts)
    found.letters[lines[indels], codons], found.codons[lines[indels], codons] = GAP, ANY_CODON
    placed, offsets = np.minimum(counts, ends - starts), np.cumsum(counts) - counts
    indels, steps = _owners(placed), spread(np.zeros_like(placed), placed)
    early = offsets[indels] + steps, starts[indels] + steps
    late = (offsets + counts - placed)[indels] + steps, (ends - placed)[indels] + steps
    splits = np.zeros(len(lines), np.int64)
    if guide is not None and len(steps):
        gains = (letters[early[0]] == guide[early[1]]).astype(int)
        scores = _restarted_sums(gains - (letters[late[0]] == guide[late[1]]), steps == 0)
        best = np.lexsort((steps, -scores, indels))[steps == 0]
        splits[indels[best]] = (steps[best] + 1) * (scores[best] > 0)
    sources, targets = np.where(steps < splits[indels], early, late)
    found.letters[lines[indels], targets] = letters[sources]
    return splits
