"""Heavy work on a server: the gate, and the cache's limit."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from alignview.runtime import gate
from alignview.sequences import measures
from alignview.views import copying
from tests.helpers.making import random_cells, texts
from tests.helpers.serving import until

CELLS = random_cells(1500, 200)
FILTERED = {"filter": [{"by": "residue", "column": 0, "in": "AC"}]}


@pytest.fixture(autouse=True)
def all_is_heavy(monkeypatch):
    monkeypatch.setattr(gate, "HEAVY_CELLS", 0)


def by_column(column):
    return {"sort": [{"by": "residue", "column": column}]}


def expected_rows(column, motif):
    rows = sorted(texts(CELLS), key=lambda row: row[column])
    return [at for at, row in enumerate(rows) if motif in row.replace("-", "")]


def found_rows(client, root, view, motif):
    hits = client.get(f"{root}/search?motif={motif}&view={view}").json["hits"]
    return sorted({hit["row"] for hit in hits})


def test_eight_searches_in_sorted_views_stay_within_the_cache(
    new_client, upload, data_dir, monkeypatch
):
    root, write, writing, seen = upload(CELLS), copying._write, [], []
    limit = int(2.5 * next(data_dir.glob("*.h5")).stat().st_size)
    monkeypatch.setenv("ALIGNVIEW_MAX_CACHE_BYTES", str(limit))

    def watched(view, draft):
        writing.append(draft)
        write(view, draft)
        seen.append((len(writing), sum(f.stat().st_size for f in draft.parents[1].rglob("*.h5"))))
        writing.remove(draft)

    monkeypatch.setattr(copying, "_write", watched)
    clients = [new_client() for _ in range(8)]
    views = [clients[0].post(f"{root}/views", json=by_column(n)).json["id"] for n in range(8)]
    with ThreadPoolExecutor(8) as pool:
        found = list(pool.map(found_rows, clients, [root] * 8, views, ["ACGTACG"] * 8))
    assert found == [expected_rows(n, "ACGTACG") for n in range(8)]
    assert [at_once for at_once, _ in seen] == [1] * 8
    assert max(size for _, size in seen) <= limit


def test_a_copy_that_cannot_fit_is_done_without(client, upload, data_dir, monkeypatch):
    root = upload(CELLS)
    monkeypatch.setenv("ALIGNVIEW_MAX_CACHE_BYTES", "20000")
    view = client.post(f"{root}/views", json=by_column(3)).json["id"]
    assert found_rows(client, root, view, "ACGTACG") == expected_rows(3, "ACGTACG") != []
    assert not list(data_dir.rglob("copy_*"))


@pytest.mark.parametrize(
    ("route", "body"),
    [
        ("views", by_column(1)),
        ("search?motif=ACGT", None),
        ("space", None),
        ("focus", {"rows": [0]}),
        ("compare", {"a": FILTERED, "b": {"filter": [FILTERED["filter"][0] | {"not": True}]}}),
    ],
)
def test_heavy_work_waits_at_one_gate_and_tiles_do_not(
    new_client, upload, monkeypatch, route, body
):
    monkeypatch.setenv("ALIGNVIEW_MAX_HEAVY_JOBS", "1")
    root, inside, done = upload(CELLS), threading.Event(), threading.Event()
    lengths, client = measures.lengths, new_client()
    view = client.post(f"{root}/views", json=FILTERED).json["id"]
    monkeypatch.setattr(measures, "lengths", lambda s: (inside.set(), done.wait(60), lengths(s))[2])

    # Made here, since Python 3.11 can fail when threads compile Flask's routes at once.
    clients = [new_client() for _ in range(4)]

    def ask(route, body):
        method = "POST" if body else "GET"
        return clients.pop().open(f"{root}/{route}", method=method, json=body).status_code

    with ThreadPoolExecutor(3) as pool:
        first = pool.submit(ask, "views", {"sort": [{"by": "length"}]})
        assert inside.wait(60)
        waiting = pool.submit(ask, route, body)
        cancelled = pool.submit(ask, f"{route}{'?&'['?' in route]}task={'a' * 16}", body)
        until(lambda: client.delete(f"/api/tasks/{'a' * 16}") and cancelled.done())
        assert ask(f"tiles/columns/0/0?view={view}", None) == 200
        assert (cancelled.result(), waiting.done()) == (409, False)
        done.set()
    assert (first.result(), waiting.result()) == (200, 200)
