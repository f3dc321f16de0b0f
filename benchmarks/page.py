"""The page against that of an earlier commit, taking turns: python -m benchmarks.page COMMIT."""

import sys
from collections import defaultdict
from pathlib import Path

from benchmarks.browser import first_paint, settle, tab
from benchmarks.common import HERE, checked_out, label, median, p95, report, serving, store
from benchmarks.viewing import SHAPES

ROUNDS, LOADS = 7, 3
MOTIONS = {"scrolling": "scroll(2500, 3, 1)", "zooming": "zoom(4000, 9)"}


def measure(folder: Path, path: Path, found: dict[str, list[float]]) -> None:
    with serving(path, folder=folder) as (url, _), tab() as page:
        for _ in range(LOADS):
            page.goto("about:blank")
            found["first paint"].append(first_paint(page, url))
            settle(page)
        tools = page.context.new_cdp_session(page)
        tools.send("Performance.enable")

        def busy() -> float:
            metrics = tools.send("Performance.getMetrics")["metrics"]
            return 1000 * next(each["value"] for each in metrics if each["name"] == "TaskDuration")

        for name, call in MOTIONS.items():
            before, times = busy(), page.evaluate(f"probe.{call}")["times"]
            found[f"frame, {name}"].append(p95(times))
            found[f"work in a frame, {name}"].append((busy() - before) / len(times))
            settle(page)


def main() -> None:
    folders = [checked_out(sys.argv[1]), HERE.parent]
    for shape in SHAPES:
        both: list[dict[str, list[float]]] = [defaultdict(list) for _ in folders]
        for _ in range(ROUNDS):
            for folder, found in zip(folders, both, strict=True):
                measure(folder, store(shape), found)
        for what in both[0]:
            then, now = (median(found[what]) for found in both)
            report(f"{label(shape)}: {what}", f"{now:.1f} ms, {now / then:.2f}×", "1×")


if __name__ == "__main__":
    main()
