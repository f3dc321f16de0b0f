"""Figures of the screen, against the screen."""

import io
import re
import shutil
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect
from scipy.ndimage import uniform_filter

from tests.browser.screen import find
from tests.helpers.making import PROTEIN, fasta, random_cells

SVG = "{http://www.w3.org/2000/svg}"


def figure(screen, form, dpi=None):
    screen.press("e")
    screen.page.get_by_label("Format").select_option(form)
    if dpi:
        screen.page.get_by_label("Dots an inch").fill(str(dpi))
    return screen.saved()


def pixels_of(png):
    return np.asarray(Image.open(io.BytesIO(png)).convert("RGB")).astype(int)


def unlike(drawn, shown, ratio=1):
    """The share of pixels that differ, beyond how the edges of letters are smoothed."""
    a, b = (
        uniform_filter(each.astype(float), (5 * ratio, 5 * ratio, 1)) for each in (drawn, shown)
    )
    return (abs(a - b).max(axis=2) > 32).mean()


def check_against_screen(screen, ratio=1):
    """Every canvas is in the PNG as it is on screen. Gives the SVG, and the canvases' names."""
    root = ElementTree.fromstring(figure(screen, "svg"))
    png = pixels_of(figure(screen, "png", 96 * ratio))
    screen.page.mouse.move(0, 0)
    names = []
    for group in root.iterfind(f"{SVG}g[@aria-label][@transform]"):
        names.append(group.get("aria-label"))
        x, y = (round(ratio * float(n)) for n in re.findall(r"[\d.]+", group.get("transform"))[:2])
        crop = group.find(f"{SVG}clipPath/{SVG}rect")
        shown = screen.settled().pixels(f"canvas[aria-label='{names[-1]}']")
        shown = shown[: int(float(crop.get("height"))), : int(float(crop.get("width")))]
        drawn = png[y : y + shown.shape[0], x : x + shown.shape[1]]
        assert unlike(drawn, shown, ratio) < 0.005, names[-1]
        assert shown.std(axis=(0, 1)).max() > 0, names[-1]
    cells = screen.pixels()[: shown.shape[0], : shown.shape[1]]
    # The comparison is sharp enough to tell a figure that is one row or column off.
    assert unlike(drawn, np.roll(cells, (18 * ratio, 14 * ratio), (0, 1)), ratio) > 0.005
    return root, names


def texts(root):
    return ["".join(text.itertext()) for text in root.iter(f"{SVG}text")]


@pytest.mark.parametrize(("scheme", "ratio"), [("light", 1), ("dark", 2)])
def test_a_figure_has_every_track_and_matches_the_screen_at_each_zoom(outbreak, scheme, ratio):
    screen = outbreak(color_scheme=scheme, device_scale_factor=ratio)
    screen.command("translate pol").until("stage.scene.detail.translation?.name === 'POL'")
    screen.press("1", "d")
    root, names = check_against_screen(screen, ratio)
    assert names == screen.ask(
        "[...stage.margins.flatMap(b => [...b.sizes.keys()].map(t => t.name)), 'The alignment']"
    )
    assert {"Tree", "lineage", "date", "Features", "Codon", "Reference"} <= set(names)
    assert {"POL", "Codon of POL", "synonymous", "lineage"} <= set(texts(root))
    assert screen.ask("stage.scene.tiles.label(9).tile.names[9]") in texts(root)
    assert root.find(f".//{SVG}image") is None

    for key, words in [("w", "Changes from the reference"), ("0", "Cells that differ from")]:
        root, names = check_against_screen(screen.press(key), ratio)
        assert words in " ".join(texts(root))
        assert "Tree" in names and "Consensus" not in names


def test_residues_and_names_are_text_that_another_program_reads(view, tmp_path):
    rows, names = ["MKV-LA", "MKVELA", "MRVELG"], ["<b>&amp;", "bell\x07", "β-strand"]
    screen = view(fasta(rows, names), "--alphabet", "protein")
    root = ElementTree.fromstring(figure(screen, "svg"))
    assert texts(root.find(f"{SVG}g[@aria-label='The alignment']")) == rows
    assert {"<b>&amp;", "bell\ufffd", "β-strand"} <= set(texts(root))

    png = figure(screen, "png", 600)
    image = Image.open(io.BytesIO(png))
    assert image.info["dpi"] == pytest.approx((600, 600), abs=0.1)
    assert image.width == round(float(root.get("width")) * 600 / 96)
    if not shutil.which("rsvg-convert"):
        pytest.skip("librsvg is not installed")
    svg = figure(screen, "svg")
    other = subprocess.run(["rsvg-convert"], input=svg, capture_output=True, check=True).stdout
    assert unlike(pixels_of(other), pixels_of(figure(screen, "png", 96))) < 0.05


def test_a_later_track_is_in_the_figure_whatever_it_draws_with(view):
    screen = view(random_cells(300, 900, PROTEIN), fragment="#row=1&col=1&zoom=0.15")
    screen.page.evaluate(
        """() => {
        const { bench } = document.querySelector(".alignview").screen;
        bench.slots.rulers = [{ name: "Arcs", size: 40, paint(pen) {
            pen.lineWidth = 6;
            pen.arc(60, 40, 30, 0, 7);
            pen.stroke();
            pen.fillStyle = "red";
            pen.fillRect(50, 0, 20, 30);
        } }];
        bench.arrange();
        }"""
    )
    assert "Arcs" in check_against_screen(screen.settled())[1]


def test_the_dialog_gives_the_size_and_a_stray_click_chooses_nothing(view):
    cells = random_cells(50, 400)
    screen = view(cells)
    page = screen.page
    page.mouse.click(*screen.point(2, 3))
    screen.press("e")
    expect(page.locator(".size")).to_have_text("50 rows × 400 columns, about 20\u00a0kB")
    page.get_by_label("What", exact=True).select_option("selection")
    expect(page.locator(".size")).to_contain_text("1 row × 1 column")
    page.get_by_label("What", exact=True).select_option("all")
    assert screen.saved().decode() == fasta(cells)

    find(screen, "1-5:1-20")
    screen.press("e")
    page.get_by_label("Format").select_option("pdf")
    expect(page.locator(".size")).to_have_text("5 rows × 20 columns")
    assert screen.saved().startswith(b"%PDF")
    screen.command("figure png")
    page.get_by_label("Dots an inch").fill("2400")
    expect(page.get_by_role("dialog")).to_contain_text("which is too large")
    expect(page.get_by_role("button", name="Save")).to_be_disabled()
