import pytest

from alignview.mutations import sites, tally
from alignview.store import differencing, pieces, scan, tiling
from tests.helpers.site_lists import always_listed


@pytest.fixture
def small_steps(monkeypatch):
    """So that small alignments have runs, and several shares, pieces and batches."""
    monkeypatch.setattr(tiling, "BLOCK_CELLS", 1)
    monkeypatch.setattr(differencing, "SPARSENESS", 3)
    monkeypatch.setattr(pieces, "WORD", 0)
    monkeypatch.setattr(pieces, "PIECE_WORDS", 4000)
    monkeypatch.setattr(scan, "BAND_CELLS", 2 * pieces.SEEK)
    monkeypatch.setattr(tally, "BATCH_CELLS", 1)
    monkeypatch.setattr(tally, "BATCH_ROWS", 40)
    monkeypatch.setattr(sites, "MOST_CELLS", 20_000)


@pytest.fixture
def by_site(monkeypatch, small_steps, seed):
    """So that half of the seeds' stores have lists by site, in several shelves."""
    if seed // 2 % 2:
        always_listed(monkeypatch, 256)
        monkeypatch.setattr(pieces, "FEW_COLUMNS", 10**6)
