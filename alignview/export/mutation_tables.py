"""A table of mutations, and the prevalence of queries, as TSV."""

from collections.abc import Iterable, Iterator
from typing import Any

from alignview.export.tables import as_value

Record = dict[str, Any]
_FIGURES = ("count", "coverage", "proportion")


def _line(cells: Iterable[object]) -> bytes:
    def cell(value: object) -> str:
        if isinstance(value, str):
            return as_value(value)
        return "" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)

    return ("\t".join(map(cell, cells)) + "\n").encode()


def mutations_table(mutations: list[Record], compared: bool) -> Iterator[bytes]:
    yield _line(["name", *_FIGURES, *(f"other_{figure}" for figure in _FIGURES if compared)])
    for each in mutations:
        sides = [each, each["other"]] if compared else [each]
        yield _line([each["name"], *(side[figure] for side in sides for figure in _FIGURES)])


def prevalence_table(answers: list[Record]) -> Iterator[bytes]:
    fields = ["value", "count", "coverage", "rows", "matches", "proportion", "low", "high"]
    yield _line(["query", *fields])
    for answer in answers:
        for group in answer["groups"]:
            yield _line([answer["query"], *(group[field] for field in fields)])
