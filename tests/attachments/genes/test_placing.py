"""What a file's positions count: a row, the columns, or neither."""

import pytest
from Bio import SeqIO

from tests.helpers.annotating import (
    ON_REFERENCE,
    REF,
    STRIPPED,
    VAR,
    WHOLE_REFERENCE,
    gff,
    proteins_of,
    row_names,
)

#: The proteins of each data set, with the lengths that NCBI and Nextclade give.
GENE_MAPS = {
    "ebola": (9, {"GP": 677, "sGP": 365, "ssGP": 298, "L": 2213}),
    "h3n2_ha": (3, {"SigPep": 16, "HA1": 329, "HA2": 221}),
    "sarscov2_orfs": (12, {"S": 1274, "ORF1a": 4401, "ORF1b": 2696}),
    "sarscov2_proteins": (27, {"nsp1": 180, "nsp11": 13, "nsp12": 932, "ORF9b": 98}),
    "west_nile": (11, {"capsid": 123, "env": 501, "2K": 23, "NS5": 905}),
}


@pytest.mark.parametrize("name", GENE_MAPS)
@pytest.mark.parametrize("rows", ["its own", "others"])
def test_nextclades_gene_maps_translate_with_no_option(load, samples, name, rows):
    path, (count, lengths) = samples / f"gene_maps/{name}.fasta", GENE_MAPS[name]
    alignment = load(path if rows == "its own" else [str(SeqIO.read(path, "fasta").seq)] * 2)
    report, found = alignment.attach(path.with_suffix(".gff3")), proteins_of(alignment)
    assert [text for text in report["warnings"] if "were placed on" not in text] == []
    assert (len(found), {name: len(found[name]) for name in lengths}) == (count, lengths)
    assert not [name for name, text in found.items() if "*" in text[:-1] or "X" in text]


def test_without_a_reference_row_genes_go_on_the_columns_and_say_so(annotated):
    alignment = annotated(STRIPPED, ON_REFERENCE)
    assert "placed on the columns" in annotated.report["warnings"][0]
    assert row_names(alignment, 1, reference=0) == ["S:G7E"]
    annotated([WHOLE_REFERENCE.replace("GTC", "TAA")], ON_REFERENCE, row="ref")
    assert "'S' has stops inside it" in annotated.report["warnings"][0]
    annotated(STRIPPED, ON_REFERENCE, row="ref")
    assert "'S' does not run from a start codon to its stop" in annotated.report["warnings"][0]
    assert annotated(STRIPPED[:1], ON_REFERENCE).translate("S") == ["MAIHVSGTK*"]
    assert annotated([f"AATT--CC{REF}"], ON_REFERENCE).translate("S") == ["MAIHVSGTK*"]
    assert "placed on the only row" in annotated.report["warnings"][0]


@pytest.mark.parametrize(("row", "named"), [("REF1", "REF1.2"), ("REF1.2", "REF1")])
def test_a_version_matches_its_accession_either_way(annotated, row, named):
    annotated([VAR, REF], gff("CDS 1 30 + 0 gene=S", sequence=named), ["x", row])
    assert (annotated.report["sequence"], annotated.report["warnings"]) == (row, [])


def test_when_the_columns_would_shift_the_numbers_rows_are_offered(client, upload):
    rows = ["CCC" + REF[:9] + "GGG" + REF[9:], "---" + REF[:9] + "---" + REF[9:]]
    url, text = f"{upload(rows)}/attachments", gff("CDS 1 30 + 0 gene=S")
    reply = client.post(url, data=f"##sequence-region ref 1 30\n{text}")
    assert (reply.status_code, "They fit 's1'" in reply.json["error"]) == (400, True)
    assert reply.json["rows"] == [
        {"name": "s1", "length": 30, "fits": True},
        {"name": "s0", "length": 36, "fits": False},
    ]
    assert client.post(url, data=text).status_code == 400
    shifted = client.post(f"{url}?row=s0", data=f"##sequence-region ref 1 30\n{text}").json
    assert "describes 30 residues, and 's0' has 36" in shifted["warnings"][0]


def test_of_several_segments_the_one_that_fits_is_taken(annotated):
    text = gff("region 1 99 + . .", "CDS 1 30 + 0 gene=NA", sequence="six")
    text += gff("region 1 30 + . .", "CDS 1 30 + 0 gene=HA", sequence="four")
    for options in ({}, {"row": "ref"}):
        assert list(proteins_of(annotated([REF, VAR], text, **options))) == ["HA"]
        assert annotated.report["extra_names"] == ["six"]


def test_a_shifted_gene_is_warned_of_beside_a_whole_one_of_its_name(annotated):
    copies = gff("CDS 1 30 + 0 gene=S", "CDS 37 66 + 0 gene=S")
    annotated([REF + row for row in STRIPPED], copies, row="ref")
    assert "'S' does not run from a start codon to its stop" in annotated.report["warnings"][0]
