"""Selecting as in a spreadsheet, menus, undo, and the list of commands."""

import re

import numpy as np
from playwright.sync_api import expect

from tests.browser.screen import WHITE, find, shows
from tests.helpers.making import fasta, random_cells

CELLS = random_cells(40, 300)
NAME, RULER = "canvas[aria-label=Names]", "canvas[aria-label=Column]"


def click_name(screen, row, **how):
    screen.page.locator(NAME).click(position={"x": 120, "y": 18 * row + 9}, **how)


def click_column(screen, col, **how):
    screen.page.locator(RULER).click(position={"x": 14 * col + 7, "y": 8}, **how)


def named(cells, rows):
    return fasta(cells[rows], [f"s{row}" for row in rows])


def highlighted(screen):
    return np.flatnonzero((screen.settled().pixels(NAME)[9::18, 150] != WHITE).any(axis=1)).tolist()


def test_ctrl_adds_and_removes_rows_which_are_highlighted_copied_and_kept(view, new_screen):
    screen = view(CELLS)
    click_name(screen, 1)
    for row in (4, 2, 8):
        click_name(screen, row, modifiers=["Control"])
    click_name(screen, 10, modifiers=["Shift"])
    click_name(screen, 9, modifiers=["Control"])
    rows = [1, 2, 4, 8, 10]
    screen.page.mouse.move(0, 0)
    assert highlighted(screen) == rows
    assert screen.copied() == named(CELLS, rows)

    screen = new_screen(screen.page.url)
    click_name(screen, 4, button="right")
    screen.choose("Copy names")
    expect(screen.page.locator(".notices")).to_contain_text("Copied 5 names")
    assert screen.clipboard().split() == [f"s{row}" for row in rows]
    click_name(screen, 4, button="right")
    screen.choose("Pin rows")
    expect(screen.page.locator(".pinned")).to_have_text([f"s{row}" for row in rows])
    click_name(screen, 4, button="right")
    screen.choose("Keep rows")
    shows(screen, "5 of 40 rows").check_cells(CELLS[rows])


def test_ctrl_amends_rows_that_a_query_chose(view):
    screen = view(["AC", "GC", "AC", "GC", "AC"])
    find(screen, "1G")
    screen.click("Select")
    shows(screen, "2 rows × 2 columns selected")
    click_name(screen, 4, modifiers=["Control"])
    shows(screen, "3 rows × 2 columns selected")
    click_name(screen, 1, modifiers=["Control"])
    shows(screen, "2 rows × 2 columns selected")
    assert screen.copied() == ">s3\nGC\n>s4\nAC\n"


def test_columns_are_hidden_twice_over_and_undo_and_redo_retrace_it(view):
    screen = view(CELLS)
    for col in (2, 5, 6):
        click_column(screen, col, modifiers=["Control"])
    assert screen.copied() == fasta(CELLS[:, [2, 5, 6]])
    click_column(screen, 5, button="right")
    screen.choose("Hide columns")
    once = np.delete(CELLS, [2, 5, 6], axis=1)
    shows(screen, "297 of 300 columns").press("Home").check_cells(once)
    lines = (screen.pixels()[1].max(axis=1) < 130).nonzero()[0]
    assert lines.tolist() == [14 * 2, 14 * 4]
    click_column(screen, 4, button="right")
    expect(screen.page.get_by_role("menu")).to_contain_text("Column 8")
    screen.choose("Hide column")
    twice = np.delete(once, 4, axis=1)
    shows(screen, "296 of 300 columns").press("Home").check_cells(twice)
    expect(screen.page.locator(".chips")).to_contain_text("4 columns hidden")
    screen.page.get_by_label("Colours").select_option("none")

    screen.page.keyboard.press("Control+z")
    screen.check_cells(twice)
    shows(screen.press("Control+z"), "297 of 300 columns").press("Escape").check_cells(once)
    shows(screen.press("Control+z"), "40 rows × 3 columns selected").press("Escape").check_cells(
        CELLS
    )
    screen.press("Control+z")
    expect(screen.page.locator(".notices")).to_contain_text("nothing to undo")
    shows(screen.press("Control+Shift+z", "Control+Shift+z"), "296 of 300 columns")


def test_some_rows_are_copied_with_the_columns_on_screen(view):
    screen = view(["AAC", "ACC", "AAC", "ACG"]).command("hardly vary")
    shows(screen, "2 of 3 columns")
    for row in (0, 2):
        click_name(screen, row, modifiers=["Control"])
    assert screen.copied() == ">s0\nAC\n>s2\nAC\n"


def test_a_cells_menu_is_reached_and_used_by_keyboard(view):
    screen = view(["AC", "GC", "GT", "AT"])
    page = screen.page
    screen.press("Enter", "ArrowDown", "Shift+F10")
    expect(page.get_by_role("menuitem").first).to_be_focused()
    page.keyboard.press("s")
    page.keyboard.press("Enter")
    expect(page.locator(".pinned")).to_have_text("refs1")
    expect(page.locator(".cells")).to_be_focused()
    screen.press("ArrowDown", "ArrowRight", "ContextMenu")
    page.keyboard.press("Escape")
    shows(screen, "1 row × 1 column selected").press("ContextMenu")
    screen.choose("Keep rows with T here")
    assert shows(screen, "2 of 4 rows").press("Control+a").copied() == ">s2\nGT\n>s3\nAT\n"


def test_genes_and_branches_have_menus_for_the_pointer_and_the_keyboard(outbreak):
    screen = outbreak()
    page = screen.page
    find(screen, "400")
    page.get_by_role("img", name="Features").click(button="right", position={"x": 200, "y": 8})
    expect(page.get_by_role("menu")).to_contain_text("POL")
    screen.choose("Translate")
    expect(page).to_have_url(re.compile("translate=f"))
    screen.press("1", "Escape", "Enter", "ArrowDown", "Shift+F10").choose("Stop translating")
    screen.press("Shift+F10").choose("Select this clade")
    rows = screen.copied().count(">")
    assert 1 < rows < 601
    screen.press("Shift+F10").choose("Keep this clade")
    shows(screen, f"{rows} of 601 rows")


def test_the_list_of_commands_reaches_the_controls_of_closed_tabs(view, write):
    screen = view(["GC", "AC", "TC"], "--metadata", write("id,age\ns0,3\ns1,1\ns2,2\n"))
    page = screen.page
    screen.until("stage.scene.layout.fields.length").press("p").command("sort by age")
    expect(page.locator(".chips")).to_contain_text("Sorted by age")
    screen.command("only differences").command("color none").command("filter rows")
    expect(page).to_have_url(re.compile("diff=1&colours=none"))
    expect(page.get_by_label("Filter by")).to_be_focused()
    screen.command("no such thing")
    expect(page.get_by_role("dialog")).to_contain_text("No command has these words")


def test_hover_gives_the_rows_own_residue_number(view):
    screen = view(">q\nMKVLA\n>hit/101-105\n-KaaV-A\n", "--format", "a3m")
    tooltip = screen.page.get_by_role("tooltip")
    for row, col, text in [
        (0, 2, "Residue 3 of this row"),
        (1, 2, "Residue 104 of this row"),
        (1, 4, "Residue 105 of this row"),
    ]:
        screen.page.mouse.move(*screen.point(row, col))
        expect(tooltip).to_contain_text(text)


def test_a_copy_says_what_it_lost_and_when_there_is_nothing_to_copy(view):
    screen = view(">q/1-5\nMKVLA\n>hit\n-KaaV-A\n", "--format", "a3m").press("Control+c")
    notices = screen.page.locator(".notices")
    expect(notices).to_contain_text("Nothing is selected")
    screen.page.mouse.click(*screen.point(0, 0))
    screen.page.keyboard.down("Control")
    screen.page.mouse.click(*screen.point(0, 4))
    screen.page.keyboard.up("Control")
    assert screen.copied() == ">q/1-5\nMA\n"
    expect(notices).to_contain_text("spans residues in hidden columns")
    expect(notices).to_contain_text("A3M insertions are left out")


def test_rows_stay_selected_through_a_sort_and_back_and_undo_share_their_steps(view):
    screen = view(["TA", "GC", "AC", "CC"])
    page = screen.page
    click_column(screen, 1, button="right")
    screen.choose("Sort by this column")
    expect(page.locator(".chips")).to_contain_text("column 2")
    click_name(screen, 2)
    screen.command("sort by gap share")
    expect(page.locator(".chips")).to_contain_text("gap share")
    assert shows(screen, "1 row × 2 columns selected").copied() == ">s2\nAC\n"
    page.go_back()
    expect(page.locator(".chips")).to_contain_text("column 2")
    screen.press("Control+z")
    expect(page.locator(".chips")).to_be_hidden()
