"""The overview against a reference, and while it is being counted."""

import threading

import numpy as np
import pytest
from playwright.sync_api import expect
from werkzeug.serving import make_server

from alignview.runtime import gate, progress
from alignview.server.app import create_app
from alignview.server.settings import Settings
from alignview.tiles import overview
from tests.helpers.making import random_cells, similar_cells
from tests.helpers.serving import until

#: Most rows share a change from the first in the left half, and a few one in the right half.
CELLS = np.tile(random_cells(1, 3000, "ACG"), (2000, 1))
CELLS[500:, 500:540] = CELLS[:100, 2500:2540] = ord("T")
CELLS[0, 2500:2540] = CELLS[-1, 2500:2540]


def coloured(screen, *cells):
    pixels, corner = screen.pixels(), screen.page.locator(".cells").bounding_box()
    points = (screen.point(*cell) for cell in cells)
    found = [pixels[int(y - corner["y"]), int(x - corner["x"])] for x, y in points]
    return [bool(red - green > 40) for red, green, _ in found]


def test_the_overview_is_against_the_reference_once_one_is_set(view):
    screen = view(CELLS, "--reference", "s0").press("0")
    page, places = screen.page, [(250, 520), (1500, 520), (60, 2520), (1500, 1500)]
    until(lambda: coloured(screen.settled(), *places) == [False, True, True, False])
    expect(page.locator(".legend").first).to_contain_text("from the reference s0")
    page.mouse.move(*screen.point(1500, 520))
    expect(page.get_by_role("tooltip")).to_contain_text("differ from the reference")
    page.mouse.move(0, 0)

    screen.click("Compare", "tab")
    page.get_by_role("combobox", name="Compare against").select_option("Consensus")
    until(lambda: coloured(screen.settled(), *places) == [True, False, True, False])
    expect(page.locator(".legend").first).to_contain_text("from the consensus")
    page.reload()
    until(lambda: coloured(screen.settled(), *places) == [True, False, True, False])


@pytest.mark.parametrize("websocket", [True, False])
def test_a_long_count_says_how_far_it_is_and_leaves_the_rows_readable(
    new_screen, upload, data_dir, monkeypatch, websocket
):
    counted, go = overview._counted, threading.Event()

    def slowly(*arguments):
        gate.expect(gate.HURRIED_CELLS + 1)
        until(lambda: progress.report(0.4) or go.is_set())
        return counted(*arguments)

    monkeypatch.setattr(overview, "_counted", slowly)
    path = upload(CELLS).replace("/api/alignments/", "/a/")
    server = make_server("127.0.0.1", 0, create_app(Settings(str(data_dir))), threaded=True)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    try:
        screen = new_screen()
        page = screen.page
        if not websocket:
            page.route_web_socket("**/stream*", lambda socket: socket.close())
        screen.open(f"http://127.0.0.1:{server.port}{path}#row=1&col=1&ref=1")
        expect(page.locator(".minimap")).to_contain_text("Counting every row: 40%")
        screen.press("Control+End").check_cells(CELLS)
        page.keyboard.press("0")
        expect(page.locator(".notices")).to_contain_text("Counting every row: 40%")
        go.set()
        until(lambda: coloured(screen.settled(), (1500, 520), (250, 520)) == [True, False])
        expect(page.locator(".viewer")).not_to_contain_text("Counting")
        page.close()
    finally:
        go.set()
        server.shutdown()


def test_the_minimap_shows_a_clade_above_the_changes_that_every_block_has(view):
    cells = similar_cells(640, 16_000, "ACGT", rate=0.002)
    cells[:160, 8192:8212] = np.where(cells[-1, 8192:8212] == ord("A"), ord("C"), ord("A"))
    screen = view(cells)
    expect(screen.page.locator(".map-key")).to_contain_text("differ from the consensus0≥ ")
    lightness = screen.pixels(".minimap canvas").mean(axis=2)
    assert np.median(lightness) > 200
    assert lightness[2:28, 130:134].min(axis=1).max() < 100


def test_compared_sets_each_show_their_entropy_when_zoomed_out(view, write):
    rows = ["A" * 4000] * 3 + ["A" * 3000 + "C" * 1000]
    table = write("id,kind\ns0,x\ns1,x\ns2,y\ns3,y\n")
    screen = view(rows, "--metadata", table).until("stage.scene.layout.fields.length")
    screen.page.evaluate("location.hash += '&compare=kind%09x%09y'")
    expect(screen.page.get_by_role("img", name="Logo of y (2)")).to_be_visible()
    screen.press("w")
    heights = {}
    for name in "xy":
        drawn = screen.pixels(f"canvas[aria-label='Logo of {name} (2)']")
        bars = (drawn[..., 0] < 150).sum(axis=0) / (len(drawn) - 12)
        heights[name] = bars[[len(bars) // 2, -10]].round(1).tolist()
    # One bit of two, in the last quarter of the second set.
    assert heights == {"x": [0, 0], "y": [0, 0.5]}
