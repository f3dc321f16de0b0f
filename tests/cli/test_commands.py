import json
import os
import socket
import subprocess
import tempfile
from pathlib import Path

import pytest
from Bio import AlignIO

import alignview
from alignview.server.settings import DEFAULT_PORT
from tests.helpers.making import fasta, random_cells, rows_of
from tests.helpers.serving import COMMAND, Server, call, has_ended, until

ROWS = ["ACGTAC", "ACGTTC", "A-GTNC"]


def test_import_info_stats_and_export_count_from_one(run, write, tmp_path):
    store = tmp_path / "s.h5"
    assert run("import", "-", "-o", store, input=fasta(ROWS, ["a one", "b", "c"])).stdout == ""
    about = json.loads(run("info", store, "--json").stdout)
    assert (about["rows"], about["columns"], about["alphabet"], about["status"]) == (
        3,
        6,
        "dna",
        "ready",
    )
    assert (
        run("export", store, "--rows", "1-2", "--cols", "4-99").stdout == ">a one\nTAC\n>b\nTTC\n"
    )
    head, line = (
        text.split("\t") for text in run("stats", store, "--cols", "5").stdout.splitlines()
    )
    fields = dict(zip(head, line, strict=True))
    assert [fields[name] for name in ("column", "consensus", "entropy", "N")] == [
        "5",
        "A",
        "1",
        "1",
    ]
    run("export", write(ROWS), "-o", tmp_path / "out.fa")
    assert [str(record.seq) for record in AlignIO.read(tmp_path / "out.fa", "fasta")] == ROWS


@pytest.mark.parametrize("text", ["0-3", "5-2", "7-9", "x", "1-2-3"])
def test_a_bad_range_is_refused(run, write, text):
    with pytest.raises(alignview.AlignviewError, match="--cols"):
        run("stats", write(ROWS), "--cols", text)


def test_import_replaces_a_file_only_with_force_and_only_on_success(run, write):
    source, target = write(ROWS), write("mine")
    with pytest.raises(alignview.AlignviewError, match="--force"):
        run("import", source, "-o", target)
    with pytest.raises(alignview.AlignviewError, match="empty"):
        run("import", write(""), "-o", target, "--force")
    with pytest.raises(alignview.AlignviewError, match="being read"):
        run("import", source, "-o", source, "--force")
    assert target.read_text() == "mine"
    run("import", source, "-o", target, "--force")
    assert rows_of(alignview.open(target)) == ROWS


@pytest.mark.parametrize("command", [["info"], ["--no-browser", "--port", "0"]])
def test_bad_input_gives_one_line_that_cannot_drive_the_terminal(write, command):
    path = write(">a\x1b[2J\nAC%T\n", "bad.fa")
    result = subprocess.run([*COMMAND, *command, path], capture_output=True, text=True)
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (1, "", 1)
    assert result.stderr.startswith("bad.fa, record 1 ('a\\x1b[2J'): '%' is not a residue")


def test_an_unchanged_file_reuses_its_store_and_a_changed_one_does_not(write, data_dir):
    path = write(ROWS)
    alignview.open(path)
    (store,) = data_dir.glob("*.h5")
    made, before = store.stat().st_mtime_ns, path.stat()
    alignview.open(path)
    assert [file.stat().st_mtime_ns for file in data_dir.glob("*.h5")] == [made]
    until(
        lambda: path.write_text(fasta(ROWS[::-1])) and path.stat().st_ctime_ns != before.st_ctime_ns
    )
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert rows_of(alignview.open(path)) == ROWS[::-1]


def test_the_python_api_gives_arrays_and_biopython(write):
    with alignview.open(write(fasta(ROWS, ["a one", "b", "c"]))) as alignment:
        assert alignment.window(rows=slice(0, 2), cols=slice(4, 6)).tolist() == [[65, 67], [84, 67]]
        records = alignment.to_biopython(rows=slice(0, 2))
        assert [(r.id, r.description, str(r.seq)) for r in records] == [
            ("a", "a one", ROWS[0]),
            ("b", "b", ROWS[1]),
        ]
    with pytest.raises(alignview.AlignviewError, match="closed"):
        alignment.window()


def test_show_serves_the_alignment_to_a_browser_tab(write, monkeypatch):
    opened = []
    monkeypatch.setattr("webbrowser.open", opened.append)
    alignview.open(write(ROWS)).show()
    assert call(opened[0].replace("/a/", "/api/alignments/") + "/window")[1]["sequences"] == ROWS


def test_serve_picks_another_port_and_stops_quietly(write, tmp_path):
    with socket.socket() as taken:
        try:
            taken.bind(("127.0.0.1", DEFAULT_PORT))
            taken.listen()
        except OSError:
            pass  # Something else has it, which serves as well.
        server = Server([write(random_cells(5, 5))], tmp_path / "log").ready()
    processes = server.processes()
    assert server.port != DEFAULT_PORT
    server.process.terminate()
    assert server.process.wait() == 0
    until(lambda: all(map(has_ended, processes)))
    assert server.log.read_text().strip() in ("", "Press Ctrl+C to stop the server.")


def test_the_server_ends_when_its_command_is_killed(start_server):
    server = start_server()
    processes = server.processes()
    server.process.kill()
    assert until(lambda: all(map(has_ended, processes)))


def test_a_header_cannot_drive_the_terminal_that_it_is_exported_to(write):
    ours, theirs = os.openpty()
    subprocess.run([*COMMAND, "export", write(">a\x1b[2J\nACGT\n")], stdout=theirs, check=True)
    assert os.read(ours, 100).split() == [b">a?[2J", b"ACGT"]
    os.close(ours)
    os.close(theirs)


@pytest.mark.parametrize("command", ["export", "import"])
def test_output_goes_through_a_link_to_another_disk(run, write, tmp_path, command):
    if not Path("/dev/shm").is_dir() or Path("/dev/shm").stat().st_dev == tmp_path.stat().st_dev:
        pytest.skip("there is no second file system")
    with tempfile.TemporaryDirectory(dir="/dev/shm") as other:
        (link := tmp_path / "link").symlink_to(real := Path(other) / "real")
        run(command, write(ROWS), "-o", link)
        assert (link.is_symlink(), list(real.parent.iterdir())) == (True, [real])
        assert rows_of(alignview.open(real)) == ROWS
