"""What becomes of a store, its attachments and its links when its file is touched or changed."""

import json
import os
import shutil
import warnings
import zipfile

import pytest

import alignview
from alignview.core.options import ReadOptions
from alignview.library import adding
from alignview.library.origins import file_id
from tests.conftest import FIXTURES
from tests.helpers.making import fasta, rows_of
from tests.helpers.serving import call, until

ROWS = ["ATGGATAAATAA", "ATGGGTAAATAA", "ATGGGT---TAA"]
TABLE = "name\tcountry\ns0\tPerú\ns1\tChile\ns2\tChile\ns3\tCuba\n"
FILES = {
    "metadata": TABLE,
    "tree": "((s2:1,s0:1):1,s1:1);",
    "annotations": "##gff-version 3\ns0\t.\tCDS\t1\t12\t.\t+\t0\tID=g;Name=orf\n",
    "tracks": "column\tscore\n1\t0.5\n",
}


@pytest.fixture
def path(write):
    return write(ROWS, "a.fasta")


@pytest.fixture
def info(run):
    """The file's description, with what the command said as `said`."""

    def info(path, *options):
        result = run("info", path, "--json", *options)
        return json.loads(result.stdout) | {"said": result.stderr}

    return info


@pytest.fixture
def furnished(path, info, client):
    """The root of the file's routes, with one attachment of each kind uploaded."""
    root = f"/api/alignments/{info(path)['id']}"
    for kind, text in FILES.items():
        assert client.put(f"{root}/attachments/{kind}?name={kind}", data=text).status_code == 200
    assert client.put(f"{root}/attachments/reference?row=s1").status_code == 200
    return root


def change(path, action):
    """File systems count time in steps, so act until the change can be seen."""
    before = file_id(path, ReadOptions())
    until(lambda: (action(), file_id(path, ReadOptions()) != before)[1])


def rewrite(path, rows):
    change(path, lambda: path.write_text(fasta(rows)))


def synced(path):
    shutil.copy(path, f"{path}.part")
    os.replace(f"{path}.part", path)  # noqa: PTH105


@pytest.mark.parametrize("zipped", [False, True])
@pytest.mark.parametrize("action", [os.utime, lambda path: path.chmod(0o640), synced])
def test_the_same_bytes_keep_their_store_with_no_import(path, info, monkeypatch, action, zipped):
    if zipped:
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("a.fasta", fasta(ROWS))
    first = info(path)
    monkeypatch.setattr(adding, "drafted", lambda *_: pytest.fail("imported again"))
    change(path, lambda: action(path))
    assert info(path) == first
    monkeypatch.setattr("xxhash.xxh3_128", type("Hash", (), {}))
    assert info(path) == first


def test_after_a_change_the_files_are_attached_again_and_old_links_open(
    path, info, client, furnished
):
    view = client.post(f"{furnished}/views", json={"sort": [{"by": "tree"}]}).json["id"]
    rewrite(path, [*ROWS, "ATGGATAACTAA"])
    now = info(path)
    root, earlier = f"/api/alignments/{now['id']}", furnished.rpartition("/")[2]
    assert now["said"].count("Attached again") == 5
    assert f"that links name, stays in the library as {earlier}" in now["said"]
    assert "tree: 3 of 4 rows matched" in now["said"]
    new_row = client.get(f"{root}/rows/3").json
    assert new_row["metadata"] == {"country": "Cuba"}
    assert [each["name"] for each in new_row["amino_acid_changes"]] == ["orf:G2D", "orf:K3N"]
    assert client.get(f"{root}/rows/0").json["metadata"] == {"country": "Perú"}
    assert client.get(f"{furnished}/window?view={view}").json["names"] == ["s2", "s0", "s1"]
    assert client.get(furnished).json["superseded_by"] == now["id"]
    assert (now["superseded_by"], now["source"], info(path)["said"]) == (None, str(path), "")

    rewrite(path, [*ROWS, "ATGGATAACTAG"])
    assert info(path)["said"].count("Attached again") == 5
    assert client.get(furnished).json["superseded_by"] == info(path)["id"]


def test_what_no_longer_fits_is_named_until_it_is_replaced(path, info, client, furnished):
    change(path, lambda: path.write_text(fasta(["ACGTACGT"] * 2, ["x", "y"])))
    now = info(path)
    root = f"/api/alignments/{now['id']}"
    assert client.get(f"{root}/attachments").json == {}
    assert len(now["warnings"]) == now["said"].count("did not carry over") == 5
    assert "its numbers are for 12 columns, and there are now 8" in now["warnings"][-1]
    client.put(f"{root}/attachments/tree", data="(x,y);")
    assert len(client.get(f"{root}/layout").json["warnings"]) == 4
    client.delete(furnished)
    assert client.get(root).json["warnings"] == []


@pytest.mark.parametrize(
    ("table", "country"),
    [(TABLE.replace("Cuba", "Fiji"), "Fiji"), ("no\tuse\n", "Cuba"), (None, "Cuba")],
)
def test_an_attachments_own_file_comes_before_its_copy(path, write, table, country):
    file = write(TABLE.encode("utf-16"), "t.tsv")
    alignview.open(path).attach(file, encoding="utf-16")
    file.write_text(table, encoding="utf-16") if table else file.unlink()
    rewrite(path, [*ROWS, ROWS[0]])
    with warnings.catch_warnings(record=True, action="always") as said:
        assert alignview.open(path).row_details(3)["metadata"] == {"country": country}
    assert "Attached again: t.tsv: 4 of 4 rows matched" in str(said[-1].message)


def test_a_change_that_is_undone_brings_the_earlier_store_back(path, info, client):
    first = info(path)
    rewrite(path, ROWS[::-1])
    second = info(path)
    assert (second["id"] != first["id"], second["said"]) == (True, "")
    client.post(f"/api/alignments/{second['id']}/attachments", data=TABLE)
    rewrite(path, ROWS)
    again = info(path)
    assert (again["id"], again["superseded_by"]) == (first["id"], None)
    assert "Attached again" in again["said"]
    assert client.get(f"/api/alignments/{second['id']}").json["superseded_by"] == first["id"]


def test_other_options_and_uploads_of_its_name_are_no_versions(path, info, upload, client):
    upload(ROWS, name="a.fasta")
    assert len({info(path)["id"], info(path, "--alphabet", "protein")["id"]}) == 2
    listed = client.get("/api/alignments").json["alignments"]
    assert [about["superseded_by"] for about in listed] == [None] * 3


@pytest.mark.parametrize("changed", [False, True])
def test_a_store_from_before_origins_were_noted_is_found_by_its_content(
    data_dir, write, info, start_server, changed
):
    shutil.copytree(FIXTURES / "library_v1", data_dir)
    (old,) = data_dir.glob("*.h5")
    text = b"".join(alignview.open(old).export())
    file = write(text.replace(b"ATGN", b"ATGC") if changed else text, "outbreak.fasta")
    server = start_server(file)
    assert (server.id == old.stem) != changed
    assert len(call(f"{server.api}/attachments")[1]) == (0 if changed else 4)
    if changed:
        until(lambda: f"another alignment of this name, {old.stem}" in server.log.read_text())
    else:
        assert info(file)["source"] == str(file)
        rewrite(file, ROWS)
        assert info(file)["said"].count("an earlier alignview kept no copy") == 4


def test_a_touched_store_of_ones_own_keeps_its_id(path, run, tmp_path, start_server, info):
    run("import", path, "-o", store := tmp_path / "own.h5")
    first = start_server(store).id
    change(store, lambda: os.utime(store))
    assert start_server(store).id == info(store)["id"] == first


def test_importing_by_force_carries_attachments_over(path, run, write, tmp_path):
    store = tmp_path / "own.h5"
    run("import", path, "-o", store, "--metadata", write(TABLE), "--tree", write("(s1,s2);"))
    said = run("import", write(ROWS[:1]), "-o", store, "--force").stderr
    assert ("Attached again" in said, "tree did not carry over" in said) == (True, True)
    assert alignview.open(store).row_details(0)["metadata"] == {"country": "Perú"}


def test_the_command_lists_and_removes_superseded_stores(path, info, run, data_dir, new_client):
    first = info(path)
    rewrite(path, ROWS[::-1])
    second = info(path)
    _, newest, oldest = run("library").stdout.splitlines()
    size = (data_dir / f"{first['id']}.h5").stat().st_size
    assert newest.split()[:5] == [second["id"], "a.fasta", "3", "x", "12"]
    assert oldest.split()[5:] == [
        *(f"{size / 1000:.3g}", "kB"),
        *("superseded", "by", second["id"], str(path)),
    ]
    assert str(path.parent) not in new_client(read_only=True).get("/api/alignments").text
    with pytest.raises(alignview.AlignviewError, match="nothing was removed"):
        run("library", "--remove", first["id"], "--remove", "../a")
    left = json.loads(run("library", "--remove-superseded", "--json").stdout)["alignments"]
    assert [about["id"] for about in left] == [second["id"]]
    run("library", "--remove", second["id"])
    assert (list(data_dir.iterdir()), rows_of(alignview.open(path))) == ([], ROWS[::-1])


def test_a_file_named_like_the_newer_command_still_opens(write, tmp_path, monkeypatch, run):
    monkeypatch.setenv("ALIGNVIEW_DATA_DIR", str(tmp_path / "other"))
    monkeypatch.chdir(tmp_path)
    write("not an alignment", "library")
    with pytest.raises(alignview.AlignviewError, match=r"^library"):
        run("library", "--no-browser", "--port", 0)


def test_what_one_version_left_behind_is_tried_on_the_next(path, info, furnished):
    change(path, lambda: path.write_text(fasta(["ACGT"], ["x"])))
    assert len(info(path)["warnings"]) == 5
    rewrite(path, ROWS * 2)
    now = info(path)
    assert (now["said"].count("Attached again"), now["warnings"]) == (5, [])


def test_going_back_says_that_an_attachment_differs(path, info, client, furnished):
    rewrite(path, ROWS * 2)
    corrected = TABLE.replace("Chile", "Fiji")
    client.post(f"/api/alignments/{info(path)['id']}/attachments?name=new.tsv", data=corrected)
    rewrite(path, ROWS)
    _, note = info(path)["said"].splitlines()
    assert "keeps its own metadata, 'metadata'. The one before had another, 'new.tsv'" in note


def test_the_newest_version_that_is_left_hands_on_its_attachments(path, info, client):
    for number in range(1, 7):
        rewrite(path, ROWS * number)
        root = f"/api/alignments/{info(path)['id']}"
        client.put(f"{root}/attachments/metadata?name=v{number}", data=TABLE)
    client.delete(root)
    assert "Attached again: v5" in info(path)["said"]


def test_a_link_that_is_pointed_anew_brings_its_attachments(path, info, write, tmp_path, client):
    (current := tmp_path / "current.fasta").symlink_to(path)
    root = f"/api/alignments/{info(current)['id']}"
    client.post(f"{root}/attachments", data=TABLE)
    current.unlink()
    current.symlink_to(write(ROWS * 2))
    assert "Attached again" in info(current)["said"]
    assert client.get(root).json["superseded_by"] is None


def test_of_the_stores_that_touches_piled_up_the_one_in_use_is_kept(data_dir, write, info, run):
    shutil.copytree(FIXTURES / "library_v1", data_dir)
    (used,) = data_dir.glob("*.h5")
    for digit in "0f":
        shutil.copy(used, data_dir / f"{digit * 16}.h5")
    assert info(write(b"".join(alignview.open(used).export()), "outbreak.fasta"))["id"] == used.stem
    run("library", "--remove-superseded")
    assert list(data_dir.glob("*.h5")) == [used]


def test_an_import_that_comes_second_leaves_the_first_ones_store(path, write, monkeypatch):
    drafted = adding.drafted

    def overtaken(*arguments):
        with monkeypatch.context() as patch:
            patch.setattr(adding, "drafted", drafted)
            patch.setattr(adding, "awaited", lambda *_: None)
            alignview.open(path).attach(write(TABLE))
        return drafted(*arguments)

    monkeypatch.setattr(adding, "drafted", overtaken)
    assert alignview.open(path).row_details(1)["metadata"] == {"country": "Chile"}


@pytest.mark.parametrize(
    "record", ["{}", '{"claims": [{}], "left": {}}', '{"claims": [], "left": {"tree": 1}}']
)
def test_a_malformed_origin_stops_nothing_and_is_written_anew(path, info, data_dir, client, record):
    first = info(path)
    (data_dir / f"{first['id']}.origin").write_text(record)
    assert client.get("/api/alignments").json["alignments"][0]["status"] == "ready"
    change(path, lambda: os.utime(path))
    assert info(path) == first
