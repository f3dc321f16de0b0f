"""A whole pandemic, from MAPLE through a pipe to Chromium: python -m benchmarks.pandemic ROWS ...

With several sizes it shows how time grows. It needs zstd, and 2 KB of disk a row.
"""

import subprocess
import sys
import time
from pathlib import Path

import psutil

import alignview
from benchmarks.browser import check_last_cell, first_paint, settle, tab
from benchmarks.common import (
    ALIGNVIEW,
    HERE,
    WORK,
    Cost,
    family,
    measured,
    pandemic,
    report,
    serving,
)
from benchmarks.viewing import frames

VIEWS = {
    "a filter by country": {
        "filter": [{"by": "metadata", "field": "country", "in": ["country000"]}]
    },
    "a residue filter": {"filter": [{"by": "residue", "column": 30, "in": "ACGT"}]},
    "a sort by date": {"sort": [{"by": "metadata", "field": "date"}]},
    "a sort by identity": {"sort": [{"by": "identity", "to": 0, "descending": True}]},
}


def _cost(what: str, cost: Cost) -> None:
    figure = f"{cost.seconds:.0f} s, {cost.cpu_seconds:.0f} CPU s, {cost.megabytes:.0f} MB"
    report(what, figure, "1 GB")


def _peak_megabytes(server: psutil.Process) -> float:
    """The kernel's high-water marks, added over the server's processes."""
    texts = (Path(f"/proc/{each.pid}/status").read_text() for each in family(server))
    return sum(int(text.split("VmHWM:")[1].split()[0]) for text in texts) / 1024


def importing(rows: int, store: Path) -> None:
    with subprocess.Popen(
        ["zstd", "-dc", pandemic(rows, "maple.zst")[0]], stdout=subprocess.PIPE
    ) as source:
        cost = measured([*ALIGNVIEW, "import", "-", "-o", store, "--force"], source.stdout)
    _cost(f"{rows:,}: import", cost)
    report(f"{rows:,}: the store", f"{store.stat().st_size / 1e9:.2f} GB")


def viewing(rows: int, store: Path) -> None:
    with serving(store) as (url, server), tab() as page:
        table = pandemic(rows, "maple.zst")[1]
        attaching = [sys.executable, HERE / "questions.py", store, "attach", table]
        _cost(f"{rows:,}: attaching the table", measured(attaching))
        report(f"{rows:,}: first paint", f"{first_paint(page, url):.0f} ms")
        settle(page)
        check_last_cell(page, alignview.open(store))
        for what, spec in VIEWS.items():
            page.evaluate("probe.wholeOverview", {})
            seconds = page.evaluate("probe.wholeOverview", spec) / 1000
            report(f"{rows:,}: from {what} to its whole overview", f"{seconds:.1f} s")
            time.sleep(1)
            page.screenshot(path=WORK / f"{rows} {what}.png")
        page.keyboard.press("1")
        settle(page)
        report(f"{rows:,}: frame in that order", f"{frames(page, 'scroll(4000, 3, 0)'):.1f} ms")
        check_last_cell(page, alignview.open(store).view(spec))
        report(f"{rows:,}: the server's peak", f"{_peak_megabytes(server):,.0f} MB", "2 GB")


if __name__ == "__main__":
    for size in map(int, sys.argv[1:]):
        importing(size, WORK / f"piped_{size}.h5")
        viewing(size, WORK / f"piped_{size}.h5")
