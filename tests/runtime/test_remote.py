import gzip
import itertools
import json
import os
import subprocess
import threading

import h5py
import numpy as np
import pytest

import alignview
from alignview import AlignviewError
from alignview.core.options import ReadOptions
from alignview.library.folder import Library
from alignview.library.versions import add_file
from alignview.runtime.remote import locate
from tests.conftest import FIXTURES
from tests.helpers.files_over_http import serving_files
from tests.helpers.levels import every_level
from tests.helpers.making import DNA, PROTEIN, fasta, random_cells, rows_of, slow_overview, texts
from tests.helpers.serving import COMMAND, call, until

CELLS = random_cells(2000, 3000, PROTEIN)


@pytest.fixture
def web(tmp_path):
    with serving_files(tmp_path) as server:
        yield server


@pytest.fixture
def store(run, write, tmp_path):
    run("import", write(CELLS), "-o", tmp_path / "s.h5")
    return tmp_path / "s.h5"


def test_a_remote_store_is_read_by_range_and_equals_the_local_one(web, store):
    remote, local = alignview.open(f"{web.url}/s.h5"), alignview.open(store)
    assert np.array_equal(
        remote.window(slice(900, 950), slice(2000, 2100)), CELLS[900:950, 2000:2100]
    )
    assert len(web.sizes) < 10
    assert sum(web.sizes) < store.stat().st_size / 5
    assert (remote.names(), remote.column_stats().consensus) == (
        local.names(),
        local.column_stats().consensus,
    )
    for (_, ours), (_, theirs) in zip(
        every_level(remote._store), every_level(local._store), strict=True
    ):
        assert np.array_equal(ours, theirs)
    spec = {"sort": [{"by": "identity", "to": 1}]}
    assert remote.view(spec).names() == local.view(spec).names()


@pytest.mark.parametrize("lines", ["", "#=GF ID x\n#=GS a AC 1\n"])
def test_a_remote_store_has_its_stockholm_lines(web, run, write, tmp_path, lines):
    run("import", write(f"# STOCKHOLM 1.0\n{lines}a ACGU\n//\n"), "-o", tmp_path / "s.h5")
    text = b"".join(alignview.open(f"{web.url}/s.h5").export(format="stockholm")).decode()
    assert text.split() == f"# STOCKHOLM 1.0 {lines} a ACGU //".split()


def test_a_store_of_format_1_opens_remotely():
    with serving_files(FIXTURES) as web:
        remote, local = (
            alignview.open(f"{web.url}/store_v1.h5"),
            alignview.open(FIXTURES / "store_v1.h5"),
        )
        assert (rows_of(remote), remote.insertions(1), remote.tracks()) == (
            rows_of(local),
            local.insertions(1),
            local.tracks(),
        )


@pytest.mark.parametrize("name", ["relatives_v1.h5", "relatives_v2.h5"])
def test_a_remote_store_answers_from_its_differences(name, data_dir, monkeypatch):
    monkeypatch.setattr("alignview.store.upgrade.LEAST_CELLS", 0)
    with h5py.File(FIXTURES / name) as file:
        cells = file["residues"][:]
    with serving_files(FIXTURES) as web:
        view = alignview.open(f"{web.url}/{name}").view(sort=[{"by": "length"}])
        lengths = np.isin(cells, list(b"-.~"), invert=True).sum(axis=1)
        shown = cells[np.argsort(lengths, kind="stable")]
        assert view._store.has_runs
        assert np.array_equal(view.window(slice(500, 550)), shown[500:550])
        for level, counts in every_level(view._matrix):
            assert np.array_equal(counts, slow_overview(shown, view.consensus(), DNA, level))
    assert bool(list(data_dir.rglob("differences.h5"))) == ("v1" in name)


def test_a_source_file_needs_no_ranges_and_is_imported_once(web, write, data_dir, store):
    write(gzip.compress(fasta(CELLS[:9]).encode()), "a.fa.gz")
    web.ranges = False
    for _ in range(2):
        assert np.array_equal(alignview.open(f"{web.url}/a.fa.gz").window(), CELLS[:9])
    assert len(list(data_dir.glob("*.h5"))) == 1
    with pytest.raises(AlignviewError, match="does not serve byte ranges"):
        alignview.open(f"{web.url}/s.h5")
    with pytest.raises(AlignviewError, match=r"/nothing: there is no such object"):
        alignview.open(f"{web.url}/nothing?signature=secret")


def test_one_slow_read_holds_up_no_other_viewer_and_times_out(web, store, start_server):
    server = start_server(f"{web.url}/s.h5", ALIGNVIEW_MAX_STALL_SECONDS=5)
    web.stalls, replies = lambda start: start and not web.stalled.is_set(), []
    slow = threading.Thread(target=lambda: replies.append(call(f"{server.api}/tiles/cells/1/1")))
    slow.start()
    assert web.stalled.wait(60)
    assert call(f"{server.api}/tiles/cells/5/5")[0] == 200
    assert not replies
    slow.join()
    assert (replies[0][0], "did not answer in time" in replies[0][1]["error"]) == (424, True)
    assert call(f"{server.api}/tiles/cells/1/1")[0] == 200


def test_no_route_fetches_what_a_visitor_names(web, client, upload):
    url = f"{web.url}/s.h5"
    root = upload(["ACGT"], name=url)
    assert client.post("/api/alignments", query_string={"from": url}).status_code == 404
    assert client.post("/api/alignments", query_string={"name": url}, data=url).status_code == 400
    assert (
        client.post(f"{root}/attachments", query_string={"name": url}, data=url).status_code == 400
    )
    assert web.sizes == []


def test_s3_holds_sources_and_stores(store, tmp_path):
    import boto3
    from moto.server import ThreadedMotoServer

    moto = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    moto.start()
    endpoint = f"http://127.0.0.1:{moto.get_host_and_port()[1]}"
    keys = {"aws_access_key_id": "test", "aws_secret_access_key": "test"}
    variables = {
        "AWS_ENDPOINT_URL": endpoint,
        "AWS_EC2_METADATA_DISABLED": "true",
        "AWS_DEFAULT_REGION": "us-east-1",
    }
    env = os.environ | variables | {name.upper(): key for name, key in keys.items()}

    def command(*arguments):
        return subprocess.run(
            [*COMMAND, *arguments], env=env, capture_output=True, text=True, timeout=200
        )

    try:
        s3 = boto3.client("s3", "us-east-1", endpoint_url=endpoint, **keys)
        s3.create_bucket(Bucket="lab")
        s3.put_object(Bucket="lab", Key="s.h5", Body=store.read_bytes())
        s3.put_object(Bucket="lab", Key="a.fa", Body=fasta(CELLS[:9]).encode())
        assert command("export", "s3://lab/s.h5", "--rows", "1-2").stdout == fasta(CELLS[:2])
        assert json.loads(command("info", "s3://lab/a.fa", "--json").stdout)["rows"] == 9
        missing = command("info", "s3://lab/none.fa")
        assert (missing.returncode, missing.stderr) == (
            1,
            "s3://lab/none.fa: there is no such object. Check the address.\n",
        )
    finally:
        moto.stop()


@pytest.mark.parametrize("as_stores", [False, True])
def test_urls_that_differ_only_in_their_query_are_two_alignments(
    web, write, run, tmp_path, client, as_stores
):
    web.etag, ids = "the same", []
    for row in ("AAAA", "CCCC"):
        file = write([row], f"{row}.fa")
        if as_stores:
            run("import", file, "-o", file := tmp_path / f"{row}.h5")
        web.aliases[f"/get?id={row}"] = file.name
        ids.append(add_file(Library(), locate(f"{web.url}/get?id={row}"), ReadOptions()).id)
    windows = [client.get(f"/api/alignments/{each}/window").json["sequences"] for each in ids]
    assert windows == [["AAAA"], ["CCCC"]]
    listed = client.get("/api/alignments")
    assert [about["superseded_by"] for about in listed.json["alignments"]] == [None, None]
    assert "id=" not in listed.text


@pytest.mark.parametrize("name", ["a.fa", "s.h5"])
def test_a_new_signature_keeps_the_id(web, write, store, name):
    write(CELLS[:9], "a.fa")
    urls = [f"{web.url}/{name}?signature={number}" for number in range(2)]
    assert len({add_file(Library(), locate(url), ReadOptions()).id for url in urls}) == 1


def test_a_store_replaced_under_a_server_is_opened_anew(web, store, client, run, write):
    root = f"/api/alignments/{add_file(Library(), locate(f'{web.url}/s.h5'), ReadOptions()).id}"
    far = f"{root}/window?row_start=1000&row_end=1001&col_start=1500&col_end=1520"
    assert client.get(f"{root}/window?row_end=1&col_end=1").status_code == 200
    run("import", write(CELLS[::-1]), "-o", store, "--force")
    reply = client.get(far)
    assert (reply.status_code, "was replaced" in reply.json["error"]) == (409, True)
    assert client.get(far).json["sequences"] == texts(CELLS[999:1000, 1500:1520])


@pytest.mark.parametrize("status", [429, 503])
def test_a_busy_server_is_asked_again_and_then_called_busy(web, store, monkeypatch, status):
    monkeypatch.setattr("alignview.runtime.remote.FIRST_PAUSE_SECONDS", 0.01)
    web.refusals = itertools.cycle([status, status, None])
    assert np.array_equal(alignview.open(f"{web.url}/s.h5").window(slice(2)), CELLS[:2])
    web.refusals, web.retry_after = itertools.repeat(status), "3600"
    with pytest.raises(AlignviewError, match=rf"busy or down \(HTTP {status}\)"):
        alignview.open(f"{web.url}/s.h5")


@pytest.mark.parametrize("target", ["/signed%7E?credential=a%2Fb%2f&sig=x%2By%3D%3A", "/a b.h5"])
def test_a_redirect_is_followed_as_it_is_spelt(web, store, target):
    web.redirects["/start"], web.aliases[target.replace(" ", "%20")] = target, "s.h5"
    assert np.array_equal(alignview.open(f"{web.url}/start").window(slice(2)), CELLS[:2])


def test_a_replacement_is_noticed_with_no_read_and_its_attachments_follow(
    web, run, write, tmp_path, client, monkeypatch
):
    monkeypatch.setattr("alignview.runtime.remote.CHECK_SECONDS", 0)
    run("import", write(["AC"] * 2), "-o", tmp_path / "s.h5")
    root = f"/api/alignments/{add_file(Library(), locate(f'{web.url}/s.h5'), ReadOptions()).id}"
    client.post(f"{root}/attachments", data="(s0,s1);")
    run("import", write(["AC"] * 3), "-o", tmp_path / "s.h5", "--force")
    until(lambda: client.get(root).json["rows"] == 3)
    assert "whose tree will be attached again" in client.get(root).json["warnings"][0]
    added = add_file(Library(), locate(f"{web.url}/s.h5"), ReadOptions())
    assert (added.id in root, "2 of 3 rows matched" in added.notes[0]) == (True, True)
    assert (client.get(root).json["warnings"], list(client.get(f"{root}/attachments").json)) == (
        [],
        ["tree"],
    )


def test_a_store_that_two_urls_share_is_superseded_only_when_both_have_changed(web, write, client):
    def added(query):
        return add_file(Library(), locate(f"{web.url}/a.fa?{query}"), ReadOptions())

    write(["AC"] * 2, "a.fa")
    [shared] = {added("a").id, added("b").id}
    client.post(f"/api/alignments/{shared}/attachments", data="(s0,s1);")
    write(["AC"] * 3, "a.fa")
    assert f"another alignment of this name, {shared}, whose tree" in added("c").notes[0]
    assert "Attached again" in added("b").notes[1]
    assert Library().successor(shared) is None
    assert added("a").id == Library().successor(shared)
