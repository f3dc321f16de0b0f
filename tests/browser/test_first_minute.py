import re

from playwright.sync_api import expect

from tests.browser.screen import shows
from tests.helpers.making import fasta

GENOMES = ["A" * 500 + "ACGT" * 100] + ["-" * 500 + "ACGT" * 100] * 5


def test_genomes_open_where_their_residues_begin_unless_a_link_says_where(view, new_screen):
    screen = view(GENOMES)
    assert screen.box()[2] == 500
    expect(screen.page).to_have_url(re.compile("#row=1&col=501$"))
    assert new_screen(screen.server.url + "#row=1&col=1").box()[2] == 0


def test_what_is_attached_shows_at_once_but_a_links_own_state_wins(outbreak, new_screen):
    screen = outbreak()
    for name in ("Tree", "lineage", "date", "Features", "Reference"):
        expect(screen.page.get_by_role("img", name=name, exact=True)).to_be_visible()
    screen.press("Control+z")
    expect(screen.page.locator(".notices")).to_contain_text("nothing to undo")

    linked = new_screen(screen.server.url + "#row=7&col=1")
    shows(linked, "Rows 7–")
    expect(linked.page.locator(".gutter canvas")).to_have_count(1)
    assert linked.page.url.endswith("#row=7&col=1")


def test_the_library_leads_back_to_where_you_were(view):
    screen = view(fasta(GENOMES)).press("End", "d")
    expect(screen.page).to_have_url(
        re.compile(f"col={screen.box()[2] + 1}|col={screen.box()[2] + 2}")
    )
    address = screen.page.url
    screen.click("Library")
    screen.page.locator(".item a").click()
    assert screen.settled().box()[3] == 900
    assert screen.page.url == address

    screen.press("d")
    screen.page.goto(screen.server.root)
    screen.page.locator(".item a").click()
    assert screen.settled().page.url == address.replace("&diff=1", "")


def test_a_warning_about_an_attached_file_is_not_left_in_its_tab(view, write):
    screen = view(["AC", "GC", "TC"], "--tree", write("((s0:1,s1:-1):1,s2:1);", "t.nwk"))
    expect(screen.page.locator(".notices")).to_contain_text("warnings about t.nwk")
    screen.click("Read them")
    expect(screen.page.locator(".attachment .caution")).to_be_visible()
