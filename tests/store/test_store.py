import json
import shutil

import h5py
import numpy as np
import pytest
from scipy.stats import entropy

import alignview
from alignview.core.options import ReadOptions
from alignview.core.spans import Span
from alignview.library.folder import Library
from alignview.library.versions import add_file
from alignview.store import band, levels, writer
from tests.conftest import FIXTURES
from tests.helpers.levels import every_level
from tests.helpers.making import (
    DNA,
    PROTEIN,
    fasta,
    folded,
    random_cells,
    rows_of,
    similar_cells,
    slow_consensus,
    slow_overview,
    texts,
)

SHAPES = [
    (1, 1),
    (1, 70_000),
    (3, 9000),
    (255, 257),
    (256, 256),
    (513, 5000),
    (9000, 7),
    (40_000, 130),
]


@pytest.mark.parametrize("shape", SHAPES)
def test_any_window_is_that_slice_of_the_input(load, shape):
    cells = random_cells(*shape, "ACGTacgtN-.~*")
    alignment, rng = load(cells, format="fasta"), np.random.default_rng(1)
    assert alignment.shape == shape
    assert np.array_equal(alignment.window(), cells)
    for _ in range(30):
        rows, cols = (slice(*sorted(rng.integers(size + 9, size=2).tolist())) for size in shape)
        assert np.array_equal(alignment.window(rows, cols), cells[rows, cols])
        assert alignment.names(rows) == [f"s{row}" for row in range(shape[0])[rows]]


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("kind", ["sparse", "dense", "protein"])
def test_every_overview_level_counts_every_cell(load, shape, kind):
    cells = {
        "sparse": lambda: similar_cells(*shape, "ACGTu-Nr"),
        "dense": lambda: random_cells(*shape, "ACGU--NRYKM"),
        "protein": lambda: random_cells(*shape, PROTEIN + "--Xa"),
    }[kind]()
    alignment = load(cells, format="fasta", alphabet="protein" if kind == "protein" else "dna")
    stats, standard = alignment.column_stats(), PROTEIN if kind == "protein" else DNA
    assert np.array_equal(stats.counts["A"], ((cells | 0x20) == ord("a")).sum(0))
    assert np.array_equal(stats.counts["-"], (cells == ord("-")).sum(0))
    for level, counts in every_level(alignment._store):
        assert np.array_equal(counts, slow_overview(cells, stats.consensus, standard, level)), level


def test_the_profile_has_the_mean_and_greatest_entropy_of_each_block(load):
    alignment = load(random_cells(6, 70_001, "ACG---"))
    stats, store = alignment.column_stats(), alignment._store
    for steps in range(levels.top_level(70_001) + 1):
        starts, bits = range(0, 70_001, 4**steps), np.nan_to_num(stats.entropy)
        expected = [
            np.add.reduceat(bits, starts),
            np.maximum.reduceat(bits, starts),
            np.add.reduceat((~np.isnan(stats.entropy)).astype(int), starts),
            np.add.reduceat(stats.occupancy, starts),
        ]
        assert np.allclose(store.profile(steps, Span(0, len(starts))), expected, rtol=1e-5)


@pytest.mark.parametrize(
    ("letters", "standard"), [("ACGTUacgt-.~NRY", DNA), (PROTEIN + "ak--X*", PROTEIN)]
)
def test_statistics_agree_with_scipy(load, letters, standard):
    cells = random_cells(7, 400, letters)
    cells[:, 0], cells[:, 1], cells[:4, 2] = ord("-"), ord("?"), ord("-")
    alphabet = "dna" if standard == DNA else "protein"
    stats = load(cells, format="fasta", alphabet=alphabet).column_stats()
    for index, column in enumerate(texts(cells.T)):
        counts = [folded(column, standard).count(letter) for letter in standard]
        bits = entropy(counts, base=2) if any(counts) else np.nan
        assert stats.entropy[index] == pytest.approx(bits, nan_ok=True)
        assert stats.information[index] == pytest.approx(np.log2(len(standard)) - bits, nan_ok=True)
        assert stats.gap_fraction[index] == folded(column, standard).count("-") / 7
        assert stats.consensus[index] == slow_consensus(column, standard)


def test_rows_of_any_lengths_are_padded_across_bands(load):
    rng = np.random.default_rng(0)
    lengths = [*rng.integers(0, 40, 9000), *rng.integers(300, 700, 200), 5]
    rows = ["ACGT"[index % 4] * length for index, length in enumerate(lengths)]
    alignment, width = load(rows), max(lengths)
    assert rows_of(alignment) == [row.ljust(width, "-") for row in rows]
    assert f"{sum(n < width for n in lengths):,} rows of 9,201" in alignment.warnings[0]
    assert "unaligned" in alignment.warnings[0]
    cells, stats = alignment.window(), alignment.column_stats()
    assert np.array_equal(stats.counts["-"], (cells == ord("-")).sum(0))
    for level, counts in every_level(alignment._store):
        assert np.array_equal(counts, slow_overview(cells, stats.consensus, DNA, level))


def test_strict_names_the_first_row_of_another_length(load):
    with pytest.raises(alignview.AlignviewError, match=r"record 3 \('s2'\).* 2 columns.* 4"):
        load(["ACGT", "ACGT", "AC", "A"], strict=True)


def test_very_wide_rows_go_through_scratch_and_are_counted_again(load, monkeypatch):
    monkeypatch.setattr(band, "MEMORY_BYTES", 1000)
    cells = similar_cells(3, 5_000_000)
    assert cells.shape[1] > writer.TALLIED_COLUMNS
    alignment = load(cells)
    assert np.array_equal(alignment.window(), cells)
    assert not alignment.warnings
    tail = slice(-300_000, None)
    assert np.array_equal(alignment.column_stats(tail).counts["G"], (cells[:, tail] == 71).sum(0))
    assert b"".join(alignment.export()).decode() == fasta(cells)


def test_plain_h5py_reads_a_store(run, write, tmp_path):
    cells = random_cells(300, 400)
    run("import", write(cells), "-o", tmp_path / "s.h5")
    with h5py.File(tmp_path / "s.h5") as file:
        assert file.attrs["alignview_format"] == 2
        assert np.array_equal(file["residues"][:], cells)
        assert file["headers/bytes"][slice(*file["headers/offsets"][299:301])].tobytes() == b"s299"
        assert json.loads(file["about"][:].tobytes())["alphabet"] == "dna"


def test_a_store_of_format_1_opens_whole(load):
    stored, fresh = load(FIXTURES / "store_v1.h5"), load(FIXTURES / "store_v1.a3m")
    assert (stored.shape, stored.alphabet) == ((130, 420), "protein")
    assert rows_of(stored) == rows_of(fresh)
    assert (stored.names(), stored.descriptions()) == (fresh.names(), fresh.descriptions())
    assert stored.tracks() == fresh.tracks() != {}
    assert stored.insertions(1) == fresh.insertions(1) != []
    assert np.allclose(stored.column_stats().entropy, fresh.column_stats().entropy)
    consensus = stored.column_stats().consensus
    for level, counts in every_level(stored._store):
        assert np.array_equal(counts, slow_overview(stored.window(), consensus, PROTEIN, level))


@pytest.fixture
def stored(run, write, tmp_path):
    run("import", write(random_cells(300, 400)), "-o", tmp_path / "s.h5")
    return tmp_path / "s.h5"


@pytest.mark.parametrize("way", ["external link", "soft link", "external storage", "virtual"])
def test_a_store_cannot_read_another_file(stored, tmp_path, way):
    secret = tmp_path / "secret.h5"
    secret.write_bytes(stored.read_bytes())
    with h5py.File(stored, "r+") as file:
        del file["residues"]
        if way == "external link":
            file["residues"] = h5py.ExternalLink(secret, "residues")
        elif way == "soft link":
            file["out"], file["residues"] = (
                h5py.ExternalLink(secret, "/"),
                h5py.SoftLink("/out/residues"),
            )
        elif way == "external storage":
            file.create_dataset("residues", (300, 400), "u1", external=[(str(secret), 0, 120_000)])
        else:
            layout = h5py.VirtualLayout((300, 400), "u1")
            layout[:] = h5py.VirtualSource(str(secret), "residues", (300, 400))
            file.create_virtual_dataset("residues", layout)
    with pytest.raises(alignview.AlignviewError, match="another file"):
        alignview.open(stored)


def test_newer_foreign_and_cut_stores_are_told_apart(stored, tmp_path):
    (tmp_path / "cut.h5").write_bytes(stored.read_bytes()[:5000])
    with h5py.File(tmp_path / "foreign.h5", "w") as file:
        file["x"] = [1]
    with h5py.File(stored, "r+") as file:
        file.attrs["alignview_format"] = 3
    for name, cause in [
        ("cut", "damaged"),
        ("foreign", "not an alignview store"),
        ("s", "Upgrade"),
    ]:
        with pytest.raises(alignview.AlignviewError, match=f"{name}.h5: .*{cause}"):
            alignview.open(tmp_path / f"{name}.h5")


def test_a_flipped_byte_is_never_read_as_a_residue(stored):
    with h5py.File(stored) as file:
        chunk = file["residues"].id.get_chunk_info(0)
    data = bytearray(stored.read_bytes())
    data[chunk.byte_offset + chunk.size // 2] ^= 0x10
    stored.write_bytes(data)
    with pytest.raises(alignview.AlignviewError, match="damaged"):
        alignview.open(stored).window()


def test_what_was_kept_beside_a_store_of_format_1_opens_whole(tmp_path, new_client):
    shutil.copytree(FIXTURES, tmp_path / "kept")
    alignment_id = add_file(Library(), tmp_path / "kept/store_v1.h5", ReadOptions()).id
    client, root = new_client(), f"/api/alignments/{alignment_id}"
    (saved,) = tmp_path.glob("kept/*.extras/*/saved/view_*.json")
    view = f"view={saved.stem.removeprefix('view_')}"
    assert client.get(f"{root}/window?{view}").json["names"] == ["s2", "s0"]
    assert client.get(f"{root}/rows/2").json["metadata"] == {"kind": "x", "when": "2021-03"}
    assert client.get(f"{root}/clade?row=0&{view}").json["row_end"] == 2
    assert client.get(f"{root}/features").json["features"][0]["name"] == "domain"
    assert client.get(f"{root}/layout").json["values"] == [{"name": "rate", "min": 1, "max": 2}]
