import subprocess
import sys

import numpy as np
import pytest
from Bio import AlignIO

from alignview import AlignviewError
from tests.helpers.making import DNA, rows_of, slow_identity, texts
from tests.helpers.relatives import relatives


def ragged(letters, unknown):
    rng, rows, columns = np.random.default_rng(1), 23, 240
    cells = np.tile(rng.choice(list(letters), columns), (rows, 1)).astype(np.uint8)
    for symbols, rates in [
        (letters, [0, 0.04, 0.4]),
        (b"-", [0, 0, 0, 0.2, 0.7]),
        (unknown, [0.02]),
    ]:
        chosen = rng.random(cells.shape) < rng.choice(rates, columns)
        cells[chosen] = rng.choice(list(symbols), chosen.sum())
    for row in cells:
        row[: rng.integers(25)] = row[columns - rng.integers(25) :] = ord("-")
    return texts(cells)


@pytest.mark.parametrize(
    ("columns", "flags"),
    [
        ({"max_gap_fraction": 0.3}, "-m gappy -g 0.3"),
        ({"max_end_gap_fraction": 0.3}, "-m gappy -g 0.3 --ends_only"),
        ({"informative": True}, "-m kpi"),
        ({"max_gap_fraction": 0.3, "codons": True}, "-m gappy -g 0.3 --codon"),
        ({"informative": True, "codons": True}, "-m kpi --codon"),
    ],
)
@pytest.mark.parametrize("kind", ["nt", "aa"])
def test_columns_go_as_in_clipkit(load, write, tmp_path, kind, columns, flags):
    pytest.importorskip("clipkit")
    letters, unknown = (b"ACGT", b"N") if kind == "nt" else (b"ACDEFGHIKLMNPQRSTVWY", b"X")
    # ClipKIT counts an unknown as a gap.
    rows = ragged(letters, b"-" if "gappy" in flags else unknown)
    path, out = write(rows), tmp_path / "trimmed"
    if kind == "aa" and "codons" in columns:
        with pytest.raises(AlignviewError, match="is for DNA or RNA"):
            load(path).view(columns=columns)
        return
    command = [sys.executable, "-m", "clipkit", path, "-o", out, "-s", kind, *flags.split()]
    subprocess.run(command, check=True, capture_output=True)
    expected = [str(row.seq) for row in AlignIO.read(out, "fasta")]
    assert 0 < len(expected[0]) < len(rows[0])
    assert rows_of(load(path).view(columns=columns)) == expected
    edited = load(path).edit([{"do": "apply_view", "view": {"columns": columns}}])
    assert rows_of(edited) == expected


def test_ragged_ends_leave_inner_gaps_and_may_leave_nothing(load):
    alignment = load(["--AC-GT-", "-TAC-G--", "--ACTGTA"])
    assert rows_of(alignment.view(columns={"max_end_gap_fraction": 0.4}))[2] == "ACTGT"
    assert load(["A-", "-A"]).view(columns={"max_end_gap_fraction": 0.4}).shape == (2, 0)
    with pytest.raises(AlignviewError, match="needs a multiple of 3 columns, not 8"):
        alignment.view(columns={"variable": True, "codons": True})


@pytest.mark.parametrize("width", [60, 3000])
def test_rows_go_by_their_unknown_share_and_their_identity_to_the_consensus(load, width):
    rows = [*texts(relatives(3, 300, width)), "-" * width]
    alignment = load(rows, alphabet="dna")
    residues = ["".join(c for c in row.upper() if c not in "-.~") for row in rows]
    shares = [sum(c not in "ACGTU" for c in row) / len(row) if row else 1 for row in residues]
    consensus = alignment.consensus()
    identities = [slow_identity(row, consensus, DNA) for row in rows]
    most, least = np.median(shares), np.median(identities)
    for rule, expected in [
        ({"by": "unknown_fraction", "max": most}, np.less_equal(shares, most)),
        ({"by": "identity", "to": "consensus", "min": least}, np.greater_equal(identities, least)),
    ]:
        assert 0 < expected.sum() < len(rows)
        assert np.array_equal(alignment.view(filter=[rule]).store_rows(), np.flatnonzero(expected))
