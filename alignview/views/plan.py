"""A view's JSON, checked whole before any of it is worked out."""

from typing import Any

import numpy as np

from alignview.attachments.reference import reference_in
from alignview.attachments.tables import metadata
from alignview.attachments.tables.groups import groups_in
from alignview.attachments.trees import clades
from alignview.core.residues import STANDARD, Array, gap_mask
from alignview.core.spans import Span
from alignview.core.spec import Part, spelt
from alignview.runtime import progress
from alignview.store.column_counts import count_rows
from alignview.store.reader import Store
from alignview.views import selections
from alignview.views.rules import Rulebook, Values

STRIP = 1 << 18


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


def _columns_in(store: Store, part: Part) -> Span:
    span = part.span("col", store.shape[1])
    part.done()
    return span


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
        mask = view.part("columns")
        self._most_gaps = (
            mask.number("max_gap_fraction", 0, 1) if mask.has("max_gap_fraction") else 1
        )
        self._variable = mask.flag("variable")
        stated = self._variable and mask.has("min_proportion")
        self._least = mask.number("min_proportion", 0, 1) if stated else 0
        self._reference = reference_in(store, mask, "reference") if mask.has("reference") else None
        self._hidden = [_columns_in(store, part) for part in mask.parts("hidden", 10_000)]
        self._excerpts = [selections.load(store, each) for each in view.items("excerpt", str, 64)]
        mask.done()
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

    def columns(self, rows: Array) -> Array | None:
        """The columns that stay, judged on the view's own rows; None if all do."""
        store, counted = self._store, self._most_gaps < 1 or self._variable
        if not len(rows) or not (counted or self._hidden or self._reference is not None):
            return None
        size, kept, width = len(STANDARD[store.alphabet]), [], store.shape[1]
        for cols in Span(0, width).pieces(STRIP):
            stays = np.ones(len(cols), bool)
            for span in self._hidden:
                stays[max(0, span.start - cols.start) : max(0, span.end - cols.start)] = False
            if self._reference is not None:
                stays &= ~gap_mask(self._reference.line(cols))
            if counted:
                with progress.part(cols.start / width, cols.end / width):
                    counts = count_rows(store, rows, cols)
                stays &= counts[size] / len(rows) <= self._most_gaps
                if self._variable:
                    shares = counts[:size] / np.maximum(1, counts[:size].sum(axis=0))
                    stays &= ((shares > 0) & (shares >= self._least)).sum(axis=0) > 1
            kept.append((cols.start + np.flatnonzero(stays)).astype(np.uint32))
        return None if sum(map(len, kept)) == width else np.concatenate(kept)
