import io
import json

import numpy as np
from Bio import AlignIO, SeqIO
from playwright.sync_api import expect

from alignview.runtime.assets import STATIC
from tests.browser.screen import find, shows
from tests.helpers.making import fasta, random_cells, texts
from tests.helpers.serving import call, until

ROWS = ["ACGT--ACGTAC", "ACGTTTACGTAC", "AC----ACGT--", "TCGTTTACGAAC"]


def editing(screen):
    screen.click("Edit")
    expect(screen.page.get_by_role("button", name="Done")).to_be_visible()
    return screen.settled()


def address(screen):
    return screen.page.evaluate("location.href")


def window(screen):
    routes = address(screen).partition("#")[0].replace("/a/", "/api/alignments/")
    return screen.page.request.get(f"{routes}/window").json()


def holds(screen, rows):
    """On the server, under the page's address, and then on the screen."""
    until(lambda: window(screen)["sequences"] == rows, 20)
    expect(screen.page.locator(".said[aria-busy=true]")).to_have_count(0)
    screen.press("Escape").page.mouse.move(0, 0)
    screen.check_cells(np.array([list(row.encode()) for row in rows], np.uint8))


def at(screen, row, col):
    screen.page.mouse.click(*screen.point(row, col))
    return screen


def choose(screen, menu, name):
    screen.click(menu)
    screen.choose(name)


def drag(screen, start, end):
    screen.page.mouse.move(*start)
    screen.page.mouse.down()
    screen.page.mouse.move(*end, steps=5)
    screen.page.mouse.up()


def test_unaligned_genes_are_aligned_mended_trimmed_and_saved(view, run, write):
    records = list(SeqIO.parse(STATIC / "examples" / "synthetic_gene.fasta", "fasta"))[:12]
    genes = {record.id: str(record.seq).replace("-", "") for record in records}
    screen = view(given := fasta(genes.values(), list(genes)))
    page = screen.page
    screen.click("Align with MAFFT")
    expect(page.locator(".said")).to_contain_text("Saved: Aligned all 12 rows with")
    expect(page.get_by_text("may be unaligned")).to_have_count(0)
    rows = window(screen)["sequences"]
    assert [row.replace("-", "") for row in rows] == list(genes.values())

    line, gap = next((n, row.index("-", 25)) for n, row in enumerate(rows) if "-" in row[25:50])
    at(screen.settled(), line, gap - 1).press("Control+ArrowRight")
    old = rows[line]
    rows[line] = old[: gap - 1] + "-" + old[gap - 1] + old[gap + 1 :]
    holds(screen, rows)

    screen.click("Trim")
    page.get_by_label("Gaps over, percent", exact=True).fill("20")
    kept = [col for col in range(len(old)) if sum(row[col] == "-" for row in rows) <= 0.2 * 12]
    expect(page.locator(".outcome")).to_have_text(
        f"{len(old) - len(kept)} of {len(old)} columns would go, leaving 12 × {len(kept)}."
    )
    screen.click("Delete")
    rows = ["".join(row[col] for col in kept) for row in rows]
    holds(screen, rows)

    page.reload()
    holds(editing(screen.settled()), rows)
    choose(screen, "Save as", "A file…")
    saved = AlignIO.read(io.StringIO(screen.saved().decode()), "fasta")
    assert {row.id: str(row.seq) for row in saved} == dict(zip(genes, rows, strict=True))
    screen.click("History")
    history = screen.saved("Save as JSON")
    assert len(json.loads(history)["history"]) == 3
    assert run("export", write(given), "--edits", write(history)).stdout == format(
        saved, "fasta-2line"
    )


def test_keys_change_nothing_until_editing_is_on_and_then_can_run_ahead(view):
    screen = view(ROWS)
    at(screen, 0, 1).press("t", "Space", "Delete")
    assert address(screen).startswith(screen.server.url)
    at(editing(screen), 0, 1).press(*"tg", "Space", "Space", "Backspace", "ArrowDown", "a")
    edited = ["ATG-T--ACGTAC-", "ACGTATACGTAC--", "AC----ACGT----", "TCGTTTACGAAC--"]
    holds(screen, edited)
    screen.page.mouse.move(*screen.point(0, 1))
    expect(screen.page.get_by_text("Changed by an edit")).to_be_visible()
    screen.page.mouse.move(0, 0)
    pixels, (x, y) = (
        screen.settled().pixels(),
        screen.ask("[stage.scene.camera.cols.scale, stage.scene.camera.rows.scale]"),
    )
    marked = [
        (row, col)
        for row in range(4)
        for col in range(14)
        if tuple(pixels[round(row * y) + 1, round((col + 1) * x) - 2]) == (179, 38, 30)
    ]
    assert marked == [(0, 1), (1, 4)]
    holds(screen.press(*["Control+z"] * 5), ROWS)
    assert address(screen).startswith(screen.server.url)
    screen.page.reload()
    holds(editing(screen.settled()).press(*["Control+Shift+z"] * 5), edited)


def test_a_refusal_says_why_and_puts_the_selection_back(view):
    screen = editing(view(ROWS))
    at(screen, 1, 2).press("Backspace")
    expect(screen.page.get_by_role("alert")).to_contain_text("'s1' has a residue in column 2")
    until(lambda: "select=2-2,3-3" in address(screen))
    screen.press("e")
    expect(screen.page.get_by_role("alert")).to_contain_text("“E” is not a base")
    assert address(screen).startswith(screen.server.url)


def test_a_block_is_dragged_as_far_as_there_are_gaps_and_rows_into_order(view):
    screen = editing(view(ROWS))
    at(screen, 2, 0).press("Shift+ArrowRight")
    drag(screen, screen.point(2, 0), screen.point(2, 9))
    rows = [*ROWS[:2], "----ACACGT--", ROWS[3]]
    holds(screen, rows)
    x = screen.point(0, 0)[0] - 60
    screen.page.mouse.click(x, screen.point(0, 0)[1])
    drag(screen, (x, screen.point(0, 0)[1]), (x, screen.point(2.5, 0)[1]))
    holds(screen, [*rows[1:3], rows[0], rows[3]])


def test_the_reference_keeps_to_its_row_and_a_sorted_view_edits_the_row_it_shows(view):
    screen = editing(view(ROWS, fragment="#ref=4&pins=1,2"))
    screen.command("sort by ungapped length")
    screen.until("stage.scene.layout.view")
    at(screen, 0, 3).press("g")
    expect(screen.page.get_by_role("alert")).to_contain_text("This view depends on the cells")
    screen.press("F2")
    screen.page.get_by_role("dialog").get_by_label("Name").fill("<b>short</b>")
    screen.page.keyboard.press("Enter")
    until(lambda: window(screen)["names"][2] == "<b>short</b>")
    assert window(screen)["sequences"][2] == ROWS[2]
    at(screen.settled(), 1, 0)
    choose(screen, "Rows", "Delete rows")
    until(lambda: window(screen)["names"] == ["s1", "<b>short</b>", "s3"])
    assert "ref=3&pins=1&" in address(screen)
    assert screen.ask("stage.scene.layout.view.spec") == {"sort": [{"by": "length"}]}


def test_keys_follow_a_view_s_rows_and_wait_for_no_aligner(view):
    screen = editing(view(ROWS))
    screen.page.evaluate(
        """document.querySelector('.alignview').screen.bench.views.apply(
            {sort: [{by: 'name', descending: true}]})"""
    )
    at(screen.until("stage.scene.layout.view"), 0, 0).press("g", "g")
    until(lambda: window(screen)["sequences"] == [*ROWS[:3], "GGGTTTACGAAC"])
    held = []
    screen.page.route("**/edits?*", lambda route: held.append(route))
    choose(screen, "Align", "Align everything")
    at(screen, 1, 1).press("n")
    expect(screen.page.get_by_role("alert")).to_contain_text("The rows are about to change")
    held[0].continue_()
    expect(screen.page.locator(".said[aria-busy=false]")).to_contain_text("Aligned")
    assert len(held) == 1


def test_hits_are_found_again_after_an_edit(view):
    screen = editing(view(ROWS))
    find(screen, "GTTTA")
    expect(screen.page.locator(".found .count")).to_contain_text("of 2")
    at(screen, 0, 4).press("t", "t")
    expect(screen.page.locator(".found .count")).to_contain_text("3")


def test_sequences_are_added_and_the_result_becomes_a_store(view):
    rows = texts(np.tile(random_cells(1, 60, "ACGT"), (3, 1)))
    screen = editing(view(rows))
    choose(screen, "Align", "Add sequences…")
    screen.page.get_by_label("Sequences", exact=True).fill(f">new\n{rows[0][10:]}")
    screen.click("Align and add")
    shows(screen, "4 rows × 60 columns")
    edited = address(screen).partition("#")[0]
    screen.click("Save as")
    screen.click("A new store in the library", "menuitem")
    until(lambda: not address(screen).startswith(edited))
    shows(screen, "4 rows × 60 columns")
    assert window(screen)["sequences"] == [*rows, "-" * 10 + rows[0][10:]]
    assert screen.ask("stage.scene.layout.edits.undo") is None


def test_a_second_tab_is_told_and_the_library_lists_both(view, new_screen):
    first = editing(view(ROWS))
    at(first, 0, 0).press("t")
    holds(first, ["TCGT--ACGTAC", *ROWS[1:]])
    second = editing(new_screen(address(first)))
    at(first, 0, 1).press("a")
    holds(first, ["TAGT--ACGTAC", *ROWS[1:]])
    at(second, 0, 1).press("g")
    expect(second.page.get_by_text("also edited elsewhere")).to_be_visible()
    second.click("Library")
    for letter in "AG":
        expect(second.page.get_by_text(f"Last edit: Changed 'C' to '{letter}'")).to_be_visible()


def test_a_read_only_page_can_shade_and_hide_but_not_edit(view):
    screen = view([*ROWS[:3], "AC"], "--read-only")
    expect(screen.page.get_by_text("may be unaligned")).to_be_visible()
    for name in ("Edit", "Align with MAFFT"):
        expect(screen.page.get_by_role("button", name=name, exact=True)).to_have_count(0)
    before = screen.pixels()
    screen.command("trim")
    expect(screen.page.locator(".outcome")).to_contain_text("2 of 12 columns would go")
    width = screen.ask("stage.scene.camera.cols.scale")
    changed = (screen.settled().pixels() != before)[:40].any(axis=(0, 2))
    assert set((np.flatnonzero(changed) // width).tolist()) == {4, 5}
    expect(screen.page.get_by_role("button", name="Delete", exact=True)).to_have_count(0)
    screen.click("Hide")
    shows(screen, "10")
    assert len(call(f"{screen.server.root}/api/alignments")[1]["alignments"]) == 1
