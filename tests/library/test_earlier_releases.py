"""A library that commit 2701855 filled, and what that commit then answered."""

import json
import shutil

import pytest

from tests.conftest import FIXTURES
from tests.helpers.serving import read_frame

ANSWERS = json.loads((FIXTURES / "library_v1.json").read_text())
ROOT = ANSWERS["posts"][0][0].removesuffix("/selections")


@pytest.fixture
def client(data_dir, new_client):
    shutil.copytree(FIXTURES / "library_v1", data_dir)
    return new_client()


def as_far_as(then, now):
    """The reply, less the fields that have been added since."""
    if isinstance(then, dict):
        return {key: as_far_as(value, now[key]) for key, value in then.items()}
    if isinstance(then, list) and len(then) == len(now):
        return list(map(as_far_as, then, now))
    return now


def test_it_opens_whole_under_the_same_ids(client):
    [listed] = client.get("/api/alignments").json["alignments"]
    assert f"/api/alignments/{listed['id']}" == ROOT
    for path, then in ANSWERS["reads"].items():
        now = client.get(path).json
        if path.endswith("/attachments"):
            assert "earlier alignview" in now["annotations"]["warnings"].pop()
        assert as_far_as(then, now) == then, path
    selection = ANSWERS["posts"][0][2]["id"]
    marks = read_frame(client.get(f"{ROOT}/tiles/marks/{selection}/0/0/0").data)[1]
    assert marks.tolist() == [0, 1, 1, 0, 1]
    scores = read_frame(client.get(f"{ROOT}/tiles/values/0/0/0/0").data)[1]
    assert scores[0].tolist() == [n / 4 for n in range(1, 13)]


def test_the_same_views_and_selections_get_the_same_ids(client):
    for path, body, then in ANSWERS["posts"]:
        assert client.post(path, json=body).json == then


def test_its_link_to_a_users_own_store_keeps_its_id(client, data_dir, tmp_path, run):
    own = shutil.copy(FIXTURES / "store_v1.h5", tmp_path)
    (data_dir / f"{'a' * 16}.link").write_text(json.dumps({"path": own}))
    assert client.get(f"/api/alignments/{'a' * 16}").json["status"] == "ready"


def test_steps_and_a_history_of_format_1_give_the_same_rows(client, data_dir):
    shutil.copytree(FIXTURES / "edits_v1", data_dir, dirs_exist_ok=True)
    [listed] = (path.stem for path in data_dir.glob("*.edited"))
    replayed = client.post(f"{ROOT}/edits", data=(data_dir / "history.json").read_bytes()).json[
        "id"
    ]
    for each in (listed, replayed):
        assert (
            client.get(f"/api/alignments/{each}/export").data
            == (data_dir / "edited.fasta").read_bytes()
        )
