import csv
import io
import re
from collections import Counter
from xml.etree import ElementTree

from Bio import Phylo
from playwright.sync_api import expect

from tests.browser.screen import find, shows
from tests.helpers.annotating import REF, VAR, gff
from tests.helpers.making import fasta, texts

GENES = gff("CDS 1 30 + 0 ID=a;gene=S", "CDS 1 9 + 0 ID=b;gene=U", sequence="s0")
HOSTILE = "<b>&\x01=1"


def records(text):
    return list(csv.DictReader(io.StringIO(text), delimiter="\t"))


def brush(page, start, end):
    """From one share of the chart's width to another."""
    box = page.locator(".chart").bounding_box()
    page.mouse.move(box["x"] + start * box["width"], box["y"] + 100)
    page.mouse.down()
    page.mouse.move(box["x"] + end * box["width"], box["y"] + 100, steps=3)
    page.mouse.up()


def test_a_mutation_is_followed_through_the_mpox_outbreak(samples, start_server, new_screen, load):
    source, files = samples / "fasta/mpox_2000.fasta.xz", samples / "companions"
    table = files / "mpox_2000.metadata.tsv"
    alignment = load(source)
    for file in (table, files / "mpox_2000.nwk", files / "mpox_NC_063383.gff3"):
        alignment.attach(file)
    alignment.attach("NC_063383", "reference")
    about = {each["accession"]: each for each in records(table.read_text())}
    genes = dict(
        zip(alignment.names(), texts(alignment.window(cols=slice(81125, 83327))), strict=True)
    )
    # One row has the codon, but after a frameshift.
    carriers = [
        about[n] for n, gene in genes.items() if gene[-3:] == "TTG" and not gene.count("-") % 3
    ]
    screen = new_screen(start_server(source).url)
    page, answer = screen.page, screen.page.get_by_role("status", name="Answer")

    find(screen, "S734L")
    expect(answer).to_contain_text(f"OPG105:S734L{len(carriers):,} of 1,989 rows")
    screen.until("Math.floor(stage.scene.camera.cols.centre) === 83325")
    screen.click("Spread")
    expect(page.locator(".chart")).to_contain_text("OPG105:S734L by month")
    lines = records(screen.saved("Save as TSV").decode())
    months = Counter({line["value"]: int(line["count"]) for line in lines})
    assert months == Counter(each["date"][:7] for each in carriers)

    page.get_by_label("Count by").select_option("country")
    page.locator(".chart").get_by_text("Nigeria").click()
    nigerian = [name for name in genes if about[name]["country"] == "Nigeria"]
    shows(screen, f"{len(nigerian)} of 1,989 rows")
    there = [each["accession"] for each in carriers if each["country"] == "Nigeria"]
    expect(answer).to_contain_text(f"{len(there)} of {len(nigerian)} rows")
    screen.click("What defines them?")
    expect(page.locator(".mutations tbody")).to_contain_text("OPG105:S734L100%0%")
    screen.click("Keep the rows with OPG105:S734L")
    shows(screen, f"{len(there)} of 1,989 rows")

    def exported(form):
        screen.press("Escape", "e")
        page.get_by_role("dialog").get_by_label("Format").select_option(form)
        return screen.saved("Save").decode()

    rows = records(exported("mutations"))
    assert sorted(each["name"] for each in rows) == sorted(there)
    assert all("C83326T" in each["substitutions"] for each in rows)
    tips = Phylo.read(io.StringIO(exported("newick")), "newick").get_terminals()
    assert {tip.name for tip in tips} == set(there)


def outbreak(view, write):
    """The reference, and four rows for each of three months. G7E takes over."""
    rows = [REF, *[REF] * 4, *[REF, VAR] * 2, *[VAR] * 3, VAR.replace("GCT", "GAT")]
    lines = [f"s{at},2021-0{(at + 3) // 4}-10,{[HOSTILE, 'Peru'][at > 3]}" for at in range(1, 13)]
    table = write("\n".join(["id,date,country", "s0,2020,Chile", *lines]))
    files = ["--reference", "s0", "--annotations", write(GENES), "--metadata", table]
    screen = view(fasta(rows), *files)
    return screen.until("stage.scene.layout.proteins && stage.scene.layout.fields.length")


def test_a_query_is_completed_mended_counted_selected_and_kept(view, write):
    screen = outbreak(view, write)
    page = screen.page
    box, answer = page.get_by_label("Find", exact=True), page.get_by_role("status", name="Answer")
    box.press_sequentially("T20A & cou")
    expect(page.get_by_role("listbox")).to_have_text("country=category")
    box.press("Tab")
    expect(page.get_by_role("listbox")).to_contain_text("Peru9 rows")
    box.press("ArrowDown")
    box.press("Enter")
    box.press("Enter")
    expect(answer.locator("mark")).to_have_text("T20A")
    screen.click("Use G20A")
    expect(box).to_have_value("G20A & country=Peru")
    expect(answer).to_contain_text("6 of 13 rows, 46.2%")
    screen.click("Select")
    shows(screen, "6 rows × 30 columns selected")
    screen.click("Keep")
    shows(screen, "6 of 13 rows")
    expect(answer).to_be_hidden()
    expect(page.locator(".card .entries")).to_have_text("Peru6")
    screen.click("Restore original")
    expect(page.locator(".card .entries")).to_contain_text("Peru9")

    find(screen, "A2D")
    expect(answer).to_contain_text("2 genes fit")
    find(screen, "s12")
    expect(page.locator(".count")).to_have_text("1 of 1 row")
    find(screen, "G20")
    expect(answer).to_contain_text("6 of 13 rows")
    find(screen, "S")
    page.get_by_role("button", name="S:A2D").click()
    expect(answer).to_contain_text("S:A2D1 of 13 rows")
    page.reload()
    expect(answer).to_contain_text("S:A2D1 of 13 rows")
    screen.click("Keep")
    shows(screen, "1 of 13 rows")
    screen.click("Files", "tab")
    screen.click("Remove the features")
    shows(screen.until("!stage.scene.layout.proteins"), "13 rows × 30 columns,")
    expect(page.get_by_role("alert")).to_have_count(0)


def test_the_table_sorts_and_shares_its_proportion_and_charts_filter(view, write):
    screen = outbreak(view, write)
    page, names = screen.page, screen.page.locator(".mutations tbody th")
    screen.press("m")
    page.get_by_label("Kind of mutation").select_option("Nucleotides")
    expect(names).to_have_text(["C5A", "G20A"])
    screen.click("Count")
    expect(names).to_have_text(["G20A", "C5A"])
    page.get_by_label("Least proportion").fill("10")
    page.get_by_label("Least proportion").press("Enter")
    expect(names).to_have_text(["G20A"])
    assert [each["count"] for each in records(screen.saved("Save as TSV").decode())] == ["6"]

    screen.click("G20A")
    screen.click("Heat map", "tab")
    page.get_by_label("Count by").select_option("country")
    expect(page.locator(".chart")).to_contain_text("Leading mutations by country")
    drawn = ElementTree.fromstring(screen.saved("Save as SVG").decode())
    assert {"G20A", "Peru", "<b>& =1"} <= {node.text for node in drawn.iter()}
    screen.click("Spread", "tab")
    page.get_by_label("Count by").select_option("date")
    expect(page.locator(".mutations")).to_contain_text("Left out: 1 row with no date")
    page.locator(".brushable").focus()
    for _ in range(2):
        page.keyboard.press("ArrowRight")
    expect(page.locator(".readout")).to_have_text("2021-02: 2 of 4, 50% (95% interval 15% to 85%)")
    brush(page, 0.55, 0.9)
    shows(screen, "8 of 13 rows")
    expect(page.locator(".chips")).to_contain_text("date ≥ 2021-02-01 and ≤ 2021-03-31")

    screen.click("Restore original")
    screen.click("Close the mutations")
    screen.click("Arrange", "tab")
    page.get_by_label("That vary in under").check()
    shows(screen, "13 rows × 1 of 30 columns")
    page.get_by_role("combobox", name="Group by").select_option("date")
    expect(page.locator(".chips")).to_contain_text("Grouped by month of date")
    groups = screen.until("stage.scene.tiles.get('field/0/0', 0, 0)").ask(
        "stage.scene.tiles.get('field/0/0', 0, 0).groups"
    )
    assert groups == [f"2021-0{1 + at // 4}" for at in range(12)] + ["undated"]


def test_a_selection_is_compared_with_the_rest_and_with_a_category(view, write):
    screen = outbreak(view, write)
    page, lines = screen.page, screen.page.locator(".mutations tbody tr")
    find(screen, "row 12-13")
    screen.click("What defines them?")
    expect(lines).to_have_text(
        [re.compile(r"S:G7E100%36.4%"), *(f"{gene}:A2D50%0%0.50" for gene in "SU")]
    )
    page.get_by_label("Second set").select_option(label="country")
    page.get_by_label("Second value").select_option("Chile")
    expect(lines.first).to_have_text("S:G7E100%0%1.00")
    expect(page.get_by_role("img", name="Logo of Chile (1)")).to_be_visible()


def test_without_a_reference_the_answer_says_what_the_numbers_count(view):
    screen = view(["MKDE", "MKGE", "MKDE"], "--alphabet", "protein")
    find(screen, "D3G")
    answer = screen.page.get_by_role("status", name="Answer")
    expect(answer).to_contain_text("1 of 3 rows, 33.3%")
    expect(answer).to_contain_text(
        "Against the consensus. There is no reference, so numbers are columns."
    )
