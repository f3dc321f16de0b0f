"""The main job in Firefox and in WebKitGTK: open, look, select, copy, filter and save a figure."""

import base64
import io
import shutil

import numpy as np
import pytest
from PIL import Image

from tests.browser.screen import COLOURS, STAGE
from tests.helpers import drivers
from tests.helpers.making import fasta

ROWS = ["ACGTACGT", "ACGTTCGT", "GCGTTCGA"]
FILES = {"kinds.csv": "id,kind\ns0,x\ns1,y\ns2,y\n", "t.nwk": "((s2,s1),s0);", "a.fa": fasta(ROWS)}
NAMES = "canvas[aria-label=Names]"
#: Neither driver can drop a file or fetch a download, so these two steps are scripts.
DROP = """(files => {
    window.errors = [];
    for (const type of ["error", "unhandledrejection"])
        addEventListener(type, (event) => errors.push(String(event.message ?? event.reason)));
    const dataTransfer = new DataTransfer();
    for (const [name, text] of files) dataTransfer.items.add(new File([text], name));
    const drop = Object.defineProperty(new Event("drop"), "dataTransfer", { value: dataTransfer });
    document.querySelector(".scroller").dispatchEvent(drop);
})(arguments[0])"""
CATCH = """void (URL.createObjectURL = ((make) => (file) => {
    const reader = new FileReader();
    reader.onload = () => { window.saved = reader.result; };
    if (file.type === "image/png") reader.readAsDataURL(file);
    HTMLAnchorElement.prototype.click = () => {};
    return make(file);
})(URL.createObjectURL))"""


def colours_in(address):
    image = Image.open(io.BytesIO(base64.b64decode(address.partition(",")[2]))).convert("RGB")
    return np.asarray(image)


@pytest.mark.parametrize(
    ("program", "driver"), [("firefox-esr", drivers.firefox), ("WebKitWebDriver", drivers.webkit)]
)
def test_the_main_job_works(start_server, tmp_path_factory, program, driver):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    server = start_server()
    with driver(tmp_path_factory.mktemp("profile")) as browser:
        browser.go(server.url)
        browser.says(".drop", "Choose a file")
        browser.ask(DROP, list(FILES.items()))
        browser.until(f"(s => s?.complete && s.scene.layout.tree?.drawn)({STAGE})")
        cells = colours_in(browser.ask("document.querySelector('.cells canvas').toDataURL()"))
        shown = [[tuple(cells[18 * row + 1, 14 * col + 1]) for col in range(8)] for row in range(3)]
        assert shown == [[COLOURS[base] for base in row] for row in ROWS[::-1]]

        browser.click(NAMES, offset=(60, 27))
        browser.says(".status", "1 row × 8 columns selected")
        browser.press("Control+c")
        browser.says(".notices", "Copied 1 row")
        browser.click("[aria-label=Find]")
        browser.press("Control+v")
        assert browser.until("document.activeElement.value") == ROWS[1]

        browser.click(NAMES, offset=(60, 27), button=2)
        browser.click("[role=menuitem]", "Hide row")
        browser.says(".status", "2 of 3 rows")
        browser.press("Control+z")
        browser.until("!document.querySelector('.status').textContent.includes('2 of 3')")

        browser.ask(CATCH)
        browser.press("Escape", "Control+k", *"png", "Enter")
        browser.says(".size", "pixels")
        browser.click("dialog button", "Save")
        figure = colours_in(browser.until("window.saved"))
        # Five cells have an A, the consensus too. At 300 dots an inch they are
        # 44 × 56 pixels each, less their letters.
        assert 0.7 < (figure == COLOURS["A"]).all(axis=2).sum() / (5 * 44 * 56) < 1.1
        assert browser.ask("errors") == []
