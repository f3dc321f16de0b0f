"""Scrolling, jumping and zooming. With --soak, the browser's memory over five minutes."""

import random
import subprocess
import sys
import time
from urllib.parse import urlsplit

from playwright.sync_api import Page

from benchmarks.browser import browser_megabytes, first_paint, settle, tab
from benchmarks.common import Shape, label, median, p95, report, serving, store

SHAPES = [("viral", 10_000, 29_903), ("protein", 200_000, 500)]
FRAME = "20 ms"


def frames(page: Page, call: str) -> float:
    return p95(page.evaluate(f"probe.{call}")["times"])


def jumps(page: Page, count: int = 20) -> list[float]:
    rng, times = random.Random(0), []
    for _ in range(count):
        times.append(page.evaluate("probe.jump", [rng.random(), rng.random()]))
        time.sleep(0.3)
    return times


def spread(times: list[float]) -> str:
    return f"median {median(times):.0f} ms, slowest of {len(times)} {max(times):.0f} ms"


def scrolling(shape: Shape, url: str) -> None:
    name = label(shape)
    with tab() as page:
        first_paint(page, url)
        settle(page)
        both = [frames(page, f"scroll(2500, {speeds})") for speeds in ("3, 0", "0, 3")]
        report(f"{name}: frame, down and across", f"{both[0]:.1f} and {both[1]:.1f} ms", FRAME)
        report(f"{name}: jump", spread(jumps(page)), "100 ms")

        changes = []
        for factor in [0.7] * 22 + [1 / 0.7] * 22:
            changes.append(page.evaluate("probe.zoomStep", factor))
            time.sleep(0.1)
        report(f"{name}: change of level", spread(list(filter(None, changes))), "100 ms")
        page.keyboard.press("1")
        settle(page)
        report(f"{name}: frame, zooming", f"{frames(page, 'zoom(5000, 9)'):.1f} ms", FRAME)
        levels = []
        for zoom in (0.25, 0.08, 0.02, 0.005):
            page.goto(f"{url}#row=1&col=1&zoom={zoom}")
            settle(page)
            levels.append(f"{frames(page, 'scroll(2000, 1, 1)'):.1f}")
        report(f"{name}: frame at zoom 0.25, 0.08, 0.02, 0.005", f"{', '.join(levels)} ms", FRAME)
        page.keyboard.press("1")
        settle(page)
        page.keyboard.press("w")
        settle(page)
        report(f"{name}: frame at fit-width", f"{frames(page, 'scroll(2500, 3, 0)'):.1f} ms", FRAME)


def with_delay(shape: Shape, url: str) -> None:
    port = urlsplit(url).port
    command = [sys.executable, "-m", "benchmarks.delay", str(port), "50"]
    pipe = subprocess.PIPE
    with tab() as page, subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True) as proxy:
        first_paint(page, url.replace(f":{port}", f":{proxy.stdout.readline().strip()}"))
        settle(page)
        runs = [page.evaluate(f"probe.scroll(4000, {speeds})") for speeds in ("3, 0", "0, 3")]
        lacking, total = (
            sum(run["incomplete"] for run in runs),
            sum(len(run["times"]) for run in runs),
        )
        report(f"{label(shape)}: frames lacking a tile, 50 ms delay", f"{lacking} of {total}", "0")


def soak() -> None:
    with serving(store(SHAPES[0])) as (url, _), tab() as page:
        blank = browser_megabytes()
        first_paint(page, url)
        settle(page)
        sizes = []
        for _ in range(5):
            page.evaluate("probe.scroll(60000, 3, 2)")
            sizes.append(f"{browser_megabytes() - blank:.0f}")
        report("Browser memory after each minute of scrolling", f"{', '.join(sizes)} MB", "flat")


def main() -> None:
    if "--soak" in sys.argv:
        soak()
        return
    for shape in SHAPES:
        with serving(store(shape)) as (url, _):
            scrolling(shape, url)
            with_delay(shape, url)


if __name__ == "__main__":
    main()
