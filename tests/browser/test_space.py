import re

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy.linalg import subspace_angles
from scipy.special import betainc

from tests.browser.screen import shows
from tests.helpers.making import family
from tests.helpers.serving import call, until

TEXT = family(1500, 400)[0]
PANEL = "document.querySelector('.space')?.panel"


def test_the_panel_loads_on_demand_and_is_linked_both_ways(view):
    screen = view(TEXT, viewport={"width": 1600, "height": 900})
    page = screen.page
    loaded = "performance.getEntriesByType('resource').some((r) => r.name.includes('space'))"
    assert not page.evaluate(loaded)
    screen.click("Sequence space")
    expect(page.locator(".space")).to_contain_text("of the variance")
    points = np.array(call(f"{screen.server.api}/space")[1]["coordinates"])[:, :2]
    until(lambda: page.evaluate(f"{PANEL}.plot.home.width") == pytest.approx(np.ptp(points[:, 0])))

    plot = page.locator(".plot").bounding_box()
    (left, bottom), (right, top) = page.evaluate(f"{PANEL}.plot.viewport()")
    xs = plot["x"] + (points[:, 0] - left) / (right - left) * (plot["width"])
    ys = plot["y"] + 1 + (top - points[:, 1]) / (top - bottom) * (plot["height"] - 2)
    page.mouse.move(xs[xs.argmax()] + 2, ys[xs.argmax()])
    expect(page.locator(".plot .tooltip")).to_contain_text(re.compile(r"seq\d{8}row"))
    # Cut in the widest space between the points, so that no point is near the edge.
    ordered = np.sort(xs)
    cut = ordered[np.diff(ordered).argmax() :][:2].mean()
    page.get_by_label("Tool").select_option("box")
    page.mouse.move(plot["x"] + 2, plot["y"] + 3)
    page.mouse.down()
    page.mouse.move(cut, plot["y"] + plot["height"] - 3, steps=3)
    page.mouse.up()
    inside = xs < cut
    shows(screen, f"{inside.sum():,} rows × 400 columns selected")

    def flags(bits):
        return np.array(page.evaluate(f"Array.from({PANEL}.plot.cloud.flags)")) & bits > 0

    until(lambda: np.array_equal(flags(2), inside))
    screen.click("Keep rows")
    shows(screen, f"{inside.sum():,} of 1,500 rows")
    until(lambda: np.array_equal(flags(1), inside))
    screen.click("Brush")
    until(lambda: np.array_equal(flags(4), inside))
    screen.click("Restore original")
    shows(screen, "1,500 rows × 400 columns,")
    page.get_by_role("img", name="Column", exact=True).click(position={"x": 30, "y": 10})
    page.get_by_label("Colour points by").select_option("residue")
    page.locator(".space .legend button").first.click()
    expect(page.locator(".chips")).to_contain_text("column 3 is")

    screen.click("Play tour")
    until(lambda: float(page.get_by_label("Tour timeline").input_value()) > 0.005)
    screen.click("Pause")
    for display in ("3D", "Sage", "Slice"):
        page.get_by_label(display, exact=True).check()
    with page.expect_download() as download:
        screen.click("Save projection")
    saved = np.loadtxt(download.value.path(), skiprows=1, usecols=(0, 2))
    drawn = np.array(page.evaluate(f"Array.from({PANEL}.plot.cloud.xs)"))
    assert drawn[saved[:, 0].astype(int) - 1] == pytest.approx(saved[:, 1], abs=0.01)


@pytest.mark.parametrize("shown", [2, 3])
def test_a_tour_follows_geodesics_between_orthonormal_bases(view, shown):
    frames, sage = view(["A"]).page.evaluate(
        """async (shown) => {
            const { Tour, sageTable } = await import("/static/space/tour.js");
            const tour = new Tour(shown, 10);
            const [, from, to] = tour.stops;
            const frames = [0, 0.25, 1].map((t) => tour.at(from + t * (to - from)));
            return [frames, Array.from(sageTable(10, shown))];
        }""",
        shown,
    )
    start, part, end = (np.array(frame).T for frame in frames)
    assert part.T @ part == pytest.approx(np.eye(shown), abs=1e-9)
    assert subspace_angles(start, part) == pytest.approx(subspace_angles(start, end) / 4, abs=1e-6)
    assert subspace_angles(part, end) == pytest.approx(subspace_angles(start, end) * 0.75, abs=1e-6)
    radii = np.linspace(0, 1, len(sage))
    assert sage == pytest.approx(
        betainc(shown / 2, (10 - shown) / 2 + 1, radii**2) ** (1 / shown), abs=1e-3
    )


def test_zooming_in_narrows_to_relatives_and_the_row_under_the_pointer_stays(view):
    screen = view(TEXT, fragment="#row=700&col=1").press("f")
    page = screen.page
    expect(page.locator(".chips")).to_contain_text("Focus: zoom in to narrow, 1,500 rows")
    x, y = screen.settled().point(712, 20)
    offset = y - page.locator(".cells").bounding_box()["y"]
    page.mouse.move(x, y)

    def zoom(amount):
        before = screen.ask("stage.scene.camera.rows.zoom")
        page.keyboard.down("Control")
        page.mouse.wheel(0, amount)
        page.keyboard.up("Control")
        screen.until(f"stage.scene.camera.rows.zoom !== {before}")

    zoom(-90)
    screen.until("stage.scene.layout.rows < 1500")
    expect(page.locator(".chips")).to_contain_text("Focus: identity ≥")
    label = screen.ask(f"stage.scene.tiles.label(stage.scene.camera.rows.cellAt({offset}))")
    assert label["tile"]["rows"][label["at"]] == 712
    rows = screen.ask("stage.scene.layout.rows")
    zoom(20)
    page.wait_for_timeout(400)
    assert screen.ask("stage.scene.layout.rows") == rows
    zoom(-90)
    screen.until(f"stage.scene.layout.rows < {rows}")
    screen.press("0").until(
        "stage.scene.layout.rows === 1500 && stage.scene.camera.box().row_end === 1500"
    )
    page.get_by_role("button", name="Remove: Focus").click()
    expect(page.locator(".chips")).to_be_hidden()


def test_a_tour_fills_its_panel_and_a_brush_has_a_colour_and_a_key_of_its_own(outbreak):
    screen = outbreak().press("s", "Enter", "Shift+Space", "Shift+ArrowDown")
    page = screen.page
    page.get_by_label("Colour points by").select_option("lineage")
    screen.click("Brush")
    entries = page.locator(".space .legend .entry")
    expect(entries.last).to_have_text("Brush 1")
    colours = entries.locator("i").evaluate_all("all => all.map(each => each.style.background)")
    assert len(set(colours)) == len(colours) == 6
    brush = tuple(map(int, re.findall(r"\d+", colours[-1])))
    until(lambda: (screen.pixels(".plot canvas") == brush).all(axis=2).any())

    screen.click("Play tour")
    for way in (0.02, 0.05):
        until(lambda: float(page.get_by_label("Tour timeline").input_value()) > way)  # noqa: B023
        bounds, (low, high) = page.evaluate(
            f"(p => [p.cloud.bounds(), p.viewport()])({PANEL}.plot)"
        )
        assert 0.7 < (np.ptp(bounds, axis=1) / np.subtract(high, low)).max() < 1
