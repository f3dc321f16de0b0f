"""Windows will not replace or remove a file that is open or mapped. Here Linux is made to agree."""

import os
from pathlib import Path

import psutil
import pytest

import alignview
from tests.helpers.making import fasta

ROWS = ["ACGT", "ACGA"]
TABLE = "name\tplace\ns0\t{}\ns1\tb\n"


@pytest.fixture(autouse=True)
def as_on_windows(monkeypatch):
    def refusing(action, position):
        def act(*paths, dir_fd=None):
            folder = Path() if dir_fd is None else Path(f"/proc/self/fd/{dir_fd}")
            target, own = str((folder / paths[position]).resolve()), psutil.Process()
            if ".h5" in target and target in (f.path for f in own.open_files() + own.memory_maps()):
                raise PermissionError(13, "The file is being used by another process")
            return action(*paths) if dir_fd is None else action(*paths, dir_fd=dir_fd)

        return act

    if not Path("/proc/self/fd").is_dir():
        pytest.skip("this needs Linux's /proc")
    monkeypatch.setattr(os, "replace", refusing(os.replace, 1))
    monkeypatch.setattr(os, "unlink", refusing(os.unlink, 0))


def place(client, root):
    return client.get(f"{root}/rows/0").json["metadata"].get("place")


@pytest.mark.parametrize("held_elsewhere", [False, True])
def test_an_attachment_in_use_is_replaced_and_removed(client, upload, data_dir, held_elsewhere):
    root, holders = upload(ROWS), []
    for value in "xyz":
        assert client.post(f"{root}/attachments", data=TABLE.format(value)).status_code == 200
        assert place(client, root) == value
        if held_elsewhere:
            holders += [
                file.open() for file in data_dir.glob("*/*/metadata.h5*") if file.suffix != ".now"
            ]
    assert client.delete(f"{root}/attachments/metadata").status_code == 204
    assert place(client, root) is None
    for holder in holders:
        holder.close()
    client.post(f"{root}/attachments", data=TABLE.format("w"))
    assert place(client, root) == "w"
    assert [file.name for file in data_dir.glob("*/*/metadata*")] == ["metadata.h5"]


def test_an_open_store_is_deleted_at_once_and_its_space_comes_back_later(client, write, data_dir):
    path = write(ROWS)
    alignment = alignview.open(path)
    alignment.attach(write(TABLE.format("x")))
    [about] = client.get("/api/alignments").json["alignments"]
    root = f"/api/alignments/{about['id']}"
    assert client.delete(root).status_code == 204
    assert client.get(root).status_code == 404
    assert client.get("/api/alignments").json["alignments"] == []
    with alignview.open(path) as again:
        assert again.row_details(0)["metadata"] == {}
    assert len(list(data_dir.glob("*.h5"))) == 2
    alignment.close()
    [about] = client.get("/api/alignments").json["alignments"]
    assert {file.name.partition(".")[0] for file in data_dir.iterdir()} == {about["id"]}


def test_a_store_in_use_is_not_replaced_by_force_and_says_why(run, write, tmp_path):
    run("import", write(ROWS), "-o", store := tmp_path / "s.h5")
    with alignview.open(store), pytest.raises(alignview.AlignviewError, match="has it open"):
        run("import", write(fasta(["TT"])), "-o", store, "--force")
    run("import", write(fasta(["TT"])), "-o", store, "--force")
    assert alignview.open(store).shape == (1, 2)
