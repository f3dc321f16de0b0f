import random
import threading

import numpy as np
import pytest

from alignview.core.spans import Span
from alignview.runtime import progress
from alignview.views import copying
from tests.helpers.levels import every_level
from tests.helpers.making import (
    DNA,
    fasta,
    folded,
    random_cells,
    rows_of,
    similar_cells,
    slow_consensus,
    slow_identity,
    slow_overview,
    texts,
)
from tests.helpers.serving import until

ROWS = texts(random_cells(600, 30, "AAAACCGTu---.N"))
NAMES = [f"{'long' * 20 * (i % 2)}n{random.Random(i).randrange(200)}" for i in range(600)]


def gaps(row):
    return folded(row, DNA).count("-") / len(row)


SORTS = [
    ({"by": "name"}, NAMES.__getitem__),
    ({"by": "identity", "to": 5}, lambda i: slow_identity(ROWS[i], ROWS[5], DNA)),
    ({"by": "length"}, lambda i: -gaps(ROWS[i])),
    ({"by": "gap_fraction"}, lambda i: gaps(ROWS[i])),
    ({"by": "residue", "column": 7}, lambda i: folded(ROWS[i][7], DNA)),
]
FILTERS = [
    ({"by": "name", "contains": "N1"}, lambda i: "n1" in NAMES[i]),
    ({"by": "name", "in": NAMES[:90]}, lambda i: NAMES[i] in NAMES[:90]),
    (
        {"by": "identity", "to": 5, "min": 0.3},
        lambda i: slow_identity(ROWS[i], ROWS[5], DNA) >= 0.3,
    ),
    ({"by": "gap_fraction", "max": 0.3}, lambda i: gaps(ROWS[i]) <= 0.3),
    ({"by": "residue", "column": 2, "in": "at-"}, lambda i: folded(ROWS[i][2], DNA) in "AT-"),
    ({"by": "row", "in": [1, 2, 300]}, lambda i: i in (1, 2, 300)),
]


@pytest.mark.parametrize("seed", range(14))
def test_a_view_agrees_with_slow_loops(load, seed):
    rng, rows = random.Random(seed), list(range(600))
    spec = {"filter": [], "sort": [], "columns": {"max_gap_fraction": 0.3} if seed % 2 else {}}
    for rule, passes in [FILTERS[seed % 6], rng.choice(FILTERS[2:5])][: seed % 3]:
        negated = seed > 8 or rule["by"] == "row"
        spec["filter"].append(rule | {"not": negated} if not spec["filter"] else rule)
        rows = [i for i in rows if passes(i) != spec["filter"][-1].get("not", False)]
    for rule, key in [rng.choice(SORTS), SORTS[seed % 5]]:
        descending = rng.random() < 0.5
        spec["sort"].insert(0, rule | {"descending": descending})
        rows.sort(key=key, reverse=descending)
    columns = ["".join(ROWS[i][col] for i in rows) for col in range(30)]
    cols = [col for col in range(30) if not seed % 2 or gaps(columns[col]) <= 0.3]
    view = load(fasta(ROWS, NAMES), format="fasta", alphabet="dna").view(spec)
    assert (view.store_rows().tolist(), view.store_cols().tolist()) == (rows, cols)
    assert rows_of(view) == ["".join(ROWS[i][col] for col in cols) for i in rows]
    assert view.names() == [NAMES[i] for i in rows]
    assert view.column_stats().consensus == "".join(slow_consensus(columns[c], DNA) for c in cols)
    assert view.column_stats().counts["C"].tolist() == [columns[c].count("C") for c in cols]


def test_columns_are_hidden_by_the_views_own_rows(load):
    alignment = load(["A-GTN", "ACGAA", "ACCAA"])
    assert alignment.view(columns={"variable": True}).store_cols().tolist() == [2, 3]
    assert alignment.view(columns={"reference": 0}).store_cols().tolist() == [0, 2, 3, 4]
    two = alignment.view(filter=[{"by": "row", "in": [1, 2]}], columns={"variable": True})
    assert rows_of(two) == ["G", "C"]


@pytest.mark.parametrize("filtered", [False, True])
def test_a_view_of_diverse_rows_is_exact_and_is_copied_only_for_export(
    load, monkeypatch, data_dir, filtered
):
    monkeypatch.setattr(copying, "MEMORY_CELLS", 1 << 18)
    cells = similar_cells(2100, 1700, rate=0.05)
    spec = {"sort": [{"by": "length"}]}
    if filtered:
        spec |= {
            "filter": [{"by": "gap_fraction", "max": 0.009}],
            "columns": {"max_gap_fraction": 0.012},
        }
    view = load(cells).view(spec)
    shown, stats = cells[np.ix_(view.store_rows(), view.store_cols())], view.column_stats()
    for level, counts in every_level(view._matrix):
        assert np.array_equal(counts, slow_overview(shown, stats.consensus, DNA, level))
    assert not list(data_dir.rglob("copy_*"))
    for steps in range(3):
        most = np.maximum.reduceat(np.nan_to_num(stats.entropy), range(0, view.shape[1], 4**steps))
        assert np.allclose(view._matrix.profile(steps, Span(0, len(most)))[1], most)
    assert b"".join(view.export()).decode() == fasta(shown, view.names())
    assert len(list(data_dir.rglob("copy_*"))) == 1


def test_a_view_keeps_its_id_and_applies_to_the_other_routes(new_client, upload, data_dir, run):
    root = upload(["AC-T", "GCGT", "ACGA", "ATGA"])
    rules = [{"by": "residue", "column": 0, "in": "A"}, {"by": "gap_fraction", "max": 1}]
    made = (
        new_client()
        .post(f"{root}/views", json={"filter": rules, "sort": [{"by": "name", "descending": True}]})
        .json
    )
    respelt = {
        "sort": [{"descending": True, "by": "name"}],
        "columns": {},
        "filter": [rules[1] | {"max": 1.0}, rules[0]],
    }
    assert (
        new_client().post(f"{root}/views", json=respelt).json
        == made
        == {"id": made["id"], "rows": 3, "columns": 4}
    )
    for cached in data_dir.glob("*.extras/*/cache/*.h5"):
        cached.unlink()
    client, query = new_client(), f"view={made['id']}"
    assert client.get(f"{root}/window?{query}").json["sequences"] == ["ATGA", "ACGA", "AC-T"]
    assert client.get(f"{root}/columns?{query}").json["entropy"][0] == 0
    assert client.get(f"{root}/search?motif=AC&{query}").json["hits"][0]["row"] == 1
    assert client.get(f"{root}/locate?row=0&{query}").json == {"row": 2}
    (store,) = data_dir.glob("*.h5")
    assert (
        run("export", store, "--view", made["id"]).stdout
        == client.get(f"{root}/export?{query}").text
    )
    assert client.delete(root).status_code == 204
    assert not list(data_dir.iterdir())


@pytest.mark.parametrize(
    ("spec", "part"),
    [
        ([], "JSON object"),
        ({"filters": [1]}, "'filters' is not known"),
        ({"filter": {"by": "name"}}, "filter must be a list"),
        ({"sort": [{"by": "name"}, {"by": "colour"}]}, "sort[1].by is 'colour'"),
        ({"filter": [{"by": "residue", "column": 4, "in": "A"}]}, "filter[0].column must be"),
        (
            {"filter": [{"by": "identity", "to": 0, "min": 95}]},
            "filter[0].min must be a number from 0 to 1",
        ),
        ({"sort": [{"by": "tree"}]}, "sort[0] needs the alignment's tree"),
        ({"columns": {"max_gap_fraction": "x"}}, "columns.max_gap_fraction"),
    ],
)
def test_a_malformed_view_names_the_part_at_fault(client, upload, spec, part):
    response = client.post(f"{upload(['ACGT'])}/views", json=spec)
    assert (response.status_code, part in response.json["error"]) == (400, True), response.json


def test_a_long_request_tells_its_progress_and_can_be_cancelled(new_client, upload, monkeypatch):
    def endless(*_):
        until(lambda: progress.report(0.25))

    monkeypatch.setattr("alignview.sequences.measures.lengths", endless)
    url, task, replies = f"{upload(['ACGT'])}/views?task={'a' * 16}", f"/api/tasks/{'a' * 16}", []
    asking, client = new_client(), new_client()
    thread = threading.Thread(
        target=lambda: replies.append(asking.post(url, json={"sort": [{"by": "length"}]}))
    )
    thread.start()
    until(lambda: client.get(task).json["progress"] == 0.25)
    client.delete(task)
    thread.join()
    assert (replies[0].status_code, replies[0].json) == (
        409,
        {"error": "The request was cancelled."},
    )


@pytest.mark.parametrize("content", ["", "{", "[]"])
def test_a_saved_view_that_is_no_object_is_not_found(client, upload, data_dir, content):
    root = upload(["ACGT"])
    view = client.post(f"{root}/views", json={}).json["id"]
    next(data_dir.rglob(f"view_{view}.json")).write_text(content)
    assert client.get(f"{root}/window?view={view}").status_code == 404


def test_listed_columns_are_hidden_beside_those_that_a_rule_hides(load):
    alignment = load(["AAC-GTA", "ACC-GAA", "ACG-GTC"])
    hidden = [{"col_start": 0, "col_end": 2}, {"col_start": 6, "col_end": 99}]
    assert rows_of(alignment.view({"columns": {"hidden": hidden}})) == ["C-GT", "C-GA", "G-GT"]
    both = {"columns": {"hidden": hidden, "variable": True}}
    assert rows_of(alignment.view(both)) == ["CT", "CA", "GT"]


def test_an_excerpt_keeps_the_columns_of_all_the_views_rows(client, upload):
    root = upload(["AAC", "ACC", "ACG"])
    ranges = [{"row_start": 0, "row_end": 1}]
    chosen = client.post(f"{root}/selections", json={"ranges": ranges}).json["id"]
    spec = {"columns": {"variable": True}, "excerpt": [chosen]}
    view = client.post(f"{root}/views", json=spec).json["id"]
    assert client.get(f"{root}/window?view={view}").json["sequences"] == ["AC"]
