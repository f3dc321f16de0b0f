"""Kills, full disks, dropped uploads and limits: stores stay whole, and nothing is left."""

import gzip
import os
import resource
import subprocess
import time
from contextlib import suppress

import pytest

import alignview
from alignview.library.folder import Library
from tests.helpers.making import fasta, rows_of
from tests.helpers.serving import COMMAND, call, until
from tests.helpers.uploading import ALL, LARGE, half_upload, statuses


def leftovers(folder):
    return [path.name for path in folder.iterdir() if path.name.startswith(".")]


@pytest.mark.parametrize("delay", [0, 0.1, 0.3, 0.6])
def test_a_kill_leaves_the_old_store_or_the_new_and_the_next_run_cleans_up(
    run, write, tmp_path, delay
):
    target, small = tmp_path / "s.h5", write(["ACGT"])
    run("import", small, "-o", target)
    with subprocess.Popen([*COMMAND, "import", write(LARGE), "-o", target, "--force"]) as process:
        until(lambda: list(tmp_path.glob(".*/locked")) or process.poll() is not None)
        time.sleep(delay)
        process.kill()
    assert alignview.open(target).window().shape in [(1, 4), (12_000, 500)]
    run("import", small, "-o", target, "--force")
    assert not leftovers(tmp_path)


def limited(limit, size, *arguments, **variables):
    return subprocess.run(
        [*COMMAND, *arguments],
        preexec_fn=lambda: resource.setrlimit(limit, (size, size)),
        env=os.environ | variables,
        capture_output=True,
        text=True,
        timeout=120,
    )


@pytest.mark.parametrize("room", [1000, 1_000_000, 3_000_000])
def test_a_full_disk_is_said_and_leaves_nothing(write, tmp_path, room):
    old = write("old", "s.h5")
    result = limited(resource.RLIMIT_FSIZE, room, "import", write(LARGE), "-o", old, "--force")
    assert (result.returncode, result.stderr.count("\n")) == (1, 1), result.stderr
    assert "the disk is full" in result.stderr
    assert (old.read_text(), leftovers(tmp_path)) == ("old", [])


@pytest.mark.parametrize(
    ("kind", "variable"),
    [
        ("padding", "PADDING_CELLS"),
        ("header", "HEADER_BYTES"),
        ("bomb", "DECOMPRESSED_BYTES"),
        ("sizes", "ROWS"),
    ],
)
def test_a_limit_is_met_quickly_in_little_memory(write, kind, variable):
    content = {
        "padding": lambda: b">a\nACGT\n" * 5000 + b">b\n" + b"A" * 20_000_000,
        "header": lambda: gzip.compress(b">") + gzip.compress(b"x" * 10**7) * 300,
        "bomb": lambda: gzip.compress(b">a\nA") + gzip.compress(b"\n" * 10**7) * 300,
        "sizes": lambda: b"999999999999 999999999999\na ACGT\n",
    }[kind]()
    result = limited(
        resource.RLIMIT_DATA,
        600 << 20,
        "info",
        write(content),
        ALIGNVIEW_MAX_DECOMPRESSED_BYTES="30000000",
    )
    assert (result.returncode, result.stderr.count("\n")) == (1, 1), result.stderr
    assert f"ALIGNVIEW_MAX_{variable}" in result.stderr


@pytest.mark.parametrize(
    "limit", ["UPLOAD_BYTES", "ROWS", "COLUMNS", "HEADER_BYTES", "WINDOW_CELLS"]
)
def test_a_limit_names_its_setting(new_client, monkeypatch, limit):
    monkeypatch.setenv(f"ALIGNVIEW_MAX_{limit}", "2")
    client = new_client()
    response = client.post(ALL, data=fasta(["ACGT"] * 3, ["one", "two", "six"]))
    if limit == "WINDOW_CELLS":
        response = client.get(f"{response.location}/window")
    assert response.status_code == (400 if limit == "WINDOW_CELLS" else 413)
    assert f"ALIGNVIEW_MAX_{limit}" in response.json["error"]


def test_two_imports_of_one_file_leave_one_store(write, data_dir):
    command = [*COMMAND, "info", write(LARGE), "--json"]
    processes = [subprocess.Popen(command, stdout=subprocess.PIPE) for _ in range(2)]
    first, second = (process.communicate()[0] for process in processes)
    assert first == second
    store, _origin = sorted(data_dir.iterdir())
    assert alignview.open(store).shape == (12_000, 500)


@pytest.mark.parametrize("wait", ["true", "false"])
def test_a_dropped_upload_is_not_taken_for_a_short_file(start_server, data_dir, wait):
    server = start_server(ALIGNVIEW_MAX_IMPORTS=1)
    with half_upload(server, f"wait={wait}"):
        until(lambda: statuses(server) == ["importing"])
        status, reply = call(server.root + ALL, b">a\nA\n")
        assert (status, "ALIGNVIEW_MAX_IMPORTS" in reply["error"]) == (429, True)
    until(lambda: not list(data_dir.iterdir()))


def test_an_import_shows_its_first_rows_and_can_be_cancelled(start_server, data_dir):
    server = start_server()
    root = f"{server.root}{ALL}/{'a' * 16}"
    with half_upload(server, f"id={'a' * 16}") as connection:
        until(lambda: call(f"{root}/layout")[0] == 200)
        assert call(f"{root}/layout")[1]["provisional"]
        assert call(f"{root}/columns")[0] == 409
        assert call(root, method="DELETE")[0] == 204
        assert statuses(server) == []
        with suppress(OSError):
            connection.sendall(LARGE)
        until(lambda: not list(data_dir.iterdir()))


def test_a_server_killed_in_an_upload_leaves_a_library_that_cleans_itself(
    start_server, write, data_dir
):
    server = start_server(write(["ACGT"]))
    with half_upload(server, ""):
        until(lambda: "importing" in statuses(server))
        server.kill()
    assert leftovers(data_dir)
    assert [about["status"] for about in Library().descriptions()] == ["ready"]
    store, _origin = sorted(data_dir.iterdir())
    assert rows_of(alignview.open(store)) == ["ACGT"]
