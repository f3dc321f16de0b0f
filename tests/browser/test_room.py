import re
from itertools import product

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.screen import shows
from tests.helpers.making import random_cells

SIZES = [(390, 844), (844, 390), (800, 600), (1280, 720), (1920, 1080)]
PANELS = ["", "&panel=1", "&space=1", "&space=1&mutations=table&panel=1"]
TRACKS = [
    "",
    "&fields=ct:lineage%09ct:date%09ct:country&pins=2,3,4,5,6,7,8,9,10,11&translate=f0&query=POL:5",
    "&tracks=900:Tree%09900:Names%09900:Sequence logo",
]
#: All in one moment, just after a frame, since a panel may still be arriving.
MEASURES = """async () => {
    const { stage, element } = document.querySelector(".alignview").screen;
    await new Promise((done) => {
        const observer = new ResizeObserver(() => done(observer.disconnect()));
        observer.observe(stage.element);
    });
    const size = (box) => [box.width, box.height];
    return [
        ...[stage.cells, stage.element].map((each) => size(each.getBoundingClientRect())),
        [stage.scene.camera.cols.length, stage.scene.camera.rows.length],
        stage.beside.sizes.size,
        element.scrollWidth - element.clientWidth,
    ];
}"""


def size(screen, selector):
    box = screen.page.locator(selector).bounding_box()
    return np.array([box["width"], box["height"]])


def test_the_cells_keep_half_of_the_stage_whatever_is_open(outbreak):
    screen = outbreak()
    start = screen.page.url
    for width, height in SIZES:
        screen.page.set_viewport_size({"width": width, "height": height})
        for panels, tracks in product(PANELS, TRACKS):
            address = re.sub("&fields=[^&]*", "", start) if "fields" in tracks else start
            screen.open(address + panels + tracks).settled()
            case = width, height, panels, tracks
            cells, stage, camera, gutters, overflow = screen.page.evaluate(MEASURES)
            assert (2 * np.array(cells) >= stage).all(), case
            assert stage[0] >= 0.42 * width and stage[1] >= 0.3 * height, case
            assert camera == pytest.approx(cells, abs=1), case
            assert gutters and not overflow, case


def test_tracks_are_resized_collapsed_and_hidden_and_a_link_keeps_that(view, new_screen):
    cells = random_cells(60, 200)
    screen = view(cells)
    page = screen.page
    logo, names = "canvas[aria-label='Sequence logo']", "canvas[aria-label=Names]"
    page.get_by_role("separator", name="Height of Sequence logo").hover()
    grip = page.get_by_role("separator", name="Height of Sequence logo").bounding_box()
    page.mouse.down()
    page.mouse.move(grip["x"] + 300, grip["y"] + 2 + 50)
    page.mouse.up()
    page.get_by_role("separator", name="Width of Names").press("ArrowLeft")
    screen.check_cells(cells)
    assert (size(screen, logo)[1], size(screen, names)[0]) == (126, 188)

    page.get_by_role("separator", name="Height of Sequence logo").dblclick()
    expect(page.locator(logo)).to_have_count(0)
    page.get_by_role("checkbox", name="Entropy heatmap").uncheck()
    other = new_screen(page.url)
    expect(other.page.locator(".fold")).to_have_text("Sequence logo")
    expect(other.page.get_by_role("img", name="Entropy heatmap")).to_have_count(0)
    other.click("Sequence logo")
    other.check_cells(cells)
    assert (size(other, logo)[1], size(other, names)[0]) == (76, 188)


def test_a_track_that_gave_way_comes_back_when_it_is_asked_for(view):
    lines = "".join(f"#=GC line{at} xxxx\n" for at in range(40))
    screen = view(f"# STOCKHOLM 1.0\na ACGU\nb AC-U\n{lines}//\n")
    last = screen.page.get_by_role("img", name="line39")
    expect(last).to_have_count(0)
    screen.click("line39")
    expect(last).to_be_visible()
    shows(screen, "2 rows")
    assert (2 * size(screen, ".cells") >= size(screen, ".stage")).all()
