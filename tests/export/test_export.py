import io

import pytest
from Bio import Align, AlignIO, SeqIO

from alignview.store import reader
from tests.helpers.making import PROTEIN, fasta, random_cells, rows_of, texts

AWKWARD = ["same", "same", "", "it's(1):x", "#hash", "a_name_longer_than_ten", "=SUM(A1)", "é"]


def exported(alignment, *arguments, **options):
    return b"".join(alignment.export(*arguments, **options))


@pytest.mark.parametrize("kind", ["fasta", "clustal", "stockholm", "phylip", "nexus"])
@pytest.mark.parametrize("letters", ["ACGTacgt-.N", PROTEIN + "--X*", PROTEIN + "UO-"])
def test_biopython_and_alignview_read_back_each_format(load, monkeypatch, kind, letters):
    monkeypatch.setattr(reader, "PIECE_CELLS", 64 if "N" in letters[-1] else 1 << 20)
    rows = texts(random_cells(8, 150, letters))
    data = exported(load(fasta(rows, AWKWARD), format="fasta"), cols=slice(5, 140), format=kind)
    expected = [row[5:140].replace(".", "-").upper() for row in rows]
    if kind == "nexus" and "U" in letters:
        assert b"[NEXUS does not allow O U: written as ?]" in data
        expected = [row.replace("U", "?").replace("O", "?") for row in expected]
    records = AlignIO.read(io.StringIO(data.decode()), kind.replace("phylip", "phylip-relaxed"))
    assert [str(record.seq).replace(".", "-").upper() for record in records] == expected
    assert [row.replace(".", "-").upper() for row in rows_of(load(data))] == expected
    assert records[5].id == load(data).names()[5] == AWKWARD[5]


def test_short_names_make_strict_phylip_and_gaps_can_be_dropped(load):
    alignment = load(["AC-T", "A.GT"])
    assert [
        r.id
        for r in AlignIO.read(io.StringIO(exported(alignment, format="phylip").decode()), "phylip")
    ] == ["s0", "s1"]
    records = SeqIO.parse(
        io.StringIO(exported(alignment, format="fasta-ungapped").decode()), "fasta"
    )
    assert [str(record.seq) for record in records] == ["ACT", "AGT"]


def test_a3m_keeps_insertions_or_makes_them_from_the_first_row(load):
    text = fasta(["MKVE", "aMKccV-d"])
    assert exported(load(text), format="a3m").decode() == text
    assert exported(load(text), cols=slice(1, 3), format="a3m").decode() == fasta(["KV", "KccV"])
    made = exported(load(["MK--E", "M-LIE", "MKV-F"]), format="a3m")
    assert made.decode() == fasta(["MKE", "M-liE", "MKvF"])
    assert Align.read(
        io.StringIO(exported(load(["MKE", "M-E"]), format="a3m").decode()), "a2m"
    ).shape == (2, 3)


def test_stockholm_keeps_tracks_and_descriptions(load):
    first = load("# STOCKHOLM 1.0\n#=GS a DE the first\na ACGU\nb AC-U\n#=GC SS_cons <..>\n//\n")
    second = load(exported(first, format="stockholm"))
    assert (second.tracks(), second.descriptions()) == ({"SS_cons": "<..>"}, ["the first", ""])


def test_no_cell_of_a_table_is_a_formula(load):
    alignment = load("# STOCKHOLM 1.0\na A=+-\n#=GC =HYPERLINK(1) @=+-\n//\n")
    cells = [
        cell
        for line in exported(alignment, format="tsv").decode().splitlines()
        for cell in line.split("\t")
    ]
    assert "'=HYPERLINK(1)" in cells
    assert not [cell for cell in cells if cell != "-" and cell[:1] in tuple("=+-@")]


def test_a_download_has_a_safe_name_and_a_bad_one_is_an_error(client, upload):
    root = upload(["ACGT", "AGGT"], name='a"b;\r\nc.fa')
    response = client.get(f"{root}/export?format=clustal&row_start=1")
    assert response.headers["Content-Disposition"] == 'attachment; filename="a_b_r_nc.aln"'
    assert response.text.split()[-3:] == ["s1", "AGGT", "****"]
    assert "fasta" in client.get(f"{root}/export?format=doc").json["error"]
