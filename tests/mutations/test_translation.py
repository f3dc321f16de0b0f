import io

import pytest
from Bio import SeqIO
from Bio.Seq import Seq
from Bio.SeqFeature import SeqFeature, SimpleLocation
from Bio.SeqRecord import SeqRecord

from alignview import AlignviewError
from tests.helpers.making import fasta, random_cells, texts
from tests.helpers.serving import read_frame

BARE = texts(random_cells(6, 90, "ACGT" * 9 + "RN", seed=3))
# The reference has gaps where the last row has an insertion, in an intron.
ROWS = [row[:34] + ("TT" if at == 5 else "--") + row[34:] for at, row in enumerate(BARE)]
TEXT = fasta(ROWS, ["ref", *"bcdef"])
FORWARD = SimpleLocation(3, 25, 1) + SimpleLocation(40, 60, 1)
BACKWARD = SimpleLocation(70, 88, -1) + SimpleLocation(10, 31, -1)
GFF = """##gff-version 3
ref.2\t.\tregion\t1\t90\t.\t+\t.\tID=all
ref.2\t.\tgene\t4\t60\t.\t+\t.\tID=g;Name=fw
ref.2\t.\tCDS\t4\t25\t.\t+\t0\tID=c;Parent=g;Name=YP_1
ref.2\t.\tCDS\t41\t60\t.\t+\t2\tID=c;Parent=g;Name=YP_1
ref.2\t.\tCDS\t11\t31\t.\t-\t0\tID=d;gene=bw
ref.2\t.\tCDS\t71\t88\t.\t-\t0\tID=d;gene=bw
"""
BED = """track name=x
ref\t3\t60\tfw\t0\t+\t3\t60\t0\t2\t22,20\t0,37
ref\t10\t88\tbw\t0\t-\t10\t88\t0\t2\t21,18,\t0,60,
"""


def genbank():
    features = [
        SeqFeature(where, "CDS", qualifiers={"gene": [name]})
        for name, where in [("fw", FORWARD), ("bw", BACKWARD)]
    ]
    file = io.StringIO()
    SeqIO.write(
        SeqRecord(Seq(BARE[0]), "ref", features=features, annotations={"molecule_type": "DNA"}),
        file,
        "genbank",
    )
    return file.getvalue()


@pytest.mark.parametrize("content", [GFF, BED, genbank()], ids=["gff", "bed", "genbank"])
@pytest.mark.parametrize("code", [1, 2, 11])
def test_joined_features_on_either_strand_translate_as_in_biopython(load, write, content, code):
    alignment = load(TEXT)
    assert alignment.attach(write(content))["features"] == 2
    for name, where in [("fw", FORWARD), ("bw", BACKWARD)]:
        assert alignment.translate(name, code=code) == [
            str(where.extract(Seq(row)).translate(code)) for row in BARE
        ]


@pytest.mark.parametrize("frame", [1, 2, 3, -1, -2, -3])
def test_frames_translate_as_in_biopython(load, frame):
    strands = [
        (Seq(row) if frame > 0 else Seq(row).reverse_complement())[abs(frame) - 1 :] for row in BARE
    ]
    expected = [str(strand[: len(strand) // 3 * 3].translate()) for strand in strands]
    assert (
        load(TEXT).translate(frame=frame, reference=0)
        == load(BARE).translate(frame=frame)
        == expected
    )


def test_changes_are_named_counted_and_told_from_synonymous_ones(client, upload):
    root = upload(
        fasta(["ATG-GATCTTC", "ATG-GGTCTCC", "ATG-GGT---C", "ATG-GNTCTTC"], ["ref", *"bcd"])
    )
    client.post(f"{root}/attachments", data="ref\t.\tCDS\t1\t9\t.\t+\t0\tName=S\n")
    changes = client.get(f"{root}/changes?feature=s").json["changes"]
    assert [(c["name"], c["kind"], c["rows"]) for c in changes] == [
        ("S:D2G", "non-synonymous", 2),
        ("S:L3-", "deletion", 1),
        ("S:L3L", "synonymous", 1),
    ]
    assert [c["name"] for c in client.get(f"{root}/rows/2").json["amino_acid_changes"]] == [
        "S:D2G",
        "S:L3-",
    ]
    tile = read_frame(client.get(f"{root}/tiles/amino/6/0/0/0/0").data)[1]
    assert (tile["codon"], tile["kinds"]) == (
        [0, 0, 0, -1, 1, 1, 1, 2, 2, 2, -1],
        ["000", "021", "022", "030"],
    )
    assert client.get(f"{root}/features?name=S").json["features"][0]["segments"] == [[0, 10]]


def test_features_need_their_row(load, write):
    alignment, path = load(TEXT), write("chr\t5\t9\tsite\nchr\t80\t99\tfar\n")
    with pytest.raises(AlignviewError, match=r"no row is named 'chr'.*row option"):
        alignment.attach(path)
    report = alignment.attach(path, row="b")
    assert (report["features"], "'far'" in report["warnings"][0]) == (1, True)
    with pytest.raises(AlignviewError, match="line 2: 'x' is not a position"):
        alignment.attach(write("ref\t1\t5\nref\tx\t9\n"), "annotations")


def test_nexus_charsets_are_partitions(client, upload):
    root = upload(
        "#NEXUS\nbegin data; dimensions ntax=1 nchar=9; matrix a ACGTACGTA; end;\n"
        "begin sets; charset one = 1-3 7; charset third = 3 - .\\3; end;"
    )
    found = {f["name"]: f["segments"] for f in client.get(f"{root}/features").json["features"]}
    assert found == {"one": [[0, 3], [6, 7]], "third (1 in 3)": [[2, 9]]}
