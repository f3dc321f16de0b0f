import re

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.screen import COLOURS, WHITE
from tests.helpers.making import fasta, random_cells, similar_cells

CELLS = random_cells(1500, 2000, "ACGTACGTacgt-")


def test_every_way_of_moving_shows_the_right_cells(view):
    screen = view(CELLS)
    page = screen.page
    expect(page).to_have_url(re.compile("#row=1&col=1$"))
    screen.check_cells(CELLS)
    page.mouse.move(600, 500)
    for step in [(0, 90), (33, 7), (-12, -25), (4200, 9000)]:
        page.mouse.wheel(*step)
    screen.until("stage.scene.camera.rows.start > 500")
    assert screen.box()[::2] == (504, 301)
    page.mouse.down()
    page.mouse.move(460, 320, steps=4)
    page.mouse.up()
    page.mouse.move(0, 0)
    assert screen.settled().box()[::2] == (514, 311)
    screen.check_cells(CELLS)
    assert screen.press("Control+End").box()[1::2] == CELLS.shape
    screen.check_cells(CELLS)
    assert screen.press("Control+Home", "ArrowDown", "ArrowRight", "ArrowRight").box()[::2] == (
        1,
        2,
    )
    expect(page).to_have_url(re.compile("#row=2&col=3$"))
    for selector, axis in [(".scrollbar.down", "rows"), (".strip", "cols")]:
        page.locator(selector).click()
        share = screen.ask(f"stage.scene.camera.{axis}.centre / stage.scene.camera.{axis}.count")
        assert share == pytest.approx(0.5, abs=0.01)
    page.locator(".minimap").click(position={"x": 192, "y": 24})
    assert screen.ask("stage.scene.camera.axes.map(a => a.centre)") == pytest.approx(
        [300, 1500], abs=12
    )
    screen.open(screen.server.url + "#row=700&col=1234")
    screen.until("stage.scene.camera.rows.start === 699 && stage.scene.camera.cols.start === 1233")
    screen.check_cells(CELLS)


def test_hover_tells_the_cell_and_its_column_and_names_stay_text(view):
    name = "<img/src=x/onerror=alert(1)>"
    screen = view(fasta(["ACGT", "ACGT", "AAGT", "A-GT"], ["a", "b", f"{name} <b>x</b>", "d"]))
    screen.page.mouse.move(*screen.point(2, 1))
    tooltip = screen.page.get_by_role("tooltip")
    for text in (name, "<b>x</b>", "Arow 3, column 2", "C50%2", "A25%1", "gap25%1", "0.918 bits"):
        expect(tooltip).to_contain_text(text)


def test_the_logo_and_heatmap_are_locked_to_the_cells(view):
    screen = view(["ACA", "A-C", "A-G", "A-T"], device_scale_factor=2)
    logo = screen.pixels("canvas[aria-label='Sequence logo']")
    inked = (logo.min(axis=2) < 200)[:, : 3 * 28].reshape(-1, 3, 28).any(axis=2).sum(axis=0)
    # 2 bits, 0.5 bits and none, on an axis of 128 device pixels.
    assert inked.tolist() == pytest.approx([128, 32, 0], abs=2)
    heat = screen.pixels("canvas[aria-label='Entropy heatmap']")[18]
    # The second column is as conserved, but only a quarter of the rows have a residue there.
    conserved, faded, mixed = (207, 224, 241), (243, 247, 251), (58, 31, 120)
    shown = [tuple(heat[x]) for x in (0, 27, 28, 55, 56, 83, 84)]
    assert shown == [conserved, conserved, faded, faded, mixed, mixed, WHITE]


def test_each_letter_has_its_own_glyph(view):
    screen = view(["ACGTA"], fragment="#row=1&col=1&colours=none")
    glyphs = [part.tobytes() for part in np.split(screen.pixels()[:18, 1:71], 5, axis=1)]
    assert len(set(glyphs[:4])) == 4


def test_schemes_and_the_dark_theme_change_the_cells(view):
    screen = view(["MKDG", "MKDG", "MEWG"])
    seen = set()
    for scheme in (
        "Chemistry",
        "Clustal",
        "Zappo",
        "Taylor",
        "Hydrophobicity",
        "Percent identity",
        "None",
    ):
        screen.page.get_by_label("Colours").select_option(label=scheme)
        seen.add(screen.settled().pixels().tobytes())
    assert len(seen) == 7
    screen.click("Light or dark")
    assert tuple(screen.settled().pixels()[1, 1]) == (20, 23, 28)


@pytest.mark.parametrize("ratio", [1, 2])
def test_zoom_keeps_the_cell_under_the_pointer_and_the_cells_exact(view, ratio):
    screen = view(CELLS, fragment="#row=700&col=900", device_scale_factor=ratio)
    point = screen.point(710, 930)
    screen.page.mouse.move(*point)
    screen.page.keyboard.down("Control")
    for _ in range(4):
        screen.page.mouse.wheel(0, 90 * ratio)
    screen.page.keyboard.up("Control")
    screen.until("stage.scene.camera.zoom < 0.3")
    assert screen.point(710, 930) == pytest.approx(point, abs=2)
    screen.page.mouse.move(0, 0)
    assert screen.ask("[stage.scene.detail.cells, stage.scene.detail.letters]") == [True, False]
    screen.check_cells(CELLS)
    screen.press("1", "w")
    assert screen.box()[2:] == (0, 2000)
    assert screen.ask("stage.scene.camera.rows.size") == 18


def test_a_level_does_not_flicker_at_its_threshold(view):
    screen, layers = view(CELLS), []
    for size in (2.1, 1.95, 2.1, 1.95, 2.3, 2.5):
        screen.ask(f"stage.move((c) => c.axes.forEach((a) => a.zoomTo({size} / 14)))")
        layers.append(screen.settled().ask("stage.scene.detail.layer"))
    assert layers == ["cells", *["overview/0/0"] * 4, "cells"]


def test_one_substitution_shows_at_fit_all_and_leads_to_its_letter(view):
    cells = similar_cells(5000, 6000, rate=0)
    cells[3777, 4321] = ord("A") if cells[0, 4321] != ord("A") else ord("C")
    screen = view(cells).press("0")
    corner = screen.page.locator(".cells").bounding_box()
    while not screen.ask("stage.scene.detail.cells"):
        pixels = screen.settled().pixels()
        ys, xs = np.nonzero(pixels[..., 0] - pixels[..., 1] > 60)
        assert len(ys) >= 16
        assert np.ptp(ys) < 20 and np.ptp(xs) < 20
        screen.page.mouse.dblclick(corner["x"] + xs.mean(), corner["y"] + ys.mean())
        screen.page.mouse.move(0, 0)
        screen.settled()
    top, bottom, left, right = screen.box()
    assert top <= 3777 < bottom and left <= 4321 < right
    screen.check_cells(cells)


def test_a_flight_goes_out_across_and_in(view):
    screen = view(CELLS, reduced_motion="no-preference")
    zooms = screen.ask("""new Promise((done) => {
        const real = performance.now.bind(performance), zooms = [];
        let time = real();
        performance.now = () => time;
        stage.addEventListener("frame", () => {
            time += 50;
            zooms.push(stage.scene.camera.zoom);
            if (!stage.flying) done(zooms);
        });
        stage.fly((camera) => camera.cols.moveTo(1900));
    })""")
    assert min(zooms) < 0.2
    assert (zooms[-1], screen.box()[2]) == (1, 1900)


def test_touch_drags_and_pinches(view):
    screen = view(CELLS, has_touch=True)
    touch = screen.page.context.new_cdp_session(screen.page)

    def gesture(*steps):
        for kind, points in zip(["touchStart", "touchMove", "touchEnd"], [*steps, []], strict=True):
            fingers = [{"x": x, "y": y, "id": index} for index, (x, y) in enumerate(points)]
            touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
            screen.page.wait_for_timeout(100)

    gesture([(700, 600)], [(560, 420)])
    screen.until("stage.scene.camera.rows.start >= 10 && stage.scene.camera.cols.start >= 10")
    gesture([(500, 500), (600, 500)], [(450, 500), (650, 500)])
    screen.until("Math.abs(stage.scene.camera.zoom - 2) < 0.01")


def test_one_cell_and_the_far_end_of_a_wide_row_are_exact(view):
    assert tuple(view(["A"]).press("0").pixels()[1, 1]) == COLOURS["A"]
    cells = random_cells(2, 3_000_001)
    screen = view(cells).press("Control+End")
    assert screen.box()[3] == 3_000_001
    screen.check_cells(cells)


def test_insertions_are_marked_and_shown_on_hover(view):
    screen = view(">ss_pred\nHHCC\n>q\nMKVE\n>h\nMKaaaVE\n")
    assert tuple(screen.pixels()[27, 28]) == (27, 33, 42)
    screen.page.mouse.move(*screen.point(1, 1))
    expect(screen.page.get_by_role("tooltip")).to_contain_text("3 residues inserted after: aaa")
    expect(screen.page.get_by_role("img", name="ss_pred")).to_be_visible()
