"""The filters, sorts and column masks of a view. Each is checked before any is worked out."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from alignview.attachments.reference import reference_in
from alignview.attachments.tables import metadata
from alignview.attachments.trees import clades
from alignview.core.residues import STANDARD, Array, canonical, gap_mask
from alignview.core.spans import Span
from alignview.core.spec import Part, spelt
from alignview.runtime import progress
from alignview.search import names
from alignview.sequences import measures
from alignview.space import focus, pca
from alignview.store.reader import Store
from alignview.store.sidecar import Pack
from alignview.views import selections
from alignview.views.view import count_rows

#: Works out a value for every row of the store.
Values = Callable[[], Array]
Rule = Callable[[Store, Part], Values]
STRIP = 1 << 16


def _identity(store: Store, part: Part) -> Values:
    other = reference_in(store, part, "to")
    return lambda: measures.identities(store, [other])[0]


def _residue(store: Store, part: Part) -> Values:
    return partial(measures.residues_in, store, part.index("column", store.shape[1]))


def _name_ranks(store: Store, _: Part) -> Values:
    return lambda: store.sidecar.cached(
        "names", lambda: Pack({"ranks": names.ranks(store)})
    ).arrays["ranks"]


SORTS: dict[str, Rule] = {
    "name": _name_ranks,
    "identity": _identity,
    "length": lambda store, _: partial(measures.lengths, store),
    "gap_fraction": lambda store, _: partial(measures.gap_fractions, store),
    "residue": _residue,
    "metadata": metadata.sort_key,
    "tree": clades.sort_key,
    "similarity": lambda store, _: partial(pca.similarity_ranks, store),
}


def _between(rule: Rule, high: float) -> Rule:
    def ranged(store: Store, part: Part) -> Values:
        values = rule(store, part)
        if not (part.has("min") | part.has("max")):
            raise part.fault("min", "or max must be given")
        least = part.number("min", 0, high) if part.has("min") else 0
        most = part.number("max", 0, high) if part.has("max") else high
        return lambda: (least <= (found := values())) & (found <= most)

    return ranged


def _has_residue(store: Store, part: Part) -> Values:
    values, given = _residue(store, part), part.get("in")
    letters = "".join(part.items("in", str)) if isinstance(given, list) else part.text("in")
    wanted = [ord(canonical(letter, store.alphabet)[0]) for letter in letters]
    return lambda: np.isin(values(), wanted)


def _has_name(store: Store, part: Part) -> Values:
    if part.has("in"):
        return partial(names.among, store, part.items("in", str))
    return partial(names.containing, store, part.text("contains"), part.flag("descriptions"))


def _is_row(store: Store, part: Part) -> Values:
    part.get("in")
    return partial(selections.mask_of, store, part.indices("in", store.shape[0]))


FILTERS: dict[str, Rule] = {
    "name": _has_name,
    "identity": _between(_identity, 1),
    "length": _between(SORTS["length"], 1e12),
    "gap_fraction": _between(SORTS["gap_fraction"], 1),
    "residue": _has_residue,
    "row": _is_row,
    "selection": lambda store, part: partial(np.asarray, selections.load(store, part.text("id"))),
    "metadata": metadata.row_filter,
    "clade": clades.clade_in,
    "focus": focus.row_filter,
}


def attachments_used(spec: dict[str, Any]) -> list[str]:
    text = spelt(spec)
    marks = {
        "metadata": ['"by": "metadata"', '"group"'],
        "tree": ['"by": "tree"', '"by": "clade"', '"collapse"'],
    }
    used = [kind for kind, signs in marks.items() if any(sign in text for sign in signs)]
    rules = [*spec.get("filter", []), *spec.get("sort", [])]
    rows = [rule.get("to", True) for rule in rules if rule["by"] == "identity"]
    unnamed = any(row is True for row in [*rows, spec.get("columns", {}).get("reference")])
    return used + ["reference"] * unnamed


class Plan:
    def __init__(self, store: Store, view: Part) -> None:
        self._store = store
        self.filters = [self._filter(part) for part in view.parts("filter")]
        self.sorts = [self._sort(part) for part in view.parts("sort")]
        if view.has("group"):
            self.sorts.insert(0, (metadata.field_in(store, view, "group").sort_key, False))
        self._collapsed = [clades.clade_in(store, part) for part in view.parts("collapse", 1000)]
        mask = view.part("columns")
        self._most_gaps = (
            mask.number("max_gap_fraction", 0, 1) if mask.has("max_gap_fraction") else 1
        )
        self._variable = mask.flag("variable")
        self._reference = reference_in(store, mask, "reference") if mask.has("reference") else None
        mask.done()
        view.done()

    def _filter(self, part: Part) -> Values:
        mask, negated = FILTERS[part.choice("by", FILTERS)](self._store, part), part.flag("not")
        part.done()
        return (lambda: ~mask()) if negated else mask

    def _sort(self, part: Part) -> tuple[Values, bool]:
        sort = SORTS[part.choice("by", SORTS)](self._store, part), part.flag("descending")
        part.done()
        return sort

    def collapse(self, rows: Array) -> Array:
        """The rows, with only the first of each collapsed clade."""
        for clade in self._collapsed:
            hidden = clade()[rows]
            hidden[np.flatnonzero(hidden)[:1]] = False
            rows = rows[~hidden]
        return rows

    def columns(self, rows: Array) -> Array | None:
        """The columns that stay, judged on the view's own rows; None if all do."""
        store, counted = self._store, self._most_gaps < 1 or self._variable
        if not len(rows) or not (counted or self._reference is not None):
            return None
        size, kept, width = len(STANDARD[store.alphabet]), [], store.shape[1]
        for cols in Span(0, width).pieces(STRIP):
            stays = np.ones(len(cols), bool)
            if self._reference is not None:
                stays &= ~gap_mask(self._reference.line(cols))
            if counted:
                with progress.part(cols.start / width, cols.end / width):
                    counts = count_rows(store, rows, cols.indices)
                stays &= counts[size] / len(rows) <= self._most_gaps
                if self._variable:
                    stays &= np.count_nonzero(counts[:size], axis=0) > 1
            kept.append((cols.start + np.flatnonzero(stays)).astype(np.uint32))
        return None if sum(map(len, kept)) == width else np.concatenate(kept)
