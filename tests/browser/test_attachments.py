import re
from itertools import pairwise

from playwright.sync_api import expect

from tests.browser.screen import find, shows
from tests.helpers.annotating import REF, cds
from tests.helpers.making import fasta


def test_an_outbreak_is_read_in_its_context(samples, start_server, new_screen):
    companions = samples / "companions"
    screen = new_screen(start_server(samples / "fasta/mpox_2000.fasta.xz").url)
    page = screen.page
    files = ["mpox_2000.metadata.tsv", "mpox_2000.nwk", "mpox_NC_063383.gff3"]
    page.locator("input[type=file]").set_input_files([companions / name for name in files])
    expect(page.get_by_role("img", name="Tree")).to_be_visible()
    screen.click("Show", "tab")
    expect(page.locator(".card").first).to_contain_text("B.1626")
    page.get_by_label("Show a field").select_option(label="country")
    page.get_by_role("button", name=re.compile("^Portugal")).click()
    table = (companions / files[0]).read_text().splitlines()
    shows(screen, f"{sum(line.split(chr(9))[5] == 'Portugal' for line in table)} of 1,989 rows")
    find(screen, "OPG105")
    expect(page.get_by_role("tabpanel", name="Compare")).to_contain_text("against NC_063383")
    page.get_by_role("button", name="OPG105:S734L").click()
    screen.until(
        "Math.floor(stage.scene.camera.cols.centre) === 83325 && stage.scene.detail.letters"
    )
    page.mouse.move(*screen.point(3, 83325))
    expect(page.get_by_role("tooltip")).to_contain_text("OPG105:S734L non-synonymous")


def test_files_are_dropped_and_clades_and_groups_are_used(view, write):
    names = list("abcdef")
    table = write(
        "id,kind\n" + "".join(f"{name},{'xy'[at > 1]}\n" for at, name in enumerate(names))
    )
    screen = view(fasta(["AAG"] * 2 + ["ACG"] * 4, names), "--metadata", table)
    page = screen.page

    def drop(text):
        script = "t => { const d = new DataTransfer(); d.items.add(new File([t], 't')); return d }"
        page.locator(".cells").dispatch_event(
            "drop", {"dataTransfer": page.evaluate_handle(script, text)}
        )

    drop("(((a:1,b:1):4,c:5):5,(d:9,(e:1,f:1):8):1);")
    tree = page.get_by_role("img", name="Tree")
    expect(tree).to_be_visible()
    drop("((a,b);")
    expect(page.get_by_role("alert")).to_contain_text("brackets open")
    tree.click(position={"x": 32, "y": 27})
    shows(screen, "3 rows × 3 columns selected")
    screen.click("Collapse", "menuitem")
    shows(screen, "4 of 6 rows")
    tree.click(position={"x": 120, "y": 9})
    screen.click("Expand", "menuitem")
    shows(screen, "6 rows × 3 columns,")

    strip = screen.settled().pixels("canvas[aria-label='kind']")
    assert [tuple(strip[18 * row + 9, 3]) for row in (1, 2)] == [(230, 159, 0), (0, 114, 178)]
    # A link may name the two sets by a field and its values.
    page.evaluate("location.hash += '&compare=kind%09x%09'")
    expect(page.locator(".mutations tbody tr")).to_have_text(["C2A100%0%1.00"])
    expect(page.get_by_role("img", name="Logo of x (2)")).to_be_visible()
    screen.click("Close the mutations")
    tree.click(position={"x": 78, "y": 90})
    screen.click("Keep this clade", "menuitem")
    shows(screen, "2 of 6 rows")
    screen.click("Files", "tab")
    screen.click("Remove the tree")
    shows(screen, "6 rows × 3 columns,")
    expect(tree).to_be_hidden()


def test_an_attached_reference_is_pinned_numbers_the_columns_and_names_changes(view, write):
    reference = REF[:12] + "------" + REF[12:]
    rows = [REF[:12] + "GAGCCA" + REF[12:], "ATGGCTATAC-T------" + REF[12:], "-" * 21 + REF[15:]]
    files = ["--reference", write(fasta([reference], ["NC_1"])), "--annotations", write(cds())]
    screen = view(rows, *files)
    page = screen.page
    expect(page.locator(".pinned")).to_have_text("refNC_1")
    find(screen, "13")
    screen.until(
        "document.querySelector('.alignview').screen.bench.selection.box?.col_start === 18"
    )
    find(screen, "S")
    expect(page.get_by_role("tabpanel", name="Compare")).to_contain_text(
        "2 amino-acid changes against NC_1"
    )
    for row, col, text in [
        (0, 14, "S:ins4:EP insertion"),
        (1, 25, "S:H4fs frameshift"),
        (2, 4, "S:A2 unsequenced"),
    ]:
        page.mouse.move(*screen.settled().point(row, col))
        expect(page.get_by_role("tooltip")).to_contain_text(text)
    screen.click("Files", "tab")
    screen.click("Remove the reference")
    expect(page.locator(".pinned")).to_have_count(0)


def test_the_page_offers_rows_when_it_is_unclear_where_genes_go(view, write):
    screen = view(["CC" + REF[:9] + "G" + REF[9:], "--" + REF[:9] + "-" + REF[9:]])
    page = screen.page
    page.locator("input[type=file]").set_input_files(write(cds()))
    page.get_by_role("dialog").get_by_role("button", name="s1 fits 30 residues").click()
    expect(page.locator(".attachment")).to_contain_text("1 feature placed on 1 row")
    find(screen, "S")
    expect(page.get_by_role("tabpanel", name="Compare")).to_contain_text("against s1")


def test_the_references_numbers_keep_clear_of_one_another(view):
    screen = view(
        ["ACGT" * 49_302] * 2, "--reference", "s0", viewport={"width": 1280, "height": 720}
    )
    screen.page.evaluate(
        """() => {
        const pens = CanvasRenderingContext2D.prototype, { fillText } = pens;
        window.written = {};
        pens.fillText = function (text, x, y) {
            if (this.canvas.ariaLabel === "Reference position")
                written[text] = [x, x + this.measureText(text).width];
            fillText.call(this, text, x, y);
        };
        }"""
    )
    screen.press(*"-" * 24)
    screen.page.evaluate("written = {}")
    screen.until("(stage.refresh(), written['100,000'])")
    edges = sorted(screen.page.evaluate("written").values())
    assert all(right[0] - left[1] >= 6 for left, right in pairwise(edges))
