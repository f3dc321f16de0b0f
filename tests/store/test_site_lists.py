"""Lists by site give what the cells hold."""

import shutil

import h5py
import numpy as np
import pytest

from alignview import AlignviewError
from alignview.core.residues import gap_mask
from alignview.core.spans import Span
from alignview.store import differencing, pieces, tiling
from alignview.store.differences import Differences
from alignview.store.gather import gather
from alignview.store.grid import Grid
from alignview.store.reader import Store
from tests.conftest import FIXTURES
from tests.helpers.making import random_cells
from tests.helpers.relatives import relatives
from tests.helpers.site_lists import always_listed


@pytest.fixture
def listed(load, monkeypatch):
    """Cells with a diverse band and an empty row, and their store, of three shelves."""
    monkeypatch.setattr(tiling, "BLOCK_CELLS", 1)
    monkeypatch.setattr(differencing, "SPARSENESS", 8)
    monkeypatch.setattr(pieces, "WORD", 0)
    always_listed(monkeypatch, 512)
    cells = relatives(1, 1300, 768)
    cells[512:768], cells[9] = random_cells(256, 768), ord("~")
    store = load(cells, format="fasta", alphabet="dna")._store
    assert store.differences.diverse.tolist() == [False, False, True, False, False, False]
    return cells, store


def test_a_few_columns_of_any_rows_come_without_their_runs(listed, monkeypatch):
    (cells, store), rng = listed, np.random.default_rng(0)
    monkeypatch.delattr(Differences, "read")
    for cols in np.array_split(rng.permutation(768), 8):
        for rows in (np.arange(1300), rng.integers(1300, size=90), np.array([3, 1299])):
            assert np.array_equal(gather(store, rows, cols), cells[np.ix_(rows, cols)])


def test_gaps_and_ends_are_the_rows_own(listed):
    cells, store = listed
    rows, guide = np.r_[0:512:3, 800:1300], store.differences.guide
    found = np.zeros((len(rows), 768), bool)
    for places, edges in store.site_lists.gaps(rows, Span(300, 700)):
        for place, (start, end) in zip(places, edges, strict=True):
            found[place, start:end] = True
    assert np.array_equal(
        found, gap_mask(cells[rows]) & (cells[rows] != guide) & (np.arange(768) >= 256)
    )
    filled = ~gap_mask(cells[rows])
    ends = np.where(
        filled.any(axis=1), [filled.argmax(1), 768 - filled[:, ::-1].argmax(1)], [[768], [0]]
    )
    assert np.array_equal(store.site_lists.sequenced(rows), ends)


def test_lists_that_do_not_add_up_are_damage(listed, tmp_path):
    path = shutil.copy(listed[1].path, tmp_path / "copy.h5")
    with h5py.File(path, "r+") as file:
        grid = Grid.of(file["sites/bytes"])
        chunk = grid.chunk((0,)).copy()
        chunk[0] += 1
        grid.put(grid.encode((0,), chunk))
    with pytest.raises(AlignviewError, match="damaged"):
        gather(Store(path), np.arange(100), np.array([5]))


def test_stored_lists_stay_readable():
    store, cells = Store(FIXTURES / "relatives_v2_sites.h5"), Store(FIXTURES / "relatives_v1.h5")
    rows, cols = store.everything.rows, store.everything.cols
    assert np.array_equal(
        store.site_lists.cells(rows.indices, cols.indices), cells.cells(rows, cols)
    )
    firsts = gap_mask(cells.cells(rows, cols)).argmin(axis=1)
    assert np.array_equal(store.site_lists.sequenced(rows.indices)[0], firsts)
