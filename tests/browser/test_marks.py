"""Each row's changes as marks, their names and key, and the rulers above them."""

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.helpers.annotating import gff
from tests.helpers.making import PROTEIN, random_cells
from tests.helpers.serving import until

G, T = (230, 161, 0), (212, 84, 143)
SAME, DELETION, INSERTION = (251, 250, 247), (27, 33, 42), (156, 77, 204)
UNKNOWN, UNSEQUENCED = (180, 189, 201), (226, 228, 230)
SYNONYMOUS, NON_SYNONYMOUS = (47, 143, 221), (232, 89, 12)

#: The first row has 300 gaps, and then a gene of D at its positions 20,001 to 23,000.
CELLS = np.tile(random_cells(1, 30_000, "AC"), (200, 1))
CELLS[:, 20_300:23_300] = list(b"ATG" + b"GAT" * 998 + b"TAA")
CELLS[:, 1000:1300] = ord("-")
CELLS[:, [6100, 9000, 9002]] = ord("A")
CELLS[1:, 20_300 + 3 * 613 + 1] = ord("G")
CELLS[2, 6100] = ord("T")
CELLS[3, 8100:8106] = ord("-")
CELLS[4, 1100:1103] = ord("G")
CELLS[5, 11_000:11_500] = ord("N")
CELLS[6, :700] = ord("-")
CELLS[7, [9000, 9002]] = list(b"GT")
CELLS[8, 20_300 + 3 * 99 + 2] = ord("C")
D614G = 20_300 + 3 * 613 + 1


def around(screen, row, col, down=-4):
    """The colours of the pixels near a cell, from left to right."""
    corner, (x, y) = screen.page.locator(".cells").bounding_box(), screen.settled().point(row, col)
    x, y = int(x - corner["x"]), int(y - corner["y"]) + down
    return list(map(tuple, screen.pixels()[y, max(0, x - 5) : x + 6].tolist()))


def hover(screen, row, col, text, aside=0):
    x, y = screen.point(row, col)
    screen.page.mouse.move(x + aside, y)
    expect(screen.page.get_by_role("tooltip")).to_contain_text(text)
    screen.page.mouse.move(0, 0)


def labels(screen, name):
    """What a ruler writes when it is painted anew, with the column under each label's middle."""
    return screen.page.locator(f'canvas[aria-label="{name}"]').evaluate("""async (canvas) => {
        const { stage } = document.querySelector(".alignview").screen;
        const [pen, found] = [canvas.getContext("2d"), {}];
        pen.fillText = (text, x) => {
            found[text] = stage.scene.camera.cols.cellIn(x + pen.measureText(text).width / 2);
        };
        stage.refresh();
        await new Promise(requestAnimationFrame);
        return found;
    }""")


@pytest.mark.parametrize("ratio", [1, 1.25])
def test_a_scrolled_picture_is_the_one_that_is_painted_afresh(view, ratio):
    cells = np.tile(random_cells(1, 9000, "ACG"), (200, 1))
    cells[np.random.default_rng(0).random(cells.shape) < 0.02] = ord("T")
    screen = view(cells, fragment="#row=1&col=1&zoom=0.6,0.02", device_scale_factor=ratio)
    assert screen.ask("stage.scene.detail.marked")
    for _ in range(12):
        screen.ask("stage.move((camera) => camera.pan(83, 31))")
        screen.settled()
    scrolled = screen.pixels()
    screen.ask("stage.refresh()")
    assert np.array_equal(screen.settled().pixels(), scrolled)


def test_each_kind_of_change_has_its_mark_and_its_name(view):
    screen = view(CELLS, "--reference", "s0").press("w")
    assert around(screen, 2, 6100).count(T) >= 3
    assert set(around(screen, 1, 6100)) == {SAME}
    assert around(screen, 3, 8102).count(DELETION) >= 3
    assert around(screen, 4, 1101).count(INSERTION) >= 3
    assert set(around(screen, 5, 11_250)) == {UNKNOWN}
    assert set(around(screen, 6, 350)) == {UNSEQUENCED}
    assert T in around(screen, 7, 9001) and G in around(screen, 7, 9001, 4)
    key = screen.page.locator(".legend").first
    expect(key).to_contain_text("Changes from the reference s0, by their new base")

    hover(screen, 2, 6100, "A5801T", aside=2)
    hover(screen, 2, 6100, "No change found against the reference s0", aside=12)
    hover(screen, 3, 8102, "del7801-7806 deletion")
    hover(screen, 4, 1101, "ins1000:GGG")
    hover(screen, 5, 11_250, "?10701-11200 unknown")
    hover(screen, 6, 350, "del1-700 unsequenced")
    hover(screen, 7, 9001, "A8701G substitutionA8703T")
    found = labels(screen, "Reference position")
    assert list(found) == ["5,000", "10,000", "15,000", "20,000", "25,000"]
    assert all(abs(col - 300 - int(text.replace(",", ""))) < 80 for text, col in found.items())

    screen.click("Compare", "tab")
    screen.page.get_by_role("combobox", name="Compare against").select_option("Consensus")
    expect(key).to_contain_text("Changes from the consensus")
    hover(screen, 0, D614G, f"G{D614G + 1}A")
    screen.press("0")
    expect(key).to_contain_text("Cells that differ from the consensus")


def test_a_translated_gene_is_marked_against_its_own_row_and_the_key_says_so(view, write):
    genes = write(gff("CDS 20001 23000 + 0 ID=c;gene=S", sequence="s0"), "genes.gff")
    screen = view(CELLS, "--annotations", genes)
    page = screen.page
    screen.click("Compare", "tab")
    page.get_by_role("combobox", name="Translate").select_option("S")
    keys = [page.locator(".legend").first, page.locator("section", has_text="Genetic code")]
    for key in keys:
        expect(key).to_contain_text("Changes from the reference s0, by their effect on S")
    until(lambda: NON_SYNONYMOUS in around(screen, 1, D614G))
    assert NON_SYNONYMOUS not in around(screen, 0, D614G)
    assert SYNONYMOUS in around(screen, 8, 20_598)
    hover(screen, 1, D614G, "S:D614G non-synonymousA21841G")
    found = labels(screen, "Codon")
    assert {"1", "200", "400", "600"} <= set(found)
    assert abs(found["600"] - (20_300 + 3 * 599 + 1)) < 10

    screen.press("1")
    for key in keys:
        expect(key).to_contain_text("Amino acids of S, against the reference s0")
    found = labels(screen, "Codon")
    assert found and all(col == 20_298 + 3 * int(text) for text, col in found.items())
    screen.press("0")
    for key in keys:
        expect(key).to_contain_text("Cells that differ from the consensus")
        expect(key).to_contain_text("The translation of S does not show")


def test_diverse_rows_keep_the_overview_and_the_key_says_why(view):
    screen = view(random_cells(60, 6000, PROTEIN)).press("w")
    assert screen.ask("stage.scene.detail.layer") == "overview/0/2"
    expect(screen.page.locator(".legend").first).to_contain_text("too many changes to mark singly")
