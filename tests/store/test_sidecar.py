"""What is kept beside a store: its quota, and who sees it."""

import os
import shutil
from pathlib import Path

import pytest

import alignview
from alignview.core.options import ReadOptions
from alignview.library.folder import Library
from alignview.library.versions import add_file
from alignview.server.app import create_app
from alignview.server.settings import Settings

ROWS = ["ACGT", "ACGA", "TCGA"]
TABLE = "name\tplace\ns0\t{}\ns1\tb\ns2\tc\n"


def by_names(number, count):
    return {"filter": [{"by": "name", "in": ["s0", *[f"{number:0100}"] * count]}]}


def test_the_quota_refuses_new_views_and_drops_none(client, upload, data_dir, monkeypatch):
    monkeypatch.setenv("ALIGNVIEW_MAX_SAVED_BYTES", "1000000")
    root = upload(ROWS)
    large = [client.post(f"{root}/views", json=by_names(n, 1000)) for n in range(5)]
    small = [client.post(f"{root}/views", json=by_names(n, 1)) for n in range(200)]
    assert [reply.status_code for reply in large] == [200, 200, 413, 413, 413]
    assert [reply.status_code for reply in small] == [200] * 193 + [413] * 7
    assert "ALIGNVIEW_MAX_SAVED_BYTES" in small[-1].json["error"]
    assert client.post(f"{root}/selections", json={}).status_code == 413
    assert sum(file.stat().st_size for file in data_dir.glob("*/*/saved/*")) < 1_000_000
    for reply in (large[0], small[0], small[192]):
        assert client.get(f"{root}/window?view={reply.json['id']}").json["names"] == ["s0"]
    assert client.post(f"{root}/views", json=by_names(0, 1000)).json == large[0].json
    (store,) = data_dir.glob("*.h5")
    assert alignview.open(store).view(by_names(999, 1)).names() == ["s0"]


class User:
    """Someone with a library of their own, who opens the shared store anew for each request."""

    def __init__(self, folder, store, monkeypatch, writes):
        self._folder, self._store, self._patch, self._writes = folder, store, monkeypatch, writes

    def __call__(self, method, route, **given):
        shared, access = self._store.parent, os.access
        before = sorted(shared.rglob("*"))
        with self._patch.context() as patch:
            # Permissions do not bind root, which the tests may run as.
            patch.setattr(
                os,
                "access",
                lambda path, mode: (
                    access(path, mode)
                    and (self._writes or mode != os.W_OK or not Path(path).is_relative_to(shared))
                ),
            )
            alignview.open(self._store).close()
            alignment_id = add_file(Library(self._folder), self._store, ReadOptions()).id
            client = create_app(Settings(str(self._folder))).test_client()
            reply = client.open(f"/api/alignments/{alignment_id}/{route}", method=method, **given)
        assert reply.status_code < 300, reply.json
        assert self._writes or sorted(shared.rglob("*")) == before
        return reply.get_json(silent=True)


def test_a_second_user_keeps_their_own_and_sees_the_owners(run, write, tmp_path, monkeypatch):
    (tmp_path / "shared").mkdir()
    run("import", write(ROWS), "-o", store := tmp_path / "shared/s.h5")
    owner, guest = (User(tmp_path / name, store, monkeypatch, name == "o") for name in "og")
    guest("PUT", "attachments/metadata", data=TABLE.format("guest's"))
    chosen = owner("POST", "selections", json={"ranges": [{"row_start": 1, "row_end": 3}]})["id"]
    view = owner("POST", "views", json={"filter": [{"by": "selection", "id": chosen}]})["id"]
    owner("PUT", "attachments/metadata", data=TABLE.format("owner's"))
    owner("PUT", "attachments/tree", data="(s0,(s1,s2));")
    assert guest("GET", f"window?view={view}")["names"] == ["s1", "s2"]
    assert [user("GET", "rows/0")["metadata"]["place"] for user in (owner, guest)] == [
        "owner's",
        "guest's",
    ]
    assert list(guest("GET", "attachments")) == ["metadata", "tree"]
    guest("DELETE", "attachments/tree")
    assert [len(user("GET", "attachments")) for user in (owner, guest)] == [2, 1]
    guest("PUT", "attachments/tree?name=mine", data="(s2,(s1,s0));")
    assert guest("GET", "attachments")["tree"]["name"] == "mine"


@pytest.mark.parametrize("kept_beside_the_link", [False, True])
def test_a_store_has_its_attachments_under_any_of_its_names(
    run, write, tmp_path, kept_beside_the_link
):
    store, link = tmp_path / "s.h5", tmp_path / "link.h5"
    run("import", write(ROWS), "-o", store)
    link.symlink_to(store)
    alignview.open(link).attach(write(TABLE.format("a")))
    if kept_beside_the_link:
        shutil.move(f"{store}.extras", f"{link}.extras")
    opened = alignview.open(link if kept_beside_the_link else store)
    assert opened.row_details(0)["metadata"] == {"place": "a"}
