"""Edits through REST and the command line: on disk, undone, parted and refused."""

import http.client
import json
import random
import threading
import urllib.request

import pytest

import alignview
from alignview import AlignviewError
from alignview.library import histories
from alignview.runtime import memory
from tests.helpers.making import fasta, random_cells, rows_of, texts
from tests.helpers.plain_edits import Row, plainly, random_edit
from tests.helpers.serving import until

ROWS = ["AC--GT", "ACCCGT", "A---GT"]
API = "/api/alignments"


def typed(text, column=0):
    return {"do": "set", "row": 0, "column": column, "text": text}


@pytest.fixture
def edit(client):
    def edit(routes, *edits, **query):
        reply = client.post(f"{routes}/edits", json={"edits": list(edits)}, query_string=query)
        assert reply.status_code == 201, reply.json
        edit.warnings = reply.json["warnings"]
        return f"{API}/{reply.json['id']}"

    return edit


@pytest.fixture
def listed(client):
    return lambda: {f"{API}/{about['id']}" for about in client.get(API).json["alignments"]}


def rows_at(client, routes):
    return client.get(f"{routes}/window").json["sequences"]


def as_if_restarted():
    histories._read.clear()
    memory.forget()


def test_an_edit_is_another_alignment_and_the_original_stays(client, upload, edit, listed):
    original = upload(ROWS)
    edited = edit(original, {"do": "delete_rows", "rows": [1]}, typed("T"))
    as_if_restarted()
    about = client.get(edited).json
    assert (about["rows"], about["status"], about["name"]) == (2, "ready", "t (edited)")
    assert about["last_edit"] == "Deleted 's1'; Changed 'A' to 'T' in 's0' at column 1"
    assert rows_at(client, edited) == ["TC--GT", "A---GT"]
    assert rows_at(client, original) == ROWS
    assert listed() == {original, edited}


def test_undo_leads_back_to_the_identical_start_and_redo_to_the_end(client, upload, edit, listed):
    cells, rng = random_cells(9, 40, "ACGT---"), random.Random(0)
    at = original = upload(cells)
    versions = [[Row(f"s{number}", text) for number, text in enumerate(texts(cells))]]
    while len(versions) < 200:
        asked = random_edit(versions[-1], rng)
        if after := plainly(versions[-1], asked):
            if (made := edit(at, asked, replace=1)) != at:
                versions.append(after)
            at = made
    last = at
    for way, order in [("undo", versions[-2::-1]), ("redo", versions[1:])]:
        as_if_restarted()
        for rows in order:
            to = client.get(f"{at}/layout").json["edits"][way]["to"]
            assert client.post(f"{at}/history", json={"to": to}).json["warnings"] == []
            at = f"{API}/{to}"
            written = client.get(f"{at}/export").text.split()
            assert written == [word for row in rows for word in (f">{row.name}", row.text)]
        assert client.get(f"{at}/layout").json["edits"][way] is None
        assert listed() == {original, at}
        assert at == (original if way == "undo" else last)


def test_two_tabs_part_and_are_told(client, upload, edit, listed):
    original = upload(ROWS)
    shared = edit(original, typed("T"), replace=1)
    first = edit(shared, typed("G", 1), replace=1)
    assert edit.warnings == []
    second = edit(shared, typed("A", 1), replace=1)
    assert "also edited elsewhere" in edit.warnings[0]
    assert [rows_at(client, each)[0] for each in (first, second)] == ["TG--GT", "TA--GT"]
    assert listed() == {original, first, second}
    assert client.delete(first).status_code == 204
    as_if_restarted()
    assert client.get(first).status_code == 404
    assert rows_at(client, second)[0] == "TA--GT"


def test_an_original_outlasts_its_edits(client, upload, edit, listed, data_dir):
    original = upload(ROWS)
    edited = edit(original, typed("T"))
    refusal = client.delete(original)
    assert refusal.status_code == 409
    assert "needed by 1 edited version" in refusal.json["error"]
    saved = client.post(API, query_string={"from": edited.split("/")[-1]}).json
    assert [client.delete(each).status_code for each in (edited, original)] == [204, 204]
    assert rows_at(client, f"{API}/{saved['id']}")[0] == "TC--GT"
    assert not list(data_dir.glob("*.edit*"))


def test_removing_superseded_versions_spares_one_that_was_edited(client, edit, run, write, listed):
    path = write(ROWS, "x.fa")
    old = json.loads(run("info", path, "--json").stdout)["id"]
    edited = edit(f"{API}/{old}", typed("T"))
    run("info", write(ROWS[:2], "x.fa"))
    assert "since it has been edited" in run("library", "--remove-superseded").stderr
    assert f"edited from {old}" in run("library").stdout
    assert rows_at(client, edited)[0] == "TC--GT"


def test_a_damaged_step_is_reported_and_the_library_still_works(client, upload, edit, data_dir):
    first = edit(upload(ROWS), typed("T"), replace=1)
    last = edit(first, typed("G"), replace=1)
    next(data_dir.glob(f"*.edits/{first.split('/')[-1]}.json")).write_text("{")
    as_if_restarted()
    assert "damaged or missing" in client.get(last).json["error"]
    assert sorted(about["status"] for about in client.get(API).json["alignments"]) == [
        "failed",
        "ready",
    ]
    assert client.delete(last).status_code == 204


def test_every_edit_that_was_answered_outlasts_a_kill(start_server, write):
    server, answered = start_server(write(["A" * 5000, "C" * 5000])), []
    current = server.id

    def ask(path, body=None):
        url = f"{server.root}{API}{path}"
        with urllib.request.urlopen(url, body and json.dumps(body).encode()) as reply:
            return json.load(reply)

    def keep_typing():
        nonlocal current
        try:
            while True:
                body = {"edits": [typed("G", len(answered))]}
                current = ask(f"/{current}/edits?replace=1", body)["id"]
                answered.append(current)
        except (OSError, ValueError, http.client.HTTPException):
            return

    for turn in range(3):
        (typist := threading.Thread(target=keep_typing)).start()
        goal = len(answered) + 5 + 7 * turn
        until(lambda goal=goal: len(answered) >= goal)
        server.kill()
        typist.join()
        server = start_server()
        [current] = [about["id"] for about in ask("")["alignments"] if "edited_from" in about]
        done = ask(f"/{current}/window")["sequences"][0].count("G")
        assert done in (len(answered), len(answered) + 1)
        answered.extend([current] * (done - len(answered)))


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"do": "paint"}, "edits[1].do is 'paint', which is not one of"),
        ({"do": "delete_rows", "rows": [0, 1, 2]}, "would delete every row"),
        ({"do": "delete_rows", "rows": [3]}, "edits[1].rows must list at least one whole number"),
        ({"do": "delete_rows", "rows": [True]}, "edits[1].rows must list"),
        ({"do": "delete_rows", "rows": [0], "row": 1}, "'edits[1].row' is not known"),
        ({"do": "move_rows", "rows": [0, 0], "to": 0}, "names a row twice"),
        ({"do": "move_rows", "rows": [0, 1], "to": 2}, "to must be a whole number from 0 to 1"),
        ({"do": "rename", "row": 0, "name": "a\n>b"}, "must be one line"),
        ({"do": "rename", "row": 0, "name": "\ud800"}, "must be one line"),
        ({"do": "rename", "row": 0, "name": " "}, "must not be blank"),
        ({"do": "delete_columns", "col_start": 0, "col_end": 6}, "would delete every column"),
        ({"do": "delete_columns", "col_start": 4, "col_end": 7}, "from 5 to 6"),
        ({"do": "insert_columns", "column": 7, "count": 1}, "from 0 to 6"),
        ({"do": "insert_columns", "column": 0, "count": 10**12}, "more than 1,000,000,000 columns"),
        (
            {"do": "shift", "rows": [0, 1], "col_start": 0, "col_end": 2, "by": 1},
            "'s1' has a residue in column 3",
        ),
        (
            {"do": "shift", "rows": [0], "col_start": 0, "col_end": 1, "by": 2},
            "'s0' has a residue in column 2",
        ),
        (
            {"do": "shift", "rows": [0], "col_start": 4, "col_end": 6, "by": 1},
            "past the alignment's edge",
        ),
        ({"do": "delete_gaps", "rows": [0], "col_start": 2, "col_end": 5}, "residue in column 5"),
        (typed("ACGTACG"), "runs past the last of the 6 columns"),
        (typed(">"), "has '>', which is not a residue"),
        (typed("é"), "has 'é', which is not a residue"),
        ({"do": "add_rows", "headers": ["x"], "sequences": ["AC"]}, "must have 6 symbols"),
        (
            {
                "do": "place_gaps",
                "col_start": 0,
                "col_end": 6,
                "width": 6,
                "gaps": [[], [0, 1], []],
            },
            "do not fit",
        ),
        ({"do": "apply_view", "view": {"filter": [{"by": "length", "min": 9}]}}, "has no rows"),
    ],
)
def test_an_impossible_edit_gets_one_message_and_changes_nothing(
    client, upload, listed, data_dir, asked, message
):
    original = upload(ROWS)
    reply = client.post(f"{original}/edits", json={"edits": [typed("T"), asked]})
    assert reply.status_code in (400, 413)
    assert message in reply.json["error"]
    assert listed() == {original}
    assert not list(data_dir.glob("*.edit*"))


def test_a_read_only_server_shows_edits_and_makes_none(new_client, upload, edit):
    edited, visitor = edit(upload(ROWS), typed("T")), new_client(read_only=True)
    assert rows_at(visitor, edited)[0] == "TC--GT"
    for route, body in [("edits", {"edits": [typed("G")]}), ("history", {"to": "0" * 16})]:
        assert visitor.post(f"{edited}/{route}", json=body).status_code == 403


def test_a_history_is_refused_for_another_file_and_never_overwrites_one(
    client, upload, edit, run, write
):
    saved = write(client.get(f"{edit(upload(ROWS), typed('T'))}/edits").data)
    path = write(ROWS)
    assert run("export", path, "--edits", saved).stdout.split()[1] == "TC--GT"
    with pytest.raises(AlignviewError, match="for an alignment of 3 × 6, and this one is 2 × 6"):
        run("export", write(ROWS[:2]), "--edits", saved)
    for target in (path, saved):
        with pytest.raises(AlignviewError, match="this is the file being read"):
            run("export", path, "--edits", saved, "-o", target)
    assert path.read_text() == fasta(ROWS)


def test_edits_of_a_view_count_in_what_it_shows(load):
    view = load(ROWS).view(sort=[{"by": "length"}], columns={"max_gap_fraction": 0.5})
    edited = view.edit([{"do": "delete_rows", "rows": range(1)}, typed("G", 2)])
    assert isinstance(edited, alignview.Alignment)
    assert (edited.names(), rows_of(edited)) == (["s0", "s1"], ["ACGT", "ACGT"])
