"""What a filter or a sort is, and those that need only the rows themselves."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from alignview.attachments.reference import reference_in
from alignview.core.residues import Array, canonical
from alignview.core.spec import Part
from alignview.sequences import measures
from alignview.sequences.reference import Consensus
from alignview.store.reader import Store
from alignview.views import selections

#: Works out a value for every row of the store.
Values = Callable[[], Array]
#: Checks its part of a view's JSON at once, and leaves the work for later.
Rule = Callable[[Store, Part], Values]


@dataclass(frozen=True, slots=True, eq=False)
class Rulebook:
    """The rules that a view can name with `by`."""

    filters: dict[str, Rule]
    sorts: dict[str, Rule]


def length(store: Store, _: Part) -> Values:
    return partial(measures.lengths, store)


def gap_fraction(store: Store, _: Part) -> Values:
    return partial(measures.gap_fractions, store)


def unknown_fraction(store: Store, _: Part) -> Values:
    return partial(measures.unknown_fractions, store)


def identity(store: Store, part: Part) -> Values:
    to_consensus = part.fields.get("to") == "consensus" and part.has("to")
    other = Consensus(store) if to_consensus else reference_in(store, part, "to")
    return lambda: measures.identities(store, [other])[0]


def residue(store: Store, part: Part) -> Values:
    return partial(measures.residues_in, store, part.index("column", store.shape[1]))


def between(rule: Rule, high: float) -> Rule:
    def ranged(store: Store, part: Part) -> Values:
        values = rule(store, part)
        if not (part.has("min") | part.has("max")):
            raise part.fault("min", "or max must be given")
        least = part.number("min", 0, high) if part.has("min") else 0
        most = part.number("max", 0, high) if part.has("max") else high
        return lambda: (least <= (found := values())) & (found <= most)

    return ranged


def has_residue(store: Store, part: Part) -> Values:
    values, given = residue(store, part), part.get("in")
    letters = "".join(part.items("in", str)) if isinstance(given, list) else part.text("in")
    wanted = [ord(canonical(letter, store.alphabet)[0]) for letter in letters]
    return lambda: np.isin(values(), wanted)


def is_row(store: Store, part: Part) -> Values:
    part.get("in")
    return partial(selections.mask_of, store, part.indices("in", store.shape[0]))


def is_selected(store: Store, part: Part) -> Values:
    return partial(np.asarray, selections.load(store, part.text("id")))
