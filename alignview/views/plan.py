"""A view's JSON, checked whole before any of it is worked out."""

from typing import Any

import numpy as np

from alignview.attachments.tables import metadata
from alignview.attachments.tables.groups import groups_in
from alignview.attachments.trees import clades
from alignview.core.residues import Array
from alignview.core.spec import Part, spelt
from alignview.store.cache import Cache
from alignview.store.reader import Store
from alignview.views import selections
from alignview.views.masks import Mask
from alignview.views.rules import Rulebook, Values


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
    asks = any(rule["by"] == "query" for rule in rules)
    return used + ["reference"] * unnamed + ["metadata", "reference", "annotations"] * asks


def cache_for(store: Store, spec: dict[str, Any]) -> Cache:
    """A view that reads no cell and no name need not be made again at each keystroke."""
    rules = {rule["by"] for rule in [*spec.get("filter", []), *spec.get("sort", [])]}
    of_rows = "columns" not in spec and rules <= {"tree", "clade", "metadata", "row", "selection"}
    return store.sidecar.cache_of_rows if of_rows else store.sidecar.cache


class Plan:
    def __init__(self, rulebook: Rulebook, store: Store, view: Part) -> None:
        self._rulebook, self._store = rulebook, store
        self.filters = [self._filter(part) for part in view.parts("filter")]
        self.sorts = [self._sort(part) for part in view.parts("sort")]
        if view.has("group") and view.has("bin"):
            self.sorts.insert(0, (groups_in(store, view, "group").of_rows, False))
        elif view.has("group"):
            self.sorts.insert(0, (metadata.field_in(store, view, "group").sort_key, False))
        self._collapsed = [clades.clade_in(store, part) for part in view.parts("collapse", 1000)]
        self.mask = Mask(store, view.part("columns"))
        self._excerpts = [selections.load(store, each) for each in view.items("excerpt", str, 64)]
        view.done()

    def _filter(self, part: Part) -> Values:
        filters = self._rulebook.filters
        mask, negated = filters[part.choice("by", filters)](self._store, part), part.flag("not")
        part.done()
        return (lambda: ~mask()) if negated else mask

    def _sort(self, part: Part) -> tuple[Values, bool]:
        sorts = self._rulebook.sorts
        sort = sorts[part.choice("by", sorts)](self._store, part), part.flag("descending")
        part.done()
        return sort

    def collapse(self, rows: Array) -> Array:
        """The rows, with only the first of each collapsed clade."""
        for clade in self._collapsed:
            hidden = clade()[rows]
            hidden[np.flatnonzero(hidden)[:1]] = False
            rows = rows[~hidden]
        return rows

    def excerpt(self, rows: Array) -> Array:
        """Unlike a filter, this comes after the columns are judged."""
        for chosen in self._excerpts:
            rows = rows[chosen[rows]]
        return rows
