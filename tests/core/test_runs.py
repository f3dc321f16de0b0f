import numpy as np
import pytest

from alignview.core.runs import Listed, Runs
from alignview.core.spans import Span
from tests.helpers.relatives import relatives


@pytest.mark.parametrize("seed", range(8))
def test_runs_give_back_any_rows_and_columns_as_written(seed):
    cells, rng = relatives(seed, 70, [900, 40_000][seed % 2]), np.random.default_rng(seed)
    runs = Runs.found(cells, cells[seed])
    lines, mask = rng.integers(70, size=30), np.flatnonzero(rng.random(cells.shape[1]) < 0.3)
    assert np.array_equal(runs.cells(), cells)
    assert np.array_equal(runs.take(lines).in_columns(mask).cells(), cells[lines][:, mask])
    part = runs.take(Span(3, 9)).in_columns(Span(17, 800))
    assert np.array_equal(part.cells(), cells[3:9, 17:800])
    assert np.array_equal(Runs.stacked([part, part]).cells(), np.tile(part.cells(), (2, 1)))
    assert np.array_equal(Runs.of(runs.guide, 70, runs.listed()).cells(), cells)


def test_only_gaps_and_unknowns_form_stretches():
    guide = np.frombuffer(b"ACGTACGT", np.uint8)
    symbols = np.frombuffer(b"TN-", np.uint8)
    runs = Runs.of(guide, 3, Listed(*np.array([[0, 0, 2], [0, 4, 7], [3, 8, 8]]), symbols))
    assert [row.tobytes() for row in runs.cells()] == [b"TTTTNNNN", b"ACGTACGT", b"ACGTACG-"]
    assert (len(runs.points), len(runs.stretches)) == (4, 1)


def test_diverse_cells_have_no_runs():
    cells = np.random.default_rng(0).integers(65, 85, (50, 100), np.uint8)
    assert Runs.found(cells, cells[0], most=500) is None
