"""Chromium at 1600 × 900, with the probe that times frames from inside the page."""

import os
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager

import psutil
from playwright.sync_api import Page, sync_playwright

import alignview
from benchmarks.common import HERE, median, megabytes
from tests.browser.screen import FLAGS

LAST_CELL = """() => {
    const { scene: { camera, look, tiles }, surface } = probe.stage();
    const [y, x] = camera.axes.map((axis) => axis.edge(axis.count) - 1);
    const pixel = new Int32Array(surface.pen.getImageData(x - 1, y, 1, 1).data.buffer)[0];
    const box = camera.box();
    let row = "";
    for (let col = box.col_start; col < box.col_end; col++)
        row += tiles.residue(box.row_end - 1, col);
    return [[box.row_end, box.col_end], row, pixel, Array.from(look.plain.fills)];
}"""


@contextmanager
def tab() -> Iterator[Page]:
    """A blank tab in a new browser."""
    with sync_playwright() as playwright:
        path = os.environ.get("ALIGNVIEW_CHROMIUM") or shutil.which("chromium")
        browser = playwright.chromium.launch(executable_path=path, args=FLAGS)
        page = browser.new_page(viewport={"width": 1600, "height": 900})
        page.set_default_timeout(1_200_000)
        page.add_init_script(path=HERE / "probe.js")
        page.goto("about:blank")
        time.sleep(2)
        yield page
        browser.close()


def browser_processes() -> list[psutil.Process]:
    return [child for child in psutil.Process().children(True) if "chrom" in child.name()]


def browser_megabytes() -> float:
    return megabytes(browser_processes())


def first_paint(page: Page, url: str) -> float:
    """Milliseconds from the start of navigation to coloured residues."""
    page.goto(url, wait_until="commit")
    return page.evaluate("probe.firstResidues")


def settle(page: Page) -> None:
    page.evaluate("probe.complete()")
    time.sleep(1)


def paint_time(url: str) -> float:
    with tab() as page:
        times = []
        for _ in range(5):
            page.goto("about:blank")
            times.append(first_paint(page, url))
            settle(page)
    return median(times)


def check_last_cell(page: Page, alignment: alignview.Alignment) -> None:
    page.keyboard.press("Control+End")
    settle(page)
    shape, row, pixel, fills = page.evaluate(LAST_CELL)
    last = alignment.window(slice(-1, None), slice(-len(row), None))[0]
    if (tuple(shape), row, pixel) != (alignment.shape, last.tobytes().decode(), fills[last[-1]]):
        raise SystemExit(f"{alignment.name}: the last cell is not on screen in its colour")
