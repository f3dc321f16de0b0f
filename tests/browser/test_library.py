import os
import re
import threading

import h5py
from playwright.sync_api import expect

from tests.helpers.making import fasta, random_cells
from tests.helpers.serving import call, until
from tests.helpers.uploading import half_upload

CELLS = random_cells(1200, 900)


def test_upload_paste_drop_example_and_delete(start_server, new_screen, write):
    server, screen = start_server(), new_screen()
    page = screen.page
    page.goto(server.url)
    page.locator("input[type=file]").set_input_files(write("@r\nAC\n+\nII\n", "reads.fq"))
    expect(page.get_by_role("alert")).to_contain_text("reads.fq, line 1: this is FASTQ")
    page.locator("input[type=file]").set_input_files(write(CELLS, "mine.fa"))
    screen.until("!stage.scene.layout.provisional").check_cells(CELLS)
    screen.click("Library")
    screen.click("Paste text")
    page.get_by_label("Alignment text").fill("CLUSTAL\n\na ACGTAC\nb ACGTAG\n")
    screen.click("Open")
    expect(page.locator(".status")).to_contain_text("2 rows × 6 columns, DNA")
    page.get_by_label("Alphabet").select_option("protein")
    expect(page.locator(".status")).to_contain_text("2 rows × 6 columns, protein")
    screen.click("Library")
    files = page.evaluate_handle(
        "() => { const d = new DataTransfer(); d.items.add(new File(['>x\\nMKV'], 'x')); return d }"
    )
    page.locator(".drop").dispatch_event("drop", {"dataTransfer": files})
    expect(page.locator(".status")).to_contain_text("1 row × 3 columns")
    page.go_back()
    page.get_by_text("Kinase-like family").click()
    expect(page).to_have_title("synthetic_kinases.fasta – alignview")
    screen.click("Library")
    screen.click("Delete mine.fa")
    screen.click("Delete")
    expect(page.locator(".item")).to_have_count(4)
    expect(page.locator(".list")).not_to_contain_text("mine.fa")


def test_the_outbreak_opens_whole_after_a_broken_first_click_and_is_then_reused(
    start_server, new_screen
):
    server, screen = start_server(), new_screen()
    page, sent = screen.page, []
    page.on("request", lambda request: request.method == "PUT" and sent.append(request.url))
    page.goto(server.url)
    page.route("**/attachments/metadata*", lambda route: route.abort(), times=1)
    page.locator(".example", has_text="Outbreak").dblclick()
    expect(page.get_by_role("alert")).to_contain_text("The server does not answer")
    for _ in range(2):
        page.locator(".example", has_text="Outbreak").click()
        screen.until("stage.scene.layout.tree?.drawn")
        assert screen.box() == (0, 601, 0, 6000)
        assert screen.press("+").box() != (0, 601, 0, 6000)
        assert screen.ask("stage.scene.layout.attachments.map(a => a.warnings)") == [[]] * 4
        expect(page.locator(".card .name")).to_have_text(["lineage", "date"])
        screen.click("Library")
        expect(page.locator(".item")).to_have_count(1)
    kinds = [re.search(r"attachments/(\w+)", url)[1] for url in sent]
    assert kinds == ["reference", "annotations", "metadata", "metadata", "tree"]


def test_a_vcf_is_uploaded_with_its_reference_and_exported(start_server, new_screen, write):
    server, screen = start_server(), new_screen()
    page, columns = screen.page, "#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT a b"
    page.goto(server.url)
    page.get_by_text("Reading options").click()
    page.get_by_label("Reference, for VCF").set_input_files(write(">r\nACGTACGT\n"))
    vcf = f"{columns}\nr 2 . C T . . . GT 0 1\n".replace(" ", "\t")
    page.locator("input[type=file][multiple]").set_input_files(write(vcf, "calls.vcf"))
    expect(page.locator(".status")).to_contain_text("3 rows × 8 columns, DNA")
    screen.settled().click("Export")
    page.get_by_role("dialog").get_by_label("Format").select_option("vcf")
    expect(page.get_by_role("dialog")).to_contain_text("A VCF does not hold its reference, 'r'")


def test_the_first_rows_show_during_an_import_and_the_view_keeps_its_place(
    start_server, new_screen, tmp_path
):
    cells, pipe, release = random_cells(14_000, 600), tmp_path / "slow.fa", threading.Event()
    data = fasta(cells).encode()
    os.mkfifo(pipe)

    def feed():
        with pipe.open("wb") as file:
            file.write(data[:-1000])
            release.wait(120)
            file.write(data[-1000:])

    threading.Thread(target=feed, daemon=True).start()
    screen = new_screen(start_server(pipe, wait=False).url)
    status = screen.page.locator(".status")
    expect(status).to_contain_text("Statistics are not final")
    place = screen.press("PageDown", "End").box()
    screen.check_cells(cells)
    release.set()
    expect(status).to_contain_text("14,000 rows × 600 columns")
    expect(screen.page.get_by_text("Statistics are not final")).to_be_hidden()
    assert screen.settled().box() == place
    screen.check_cells(cells)


def test_the_page_outlives_a_restart_and_says_when_its_alignment_is_deleted(view, start_server):
    screen = view(CELLS)
    screen.server.kill()
    expect(screen.page.get_by_text("The server does not answer")).to_be_visible()
    screen.page.keyboard.press("Control+End")
    start_server(port=screen.server.port)
    screen.check_cells(CELLS)
    assert screen.box()[1::2] == CELLS.shape
    expect(screen.page.get_by_text("The server does not answer")).to_be_hidden()
    call(screen.server.api, method="DELETE")
    expect(screen.page.get_by_role("alert")).to_contain_text("It may have been deleted")


def test_tiles_come_over_http_where_websockets_are_blocked(start_server, write, new_screen):
    screen = new_screen()
    screen.page.add_init_script(
        "WebSocket = class { constructor() { setTimeout(() => this.onclose()) } close() {} }"
    )
    screen.open(start_server(write(CELLS)).url).press("Control+End").check_cells(CELLS)


def test_a_damaged_tile_is_said(start_server, new_screen, run, write, tmp_path):
    path = tmp_path / "s.h5"
    run("import", write(CELLS), "-o", path)
    with h5py.File(path) as file:
        chunk = file["residues"].id.get_chunk_info_by_coord((0, 0))
    with path.open("r+b") as file:
        file.seek(chunk.byte_offset + 100)
        file.write(bytes(50))
    screen = new_screen()
    screen.page.goto(start_server(path).url)
    assert until(lambda: "damaged" in screen.page.locator(".notices").text_content())


def test_an_import_is_cancelled_from_its_viewer(start_server, new_screen, data_dir):
    server = start_server()
    with half_upload(server, f"id={'a' * 16}"):
        until(lambda: call(f"{server.root}/api/alignments/{'a' * 16}/layout")[0] == 200)
        screen = new_screen(f"{server.root}/a/{'a' * 16}")
        screen.click("Cancel import")
        expect(screen.page.get_by_text("Nothing here yet")).to_be_visible()
    until(lambda: not list(data_dir.iterdir()))


def test_superseded_versions_are_shown_apart_and_deleted_together(
    start_server, new_screen, write, run
):
    path = write(["ACGT"], "a.fasta")
    for rows in (["ACGT"], ["ACGTA"]):
        run("info", write(rows, "a.fasta"))
    server = start_server(write(["ACGTAC"], "a.fasta"))
    page = new_screen().page
    page.goto(server.root)
    expect(page.locator(".item").first).to_contain_text(re.compile(r"1 × 6, DNA, [\d.]+\skB"))
    expect(page.locator(".item").first).to_contain_text(f"From {path}")
    expect(page.locator(".subheading")).to_contain_text("2 superseded versions")
    page.locator(".superseded a").last.click()
    page.get_by_role("button", name="Open the newest").click()
    expect(page).to_have_url(re.compile(server.id))
    page.goto(server.root)
    page.get_by_role("button", name="Delete all").click()
    page.get_by_role("dialog").get_by_role("button", name="Delete", exact=True).click()
    expect(page.locator(".item")).to_have_count(1)
    assert call(server.api)[0] == 200


def test_the_dialog_saves_mutations_from_the_shown_reference_and_offers_what_is_attached(
    view, write
):
    screen = view(["ACGT", "AGGT", "AGGA"], "--tree", write("(s0:1,x:1);"), fragment="#ref=2")
    screen.click("Export")
    dialog = screen.page.get_by_role("dialog")
    form, save = dialog.get_by_label("Format"), dialog.get_by_role("button", name="Save")
    expect(form.locator("[value=metadata]")).to_have_count(0)
    form.select_option("newick")
    expect(dialog).to_contain_text("A tree needs two tips")
    expect(save).to_be_disabled()
    form.select_option("mutations")
    with screen.page.expect_download() as saved:
        save.click()
    lines = saved.value.path().read_text().splitlines()
    assert [line.split("\t")[1] for line in lines] == ["substitutions", "G2C", "", "T4A"]
