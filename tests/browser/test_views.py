import re

import numpy as np
from playwright.sync_api import expect

from tests.browser.screen import find, shows
from tests.helpers.making import fasta, random_cells, texts

CELLS = random_cells(700, 900, "ACGTACGT-")
ROWS = texts(CELLS)


def click_name(screen, row):
    screen.page.mouse.click(
        screen.page.locator(".cells").bounding_box()["x"] - 100, screen.point(row, 0)[1]
    )


def test_the_search_box_takes_a_position_a_name_a_list_or_a_motif(view):
    screen = view(CELLS)
    count = screen.page.locator(".count")
    find(screen, "400:650")
    screen.until("Math.floor(stage.scene.camera.cols.centre) === 649")
    assert int(screen.ask("stage.scene.camera.rows.centre")) == 399
    find(screen, "s65")
    expect(count).to_have_text("1 of 11 rows")
    screen.click("Previous hit")
    screen.until("Math.floor(stage.scene.camera.rows.centre) === 659")

    motif = ROWS[300][500:].replace("-", "")[:14]
    find(screen, motif.lower())
    expect(count).to_have_text("1 of 1 hit")
    screen.until("Math.floor(stage.scene.camera.rows.centre) === 300")
    pixels = screen.pixels()
    assert (np.abs(pixels - (224, 33, 138)).max(axis=2) < 40).sum() + (
        pixels.max(axis=2) < 60
    ).sum() > 400
    find(screen, "AC[GT")
    expect(count).to_have_text("Not found")
    find(screen, "Ax(4,2)")
    expect(screen.page.get_by_role("alert")).to_contain_text(
        "'X(4,2)' must give the lower number first"
    )

    find(screen, "s1, s20, nobody")
    expect(count).to_have_text("1 of 2 rows")
    screen.click("Keep")
    shows(screen, "2 of 700 rows")


def test_a_reference_numbers_the_columns_and_shows_differences(view):
    rows = ["AC--GTACGT" * 30, "ACTTGTACGA" * 30, "GC--GTACGT" * 30]
    screen = view(fasta(rows, ["ref/101-340", "b", "c"]))
    page = screen.page
    click_name(screen, 0)
    screen.click("Set as reference")
    expect(page.locator(".pinned")).to_contain_text("ref/101-340")
    click_name(screen.settled(), 1)
    expect(page.get_by_role("tabpanel", name="Row")).to_contain_text("ins102:TTT108A")
    screen.click("Pin")
    expect(page.locator(".pinned")).to_have_count(2)
    screen.press("Escape", "d")
    cells = np.array([list(row.encode()) for row in rows])
    screen.check_cells(np.where(cells == cells[0], ord("-"), cells))
    page.mouse.move(*screen.point(1, 4))
    expect(page.get_by_role("tooltip")).to_contain_text("Reference: G103")
    find(screen, "223")
    expect(page).to_have_url(re.compile("select=1-3,155-155"))


def test_views_work_at_every_level_and_come_back_from_the_url(view, new_screen, start_server):
    screen = view(CELLS)
    page = screen.page
    screen.click("Arrange", "tab")
    page.get_by_label("Sort by").select_option("length")
    screen.click("Sort")
    expect(page.locator(".chips")).to_contain_text("Sorted by ungapped length")
    ordered = CELLS[np.argsort((ord("-") != CELLS).sum(axis=1), kind="stable")]
    screen.check_cells(ordered)
    page.get_by_label("Filter by").select_option("residue")
    page.get_by_role("spinbutton", name="Column").fill("3")
    page.get_by_label("Is any of").fill("AC")
    screen.click("Keep these")
    kept = ordered[np.isin(ordered[:, 2], list(b"AC"))]
    shows(screen, f"{len(kept)} of 700 rows")
    page.get_by_label("Percent of gaps").fill("11")
    page.get_by_label("With gaps in over").check()
    cols = np.flatnonzero((kept == ord("-")).mean(axis=0) <= 0.11)
    shows(screen, f"{len(cols)} of 900 columns").press("Control+Home").check_cells(kept[:, cols])
    page.mouse.move(*screen.point(0, 9))
    expect(page.get_by_role("tooltip")).to_contain_text(f"column {cols[9] + 1}")
    page.mouse.move(0, 0)
    screen.press("-", "-", "-", "-")
    assert screen.ask("!stage.scene.detail.cells && stage.raster.complete")
    screen.press("1", "End")
    expect(page).to_have_url(
        re.compile(f"col={round(screen.ask('stage.scene.camera.cols.start')) + 1}&")
    )

    url = page.url
    page.go_back()
    shows(screen, f"{len(kept)} of 700 rows × 900 columns")
    page.go_forward()
    shows(screen, f"{len(cols)} of 900 columns")
    screen.click("Restore original")
    shows(screen, "700 rows × 900 columns").check_cells(CELLS)
    screen.server.kill()
    start_server(port=screen.server.port)
    new_screen(url).check_cells(kept[:, cols])


def test_a_click_on_a_logo_letter_keeps_its_rows_and_a_chip_undoes_it(view):
    screen = view(["AC"] * 8 + ["GC"] * 2)
    screen.page.get_by_role("img", name="Sequence logo").click(position={"x": 7, "y": 67})
    shows(screen, "2 of 10 rows")
    screen.click("Remove: column 1 is G")
    shows(screen, "10 rows × 2 columns")
    screen.press("?")
    expect(screen.page.get_by_role("dialog")).to_contain_text("Copy the selection as FASTA")


def test_a_selection_reaches_beyond_the_screen_and_is_copied_hidden_or_exported(view):
    screen = view(CELLS)
    page = screen.page

    page.mouse.click(*screen.point(2, 3))
    screen.press("Control+End")
    page.keyboard.down("Shift")
    page.mouse.click(*screen.point(690, 880))
    page.keyboard.up("Shift")
    assert screen.copied() == fasta(CELLS[2:691, 3:881], [f"s{row}" for row in range(2, 691)])
    screen.press(
        "Escape", "Control+Home", "Shift+ArrowDown", "Shift+ArrowRight", "Shift+ArrowRight"
    )
    assert screen.copied() == fasta(CELLS[:2, :3])

    for kind, start in [("clustal", b"CLUSTAL"), ("png", b"\x89PNG")]:
        screen.click("Export")
        page.get_by_label("Format").select_option(kind)
        assert screen.saved().startswith(start)
    screen.click("Hide rows")
    shows(screen, "698 of 700 rows").check_cells(CELLS[2:])


def test_the_export_dialog_says_first_what_is_left_out(view):
    screen = view("# STOCKHOLM 1.0\na:1 ACGU\nb AC-U\n#=GC SS_cons <..>\n//\n")
    screen.click("Export")
    dialog = screen.page.get_by_role("dialog")
    expect(dialog.locator(".caution").first).to_contain_text("'SS_cons' are left out")
    dialog.get_by_label("Format").select_option("phylip")
    expect(dialog.get_by_role("status").first).to_contain_text("'a:1' is now 'a_1'")
    dialog.get_by_label("Format").select_option("stockholm")
    expect(dialog.get_by_role("button", name="Save")).to_be_enabled()
    expect(dialog.locator(".caution")).to_have_count(0)
