import base64
import bz2
import gzip
import io
import lzma
import zipfile

import pytest

from alignview.library.contents import START_BYTES, content_at
from tests.helpers.annotating import cds
from tests.helpers.making import fasta, random_cells

ALIGNMENT = ">a\nACGT\n>b\nACGA\n"
ONE = ">ref\nACGT\n"
TREE = "(a:1,b:1);"
TABLE = "name\tcountry\na\tPeru\nb\tMali\n"
VCF = "##fileformat=VCFv4.2\n#CHROM POS ID REF ALT\nseg2 2 . C T\n".replace(" ", "\t")
TAXA = "#NEXUS\nbegin taxa; dimensions ntax=2; taxlabels a b; end;\n"
TREES = "begin trees; tree t = (a,b); end;\n"
MATRIX = "begin data; dimensions nchar=2; matrix\na AC\nb AG\n; end;\n"
LOCUS = "LOCUS       r     4 bp    DNA\nFEATURES             Location/Qualifiers\n"
GENE = "     gene            1..3\n"
ORIGIN = "ORIGIN\n        1 acgt\n//\n"


def zipped(data):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.mkdir("folder")
        archive.writestr("folder/file", data)
    return file.getvalue()


@pytest.fixture
def plan(client):
    def plan(files, **more):
        contents = {n: d if isinstance(d, bytes) else d.encode() for n, d in files.items()}
        described = [
            {"name": n, "size": len(d), "start": base64.b64encode(d[:START_BYTES]).decode()}
            for n, d in contents.items()
        ]
        return client.post("/api/alignments/plan", json={"files": described, **more}).json

    return plan


def steps(plan):
    return [(each["file"], each["kind"], each["to"]) for each in plan["attachments"]]


def opened(plan):
    return [each["file"] for each in plan["alignments"]]


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        (ALIGNMENT, "alignment"),
        (ALIGNMENT.encode("utf-16"), "alignment"),
        (">reference\nACGT\n>a\nT\t2\n", "alignment"),
        ("2\t4\na ACGT\nb ACGA\n", "alignment"),
        ("2 4\n1\nACGT\n2\nACGA\n", "alignment"),
        ("a ACGT\nb ACGA\n", "alignment"),
        ("CLUSTAL\n\na\tACGT\nb\tACGA\n", "alignment"),
        (TAXA + MATRIX + TREES, "alignment"),
        (TAXA + TREES + MATRIX, "alignment"),
        (TAXA + "[begin data;]\n" + TREES, "tree"),
        ("[&R] " + TREE, "tree"),
        (";a comment\n" + ONE, "reference"),
        (VCF, "vcf"),
        (TABLE, "metadata"),
        ("name\tcountry\na\tUSA\nb\tGBR\nc\tPER\n", "metadata"),
        ("column\tdepth\n1\t20\n2\t30\n", "tracks"),
        ("column\tdepth\n1\t20\n", "tracks"),
        (cds() + "\n##FASTA\n" + ALIGNMENT, "annotations"),
        ("a\t0\t3\tgene\n", "annotations"),
        (LOCUS + GENE + ORIGIN, "genbank"),
        (LOCUS + ORIGIN, "reference"),
        (LOCUS + GENE + "//\n", "annotations"),
        ("@r\nAC\n+\nII\n", "refused"),
        ("%PDF-1.4", "refused"),
        ("", "refused"),
        (gzip.compress(ALIGNMENT.encode())[:-9], "refused"),
    ],
)
def test_a_file_is_known_by_its_content(write, text, kind):
    assert content_at(write(text, "misleading.nwk"), None).kind == kind


def test_a_store_is_an_alignment(run, write, tmp_path):
    run("import", write(ONE), "-o", tmp_path / "store")
    assert content_at(tmp_path / "store", None).kind == "alignment"


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, zipped])
def test_the_start_of_an_archive_is_enough(plan, pack):
    table = pack(b"id,dna\n" + b"".join(b"s,%b\n" % row for row in random_cells(2200, 1000)))
    assert len(table) > START_BYTES
    assert steps(plan({"x": table, "y": pack(ALIGNMENT.encode())})) == [(0, "metadata", [1])]


def test_the_reference_goes_before_the_features_and_a_genbank_record_yields_to_both(plan):
    found = plan({"gb": LOCUS + GENE + ORIGIN, "gff": cds(), "ref": ONE, "aln": ALIGNMENT})
    assert [step[:2] for step in steps(found)] == [
        (2, "reference"),
        (0, "reference"),
        (1, "annotations"),
        (0, "annotations"),
    ]
    assert (opened(found), found["spare"]) == ([3], [2])


def test_single_sequences_with_no_alignment_are_alignments(plan):
    assert steps(plan({"gff": cds(), "one": ONE})) == [(0, "annotations", [1])]
    assert opened(plan({"one": ONE, "two": ONE})) == [0, 1]


def test_a_vcf_is_read_against_the_file_that_names_its_sequences(plan):
    found = plan({"calls.fa": ONE, "calls.vcf": VCF, "segments": ">seg2\nACGT\n>seg3\nAC\n"})
    assert found["alignments"] == [{"file": 1, "reference": 2}]
    assert opened(plan({"calls.vcf": VCF, "aln": ">seg2\nACGT\n>b\nACGA\n"})) == [0, 1]


def test_sizes_tell_a_long_reference_from_an_alignment_of_long_rows(plan, write):
    one, three, four = (fasta(random_cells(rows, START_BYTES + 99)) for rows in (1, 3, 4))
    assert steps(plan({"ref": one, "aln": three})) == [(0, "reference", [1])]
    assert opened(plan({"a": three, "b": four, "c": ALIGNMENT})) == [0, 1, 2]
    assert steps(plan({"ref": one}, columns=START_BYTES + 99)) == [(0, "reference", [-1])]
    assert opened(plan({"aln": three}, columns=START_BYTES + 99)) == [0]
    on_disk = [content_at(write(text), None) for text in (one, three)]
    assert [(each.kind, each.doubtful) for each in on_disk] == [
        ("reference", False),
        ("alignment", False),
    ]


def test_the_closest_name_is_tried_first_and_an_equally_close_one_goes_to_all(plan):
    files = {"flu_ha.fa.gz": ALIGNMENT, "flu_na_2020.fa": ALIGNMENT}
    found = plan(files | {"flu.tsv": TABLE, "any.nwk": TREE, "NA.nwk": TREE})
    assert steps(found) == [
        (2, "metadata", [0, 1]),
        (4, "tree", [1]),
        (3, "tree", [0, 1]),
        (4, "tree", [0]),
    ]
    assert [each["fallback"] for each in found["attachments"]] == [False, False, False, True]


def test_companions_alone_get_one_message_unless_an_alignment_is_open(plan):
    files = {"t.nwk": TREE, "m.tsv": TABLE}
    assert "an alignment: t.nwk is a tree, m.tsv is a table. Open" in plan(files)["error"]
    assert steps(plan(files, columns=4)) == [(1, "metadata", [-1]), (0, "tree", [-1])]


@pytest.mark.parametrize("start", ["é", "a", 7, None])
def test_a_start_that_is_not_base_64_is_refused(client, start):
    files = [{"name": "a", "size": 1, "start": start}]
    response = client.post("/api/alignments/plan", json={"files": files})
    assert (response.status_code, response.json["error"][:14]) == (400, "files[0].start")
