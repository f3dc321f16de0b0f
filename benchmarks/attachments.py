"""A table and a tree for a million rows."""

import time

import numpy as np

import alignview
from benchmarks.browser import paint_time
from benchmarks.common import (
    WORK,
    forget_extras,
    report,
    routes,
    serving,
    store,
    timed,
    write_tree,
)

SHAPE = ("viral", 1_000_000, 29_903)


def write_companions() -> None:
    rng, count = np.random.default_rng(0), SHAPE[1]
    days = (np.datetime64("2020-01-01") + rng.integers(1400, size=count)).astype(str)
    fields = zip(
        rng.integers(150, size=count).tolist(),
        days.tolist(),
        rng.random(count).tolist(),
        strict=True,
    )
    lines = (
        f"seq{row:08d}\tland{land}\t{day}\t{share:.3f}\n"
        for row, (land, day, share) in enumerate(fields)
    )
    (WORK / "table.tsv").write_text("name\tcountry\tdate\tcoverage\n" + "".join(lines))
    write_tree([f"seq{row:08d}" for row in range(count)])


def main() -> None:
    write_companions()
    with serving(store(SHAPE)) as (url, _):
        bare = paint_time(url)
        alignview.open(store(SHAPE)).attach(WORK / "table.tsv")
        began = time.perf_counter()
        alignview.open(store(SHAPE)).attach(WORK / "tree.nwk")
        report("Attaching the tree", f"{time.perf_counter() - began:.0f} s")
        views = f"{routes(url)}/views"
        kept = {"filter": [{"by": "metadata", "field": "country", "in": ["land7"]}]}
        report("Filter by a field", f"{timed(views, kept):.2f} s", "1 s")
        report(
            "Sort by a field",
            f"{timed(views, {'sort': [{'by': 'metadata', 'field': 'date'}]}):.2f} s",
            "1 s",
        )
        shown = f"{url}#row=1&col=1&fields=ct:country"
        report("First paint, with a field shown", f"{paint_time(shown) / bare:.2f}×", "1.5×")
    forget_extras(store(SHAPE))


if __name__ == "__main__":
    main()
