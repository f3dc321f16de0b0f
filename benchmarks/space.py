"""Sequence space and focus."""

import sys
import time

import numpy as np
from scipy.spatial import KDTree

import alignview
from benchmarks.browser import first_paint, settle, tab
from benchmarks.common import (
    Shape,
    import_file,
    label,
    measured,
    report,
    request,
    routes,
    serving,
    store,
)
from benchmarks.viewing import spread

FOCUS = """async (filter) => {
    const viewer = document.getElementById("app").screen;
    const began = performance.now();
    await viewer.bench.views.apply({ filter });
    await viewer.loaded;
    do await new Promise(requestAnimationFrame);
    while (!viewer.stage.scene.tiles.covers("cells", viewer.stage.scene.camera.box()));
    return performance.now() - began;
}"""


def neighbours() -> None:
    alignment = alignview.open(store(("dna", 5000, 1600)))
    points, clades = alignment.space()[0], np.array(alignment.descriptions())
    share = (clades[KDTree(points).query(points, 2)[1][:, 1]] == clades).mean()
    report("Rows whose nearest neighbour is of their clade", f"{share:.1%}", "90%")


def projecting() -> None:
    shape = ("protein", 1_000_000, 500)
    imported = import_file(shape).seconds
    cost = measured(
        [sys.executable, "-c", f"import alignview; alignview.open({str(store(shape))!r}).space()"]
    )
    figure = (
        f"{cost.seconds / imported:.2f}× the import ({cost.seconds:.0f} s), {cost.megabytes:.0f} MB"
    )
    report(f"Projecting {label(shape)}", figure, "3×, 1 GB")


def touring(shape: Shape) -> None:
    with serving(store(shape)) as (url, _), tab() as page:
        first_paint(page, f"{url}#row=1&col=1&space=1")
        page.get_by_text("of the variance").wait_for()
        page.get_by_text("Play tour").click()
        for name, displays in [("2D", []), ("3D with sage and slice", ["3D", "Sage", "Slice"])]:
            for display in displays:
                page.get_by_label(display, exact=True).check()
            time.sleep(1)
            times = page.evaluate("probe.drive(4000, () => {})")["times"]
            report(
                f"Tour of 100,000 points, {name}",
                f"{1000 * len(times) / sum(times):.0f} frames/s",
                "30",
            )


def focusing(shape: Shape) -> None:
    with serving(store(shape)) as (url, _), tab() as page:
        first_paint(page, url)
        settle(page)
        began, focal, times = time.perf_counter(), [20, 21, 22, 23, 24], []
        steps = request(f"{routes(url)}/focus", {"rows": focal})["thresholds"]
        scanned = time.perf_counter() - began
        for step in steps:
            times.append(page.evaluate(FOCUS, [{"by": "focus", "rows": focal, "min": step["min"]}]))
            time.sleep(0.3)
        report(f"Focus on {label(shape)}: change of threshold", spread(times), "200 ms")
        report(f"Focus on {label(shape)}: first comparison of every row", f"{scanned:.1f} s")


if __name__ == "__main__":
    neighbours()
    projecting()
    touring(("protein", 100_000, 500))
    for each in [("protein", 100_000, 500), ("viral", 100_000, 29_903)]:
        focusing(each)
