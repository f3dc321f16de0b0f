"""MAPLE and VCF: read back by alignview, by an obvious loop, and by bcftools."""

import re
import warnings

import numpy as np
import pytest

from alignview import AlignviewError
from alignview.export import differences
from alignview.formats import transposing
from tests.helpers.consumers import needs, run_in
from tests.helpers.making import PROTEIN, fasta, random_cells, rows_of, similar_cells, texts


def genomes(letters="ACGTRYN-", seed=0):
    """The first row has only bases. The others have stretches that meet and overlap."""
    cells, rng = similar_cells(30, 300, letters, 0.04, seed), np.random.default_rng(seed)
    cells[0] = similar_cells(1, 300, rate=0, seed=seed)[0]
    for row in cells[1:]:
        for start in rng.integers(100, 130, 3):
            row[start : start + rng.integers(1, 12)] = ord(rng.choice(list(letters[-2:])))
        row[: rng.integers(4)], row[300 - rng.integers(4) :] = b"--"
    return cells


def unsequenced(row):
    return re.sub("^-+|-+$", lambda gaps: "N" * len(gaps[0]), row)


def exported(alignment, form, *box):
    with warnings.catch_warnings(record=True, action="always") as said:
        text = b"".join(alignment.export(*box, format=form)).decode()
    return text, " ".join(str(warning.message) for warning in said)


def expanded(maple):
    (_, reference), *samples = (record.splitlines() for record in maple.upper().split(">")[1:])
    rows = [reference]
    for _, *entries in samples:
        row = list(reference)
        for symbol, start, *length in map(str.split, entries):
            assert len(length) <= (symbol in "N-")
            for at in range(int(start) - 1, int(start) - 1 + int(length[0] if length else 1)):
                row[at] = symbol
        rows.append("".join(row))
    return rows


@pytest.fixture(params=[False, True], ids=["whole", "in pieces"])
def pieces(request, monkeypatch):
    if request.param:
        monkeypatch.setattr(differences, "CELLS_AT_ONCE", 110)
        monkeypatch.setattr(transposing, "HELD", 40)


def test_a_maple_file_comes_out_as_it_went_in(load):
    text = ">REF\nacgtacgtac\n>a one\nt\t1\nn\t3\t2\n-\t9\t2\n>same\n>b\nn\t1\t1\nr\t10\n"
    alignment = load(text)
    assert exported(alignment, "maple") == (text, "")
    assert exported(alignment, "maple", slice(3, 4))[0] == ">REF\nacgtacgtac\n>b\nn\t1\t1\nr\t10\n"


@pytest.mark.parametrize(
    "cells", [genomes(), genomes()[1:], random_cells(9, 200, PROTEIN + "XXXX--"), genomes()[:2]]
)
def test_maple_keeps_every_cell_of_a_block(load, pieces, cells):
    alignment = load(cells)
    text, said = exported(alignment, "maple")
    assert expanded(text) == rows_of(load(text)) == texts(cells)
    assert ("has a gap or an unknown" in said) == (b"-" in cells[0].tobytes())
    assert expanded(exported(alignment, "maple", slice(5), slice(105, 190))[0]) == texts(
        cells[:5, 105:190]
    )


def test_the_attached_reference_serves_and_is_not_repeated(load, write):
    rows = ["ACGT", "ac.A", "TCGT"]
    alignment = load(rows, reference=write(">other\nTCGA\n"))
    text, said = exported(alignment, "maple")
    assert expanded(text) == ["TCGA", "ACGT", "AC-A", "TCGT"]
    assert ("The reference is 'other'" in said, "Case" in said) == (True, True)
    alignment.attach(write(">s0\nACGT\n"))
    assert expanded(exported(alignment, "maple")[0]) == ["ACGT", "AC-A", "TCGT"]
    alignment.attach("s2", "reference")
    assert expanded(exported(alignment, "maple", slice(2))[0]) == ["TCGT", "ACGT", "AC-A"]


@pytest.mark.parametrize("seed", range(3))
def test_a_vcf_reads_back_but_for_unsequenced_ends(load, write, pieces, seed):
    cells = genomes("ACGTRYSWKMBDHVN-", seed)
    cells[1:17, 50] = list(b"ACGTRYSWKMBDHVN-")
    text, said = exported(load(cells), "vcf")
    again = load(text, reference=write(cells[:1]))
    assert rows_of(again) == list(map(unsequenced, texts(cells)))
    assert (again.names(), len(again.warnings)) == ([f"s{row}" for row in range(30)], 1)
    assert ("become missing calls" in said, "IUPAC" in said) == (True, True)


def records(text):
    lines = (line.split("\t") for line in text.splitlines() if line[0] != "#")
    return [" ".join([line[1], *line[3:5], *line[9:]]) for line in lines]


def test_a_vcf_has_the_positions_of_the_reference_and_counts_insertions(load):
    alignment = load(["AC--GUAC-A", "ACUUG--CAA", "-C-UGXAU-A"])
    text, said = exported(alignment, "vcf")
    assert records(text) == ["1 A . 0 .", "3 GTA G 1 0", "4 T * 1 .", "6 C T 0 1"]
    for warning in ("3 insertions", "U is written as T", "no X"):
        assert warning in said
    assert records(exported(alignment, "vcf", None, slice(6, 8))[0]) == ["4 TA T 1 0", "6 C T 0 1"]


def test_a_deletion_is_cut_at_hidden_columns(load):
    view = load(["ACGTAC", "A---AC", "AC-TAC"]).view(columns={"max_gap_fraction": 0.5})
    assert records(exported(view, "vcf")[0]) == ["1 AC A 1 0", "3 GT G 1 0"]


@pytest.mark.parametrize(
    ("rows", "message"),
    [(["MKEF", "MKEL"], "only nucleotides"), (["ACGT"], "only row"), (["--", "AC"], "only gaps")],
)
def test_what_no_vcf_can_hold_is_refused(load, rows, message):
    with pytest.raises(AlignviewError, match=message):
        load(rows).export(format="vcf")


@needs("bcftools")
def test_bcftools_makes_the_rows_of_an_exported_vcf(load, write, tmp_path):
    cells = genomes("ACGTN-")
    alignment = load(fasta(cells, ["ref", "twin", "twin", *(f"s{n}" for n in range(27))]))
    write(exported(alignment, "vcf")[0], "out.vcf")
    write(fasta(cells[:1], ["ref"]), "ref.fa")
    assert run_in(tmp_path, "bcftools view -Oz -o out.vcf.gz out.vcf") == ""
    run_in(tmp_path, "bcftools index out.vcf.gz")
    run_in(tmp_path, "bcftools norm --check-ref e -f ref.fa -o normal.vcf out.vcf.gz")
    names = run_in(tmp_path, "bcftools query -l out.vcf.gz").split()
    for name, row in zip(names, texts(cells[1:]), strict=True):
        run_in(tmp_path, f"bcftools consensus -f ref.fa -s {name} -M N -o row.fa out.vcf.gz")
        made = "".join((tmp_path / "row.fa").read_text().split()[1:])
        assert made == unsequenced(row).replace("-", ""), name
