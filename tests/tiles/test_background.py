"""Tiles that take a scan hold up nothing else."""

import json
import threading
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from alignview.runtime import gate, progress
from alignview.tiles import background, overview, session
from alignview.tiles.session import Session
from tests.helpers.making import random_cells
from tests.helpers.serving import until

FILTERED = {"filter": [{"by": "residue", "column": 0, "in": "AC"}]}
SLOW = "overview/1/1/0/0"


@pytest.fixture
def scans(monkeypatch):
    """Each scan for an overview stands at 40% until `scans.go` is set."""
    counted, scans = overview._counted, type("Scans", (list,), {"go": threading.Event()})()

    def slowly(*arguments):
        gate.expect(gate.HURRIED_CELLS + 1)
        scans.append(arguments[1])
        until(lambda: progress.report(0.4) or scans.go.is_set())
        return counted(*arguments)

    monkeypatch.setattr(overview, "_counted", slowly)
    monkeypatch.setattr(session, "PROGRESS_SECONDS", 0)
    yield scans
    scans.go.set()
    until(lambda: not background._jobs)


def viewport(layers, **more):
    bounds = {"row_start": 0, "row_end": 10, "col_start": 0, "col_end": 10, "transient": True}
    return json.dumps({"type": "viewport", "layers": layers, **bounds, **more})


def hear(stream, heard):
    for reply in stream.next() if stream.ready else []:
        size = isinstance(reply, bytes) and int.from_bytes(reply[:4], "little")
        heard.append(json.loads(reply[4 : 4 + size])["key"] if size else reply)
    return heard


@pytest.fixture
def view(load):
    return load(random_cells(1500, 400)).view(FILTERED)._matrix


@pytest.mark.parametrize("told", [True, False])
def test_cells_come_first_and_one_scan_serves_every_coarse_level(view, scans, told):
    stream, heard = Session(view), []
    stream.receive([viewport(["overview/1/1", "overview/2/1", "cells"], progress=told)])
    until(lambda: "cells/0/0" in hear(stream, heard) and scans)
    said = {"type": "progress", "layer": "overview/1/1", "progress": 0.4}
    until(lambda: not told or said in hear(stream, heard))
    assert SLOW not in heard
    scans.go.set()
    until(lambda: {SLOW, "overview/2/1/0/0"} < {str(each) for each in hear(stream, heard)})
    assert (len(scans), any(isinstance(each, dict) for each in heard)) == (1, told)
    assert (stream.ready, stream.pause(5)) == (False, 5)


def test_a_scan_stops_once_nobody_wants_its_tile(view, scans):
    stream = Session(view)
    stream.receive([viewport(["overview/1/1"])])
    until(lambda: hear(stream, []) or scans)
    stream.receive([viewport(["cells"])])
    until(lambda: not hear(stream, []) and not background._jobs)
    assert not scans.go.is_set()


def test_a_scan_goes_on_while_the_screen_moves_to_its_other_tiles(view, scans, monkeypatch):
    clock = [0.0]
    monkeypatch.setattr(background, "time", SimpleNamespace(monotonic=lambda: clock[0]))
    background.request(view, "overview/0/1/0/0", 1)
    until(lambda: scans)
    for down in (1, 2, 1):
        clock[0] += 0.9
        assert background.request(view, f"overview/0/1/{down}/0", 1) in (0, 0.4)
    (job,) = background._jobs.values()
    assert (job.key, job.deadline > clock[0], len(scans)) == ("overview/0/1/0/0", True, 1)


def test_without_threads_the_stream_waits(view, scans):
    stream = Session(view, threaded=False)
    scans.go.set()
    stream.receive([viewport(["overview/1/1"])])
    assert hear(stream, []) == [SLOW]


def test_over_http_a_tile_is_awaited_or_gives_its_progress(new_client, upload, scans):
    root, client, other = upload(random_cells(1500, 400)), new_client(), new_client()
    query = f"view={client.post(f'{root}/views', json=FILTERED).json['id']}"
    until(lambda: client.post(f"{root}/summary?{query}").json == {"progress": 0.4})
    assert client.get(f"{root}/tiles/{SLOW}?{query}&wait=false").status_code == 202
    with ThreadPoolExecutor(1) as pool:
        waiting = pool.submit(other.get, f"{root}/tiles/{SLOW}?{query}")
        scans.go.set()
    assert (waiting.result().status_code, SLOW.encode() in waiting.result().data) == (200, True)
    until(lambda: client.post(f"{root}/summary?{query}").json == {"progress": 1})
    assert len(scans) == 1


@pytest.mark.parametrize(
    ("fault", "said"), [(MemoryError, "not enough memory"), (KeyError, "(KeyError)")]
)
def test_a_scan_that_fails_says_why(view, scans, monkeypatch, fault, said):
    def fail(*_):
        raise fault

    monkeypatch.setattr(overview, "_share", fail)
    stream = Session(view)
    scans.go.set()
    stream.receive([viewport(["overview/1/1"])])
    (reply,) = until(lambda: hear(stream, []))
    assert (reply["key"], said in reply["error"]) == (SLOW, True)
