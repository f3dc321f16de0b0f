"""Times one question on a store, by the public interface alone, so that any release can run it.

questions.py STORE NAME [ARGUMENT]
"""

import sys
import time
from collections.abc import Callable
from importlib import import_module

import alignview

Question = Callable[[], object]


def identity(alignment: alignview.Alignment) -> Question:
    return lambda: alignment.view(sort=[{"by": "identity", "to": 1, "descending": True}])


def counts(alignment: alignview.Alignment) -> Question:
    return alignment.view(filter=[{"by": "name", "contains": "1"}]).column_stats


def focus(alignment: alignview.Alignment) -> Question:
    return lambda: alignment.view(filter=[{"by": "focus", "rows": [1], "min": 0.999}])


def residue(alignment: alignview.Alignment) -> Question:
    return lambda: alignment.view(filter=[{"by": "residue", "column": 402, "in": "AG"}])


def query(alignment: alignview.Alignment, text: str) -> Question:
    return lambda: alignment.view(filter=[{"by": "query", "text": text}])


def prevalence(alignment: alignview.Alignment, text: str) -> Question:
    return lambda: alignment.prevalence(text, "date", "month")


def mutations(alignment: alignview.Alignment, amino_acids: str = "") -> Question:
    subset = alignment.view(filter=[{"by": "name", "contains": "1"}])
    return lambda: subset.mutations(amino_acids=bool(amino_acids))


def space(alignment: alignview.Alignment) -> Question:
    return alignment.space


def changes(alignment: alignview.Alignment, gene: str) -> Question:
    return lambda: alignment.amino_acid_changes(gene, reference=0)


def motif(alignment: alignview.Alignment, text: str) -> Question:
    return lambda: sum(1 for _ in alignment.search(text))


def attach(alignment: alignview.Alignment, table: str) -> Question:
    return lambda: alignment.attach(table)


def genes(alignment: alignview.Alignment, file: str) -> Question:
    return lambda: alignment.attach(file, row=alignment.names(slice(0, 1))[0])


if __name__ == "__main__":
    store, name, *arguments = sys.argv[1:]
    question = globals()[name](alignview.open(store), *arguments)
    # Loading code is no part of any timing here.
    for module in ("Bio.Data.CodonTable", "numpy.ma"):
        import_module(module)
    began = time.perf_counter()
    question()
    print(time.perf_counter() - began)
