"""A command imports a large file on processes, and gives the store that one thread would."""

import numpy as np
import pytest

import alignview
from alignview.library import split_import
from alignview.runtime import cluster
from alignview.store import writer
from alignview.store.differencing import guide_of
from tests.helpers.levels import every_level
from tests.helpers.making import fasta, rows_of, texts
from tests.helpers.relatives import relatives

CELLS = relatives(3, 2200, 2500, odd=b"RYN-")
CELLS[0] = guide_of(CELLS)


@pytest.fixture(autouse=True)
def sent(monkeypatch):
    """The work that went to other processes."""
    sent, in_parallel = [], cluster.in_parallel

    def watched(work, items, executor):
        sent.extend([work] * bool(executor))
        return in_parallel(work, items, executor)

    monkeypatch.setattr(cluster, "WORKERS", 2)
    monkeypatch.setattr(cluster, "in_parallel", watched)
    monkeypatch.setattr(split_import, "LEAST_BYTES", 0)
    monkeypatch.setattr(writer, "BLOCKS_ON_THREADS", 1)
    return sent


@pytest.mark.parametrize("kind", ["fasta", "maple"])
def test_the_store_is_the_same(run, load, write, tmp_path, sent, kind):
    plain = load(fasta(CELLS, [f"a>b{row}" for row in range(len(CELLS))]))
    source = write(b"".join(plain.export(format=kind)))
    run("import", source, "-o", tmp_path / "s.h5")
    made = alignview.open(tmp_path / "s.h5")
    assert (len(sent), made._store.has_runs, made.names()[1:]) == (1, True, plain.names()[1:])
    assert np.array_equal(made.window(), CELLS)
    for ours, theirs in zip(every_level(made._store), every_level(plain._store), strict=True):
        assert np.array_equal(ours[1], theirs[1])


def test_a_short_last_row_has_the_file_read_again_and_reused_after(run, write, data_dir, sent):
    source = write([*texts(CELLS), "ACGT"])
    assert "padded" in run("info", source).stderr
    with pytest.warns(match="padded"):
        assert rows_of(alignview.open(source)) == [*texts(CELLS), "ACGT".ljust(2500, "-")]
    source.touch()
    run("info", source)
    assert (len(sent), len(list(data_dir.glob("*.h5")))) == (1, 1)
