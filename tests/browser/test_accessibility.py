import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.browser.screen import find


def faults(page):
    return [
        (violation["id"], node["html"][:120], node["failureSummary"][-160:])
        for violation in Axe().run(page).response["violations"]
        for node in violation["nodes"]
    ]


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_axe_finds_nothing_in_the_viewer_or_the_library(outbreak, scheme):
    screen = outbreak(color_scheme=scheme, viewport={"width": 1700, "height": 900})
    page, found = screen.page, {}
    screen.press("Enter")
    for tab in ("Show", "Compare", "Arrange", "Row", "Files"):
        screen.click(tab, "tab")
        found[tab] = faults(screen.settled().page)
    for key, role in [
        ("Shift+F10", "menu"),
        ("Control+k", "dialog"),
        ("e", "dialog"),
        ("?", "dialog"),
    ]:
        screen.press(key)
        expect(page.get_by_role(role)).to_be_visible()
        found[key] = faults(page)
        page.keyboard.press("Escape")
    find(screen, "POL:5")
    page.get_by_role("separator", name="Width of Tree").press("Enter")
    screen.press("s", "m")
    expect(page.locator(".mutations tbody")).to_be_visible()
    expect(page.locator(".space")).to_contain_text("of the variance")
    found["panels"] = faults(page)
    screen.click("Edit")
    screen.click("Trim")
    expect(page.locator(".outcome")).to_contain_text("would go")
    found["editing"] = faults(page)
    screen.click("History")
    expect(page.get_by_role("dialog")).to_be_visible()
    found["history"] = faults(page)
    page.keyboard.press("Escape")
    screen.click("Library")
    expect(page.locator(".item")).to_be_visible()
    page.get_by_text("Reading options").click()
    found["library"] = faults(page)
    assert {place: each for place, each in found.items() if each} == {}

    page.evaluate("document.querySelector('main').append(document.createElement('button'))")
    assert [fault[0] for fault in faults(page)] == ["button-name"]
