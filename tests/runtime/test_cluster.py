"""A real scheduler and two worker processes on loopback."""

import json
import socket
import subprocess
import sys
from contextlib import contextmanager

import numpy as np
import pytest

import alignview
from alignview.library import split_import
from alignview.runtime import cluster, progress
from alignview.store import scan
from tests.helpers.levels import every_level
from tests.helpers.making import fasta, rows_of, similar_cells
from tests.helpers.serving import until

CELLS = similar_cells(6000, 2500, rate=0.02)
CELLS[1024:1280] = similar_cells(256, 2500, rate=0.2)


@pytest.fixture(autouse=True)
def small_shares(monkeypatch):
    """Or these few runs would be one share, which stays on this machine."""
    monkeypatch.setattr(scan, "BAND_CELLS", 1 << 15)


@contextmanager
def dask(folder):
    def start(*arguments):
        quiet = subprocess.DEVNULL
        common = [
            "--host",
            "127.0.0.1",
            "--no-dashboard",
            "--dashboard-address",
            "127.0.0.1:0",
            "--scheduler-file",
            folder / "scheduler",
        ]
        return subprocess.Popen(
            [sys.executable, "-m", "dask", *arguments, *common],
            stdout=quiet,
            stderr=quiet,
            cwd=folder,
        )

    processes = [start("scheduler", "--port", "0")]
    processes += [
        start("worker", "--nthreads", "1", "--no-nanny", "--local-directory", folder) for _ in "ab"
    ]
    try:
        until(
            lambda: (
                (folder / "scheduler").exists() and (folder / "scheduler").read_text().endswith("}")
            ),
            120,
        )
        address = json.loads((folder / "scheduler").read_text())["address"]
        until(lambda: len(cluster._connected(address).nthreads()) == 2, 120)
        yield address, processes[1:]
        cluster._connected(address).close()
    finally:
        for process in processes:
            process.kill()
            process.wait()


def answers(alignment, folder):
    (folder / "reference").write_text(fasta(CELLS[5:6], ["x"]).replace("-", "N"))
    (folder / "genes").write_text("x\t.\tCDS\t301\t900\t.\t-\t0\tgene=S\n")
    alignment.attach(folder / "reference")
    alignment.attach(folder / "genes")
    view = alignment.view(
        sort=[{"by": "identity", "to": 3}], filter=[{"by": "gap_fraction", "max": 0.004}]
    )
    motif = CELLS[0, 100:112].tobytes().decode()
    return (
        view.store_rows().tolist(),
        view.column_stats(slice(0, 900)).consensus,
        list(alignment.search(motif)),
        alignment.amino_acid_changes("S"),
        alignment.view(sort=[{"by": "identity"}]).store_rows().tolist(),
    )


def test_a_cluster_gives_the_same_results_also_when_a_worker_is_killed(
    run, write, tmp_path, monkeypatch
):
    source = write(fasta(CELLS).replace("\n", "\r\n"))
    monkeypatch.setenv(cluster.VARIABLE, "")
    run("import", source, "-o", tmp_path / "local.h5")
    local = alignview.open(tmp_path / "local.h5")
    expected, points = answers(local, tmp_path), local.space()[0]
    monkeypatch.setattr(split_import, "SURVEY_BYTES", 1 << 20)

    with dask(tmp_path) as (address, workers):
        taken, take = [], split_import.Writer.take

        def take_and_kill(writer, block):
            taken.append(block.box.rows.start)
            if len(taken) == 3:
                workers[0].kill()
            take(writer, block)

        with monkeypatch.context() as patch:
            patch.setattr(split_import.Writer, "take", take_and_kill)
            patch.setattr(split_import.Writer, "take_rows", lambda *_: pytest.fail("read here"))
            run("import", source, "-o", tmp_path / "spread.h5", "--scheduler", address)
        spread = alignview.open(tmp_path / "spread.h5")
        assert workers[0].wait() and len(taken) > 10
        assert np.array_equal(spread.window(), CELLS)
        assert spread.names() == local.names()
        assert 0 < spread._store.differences.diverse_share < 0.1
        for (_, ours), (_, theirs) in zip(
            every_level(spread._store), every_level(local._store), strict=True
        ):
            assert np.array_equal(ours, theirs)

        monkeypatch.setattr(cluster, "in_parallel", lambda *_: pytest.fail("scanned here"))
        shares = []
        with progress.watched(shares.append):
            assert answers(spread, tmp_path) == expected
        assert 1 in shares
        assert np.allclose(spread.space()[0], points, atol=1e-3)
        ragged = ["ACGT" * 500] * 3000 + ["AC"]
        with pytest.warns(match="padded"):
            assert rows_of(alignview.open(write(ragged)))[-1] == "AC".ljust(2000, "-")


def test_a_worker_killed_in_a_scan_changes_nothing(load, tmp_path, monkeypatch):
    alignment = load(CELLS)
    with dask(tmp_path) as (address, workers):
        monkeypatch.setenv(cluster.VARIABLE, address)
        with progress.watched(lambda _: workers[0].kill()):
            rows = alignment.view(sort=[{"by": "length"}]).store_rows()
    assert rows.tolist() == np.argsort((ord("-") != CELLS).sum(axis=1), kind="stable").tolist()


def test_a_scheduler_that_does_not_answer_is_said_plainly(run, write, tmp_path, monkeypatch):
    monkeypatch.setenv("ALIGNVIEW_MAX_STALL_SECONDS", "1")
    monkeypatch.setenv(cluster.VARIABLE, "")
    with (
        socket.socket() as silent,
        pytest.raises(alignview.AlignviewError, match="No Dask scheduler answers"),
    ):
        silent.bind(("127.0.0.1", 0))
        run(
            "import",
            write(["AC"]),
            "-o",
            tmp_path / "s.h5",
            "--scheduler",
            f"tcp://127.0.0.1:{silent.getsockname()[1]}",
        )
