import io
import re

import numpy as np
import pytest
from openapi_spec_validator import validate

from alignview.core.options import ReadOptions
from alignview.library.folder import Library
from alignview.library.versions import add_file
from tests.conftest import FIXTURES
from tests.helpers.making import fasta, random_cells, texts
from tests.helpers.serving import read_frame, until

ALL = "/api/alignments"
CELLS = random_cells(300, 700)


def test_upload_list_and_delete(client, data_dir):
    form = {"note": "x", "file": (io.BytesIO(fasta(CELLS).encode()), "../../my.fa")}
    response = client.post(ALL, data=form)
    about = response.json
    assert response.status_code == 201
    assert {**about, "id": ""} == {
        "id": "",
        "name": "my.fa",
        "rows": 300,
        "columns": 700,
        "alphabet": "dna",
        "status": "ready",
        "progress": 1,
        "warnings": [],
        "format": "fasta",
        "bytes": next(data_dir.glob("*.h5")).stat().st_size,
        "source": None,
        "linked": False,
        "superseded_by": None,
    }
    assert client.get(ALL).json == {"alignments": [about]}
    assert client.delete(f"{ALL}/{about['id']}").status_code == 204
    assert client.get(f"{ALL}/{about['id']}").status_code == 404
    assert not list(data_dir.iterdir())


@pytest.mark.parametrize(("body", "status"), [(">a\nACGT\n", "ready"), ("@r\nA\n+\nI\n", "failed")])
def test_without_waiting_the_description_tells_the_end(client, body, status):
    response = client.post(f"{ALL}?name=x&wait=false", data=body)
    assert response.status_code == 202
    until(lambda: client.get(response.location).json["status"] != "importing")
    assert client.get(response.location).json["status"] == status


def test_a_bad_upload_is_an_error_and_leaves_nothing(client, data_dir):
    response = client.post(f"{ALL}?name=r.fq", data="@r\nA\n+\nI\n")
    assert response.status_code == 400
    assert response.json["error"].startswith("r.fq, line 1: this is FASTQ")
    assert "'file'" in client.post(ALL, data={"other": (io.BytesIO(b"x"), "x")}).json["error"]
    assert not list(data_dir.iterdir())


def test_deleting_never_removes_a_users_own_store(client, write):
    own = write((FIXTURES / "store_v1.h5").read_bytes())
    alignment_id = add_file(Library(), own, ReadOptions()).id
    assert client.delete(f"{ALL}/{alignment_id}").status_code == 204
    assert own.exists()
    assert client.get(ALL).json == {"alignments": []}


def test_a_store_can_be_uploaded_and_copied_with_another_alphabet(client, upload):
    root = upload((FIXTURES / "store_v1.h5").read_bytes())
    copy = upload("", **{"from": root.rpartition("/")[2], "alphabet": "dna"})
    assert [client.get(path).json["alphabet"] for path in (root, copy)] == ["protein", "dna"]
    for route in ("window", "tiles/insertions/0/0"):
        assert client.get(f"{copy}/{route}").data == client.get(f"{root}/{route}").data


def test_a_window_is_clamped_and_comes_in_three_formats(client, upload):
    url = f"{upload(CELLS)}/window?row_start=290&row_end=999&col_start=250&col_end=260"
    part = CELLS[290:, 250:260]
    names = [f"s{row}" for row in range(290, 300)]
    bounds = {"row_start": 290, "row_end": 300, "col_start": 250, "col_end": 260}
    assert client.get(url).json == {**bounds, "names": names, "sequences": texts(part)}
    assert client.get(f"{url}&format=fasta").text == fasta(part, names)
    assert np.array_equal(np.load(io.BytesIO(client.get(f"{url}&format=npy").data)), part)


def test_the_buffer_extends_a_window_by_its_own_size(client, upload):
    query = "row_start=10&row_end=40&col_start=100&col_end=150&buffer=1"
    reply = client.get(f"{upload(CELLS)}/window?{query}").json
    assert reply["active"] == {"row_start": 10, "row_end": 40, "col_start": 100, "col_end": 150}
    assert reply["buffer"] == {"row_start": 0, "row_end": 70, "col_start": 50, "col_end": 200}
    assert reply["sequences"] == texts(CELLS[:70, 50:200])


@pytest.mark.parametrize(
    "query",
    [
        "row_start=-1",
        "col_end=-1",
        "row_start=5&row_end=2",
        "col_start=x",
        "col_end=1.5",
        "row_start=300",
        "format=xml",
    ],
)
def test_a_bad_bound_is_a_400(client, upload, query):
    response = client.get(f"{upload(CELLS)}/window?{query}")
    assert (response.status_code, list(response.json)) == (400, ["error"])


def test_columns_give_null_where_there_is_no_standard_residue(client, upload):
    reply = client.get(f"{upload(['AAN-', 'ACN-'])}/columns?col_start=0&col_end=9").json
    assert (reply["entropy"], reply["information"]) == ([0, 1, None, None], [2, 1, None, None])
    assert (reply["consensus"], reply["gap_fraction"]) == ("AAN-", [0, 0, 0, 1])
    assert (reply["counts"]["A"], reply["counts"]["N"]) == ([2, 1, 0, 0], [0, 0, 2, 0])


def test_tiles_come_over_http_too_with_validators(client, upload):
    root = upload(CELLS)
    response = client.get(f"{root}/tiles/cells/1/2")
    assert np.array_equal(read_frame(response.data)[1][:44, :188], CELLS[256:, 512:])
    again = client.get(
        f"{root}/tiles/cells/1/2", headers={"If-None-Match": response.headers["ETag"]}
    )
    assert again.status_code == 304
    for key in ("cells/2/0", "cells/-1/0", "overview/9/9/0/0", "x", "names/0/0/1"):
        assert client.get(f"{root}/tiles/{key}").status_code == 404


def test_a_damaged_store_does_not_stop_the_library(client, upload, data_dir):
    upload(CELLS)
    (data_dir / f"{'0' * 16}.h5").write_bytes(b"\x89HDF\r\n\x1a\nbroken")
    listed = {about["status"]: about for about in client.get(ALL).json["alignments"]}
    assert "damaged" in listed["failed"]["error"]
    assert listed["ready"]["rows"] == 300
    assert client.delete(f"{ALL}/{'0' * 16}").status_code == 204


def test_openapi_is_valid_and_has_every_route(client):
    document = client.get("/api/openapi.json").json
    validate(document)
    routes = {
        (re.sub(r"<(?:\w+:)?(\w+)>", r"{\1}", rule.rule), method.lower())
        for rule in client.application.url_map.iter_rules()
        for method in rule.methods - {"HEAD", "OPTIONS"}
        if not rule.rule.startswith("/static")
    }
    described = {(path, method) for path, item in document["paths"].items() for method in item}
    assert routes == {pair for pair in described if pair[1] != "parameters"}
