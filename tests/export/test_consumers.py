"""Exports, read by the programs that they are for."""

import gzip
import io
import json
import re
import warnings

import dendropy
import pytest
from Bio import Align, AlignIO

from alignview.export import clustal
from tests.helpers.consumers import needs, run_in
from tests.helpers.making import PROTEIN, fasta, random_cells, rows_of, similar_cells, texts

AWKWARD = [
    "A-2",
    "a_2",
    "4x",
    "hCoV-19/Perú/1|EPI_1|2021",
    "it's(1):x,[y];",
    "same one",
    "same two",
    "same two",
    "same_two_row8",
    "",
    "#hash",
    "河豚",
    "x" * 300 + "1",
    "x" * 300 + "2",
]
PFAM = "# STOCKHOLM 1.0\nP1_HUMAN/101-110 MKVLAAGHWY\nP2_MOUSE/51-60   MKILAAGHWF\n//\n"
RFAM = """# STOCKHOLM 1.0
#=GF ID   tiny
#=GF NH   (X1.1/101-112,X2.1/212-201);
#=GF SQ   2
#=GS X2.1/212-201 DE the second
#=GS X1.1/101-112 AC X1.1
#=GS X2.1/212-201 DR PDB; 1ABC A; 1-12;
#=GS X2.1/212-201 DE of two

#=GR X2.1/212-201 PP 012345
X1.1/101-112         GGGCAA
X2.1/212-201         GGACAA
#=GR X1.1/101-112 SS ((((..
#=GC SS_cons         <<<<A.

X1.1/101-112         AAGCCC
#=GR X1.1/101-112 SS ..))))
X2.1/212-201         AAGUCC
#=GR X2.1/212-201 PP 6789**
#=GC SS_cons         .a>>>>
//
"""


@pytest.fixture
def export(tmp_path):
    """An export's text, which is saved as `out` too. Its warnings are in `export.said`."""

    def export(alignment, kind, **where):
        with warnings.catch_warnings(record=True, action="always") as caught:
            pieces = alignment.export(format=kind, **where)
        export.said = " ".join(str(each.message) for each in caught)
        (tmp_path / "out").write_bytes(b"".join(pieces))
        return (tmp_path / "out").read_text()

    return export


def awkward(load, letters="ACGT" * 5 + "-", columns=130):
    rows = texts(random_cells(len(AWKWARD), columns, letters))
    return load(fasta(rows, AWKWARD), format="fasta"), rows


@pytest.mark.parametrize("kind", ["clustal", "stockholm", "phylip", "nexus"])
@pytest.mark.parametrize("letters", ["ACGT" * 5 + "-.~", PROTEIN + "-"])
def test_both_of_biopythons_readers_read_awkward_names(load, export, kind, letters):
    alignment, rows = awkward(load, letters)
    text, rows = export(alignment, kind), [re.sub("[.~]", "-", row) for row in rows]
    old = AlignIO.read(io.StringIO(text), kind.replace("phylip", "phylip-relaxed"))
    assert [str(record.seq) for record in old] == rows
    assert len({record.id for record in old}) == len(rows)
    assert re.search(r"Changed \d+ names.* is now", export.said)
    if kind == "phylip":
        # Bio.Align reads only strict PHYLIP.
        text = export(load(rows, format="fasta"), kind)
    assert list(Align.read(io.StringIO(text), kind)) == rows


@needs("mb")
@pytest.mark.parametrize(
    ("letters", "columns"), [("ACGT", 99_990), ("ACGU", 99_991), (PROTEIN, 70)]
)
def test_mrbayes_and_dendropy_read_nexus(load, export, tmp_path, letters, columns):
    alignment, rows = awkward(load, letters + "-", columns)
    text = export(alignment, "nexus")
    assert ("interleave" in text) == (columns > 99_990)
    said = run_in(tmp_path, "mb out")
    assert f"{len(rows)} taxa and {columns} characters" in said
    assert "Successfully read matrix" in said and "rror" not in said
    assert rows_of(load(text)) == rows
    [matrix] = dendropy.DataSet.get(data=text, schema="nexus").char_matrices
    assert [str(sequence) for sequence in matrix.values()] == rows


def test_partitions_follow_their_columns_into_nexus(load, export):
    alignment = load(
        "#NEXUS\nbegin data; dimensions ntax=1 nchar=9; matrix a ACGTACGTA; end;\n"
        "begin sets; charset one = 1-3 7; charset '3rd one' = 3 - .\\3; charset gone = 1; end;"
    )
    text = export(alignment, "nexus", cols=slice(1, 9))
    [matrix] = dendropy.DataSet.get(data=text, schema="nexus").char_matrices
    sets = {name: sorted(each) for name, each in matrix.character_subsets.items()}
    assert (sets, export.said) == ({"one": [0, 1, 5], "set2 3rd one": [1, 4, 7]}, "")
    export(alignment, "fasta")
    assert "partitions are left out" in export.said


@needs("raxmlHPC", "iqtree2")
def test_raxml_and_iqtree_read_phylip(load, export, tmp_path):
    alignment, rows = awkward(load)
    export(alignment, "phylip")
    assert "can be read by RAxML" in run_in(tmp_path, "raxmlHPC -f c -m GTRCAT -s out -n check")
    said = run_in(tmp_path, "iqtree2 -s out -m JC -n 0 -T 1")
    assert f"{len(rows)} sequences with 130 columns" in said


@needs("hmmbuild")
@pytest.mark.parametrize("kind", ["clustal", "stockholm", "a3m", "fasta"])
def test_hmmer_reads_each_format(load, export, tmp_path, kind):
    named = {"a3m": "a2m", "fasta": "afa"}.get(kind, kind)
    export(load(PFAM), kind)
    run_in(tmp_path, f"hmmbuild --amino --informat {named} -O back hmm out")
    assert rows_of(load(tmp_path / "back")) == ["MKVLAAGHWY", "MKILAAGHWF"]


@needs("hmmbuild")
@pytest.mark.parametrize("kind", ["clustal", "stockholm"])
def test_hmmer_reads_awkward_names_and_blocks_with_nothing_conserved(load, export, tmp_path, kind):
    export(awkward(load, PROTEIN)[0], kind)
    run_in(tmp_path, "hmmbuild --amino hmm out")
    assert f"NSEQ  {len(AWKWARD)}" in (tmp_path / "hmm").read_text()


@needs("clustalw")
@pytest.mark.parametrize("rows_at_once", [2, 100])
@pytest.mark.parametrize("kind", ["protein", "dna"])
def test_the_conservation_line_is_clustalws(
    load, export, tmp_path, monkeypatch, kind, rows_at_once
):
    monkeypatch.setattr(clustal, "ROWS_AT_ONCE", rows_at_once)
    cells = (
        random_cells(3, 2000, PROTEIN + "-")
        if kind == "protein"
        else similar_cells(3, 200, "ACGT-", 0.2)
    )
    alignment = load(cells)
    export(alignment, "fasta")
    run_in(tmp_path, f"clustalw -infile=out -convert -type={kind} -outfile=theirs")
    ours, theirs = (
        Align.read(io.StringIO(text), "clustal").column_annotations["clustal_consensus"]
        for text in (export(alignment, "clustal"), (tmp_path / "theirs").read_text())
    )
    assert ours == theirs
    assert set(ours) == set("*:. " if kind == "protein" else "* ")


@pytest.mark.parametrize("kind", ["fasta", "fasta-ungapped", "a3m", "clustal", "stockholm", "svg"])
def test_cropping_renumbers_ranges_in_either_direction(load, export, kind):
    assert re.findall(r"/\d+-\d+", export(load(PFAM), kind, cols=slice(3, 10))) == [
        "/104-110",
        "/54-60",
    ]
    rows = ["ACGTACGT", "A--TA-G-", "AC----GT", "ACGTACGT"]
    alignment = load(fasta(rows, ["a/18-11 x", "b/5-8", "c/1-4", "flu/2019-2020"]))
    text = export(alignment, kind, cols=slice(2, 6))
    assert set(re.findall(r"\w+/\d+-\d+", text)) == {"a/16-13", "b/6-7", "flu/2019-2020"}
    assert "Not renumbered: 1 name, such as 'flu/2019-2020'" in export.said


def test_ranges_count_a3m_insertions_and_hidden_columns_are_told_of(load, export):
    alignment = load(">query\nMKVLAAGHWY\n>hit/11-24\nMKIpqrLAAGHWFd\n", "x.a3m")

    def hit(kind, *cols):
        return export(alignment, kind, rows=slice(1, 2), cols=slice(*cols)).split()

    assert (hit("fasta-ungapped", 10), export.said) == ([">hit/11-24", "MKIpqrLAAGHWFd"], "")
    assert hit("fasta-ungapped", 2, 4) == hit("a3m", 2, 4) == [">hit/13-17", "IpqrL"]
    assert hit("a3m", 3, 10) == [">hit/17-24", "LAAGHWFd"]
    assert hit("fasta", 3, 10) == [">hit/17-23", "LAAGHWF"]
    assert "insertions are left out" in export.said
    masked = load(PFAM).view(columns={"variable": True})
    assert export(masked, "fasta") == ">P1_HUMAN/103-110\nVY\n>P2_MOUSE/53-60\nIF\n"
    assert "2 names spans residues in hidden columns" in export.said


def lines_of(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def test_stockholm_keeps_every_kind_of_line(load, export, run, write, tmp_path):
    expected = [
        "# STOCKHOLM 1.0",
        "#=GF ID tiny",
        "#=GF NH (X1.1/101-112,X2.1/212-201);",
        "#=GF SQ 2",
        "#=GS X1.1/101-112 AC X1.1",
        "#=GS X2.1/212-201 DR PDB; 1ABC A; 1-12;",
        "#=GS X2.1/212-201 DE the second of two",
        "X1.1/101-112 GGGCAAAAGCCC",
        "#=GR X1.1/101-112 SS ((((....))))",
        "X2.1/212-201 GGACAAAAGUCC",
        "#=GR X2.1/212-201 PP 0123456789**",
        "#=GC SS_cons <<<<A..a>>>>",
        "//",
    ]
    assert (lines_of(export(load(RFAM), "stockholm")), export.said) == (expected, "")
    run("import", write(RFAM), "-o", tmp_path / "a.h5")
    run("import", tmp_path / "a.h5", "-o", tmp_path / "b.h5")
    assert lines_of(export(load(tmp_path / "b.h5"), "stockholm")) == expected
    short = export(load(RFAM.replace("6789**", "67")), "stockholm")
    assert (" PP " in short, "Left out: 1 #=GR line" in export.said) == (False, True)


@needs("cmbuild")
def test_cropping_unpairs_orphaned_brackets(load, export, tmp_path):
    lines = lines_of(export(load(RFAM), "stockholm", cols=slice(2, 12)))
    assert {"#=GC SS_cons <<A..a>>..", "#=GR X1.1/103-112 SS ((....)).."} < set(lines)
    assert "Unpaired 2 columns of SS_cons" in export.said and "NH is left out" in export.said
    run_in(tmp_path, "cmbuild cm out")
    lines = lines_of(export(load(RFAM), "stockholm", rows=slice(1, 2), cols=slice(5, 12)))
    assert {"#=GC SS_cons .......", "#=GR X2.1/207-201 PP 56789**", "#=GF SQ 1"} < set(lines)
    helix = load(PFAM.replace("//", "#=GC SS_cons HHHEEEhhh.\n//"))
    assert "#=GC SS_cons HHHE" in lines_of(export(helix, "stockholm", cols=slice(0, 4)))


@needs("cmbuild", "hmmbuild")
@pytest.mark.parametrize(
    "file",
    [
        "5S_rRNA.sto",
        "PF18883_full.stockholm.gz",
        "Pkinase.sto",
        "rfam2.seed.txt",
        "rnaseP_eubact.sto",
    ],
)
def test_real_families_keep_their_lines_and_build_models_when_cropped(
    load, samples, export, tmp_path, file
):
    def annotations(text):
        read = AlignIO.read(io.StringIO(text), "stockholm")
        rows = [(r.id, r.annotations, r.letter_annotations, r.dbxrefs) for r in read]
        return rows, read.column_annotations, re.findall("#=GF.*", text)

    path = samples / "stockholm" / file
    alignment, raw = load(path), path.read_bytes()
    original = (gzip.decompress(raw) if file.endswith(".gz") else raw).decode()
    assert (annotations(export(alignment, "stockholm")), export.said) == (annotations(original), "")
    export(alignment, "stockholm", rows=slice(0, 30), cols=slice(20, 150))
    run_in(tmp_path, f"{'hmmbuild' if alignment.alphabet == 'protein' else 'cmbuild'} model out")


@pytest.mark.parametrize("kind", ["clustal", "stockholm", "phylip", "nexus", "svg"])
def test_rows_of_one_name_are_told_apart_by_their_descriptions(load, export, kind):
    headers = ["Bacillus subtilis 168", "Bacillus cereus ATCC", "Bacillus $x$ 测试"]
    text = export(load(fasta(["MKVLAAGHWY"] * 3, headers)), kind)
    for words in ("subtilis.168", "cereus.ATCC", ".x"):
        assert re.search(f"Bacillus.{words}", text)


def test_every_interface_says_first_what_is_left_out(run, write, client, upload):
    assert "#=GR lines are left out" in run("export", write(RFAM), "--format", "phylip").stderr
    url = f"{upload(RFAM)}/export?format=phylip"
    said = client.get(f"{url}&check=1").json["warnings"]
    assert json.loads(client.get(url).headers["Alignview-Warnings"]) == said
    assert [word in " ".join(said) for word in ("descriptions", "SS_cons", "#=GF")] == [True] * 3
    assert client.get(f"{upload(['ACGT'])}/export?format=nexus&check=1").json["warnings"] == []
    assert client.get(f"{upload(PFAM)}/window?format=fasta&col_start=3").text.startswith(
        ">P1_HUMAN/101"
    )
