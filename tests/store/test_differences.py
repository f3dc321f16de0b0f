"""Runs and cells give the same answers, which are those of slow obvious loops."""

import errno
import shutil

import h5py
import numpy as np
import pytest

import alignview
from alignview.attachments.reference import reference_for
from alignview.core.spans import Box, Span
from alignview.runtime import progress
from alignview.sequences import measures
from alignview.store import differencing, pieces, scan, tiling, upgrade
from alignview.tiles import overview
from tests.conftest import FIXTURES
from tests.helpers.levels import every_level
from tests.helpers.making import (
    DNA,
    PROTEIN,
    fasta,
    folded,
    random_cells,
    slow_consensus,
    slow_identity,
    slow_overview,
    texts,
)
from tests.helpers.relatives import relatives


@pytest.fixture(params=["runs", "cells", "mixed", "strips"])
def path(request, monkeypatch):
    """Low bands and small shares, so that small alignments have several of each."""
    monkeypatch.setattr(tiling, "BLOCK_CELLS", 1)
    monkeypatch.setattr(scan, "BAND_CELLS", 1 << 14)
    monkeypatch.setattr(pieces, "PIECE_WORDS", 2000)
    monkeypatch.setattr(overview, "WHOLE", 100)
    monkeypatch.setattr(differencing, "SPARSENESS", 10**9 if request.param == "cells" else 8)
    monkeypatch.setattr(pieces, "WORD", 0)
    if request.param == "strips":
        monkeypatch.setattr(tiling, "LARGEST_BLOCK", 1 << 16)
        monkeypatch.setattr(overview, "STRIP", 256)
    return request.param


def made(load, path, seed):
    standard = PROTEIN if seed % 3 == 2 else DNA
    cells = relatives(seed, 1100, 700, standard.encode(), b"acgtUuRYnNXx-.~?")
    if path == "mixed":
        cells[256:512] = random_cells(256, 700, standard + "-n", seed)
    alignment = load(cells, format="fasta", alphabet="dna" if standard == DNA else "protein")
    diverse = {"cells": [True] * 5, "mixed": [False, True, False, False, False]}
    assert alignment._store.differences.diverse.tolist() == diverse.get(path, [False] * 5)
    return alignment, cells, standard


@pytest.mark.parametrize("seed", range(3))
def test_every_row_is_measured_as_a_loop_does(load, path, seed):
    alignment, cells, standard = made(load, path, seed)
    store, rows = alignment._store, texts(cells)
    others = [reference_for(store, row) for row in (3, 300)]
    for other, values in zip(others, measures.identities(store, others), strict=True):
        assert values.tolist() == [slow_identity(row, rows[other.row], standard) for row in rows]
    plain = [folded(row, standard) for row in rows]
    assert measures.lengths(store).tolist() == [700 - row.count("-") for row in plain]
    for col in (0, 350, 699):
        assert measures.residues_in(store, col).tobytes().decode() == "".join(r[col] for r in plain)


@pytest.mark.parametrize("seed", range(6))
def test_a_view_has_the_cells_counts_and_overview_of_its_rows(load, path, seed):
    alignment, cells, standard = made(load, path, seed)
    chosen = np.flatnonzero(np.random.default_rng(seed).random(1100) < [1, 0.6, 0.1][seed // 2])
    view = alignment.view(
        filter=[{"by": "row", "in": chosen.tolist()}],
        sort=[{"by": "length"}],
        columns={"max_gap_fraction": 0.08} if seed % 2 else {},
    )
    shown, stats = cells[np.ix_(view.store_rows(), view.store_cols())], view.column_stats()
    assert (view.shape[1] < 700) == bool(seed % 2)
    assert np.array_equal(view.window(), shown)
    assert np.array_equal(view.window(slice(20, 84), slice(256, 512)), shown[20:84, 256:512])
    columns = [folded(column, standard) for column in texts(shown.T)]
    for symbol, counts in stats.counts.items():
        assert counts.tolist() == [column.count(symbol) for column in columns], symbol
    assert stats.consensus == "".join(slow_consensus(column, standard) for column in columns)
    reference = reference_for(view._store, 7)
    for other, line in [
        (None, stats.consensus),
        (reference, texts(cells[:, view.store_cols()])[7]),
    ]:
        for level, counts in every_level(view._matrix, other):
            assert np.array_equal(counts, slow_overview(shown, line, standard, level)), level


def test_a_store_has_its_overview_against_anything_in_any_tile(load, path, write):
    alignment, cells, _ = made(load, path, 0)
    store, own = alignment._store, texts(cells)[9].upper().replace("T", "u").replace("A", "a")
    alignment.attach(write(fasta([own[:50] + "KKK" + own[53:]])), "reference")
    attached, box = reference_for(store, None), Box(Span(256, 1100), Span(512, 700))
    for other, line in [(None, alignment.consensus()), (attached, own[:50] + "KKK" + own[53:])]:
        for level, counts in every_level(store, other):
            assert np.array_equal(counts, slow_overview(cells, line, DNA, level)), level
            part = slow_overview(cells[256:, 512:], line[512:], DNA, level)
            assert np.array_equal(overview.overview(store, level, box, other), part), level


def test_identity_to_a_reference_ignores_a_case_and_codes_that_no_row_has(load, write):
    alignment = load(["ACGTAC", "ACGTTT"], alphabet="dna")
    alignment.attach(write(">r\nacguRc\n"), "reference")
    store = alignment._store
    assert measures.identities(store, [reference_for(store, None)])[0].tolist() == [1, 0.8]
    assert alignment.row_details(1)["identity"] == 0.8


def test_sequence_space_is_the_same_from_runs_and_from_cells(load, monkeypatch):
    cells = relatives(1, 600, 3000)
    from_runs = load(cells, format="fasta")
    monkeypatch.setattr(differencing, "SPARSENESS", 10**9)
    from_cells = load(cells, format="fasta")
    assert (from_runs._store.has_runs, from_cells._store.has_runs) == (True, False)
    assert np.allclose(from_runs.space()[0], from_cells.space()[0], atol=1e-4)


def test_a_longer_row_late_in_the_file_leaves_the_differences_for_first_need(load, monkeypatch):
    monkeypatch.setattr(upgrade, "LEAST_CELLS", 0)
    rows = texts(relatives(2, 1100, 3000))
    rows[40], rows[700] = rows[40][:1000], rows[700] + "ACGT"
    alignment = load(rows, format="fasta")
    assert alignment._store.differences is None
    view = alignment.view(sort=[{"by": "length"}])
    assert alignment._store.has_runs
    assert texts(view.window()) == [rows[row].ljust(3004, "-") for row in view.store_rows()]


@pytest.fixture
def earlier(tmp_path, monkeypatch):
    """A store of format 1, and its cells."""
    monkeypatch.setattr(upgrade, "LEAST_CELLS", 0)
    path = shutil.copy(FIXTURES / "relatives_v1.h5", tmp_path)
    with h5py.File(path) as file:
        assert file.attrs["alignview_format"] == 1
        return tmp_path / "relatives_v1.h5", file["residues"][:]


def by_identity(path):
    return alignview.open(path).view(sort=[{"by": "identity", "to": 1}])


def test_a_store_of_format_1_gets_its_differences_beside_it_with_progress(earlier, tmp_path):
    (path, cells), shares = earlier, []
    before, rows = path.read_bytes(), texts(cells)
    alignview.open(path).window()
    assert not list(tmp_path.glob("*.extras/*/cache/differences.h5"))
    with progress.watched(shares.append):
        view = by_identity(path)
    assert len(list(tmp_path.glob("*.extras/*/cache/differences.h5"))) == 1
    assert any(0 < share < 1 for share in shares)
    assert (path.read_bytes(), alignview.open(path)._store.has_runs) == (before, True)
    assert texts(view.window()) == sorted(rows, key=lambda row: slow_identity(row, rows[1], DNA))


@pytest.mark.parametrize("full", ["cache", "disk"])
def test_differences_that_find_no_room_are_done_without(earlier, tmp_path, monkeypatch, full):
    def fail(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    if full == "cache":
        monkeypatch.setenv("ALIGNVIEW_MAX_CACHE_BYTES", "20000")
    else:
        monkeypatch.setattr(differencing.DifferencesWriter, "write", fail)
    view = by_identity(earlier[0])
    assert np.array_equal(view.window(), earlier[1][view.store_rows()])
    assert not list(tmp_path.rglob("differences.h5"))


def flip(path, dataset):
    with h5py.File(path) as file:
        at = file[dataset].id.get_offset() + file[dataset].nbytes // 48 * 24
    data = bytearray(path.read_bytes())
    data[at] ^= 0x01
    path.write_bytes(data)


def test_damaged_differences_in_the_cache_are_made_again(earlier, tmp_path):
    with by_identity(earlier[0]) as view:
        order = view.store_rows()
    alignview.open(earlier[0]).close()
    flip(next(tmp_path.rglob("differences.h5")), "differences/points")
    with pytest.raises(alignview.AlignviewError, match=r"cache was damaged.*Try again"):
        by_identity(earlier[0]).export().__next__()
    assert np.array_equal(by_identity(earlier[0]).window(), earlier[1][order])


@pytest.mark.parametrize("dataset", ["index", "points", "stretches"])
def test_a_flipped_bit_in_the_differences_is_never_an_answer(run, write, tmp_path, dataset):
    run("import", write(relatives(0, 300, 3000)), "-o", tmp_path / "s.h5", "--format", "fasta")
    flip(tmp_path / "s.h5", f"differences/{dataset}")
    with pytest.raises(alignview.AlignviewError, match=r"s\.h5: this store is damaged"):
        by_identity(tmp_path / "s.h5")


def test_runs_are_read_where_the_system_has_no_pread(load, monkeypatch):
    monkeypatch.delattr("os.pread")
    cells = relatives(0, 300, 3000)
    view = load(cells, format="fasta").view(sort=[{"by": "length"}])
    assert view._store.has_runs
    assert np.array_equal(view.window(slice(9, 30)), cells[view.store_rows()[9:30]])


def test_a_store_of_format_2_opens_whole(tmp_path):
    alignment = alignview.open(shutil.copy(FIXTURES / "relatives_v2.h5", tmp_path))
    cells = alignview.open(FIXTURES / "relatives_v1.h5").window()
    view = alignment.view(sort=[{"by": "length"}])
    assert alignment._store.has_runs
    assert np.array_equal(alignment.window(), cells)
    assert np.array_equal(view.window(), cells[view.store_rows()])
    for level, counts in every_level(alignment._store):
        assert np.array_equal(counts, slow_overview(cells, alignment.consensus(), DNA, level))
