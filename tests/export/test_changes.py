"""Each row's line of mutations is what its details say, whether from runs or from cells."""

import gzip
import re

import pytest

from alignview import AlignviewError
from alignview.export import changes
from alignview.mutations import listed_residues
from alignview.store import pieces
from tests.export.test_export import exported
from tests.export.test_fields import records
from tests.helpers.annotating import REF, VAR, cds, gff
from tests.helpers.lineages import annotate, lineages
from tests.helpers.making import PROTEIN, fasta, random_cells, texts
from tests.helpers.relatives import relatives
from tests.mutations.conftest import small_steps  # noqa: F401

HEADINGS = {
    "substitution": "substitutions",
    "deletion": "deletions",
    "insertion": "insertions",
    "unknown": "missing",
}
AMINO_HEADINGS = {
    "non-synonymous": "aa_substitutions",
    "deletion": "aa_deletions",
    "insertion": "aa_insertions",
    "frameshift": "frameshifts",
}


@pytest.fixture
def small_parts(small_steps, monkeypatch):  # noqa: F811
    monkeypatch.setattr(listed_residues, "STRIP", 100)
    for name, value in [("ROWS_AT_ONCE", 256), ("CELLS_AT_ONCE", 9000), ("HELD_BYTES", 5000)]:
        monkeypatch.setattr(changes, name, value)


def lines_of(alignment, *block, **options):
    return records(exported(alignment, *block, format="mutations", **options))


def check_against_details(alignment, reference=None, step=1):
    """Gives the headings under which any row has something."""
    lines = lines_of(alignment, reference=reference)
    assert [line["name"] for line in lines] == alignment.names()
    for row in range(0, len(lines), step):
        details = alignment.row_details(row, reference=reference, limit=10**6)
        expected = {heading: [] for heading in [*HEADINGS.values(), *AMINO_HEADINGS.values()]}
        for change in details["changes"]:
            if not change.get("terminal"):
                name = re.sub(r"^(del|ins|\?)", "", change["name"])
                expected[HEADINGS[change["kind"]]].append(name)
        for change in details["amino_acid_changes"]:
            expected[AMINO_HEADINGS[change["kind"]]].append(change["name"])
        found = {heading: lines[row].get(heading, "") for heading in expected}
        # The details cut a long insertion short.
        found["insertions"] = re.sub(
            r":([^,]{31,})", lambda m: f":{m[1][:30]}...({len(m[1])})", found["insertions"]
        )
        assert found == {heading: ",".join(names) for heading, names in expected.items()}, row
    return {heading for line in lines for heading, text in line.items() if text}


def slow_extent(row, reference):
    filled = [at for at, symbol in enumerate(row) if symbol not in "-.~"]
    numbered = [at for at, symbol in enumerate(reference or "A" * len(row)) if symbol not in "-.~"]
    inside = [n for n, at in enumerate(numbered, 1) if filled and filled[0] <= at <= filled[-1]]
    return [str(inside[0]), str(inside[-1])] if inside else ["", ""]


@pytest.mark.parametrize("seed", range(6))
def test_residues_are_those_of_each_rows_details(load, small_parts, monkeypatch, seed):
    protein, mixed = seed % 3 == 2, seed % 2 == 1
    kinds = (PROTEIN.encode() + b"NNNN", b"nXxB*-.") if protein else ()
    cells = relatives(seed, 600, 240, *kinds)
    cells[5], cells[7, :30], cells[7, 100:140], cells[7, -20:] = (ord("-"),) * 4
    cells[6], cells[6, 110:113] = ord("."), ord("A")
    if mixed:
        cells[256:512] = random_cells(256, 240, "ACGTacgu--NNR", seed)
    alignment = load(cells, format="fasta", alphabet="protein" if protein else "dna")
    assert alignment._store.differences.diverse.tolist() == [False, mixed, False]
    view = alignment.view(sort=[{"by": "length"}]) if seed > 1 else alignment
    for reference in (None, 7, 300):
        filled = check_against_details(view, reference)
        assert filled >= set(HEADINGS.values()) or reference != 7
        lines, theirs = lines_of(view, reference=reference), reference and texts(cells)[reference]
        extents = [slow_extent(row, theirs) for row in texts(view.window())]
        assert [[line["start"], line["end"]] for line in lines] == extents
        with monkeypatch.context() as patch:
            patch.setattr(pieces, "SEEK", 10**9)
            assert lines_of(view, reference=reference) == lines


@pytest.mark.parametrize("seed", range(4))
def test_amino_acids_are_those_of_each_rows_details(load, write, small_parts, monkeypatch, seed):
    alignment = annotate(load, write, lineages(seed, 500))
    assert not alignment._store.differences.diverse.any()
    view, reference = alignment.view(sort=[{"by": "length"}]), [0, None, 3, 4][seed]
    assert check_against_details(view, reference, 5) >= {"aa_substitutions", "frameshifts"}
    lines = lines_of(view, reference=reference)
    monkeypatch.setattr(pieces, "SEEK", 10**9)
    assert lines_of(view, reference=reference) == lines


def test_a_line_has_every_kind_of_change_and_then_the_fields(annotated, write):
    rows = ["AA" + REF[:21] + "---" + REF[21:], "-AATGNNTATA------TCTGAGCCCACCA-ATA-"]
    alignment = annotated(rows, cds(32, start=3))
    alignment.attach("ref", "reference")
    with pytest.warns(UserWarning, match="'missing' is headed 'table_table_missing'"):
        alignment.attach(write("id,missing,table_missing\nvar,-3,x\n"))
        (line,) = lines_of(alignment, slice(1, 2))
    assert list(line.items()) == [
        ("name", "var"),
        ("substitutions", "G22A"),
        ("deletions", "12-17,28"),
        ("insertions", "23:CCC"),
        ("missing", "6-7"),
        ("start", "2"),
        ("end", "31"),
        ("aa_substitutions", "S:G7E"),
        ("aa_deletions", "S:H4-,S:V5-"),
        ("aa_insertions", "S:ins7:P"),
        ("frameshifts", "S:K9fs"),
        ("table_table_missing", "-3"),
        ("table_missing", "x"),
    ]


def test_columns_choose_among_whole_changes(annotated):
    alignment = annotated([REF, "ATGTCTATA------TCTGAGACCAAATA-"], cds())

    def listed(matrix, cols=None):
        with pytest.warns(UserWarning, match="touch the exported columns"):
            return list(lines_of(matrix, None, cols, reference=0)[1].values())[1:9]

    assert listed(alignment, slice(14, 19)) == ["", "10-15", "", "", "1", "29", "S:G7E", "S:V5-"]
    variable = alignment.view(columns={"variable": True})
    assert listed(variable, slice(1)) == ["G4T", "", "", "", "1", "29", "S:A2S", ""]


def test_what_is_odd_is_said(annotated, load):
    alignment = annotated([REF, VAR], gff("CDS 1 30 + 0 ID=c;gene=%3Da%2Cb"))
    with pytest.warns(UserWarning) as caught:
        assert lines_of(alignment)[1]["aa_substitutions"] == "'=a;b:G7E"
    genes, reference = (str(each.message) for each in caught)
    assert "names of genes" in genes
    assert reference.endswith("consensus, by column. Those of amino acids are from 'ref'.")
    with pytest.warns(UserWarning, match="A3M insertions lie in no column"):
        lines_of(load(["MKV", "MaaKV"], format="a3m"), reference=0)
    with pytest.raises(AlignviewError, match="reference must be a whole number from 0 to 1"):
        lines_of(alignment, reference=2)


def test_a3m_insertions_and_a_named_range_count_as_in_the_details(load, write):
    rows = [REF, REF[:9] + "ccc" + VAR[9:], REF[:9] + "c" + REF[9:]]
    alignment = load(fasta(rows, ["ref", "a/130-98", "b"]), format="a3m", alphabet="dna")
    alignment.attach(write(cds()))
    assert check_against_details(alignment, 0) >= {"aa_insertions", "frameshifts"}
    assert check_against_details(alignment, 1) >= {"aa_deletions", "substitutions"}


def test_rest_takes_the_reference_and_so_does_maple(client, upload):
    root = upload(["ACGT", "AGGT"])
    response = client.get(f"{root}/export?format=mutations&reference=1&row_end=1")
    assert response.text.splitlines()[1] == "s0\tG2C\t\t\t\t1\t4"
    assert 't.mutations.tsv"' in response.headers["Content-Disposition"]
    assert client.get(f"{root}/export?format=maple&reference=1").text.split()[1].upper() == "AGGT"
    assert client.get(f"{root}/export?format=mutations&reference=2").status_code == 400


def test_the_lines_of_a_maple_sample_are_its_own_entries(load, samples):
    path = samples / "maple/B.1.429.maple.gz"
    reference, *entries = gzip.decompress(path.read_bytes()).decode().upper().split(">")[1:]
    reference, lines = "".join(reference.split()[1:]), lines_of(load(path), reference=0)

    def positions(ranges):
        pairs = re.findall(r"(\d+)(?:-(\d+))?", ranges)
        return {at for low, high in pairs for at in range(int(low), int(high or low) + 1)}

    for entry, line in zip(entries, lines[1:], strict=True):
        found = [each.split() for each in entry.splitlines()[1:]]
        bases = [f"{reference[int(e[1]) - 1]}{e[1]}{e[0]}" for e in found if e[0] in "ACGT"]
        assert line["substitutions"] == ",".join(bases)
        gaps, unknown = set(), set()
        for symbol, start, length in ((*e, 1)[:3] for e in found if e[0] not in "ACGT"):
            (gaps if symbol == "-" else unknown).update(range(int(start), int(start) + int(length)))
        ends = {*range(1, int(line["start"])), *range(int(line["end"]) + 1, len(reference) + 1)}
        assert (positions(line["deletions"]) | ends, positions(line["missing"])) == (gaps, unknown)
