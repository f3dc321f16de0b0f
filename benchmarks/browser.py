"""Chromium at 1600 × 900, with the probe that times frames from inside the page."""

import os
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager

import psutil
from playwright.sync_api import Page, sync_playwright

from benchmarks.common import HERE, megabytes
from tests.browser.screen import FLAGS


@contextmanager
def tab() -> Iterator[Page]:
    """A blank tab in a new browser."""
    with sync_playwright() as playwright:
        path = os.environ.get("ALIGNVIEW_CHROMIUM") or shutil.which("chromium")
        browser = playwright.chromium.launch(executable_path=path, args=FLAGS)
        page = browser.new_page(viewport={"width": 1600, "height": 900})
        page.set_default_timeout(240_000)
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
