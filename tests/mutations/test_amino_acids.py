import csv
import random
import re
from itertools import compress

import pytest
from Bio import SeqIO
from Bio.Seq import reverse_complement, translate

from alignview.mutations.codons import of_feature
from tests.helpers.annotating import REF, cds, row_names
from tests.helpers.making import fasta
from tests.helpers.serving import read_frame


def painted(client, root, row):
    """The changes in a row of the first tile, as the page names them."""
    tile = read_frame(client.get(f"{root}/tiles/amino/6/0/0/0/0").data)[1]
    codons = zip(
        tile["expected"], tile["numbers"], tile["letters"][row], tile["kinds"][row], strict=True
    )
    names = [f"S:{was}{number}{now}" for was, number, now, kind in codons if kind == "2"]
    return sorted(names + [each["name"] for each in tile["others"] if each["row"] == row])


@pytest.mark.parametrize("strand", "+-")
@pytest.mark.parametrize(
    ("ref", "row", "expected", "protein"),
    [
        (REF, "ATGGCTA------TCTCTGGGACCAAATAA", "H4- V5-", "MAI--SGTK*"),
        (REF, "ATGGCTATA------TCTGGGACCAAATAA", "H4- V5-", "MAI--SGTK*"),
        (REF, "ATGGCTATACATG---CTGGGACCAAATAA", "V5- S6A", "MAIH-AGTK*"),
        (REF, "ATGGCTATACATG--T-TGGGACCAAATAA", "S6-", "MAIHV-GTK*"),
        (REF, "---------CATGTCTCTGGG---------", "", "---HVSG---"),
        (REF, "-----------TGTCTCTGA----------", "", "---XVSX---"),
        (REF, "-" * 30, "", "-" * 10),
        (REF, "ATGGCTATAC-TGTCTCTGAGACCAAATAA", "H4fs", "MAIXXXXXXX"),
        (REF, "ATGGATATAC-TGTCTCTG--ACCAGATAA", "A2D H4_G7fs K9R", "MDIXXXXTR*"),
        (REF, "ATGGC-------GTCTCTGGGACCAAATAA", "I3- H4- V5fs", "MX--XXXXXX"),
        (REF, "ATGGCTATAC-TGTCTCTGGG---------", "H4fs", "MAIXXXX---"),
        (f"C{REF}C", "C----CTATACATGTCTCTGAGACCAA----C", "M1- G7E *10-", "-XIHVSETX-"),
        (
            REF[:12] + "-" * 9 + REF[12:],
            REF[:12] + "GAGCCAGAA" + REF[12:],
            "ins4:EPE",
            "MAIHVSGTK*",
        ),
        (REF[:11] + "---" + REF[11:], REF[:11] + "CGG" + REF[11:], "ins4:G", "MAIHVSGTK*"),
        (REF[:10] + "---" + REF[10:], REF[:10] + "CCG" + REF[10:], "ins3:P H4D", "MAIDVSGTK*"),
        (REF[:12] + "-" + REF[12:], REF[:12] + "A" + REF[12:], "V5fs", "MAIHXXXXXX"),
        (REF[:12] + "--" + REF[12:], "-" * 12 + "AA" + REF[12:], "", "----VSGTK*"),
    ],
)
def test_a_row_its_genes_list_and_the_page_agree(
    load, write, client, upload, ref, row, expected, protein, strand
):
    start = ref.index("ATG") + 1
    rows = [ref, row] if strand == "+" else [reverse_complement(ref), reverse_complement(row)]
    text, gff = fasta(rows, ["ref", "row"]), cds(start + 29, strand, start)
    alignment, root, expected = load(text), upload(text), [f"S:{name}" for name in expected.split()]
    alignment.attach(write(gff))
    client.post(f"{root}/attachments", data=gff)
    assert row_names(alignment, 1, reference=0) == expected
    assert sorted(c["name"] for c in alignment.amino_acid_changes("S")) == sorted(expected)
    assert painted(client, root, 1) == sorted(expected)
    assert alignment.translate("S") == ["MAIHVSGTK*", protein]
    for change in alignment.amino_acid_changes("S"):
        marks = {"insertion": ":ins", "frameshift": "fs", "deletion": "-"}
        kinds = [kind for kind, mark in marks.items() if mark in change["name"]]
        assert [change["kind"]] == (kinds or ["non-synonymous"])


def applied(protein, names):
    """A protein with changes made to it, up to any frameshift."""
    slots = [text for letter in protein for text in ("", letter)] + [""]
    for name in names:
        if match := re.fullmatch(r"S:ins(\d+):(.+)", name):
            slots[2 * int(match[1])] = match[2]
        elif match := re.fullmatch(r"S:(.)(\d+)fs", name):
            slots = slots[: 2 * int(match[2]) - 1]
        else:
            was, number, now = re.fullmatch(r"S:(.)(\d+)(.)", name).groups()
            assert protein[int(number) - 1] == was != now
            slots[2 * int(number) - 1] = now.strip("-")
    return "".join(slots)


def mutated(rng, reference, shifting):
    """For each base, what stands before it and what is left of it. Indels may touch."""
    cells = [["", rng.choice("ACGT") if rng.random() < 0.03 else base] for base in reference]
    at = 3
    while (at := at + rng.choice([0, 1, 2, 5, 20, 40])) < len(cells) - 40:
        size = 3 * rng.randint(1, 4)
        if rng.random() < 0.5:
            cells[at][0] += "".join(rng.choices("ACGT", k=size))
        else:
            for cell in cells[at : at + size]:
                cell[1] = "-"
            at += size
    if shifting:
        cells[-20][1] = "-"
    return cells


@pytest.mark.parametrize("a3m", [False, True], ids=["columns", "a3m"])
@pytest.mark.parametrize("strand", "+-")
@pytest.mark.parametrize("seed", range(4))
def test_changes_turn_the_reference_into_biopythons_translation_of_each_row(
    load, write, seed, strand, a3m
):
    rng = random.Random(seed)
    reference = "".join(rng.choices("ACGT", k=300))
    rows = [[["", base] for base in reference]]
    rows += [mutated(rng, reference, row % 5 == 4) for row in range(40)]
    widths = [max(len(row[at][0]) for row in rows) for at in range(300)]
    texts = [
        "".join(
            (extra.lower() if a3m else extra.ljust(width, "-")) + base
            for (extra, base), width in zip(row, widths, strict=True)
        )
        for row in rows
    ]
    oriented = texts if strand == "+" else list(map(reverse_complement, texts))
    alignment = load(fasta(oriented, ["ref", *range(40)]), format="a3m" if a3m else "fasta")
    alignment.attach(write(cds(300, strand)))
    counts = {}
    for row, text in enumerate(texts):
        names, bare = row_names(alignment, row), text.replace("-", "").upper()
        ours, theirs = applied(translate(reference), names), translate(bare[: len(bare) // 3 * 3])
        assert len(set(names)) == len(names)
        if len(bare) % 3:
            assert names[-1] == f"S:{translate(reference)[93]}94fs"
            assert ours == theirs[: len(ours)] and len(theirs) - len(ours) == 6
        else:
            assert ours == theirs
        counts |= {name: counts.get(name, 0) + 1 for name in names}
    listed = alignment.amino_acid_changes("S")
    assert {c["name"]: c["rows"] for c in listed if c["kind"] != "synonymous"} == counts


def test_another_row_as_the_reference_keeps_the_genes_numbers(load, write):
    rows = [REF[:21] + "---" + REF[21:], "ATGGCTA------TCTCTGAGCCCACCAAATAA"]
    alignment = load(fasta([*rows, rows[1]], ["ref", "a", "b"]))
    alignment.attach(write(cds()))
    assert row_names(alignment, 1) == ["S:H4-", "S:V5-", "S:G7E", "S:ins7:P"]
    assert row_names(alignment, 2, reference=1) == []
    assert row_names(alignment, 0, reference=1) == ["S:-4H", "S:-5V", "S:E7G", "S:del7:P"]


def test_a_gap_is_unsequenced_only_if_nothing_lies_beyond_it(load, write):
    flank = "C" * 3000
    rows = [flank + REF + flank, "-" * 3009 + REF[9:21] + "-" * 3009]
    rows.append("C" + rows[1][1:-1] + "C")
    alignment = load(fasta(rows, ["ref", "partial", "deleted"]))
    alignment.attach(write(cds(3030, start=3001)))
    assert row_names(alignment, 1) == []
    assert " ".join(row_names(alignment, 2)) == "S:M1- S:A2- S:I3- S:T8- S:K9- S:*10-"
    for row, reference, terminal in [(1, 0, True), (0, 1, True), (2, 0, None), (0, 2, None)]:
        changes = alignment.row_details(row, reference=reference)["changes"]
        assert [change.get("terminal") for change in changes] == [terminal] * 2


def test_a_frameshift_is_painted_in_tiles_far_downstream(client, upload):
    reference = "ATG" + "GCT" * 299
    root = upload(fasta([reference, "ATGG-" + reference[5:-3] + "GAT"], ["ref", "row"]))
    client.post(f"{root}/attachments", data=cds(900))
    tile = read_frame(client.get(f"{root}/tiles/amino/6/0/0/0/3").data)[1]
    assert (set(tile["kinds"][1]), tile["others"][0]["name"]) == ({"4"}, "S:A2fs")


def test_a_frame_resolves_a_deletion_at_the_edge_of_a_tile(client, upload):
    reference = "GCT" * 84 + "GTCTCT" + "GCT" * 100
    root = upload([reference, reference[:253] + "---" + reference[256:]])
    tiles = [read_frame(client.get(f"{root}/tiles/amino/0/1/0/0/{at}").data)[1] for at in (0, 1)]
    assert (tiles[0]["letters"][1][-2:], tiles[1]["letters"][1][0]) == ("-A", "A")


def test_an_ambiguous_base_is_no_synonymous_change(load, write):
    alignment = load(fasta([REF, "ATGGCN" + REF[6:], "ATGGCR" + REF[6:]], ["ref", "a", "b"]))
    alignment.attach(write(cds()))
    assert [(c["name"], c["rows"]) for c in alignment.amino_acid_changes("S")] == [("S:A2A", 1)]


#: Deletions of SARS-CoV-2 lineages, and their names in Nextclade's convention (model-labelled).
LINEAGES = {
    (11288, 11296): "ORF1a:S3675- ORF1a:G3676- ORF1a:F3677-",
    (11283, 11291): "ORF1a:L3674- ORF1a:S3675- ORF1a:G3676-",
    (21633, 21641): "S:L24- S:P25- S:P26- S:A27S",
    (21765, 21770): "S:H69- S:V70-",
    (21987, 21995): "S:G142- S:V143- S:Y144- S:Y145D",
    (21991, 21993): "S:Y144-",
    (22029, 22034): "S:E156- S:F157- S:R158G",
    (22194, 22196): "S:N211- S:L212I",
    (28248, 28253): "ORF8:D119- ORF8:F120-",
    (28362, 28370): "N:E31- N:R32- N:S33- ORF9b:E27- ORF9b:N28- ORF9b:A29-",
}


def test_the_lineages_deletions_have_their_usual_names(load, samples):
    path = samples / "gene_maps/sarscov2_orfs.fasta"
    genome = str(SeqIO.read(path, "fasta").seq)
    alignment = load([genome[: a - 1] + "-" * (b + 1 - a) + genome[b:] for a, b in LINEAGES])
    alignment.attach(path)
    alignment.attach(path.with_suffix(".gff3"))
    found = [" ".join(row_names(alignment, row)) for row in range(len(LINEAGES))]
    assert found == list(LINEAGES.values())


def test_mpox_frameshifts_are_in_the_rows_that_nextclade_published(load, samples):
    alignment = load(samples / "fasta/mpox_2000.fasta.xz")
    alignment.attach(samples / "companions/mpox_NC_063383.gff3")
    with (samples / "companions/mpox_2000.metadata.tsv").open() as file:
        published = {
            r["accession"]: r["frame_shifts"] for r in csv.DictReader(file, delimiter="\t")
        }
    for gene in ("OPG109", "OPG138", "OPG155", "OPG193"):
        # Insertions were stripped from the alignment, and their frameshifts with them.
        codons, names = of_feature(alignment._store, gene, None, None), alignment.names()
        cells = alignment.window(cols=slice(codons.cols.min(), codons.cols.max()))
        gapped = compress(names, (cells == ord("-")).any(axis=1))
        ours = {
            names[each.line] for each in codons.translate(alignment.store_rows())[0].frameshifts
        }
        assert ours == {name for name in gapped if f"{gene}:" in published[name]} != set()
    rows = [name for name in alignment.names() if "OPG174:290-347" in published[name]]
    changes = alignment.view(filter=[{"by": "name", "in": rows}]).amino_acid_changes("OPG174")
    shifts = {c["name"][8:]: c["rows"] for c in changes if c["kind"] == "frameshift"}
    assert shifts == {"290fs": len(rows)}
