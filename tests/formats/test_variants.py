"""Files that hold more than one plain block of named rows."""

import io
import re

import pytest
from Bio import AlignIO

from alignview import AlignviewError
from alignview.formats import archives, clustal
from tests.helpers.consumers import needs, run_in
from tests.helpers.making import PROTEIN, fasta, random_cells, rows_of, texts

TITLE = "CLUSTAL W (1.83) multiple sequence alignment\n\n"


@pytest.mark.parametrize(
    ("lines", "descriptions"),
    [
        ("s1 duck    GHW-Y\ns2 swan    GHWFY\n", ["duck", "swan"]),
        ("s1 duck GHW-Y 4\ns2 swan GHWFY 5\n", ["duck", "swan"]),
        ("s1 DUCK    GHW-Y\ns2 SWAN    GHWFY\n", ["DUCK", "SWAN"]),
        ("s1 a duck (2) GHW-Y\ns2            GHWFY\n", ["a duck (2)", ""]),
        ("s1 mallard GHW-Y\ns2 swan GHWFY\n", ["mallard", "swan"]),
        ("s1 duck    GHW -Y\ns2 swan    GHW FY\n", ["duck", "swan"]),
        ("s1 duck    GHW\ns2 swan    GHW\n\ns1 duck    -Y\ns2 swan    FY\n", ["duck", "swan"]),
        ("s1 GHW -Y\ns2 GHW FY\n", ["", ""]),
        ("s1    G HW -Y\ns2    G HW FY\n", ["", ""]),
        ("s1  1 GHW-Y 4\ns2 11 GHWFY 15\n", ["", ""]),
    ],
)
def test_clustal_descriptions_are_not_residues(load, lines, descriptions):
    alignment = load(TITLE + lines, alphabet="protein")
    assert (rows_of(alignment), alignment.names()) == (["GHW-Y", "GHWFY"], ["s1", "s2"])
    assert (alignment.descriptions(), alignment.warnings) == (descriptions, [])


def test_clustal_text_that_could_be_residues_is_not_dropped_in_silence(load):
    alignment = load(TITLE + "s1 ACGTA   ACGTA\ns2 ACGTA   ACGTC\n")
    assert "read as descriptions" in alignment.warnings[0]


@needs("kalign")
def test_kaligns_clustal_is_the_same_alignment_as_its_fasta(load, write, tmp_path):
    count = clustal.LINES_TOGETHER + 1
    headers = [f"s{row} {['duck', 'SWAN', 'a red kite'][row % 3]}" for row in range(count)]
    source = write(fasta(texts(random_cells(count, 90, PROTEIN)), headers))
    for kind in ("clu", "fasta"):
        run_in(tmp_path, f"kalign -i {source.name} -o {kind} --format {kind} -n 1")
    blocks, plain = load(tmp_path / "clu"), load(tmp_path / "fasta")
    assert (rows_of(blocks), blocks.descriptions()) == (rows_of(plain), plain.descriptions())


MAUVE = """#FormatVersion Mauve1
#Sequence1File\t/genomes/a.fa
#Sequence2File\tb.fa
#Sequence3File\tc.fa
> 2:1-8 + b.fa
ACGT
ACGA
> 1:1-7 + /genomes/a.fa
ACGTAC-T
=
> 1:0-0 + /genomes/a.fa
------
> 2:9-14 - b.fa
GGCCTA
> 3:1-6 + c.fa
GGCCTT
=
"""


def partitions(client, root):
    return {
        each["name"]: each["segments"] for each in client.get(f"{root}/features").json["features"]
    }


def test_xmfa_blocks_are_joined_and_are_partitions(load, client, upload):
    alignment = load(MAUVE)
    assert (alignment.names(), alignment.warnings) == (["a.fa", "b.fa", "c.fa"], [])
    assert rows_of(alignment) == ["ACGTAC-T------", "ACGTACGAGGCCTA", "--------GGCCTT"]
    blocks = AlignIO.parse(io.StringIO(MAUVE), "mauve")
    assert [block.get_alignment_length() for block in blocks] == [8, 6]
    assert partitions(client, upload(MAUVE)) == {"block 1": [[0, 8]], "block 2": [[8, 14]]}


@pytest.mark.parametrize(
    ("text", "names", "first"),
    [
        (
            "#FormatVersion Parsnp v1.1\n##SequenceIndex 1\n##SequenceFile x.fna\n"
            "##SequenceIndex 2\n##SequenceFile y.fna\n>1:1-2 + cluster1 s1:p1\nAC\n"
            ">2:1-2 + cluster1 s1:p1\nAG\n=\n>2:5-5 - cluster2 s1:p5\nT\n=\n",
            ["x.fna", "y.fna"],
            "block 1",
        ),
        (
            ">7|x:1-2 + abcZ\nAC\n>9|y:1-2 + abcZ\nAG\n=\n>9|y:3-3 + adk\nT\n=",
            ["7|x", "9|y"],
            "abcZ",
        ),
        (">x\nAC\n>y\nAG\n= score=3\n>y\nT\n=\n", ["x", "y"], "block 1"),
    ],
    ids=["parsnp", "bigsdb", "clonalframe"],
)
def test_other_programs_xmfa_is_read(load, client, upload, text, names, first):
    assert (rows_of(load(text)), load(text).names()) == (["AC-", "AGT"], names)
    assert partitions(client, upload(text))[first] == [[0, 2]]


def test_faulty_xmfa_is_refused_or_warned_of(load):
    with pytest.raises(AlignviewError, match=r"line 10: .* rows of 7 and 8 columns"):
        load(MAUVE.replace("ACGTAC-T", "ACGTACT"))
    with pytest.raises(AlignviewError, match="'1' is in this block twice"):
        load(MAUVE.replace("=\n", "", 1))
    assert "may be cut short" in load(MAUVE[:-2]).warnings[0]


FIRST, SECOND = ">101\nMKVLAA\n>U1\nMKIlaLAA\n", ">102\nGHWY\n>U2\nGHfWY\n"


@pytest.mark.parametrize(
    "text",
    [f"{FIRST}\0{SECOND}\0", f"{FIRST}\0\n{SECOND}", f"#6\t1\n{FIRST}#4\t1\n{SECOND}"],
    ids=["nul", "nul on a line", "chains"],
)
def test_one_of_several_a3ms_is_opened(load, text):
    first, second = load(text, "x.a3m"), load(text, "y.a3m", alignment=1)
    assert (rows_of(first), rows_of(second)) == (["MKVLAA", "MKILAA"], ["GHWY", "GHWY"])
    assert ("holds 2 alignments" in first.warnings[0], second.warnings) == (True, [])
    with pytest.raises(AlignviewError, match="holds 2 alignments"):
        load(text, alignment=2)


def test_a3ms_are_parted_wherever_a_block_of_text_ends(load):
    padding = "X" * (archives.BLOCK - len(FIRST) - 20)
    for more in range(24):
        text = FIRST.replace("U1", "U1 " + "x" * more) + f";{padding}\n\0{SECOND}\0{SECOND}"
        assert load(text, f"{more}.a3m", alignment=1).names() == ["102", "U2"] * 2


def test_entries_of_one_query_or_of_one_sequence_each_are_one_alignment(load):
    assert load(f"{FIRST}\0{FIRST}\0", "x.a3m").shape == (4, 6)
    assert load(">a\nACGT\n\0>b\nACGA\n\0>c\nACGG\n\0").shape == (3, 4)


COMPLEX = "#6,4\t1,2\n>101\t102\nMKVLAAGHWY\n>P1\tQ1\nMKIlaLAAGHWF\n>102\n------GHffWY\n"


def test_colabfolds_chains_are_partitions_and_are_exported(load, client, upload):
    alignment = load(COMPLEX, "x.a3m")
    found = partitions(client, upload(COMPLEX))
    assert (found, alignment.warnings) == (
        {"chain A": [[0, 6]], "chain B (2 copies)": [[6, 10]]},
        [],
    )
    assert b"".join(alignment.export(format="a3m")).decode() == COMPLEX
    starts = [next(alignment.export(cols=slice(at, 9), format="a3m")) for at in (2, 6)]
    assert starts == [b"#4,3\t1,2\n", b"#3\t2\n"]
    assert re.search("add up to 11 columns", load(COMPLEX.replace("#6", "#7"), "y.a3m").warnings[0])
