import re

from playwright.sync_api import expect

from tests.cli.test_mix import ROWS, TABLE, TREE, VCF
from tests.helpers.annotating import REF, cds
from tests.helpers.making import fasta, random_cells
from tests.helpers.serving import call, until

NAMES = "stage.scene.layout.attachments.map((each) => each.name).join(' ')"


def choose(screen, write, files):
    paths = [write(text, name) for name, text in files.items()]
    screen.page.locator("input[type=file][multiple]").set_input_files(paths)


def library(start_server, new_screen):
    screen = new_screen()
    screen.server = start_server()
    screen.page.goto(screen.server.url)
    return screen


def test_a_mix_opens_together_and_what_was_left_out_is_said_in_the_viewer(
    start_server, new_screen, write
):
    screen = library(start_server, new_screen)
    page = screen.page
    choose(screen, write, {"t": TREE, "m": TABLE})
    expect(page.get_by_role("alert")).to_have_text([re.compile("None of these files")])
    files = {"g": cds(), "t": TREE, "t2": TREE, "doc": "%PDF-1.4", "m": TABLE, "aln": ROWS}
    choose(screen, write, files | {"short": ">r\nACG\n", "r": fasta([REF], ["NC_1"])})
    screen.until(f"{NAMES} === 'm t r g'")
    expect(page.get_by_role("alert")).to_have_text(
        [re.compile("doc: this is a PDF"), re.compile("t2 was not attached: aln takes one tree")]
    )
    expect(page.locator(".notices")).to_contain_text("short is in the library as an alignment")
    assert len(call(f"{screen.server.root}/api/alignments")[1]["alignments"]) == 2


def test_one_file_needs_no_plan_and_a_viewer_opens_a_dropped_alignment(
    start_server, new_screen, write
):
    screen, asked = library(start_server, new_screen), []
    page = screen.page
    page.on("request", lambda request: request.method == "POST" and asked.append(request.url))
    choose(screen, write, {"aln": ROWS})
    screen.until("stage.scene.layout.name === 'aln'")
    assert len(asked) == 1
    choose(screen, write, {"ref": ">r\nACGTACGT\n", "t": TREE, "calls": VCF})
    screen.until(f"{NAMES} === 't r'")
    assert screen.ask("stage.scene.layout.store_shape") == [3, 8]
    choose(screen, write, {"ref": ">r\nAAAAAAAA\n", "calls": VCF})
    expect(page.locator(".notices")).to_contain_text("that the VCF was made with. ref is in the")
    assert screen.settled().ask("stage.scene.layout.store_shape") == [2, 1]


def test_features_whose_row_is_unclear_are_asked_about_in_the_viewer(
    start_server, new_screen, write
):
    screen = library(start_server, new_screen)
    rows = ["CC" + REF[:9] + "G" + REF[9:], "--" + REF[:9] + "-" + REF[9:]]
    choose(screen, write, {"g": cds(), "aln": rows, "t": "(s0,s1);"})
    screen.until(f"{NAMES} === 't'")
    screen.page.get_by_role("dialog").get_by_role("button", name="s1 fits 30 residues").click()
    screen.until(f"{NAMES} === 't g'")
    expect(screen.page.get_by_role("alert")).to_have_count(0)


def test_several_alignments_stay_in_the_library_and_share_out_the_companions(
    start_server, new_screen, write
):
    screen = library(start_server, new_screen)
    files = {"ha.fa": ROWS, "na.fa": ROWS, "na.nwk": TREE, "all.tsv": TABLE, "lost.nwk": "(p,q);"}
    choose(screen, write, files)
    expect(screen.page.get_by_role("alert")).to_have_text([re.compile("lost.nwk: no tip")])
    api = f"{screen.server.root}/api/alignments"
    assert {
        about["name"]: list(call(f"{api}/{about['id']}/attachments")[1])
        for about in call(api)[1]["alignments"]
    } == {"ha.fa": ["metadata"], "na.fa": ["metadata", "tree"]}
    expect(screen.page.locator(".item")).to_have_count(2)


def test_first_rows_show_during_the_upload_and_companions_follow(start_server, new_screen, write):
    screen = library(start_server, new_screen)
    network = screen.page.context.new_cdp_session(screen.page)

    def throttle(speed):
        usual = {"offline": False, "latency": 0, "downloadThroughput": -1}
        network.send("Network.emulateNetworkConditions", usual | {"uploadThroughput": speed})

    network.send("Network.enable")
    throttle(3_000_000)
    choose(screen, write, {"t": "(s0,s1);", "aln": random_cells(40_000, 600)})
    until(lambda: screen.ask("stage.scene.layout.provisional"))
    throttle(-1)
    screen.until(f"{NAMES} === 't' && stage.scene.layout.rows === 40000")
