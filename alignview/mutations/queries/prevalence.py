"""How many rows match queries in each group of a field."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from alignview.attachments.tables.groups import groups_in
from alignview.core.errors import AlignviewError
from alignview.core.residues import Array
from alignview.core.spec import Part
from alignview.mutations.positions import Positions
from alignview.mutations.queries.query import Query, judged
from alignview.runtime.limits import check_records
from alignview.store.reader import Matrix

USUAL_BIN = "month"
#: The normal quantile of a 95% interval.
_Z = 1.959963984540054


def _counted(matched: Array, covered: Array, groups: Array) -> Array:
    """By group: the rows that do neither, only cover, only match, and do both."""
    kinds = 2 * matched.view(np.uint8) + covered.view(np.uint8)
    return np.bincount(4 * groups + kinds, minlength=4 * int(groups.max()) + 4).reshape(-1, 4)


def prevalence(
    matrix: Matrix,
    texts: Sequence[str],
    field: str | None,
    size: str | None,
    reference: int | None,
) -> list[dict[str, Any]]:
    """For each query, its description and its `groups`. Without a field there is one group."""
    store, rows = matrix.base, matrix.ascending_rows()
    positions = Positions(store, reference)
    queries = [Query(positions, Part({"query": text}, "").text("query")) for text in texts]
    grouping = None
    present, places = np.zeros(1, np.intp), np.zeros(len(rows), np.int32)
    if field is not None:
        grouping = groups_in(store, Part({"field": field, "bin": size}, ""), "field", USUAL_BIN)
        places = grouping.of_rows(rows)
        present = np.flatnonzero(occurs := np.bincount(places) > 0)
        places = (np.cumsum(occurs, dtype=np.int32) - 1).take(places)
    elif size is not None:
        raise AlignviewError("A bin needs a field of dates. Name one.")
    check_records(len(present) * len(queries), "Choose a field that has fewer values.")

    counts = np.zeros((len(queries), len(present), 4), np.int64)
    for _, results in judged(queries, rows, _counted, places):
        counts[:, : len(results[0])] += results
    groups = [grouping.described(at) if grouping else {"value": None} for at in present.tolist()]
    return [
        query.described()
        | {"groups": [group | _figures(*line) for group, line in zip(groups, own, strict=True)]}
        for query, own in zip(queries, counts.tolist(), strict=True)
    ]


def _wilson(count: int, coverage: int) -> dict[str, float | None]:
    """The proportion, and the ends of its 95% interval."""
    if not coverage:
        return dict.fromkeys(["proportion", "low", "high"])
    middle, size = count + _Z**2 / 2, coverage + _Z**2
    half = _Z * (count * (coverage - count) / coverage + _Z**2 / 4) ** 0.5
    return {
        "proportion": count / coverage,
        "low": (middle - half) / size if count else 0.0,
        "high": (middle + half) / size if count < coverage else 1.0,
    }


def _figures(neither: int, covering: int, matching: int, both: int) -> dict[str, Any]:
    coverage, rows = covering + both, neither + covering + matching + both
    figures = {"count": both, "coverage": coverage, "rows": rows, "matches": matching + both}
    return figures | _wilson(both, coverage)
