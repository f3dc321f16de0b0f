"""The viewer as a test sees it."""

import io

import numpy as np
from PIL import Image
from playwright.sync_api import expect

from tests.helpers.serving import until

FLAGS = [
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
STAGE = "document.querySelector('.alignview')?.screen?.stage"
#: The nucleotide scheme on the light page.
COLOURS = {"A": (130, 207, 186), "C": (153, 200, 238), "G": (242, 209, 130), "T": (234, 171, 200)}
WHITE = (255, 255, 255)


class Screen:
    def __init__(self, page):
        self.page = page

    def open(self, url):
        self.page.goto(url)
        return self.settled()

    def ask(self, expression):
        return self.page.evaluate(f"(stage => stage && ({expression}))({STAGE})")

    def settled(self):
        self.page.evaluate("new Promise(requestAnimationFrame)")
        until(lambda: self.ask("stage.complete"))
        return self

    def until(self, expression):
        until(lambda: self.ask(expression))
        return self.settled()

    def press(self, *keys):
        self.page.locator(".cells").focus()
        for key in keys:
            self.page.keyboard.press(key)
        return self.settled()

    def click(self, name, role="button"):
        self.page.get_by_role(role, name=name, exact=True).click()

    def command(self, words):
        self.press("Control+k")
        self.page.keyboard.type(words)
        self.page.keyboard.press("Enter")
        return self.settled()

    def choose(self, name):
        self.click(name, "menuitem")
        return self.settled()

    def copied(self):
        self.page.evaluate("navigator.clipboard.writeText('')")
        return self.press("Control+c").clipboard()

    def saved(self, label="Save"):
        with self.page.expect_download() as download:
            self.click(label)
        return download.value.path().read_bytes()

    def clipboard(self):
        return until(lambda: self.page.evaluate("navigator.clipboard.readText()"))

    def box(self):
        box = self.ask("stage.scene.camera.box()")
        return box["row_start"], box["row_end"], box["col_start"], box["col_end"]

    def point(self, row, col):
        """The centre of a cell, on the page."""
        corner = self.page.locator(".cells").bounding_box()
        y, x = self.ask(
            f"stage.scene.camera.axes.map((a, i) => a.edge([{row}, {col}][i] + 0.5) / a.ratio)"
        )
        return corner["x"] + x, corner["y"] + y

    def pixels(self, selector=".cells canvas"):
        """What the browser really shows."""
        image = self.page.screenshot(clip=self.page.locator(selector).bounding_box())
        return np.asarray(Image.open(io.BytesIO(image)).convert("RGB")).astype(int)

    def check_cells(self, cells, colours=COLOURS):
        """Every cell on screen has its residue's colour, at the corner that no letter inks."""
        # A passing notice may cover some cells for a moment.
        assert until(lambda: self.settled()._shows(cells, colours), 20)

    def _shows(self, cells, colours):
        pixels = self.pixels()
        checked = []
        for axis, (start, scale) in enumerate(
            self.ask("stage.scene.camera.axes.map(a => [a.start, a.scale])")
        ):
            index = np.arange(cells.shape[axis])
            edges = (np.floor(index * scale + 0.5) - np.floor(start * scale + 0.5)).astype(int) + 1
            shown = (edges > 0) & (edges < pixels.shape[axis])
            checked.append((index[shown], edges[shown]))
        (rows, ys), (cols, xs) = checked
        table = np.array([colours.get(chr(byte).upper(), WHITE) for byte in range(128)])
        assert len(rows) and len(cols)
        return np.array_equal(pixels[np.ix_(ys, xs)], table[cells[np.ix_(rows, cols)]])


def find(screen, text):
    box = screen.page.get_by_label("Find", exact=True)
    box.fill(text)
    box.press("Enter")


def shows(screen, text):
    expect(screen.page.locator(".status")).to_contain_text(text)
    return screen.settled()
