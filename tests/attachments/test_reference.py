"""The attached reference, which serves wherever no row is named."""

import pytest
from Bio.SeqFeature import SimpleLocation

from alignview import AlignviewError
from alignview.attachments.reports import reports
from tests.helpers.annotating import (
    ON_REFERENCE,
    REF,
    STRIPPED,
    VAR,
    WHOLE_REFERENCE,
    genbank,
    gff,
    row_names,
)
from tests.helpers.making import fasta


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("form", ["fasta", "genbank"])
def test_an_attached_reference_serves_wherever_no_row_is_named(load, write, order, form):
    text = (
        fasta([WHOLE_REFERENCE], ["REF1"])
        if form == "fasta"
        else genbank(WHOLE_REFERENCE, name="REF1")
    )
    alignment = load([STRIPPED[1], STRIPPED[1], STRIPPED[0]])
    for content, kind in [(text, "reference"), (ON_REFERENCE, "annotations")][::order]:
        alignment.attach(write(content), kind)
    assert reports(alignment._store)["annotations"]["warnings"] == []
    assert row_names(alignment, 0) == ["S:G7E"]
    assert row_names(alignment, 2, reference=0) == ["S:E7G"]
    details = alignment.row_details(0)
    assert [(c["name"], c.get("terminal")) for c in details["changes"]] == [
        ("del1-2", True),
        ("G26A", None),
    ]
    closest = alignment.view(sort=[{"by": "identity", "descending": True}])
    assert (details["identity"], closest.names()[0]) == (37 / 38, "s2")
    alignment.detach("reference")
    assert (row_names(alignment, 0), row_names(alignment, 2)) == ([], ["S:E7G"])


def test_a_reference_with_gaps_numbers_the_columns(client, upload):
    root = upload([REF[:9] + "GGG" + VAR[9:]] * 2)
    reference = fasta([REF[:9] + "---" + REF[9:]], ["NC_1.1"])
    assert client.post(f"{root}/attachments", data=reference).json["kind"] == "reference"
    client.post(f"{root}/attachments", data=gff("CDS 1 30 + 0 gene=S", sequence="NC_1"))
    reply = client.get(f"{root}/changes?feature=S").json
    assert ([c["name"] for c in reply["changes"]], reply["reference"]) == (
        ["S:ins3:G", "S:G7E"],
        "NC_1.1",
    )
    assert client.get(f"{root}/locate?position=10").json["column"] == 12
    view = {"columns": {"reference": True}}
    assert client.post(f"{root}/views", json=view).json["columns"] == 30
    client.put(f"{root}/attachments/reference?row=s1")
    assert client.post(f"{root}/views", json=view).json["columns"] == 33


def test_a_genbank_file_as_long_as_the_alignment_is_wide_supplies_the_reference(annotated, write):
    features = [("CDS", SimpleLocation(6, 36, 1), {"gene": "S"})]
    alignment = annotated([STRIPPED[1]] * 2, genbank(WHOLE_REFERENCE, *features, name="NC_1"))
    assert row_names(alignment, 0) == ["S:G7E"]
    assert alignment.row_details(0)["changes"][-1]["name"] == "G26A"
    alignment.attach(write(genbank(f"AATTCC{VAR}CCTT", *features, name="NC_2")))
    assert (row_names(alignment, 0), reports(alignment._store)["reference"]["sequence"]) == (
        [],
        "NC_2",
    )


def test_the_command_takes_a_file_or_a_rows_name(run, write, load, tmp_path):
    source, genes_file = write(fasta([VAR, VAR, REF])), write(gff("CDS 1 30 + 0 gene=S"))
    for given, said in [("s2", "is row 3, 's2'"), (write(f">x\n{REF}"), "the reference is 'x'")]:
        options = ["--annotations", genes_file, "--reference", given, "--force"]
        assert said in run("import", source, "-o", tmp_path / "s.h5", *options).stderr
        assert row_names(load(tmp_path / "s.h5"), 0) == ["S:G7E"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (f">a\n{REF}\n>b\n{REF}\n", "several sequences"),
        (f">a\n{REF}A\n", "31 long, and the alignment has 30 columns"),
        ("ACGT", "must be FASTA or GenBank"),
        (f">a\n{REF[:-1]}%\n", "is not a residue"),
    ],
)
def test_a_bad_reference_leaves_the_earlier_one(load, write, content, cause):
    alignment = load([VAR, VAR, REF])
    alignment.attach("s2", "reference")
    with pytest.raises(AlignviewError, match=cause):
        alignment.attach(write(content), "reference")
    with pytest.raises(AlignviewError, match=r"no row is named 'typo.fa'.* a file that exists"):
        alignment.attach("typo.fa", "reference")
    assert alignment.row_details(0)["changes"][0]["name"] == "G20A"
    assert "agrees with the consensus" in alignment.attach(write(f">a\nC{REF[:-1]}"))["warnings"][0]
