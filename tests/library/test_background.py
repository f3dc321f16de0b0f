"""An accepted upload ends as a store or as a stated failure."""

import json

import pytest

from alignview.library import background
from alignview.library.folder import Library
from tests.helpers.making import fasta
from tests.helpers.serving import call, until
from tests.helpers.uploading import ALL, LARGE

ROWS = ["ACGT", "ACGA"]


def ended(client, root):
    return until(lambda: (about := client.get(root).json)["status"] != "importing" and about)


@pytest.fixture
def orphaned(client, monkeypatch):
    """Accept an upload, and let go of it as a killed server would."""

    def orphaned(body, query=""):
        with monkeypatch.context() as patch:
            patch.setattr(background, "_start", lambda _, job: job._space._lock.release())
            response = client.post(f"{ALL}?wait=false&name=a.fa&{query}", data=body)
        assert response.status_code == 202
        return response.location

    return orphaned


@pytest.mark.parametrize("killed", [True, False])
def test_a_restarted_server_finishes_an_accepted_upload(start_server, data_dir, killed):
    server = start_server()
    status, about = call(f"{server.root}{ALL}?wait=false&name=big.fa", LARGE * 16)
    if killed:
        server.kill()
    else:
        server.process.terminate()
        server.process.wait()
        assert "SIG" not in server.log.read_text()
    assert status == 202
    # A quick machine may have finished meanwhile.
    assert Library().describe(about["id"])["status"] in ("importing", "ready")
    start_server()
    until(lambda: list(data_dir.glob("*.h5")))
    assert Library().describe(about["id"])["rows"] == 192_000
    until(lambda: not list(data_dir.glob(".*")))


def test_another_server_resumes_it_with_its_options(orphaned, client, upload):
    about = ended(client, orphaned(fasta(ROWS), "alphabet=protein"))
    assert (about["name"], about["rows"], about["alphabet"]) == ("a.fa", 2, "protein")
    copied = ended(client, orphaned(b"", f"from={about['id']}&alphabet=dna"))
    assert (copied["rows"], copied["alphabet"]) == (2, "dna")


def test_it_can_be_cancelled_while_no_server_runs(orphaned, run, data_dir):
    run("library", "--remove", orphaned(fasta(ROWS)).rpartition("/")[2])
    assert (Library().descriptions(), list(data_dir.iterdir())) == ([], [])


def test_an_import_that_keeps_ending_its_server_is_given_up(orphaned, client, data_dir):
    root = orphaned(fasta(ROWS))
    (order,) = data_dir.glob(".*/resume")
    order.write_text(json.dumps(json.loads(order.read_text()) | {"starts": 3}))
    assert "stopped again and again" in ended(client, root)["error"]


@pytest.mark.filterwarnings("ignore::pytest.PytestUnhandledThreadExceptionWarning")
@pytest.mark.parametrize(("error", "said"), [(MemoryError, "memory"), (KeyError, "(KeyError)")])
def test_any_failure_is_said(client, monkeypatch, error, said):
    def fail(*_):
        raise error

    monkeypatch.setattr(background, "drafted", fail)
    about = ended(client, client.post(f"{ALL}?wait=false", data=fasta(ROWS)).location)
    assert (about["status"], said in about["error"]) == ("failed", True)
