"""Which lines make a protein, and what it is called."""

import random
import shutil

import pytest
from Bio import SeqIO
from Bio.Seq import reverse_complement
from Bio.SeqFeature import SimpleLocation

from alignview import AlignviewError
from alignview.attachments.reports import reports
from alignview.mutations.codons import of_feature
from tests.conftest import FIXTURES
from tests.helpers.annotating import REF, VAR, genbank, gff, proteins_of, row_names
from tests.helpers.consumers import needs, run_in
from tests.helpers.making import fasta

SPLICED = "ATGGCTATACGTAAGTCCAGATGTCTCTGGGACCAAATAA"
IN_PHASE = REF[:9] + "GTAAGTCCAG" + REF[9:]
CIRCLE = "GTCTCTGGGACCAAATAACCCCCCATGGCTATACAT"


WHOLE, HALVES = {"abc": "MAIHVSGTK*"}, {"one": "MAIH", "two": "VSGTK*"}
GENE, MRNA = "gene 1 40 + . ID=g;Name=abc", "mRNA 1 40 + . ID=t;Parent=g"
GTF = 'gene_id "g"; transcript_id "t"; gene_name "abc"; note "a; b";'
CIRCULAR = "region 1 36 + . Is_circular=true"
MODELS = {
    "a shared id": (SPLICED, ["CDS 21 40 + 2 ID=c;gene=abc", "CDS 1 10 + 0 ID=c;gene=abc"], WHOLE),
    "own ids": (
        SPLICED,
        [GENE, MRNA, "CDS 1 10 + 0 ID=x;Parent=t", "CDS 21 40 + 2 ID=y;Parent=t"],
        WHOLE,
    ),
    "own ids, whole codons": (
        IN_PHASE,
        [
            GENE,
            MRNA,
            "CDS 1 9 + 0 ID=x;Name=t.CDS1;Parent=t",
            "CDS 20 40 + 0 ID=y;Name=t.CDS2;Parent=t",
        ],
        WHOLE,
    ),
    "a shared id, parts named apart": (
        IN_PHASE,
        ["CDS 1 9 + 0 ID=c;Name=head;gene=abc;product=p", "CDS 20 40 + 0 ID=c;Name=tail;gene=abc"],
        WHOLE,
    ),
    "numbered parts": (
        IN_PHASE,
        [
            GENE,
            MRNA,
            "CDS 1 9 + 0 ID=x;Name=cds1;product=p;Parent=t",
            "CDS 20 40 + 0 ID=y;Name=cds2;Parent=t",
        ],
        WHOLE,
    ),
    "less than a codon": (REF, ["CDS 1 2 + 0 gene=abc"], {"abc": ""}),
    "no ids": (IN_PHASE, [GENE, "CDS 1 9 + 0 Parent=g", "CDS 20 40 + 0 Parent=g"], WHOLE),
    "no transcript": (
        SPLICED,
        [GENE, "CDS 1 10 + 0 ID=x;Parent=g", "CDS 21 40 + 2 ID=y;Parent=g"],
        WHOLE,
    ),
    "only a name": (SPLICED, ["CDS 1 10 + 0 Name=abc", "CDS 21 40 + 2 Name=abc"], WHOLE),
    "gtf": (
        SPLICED,
        [
            f"{line} {GTF}"
            for line in ("exon 1 10 + .", "CDS 1 10 + 0", "CDS 21 37 + 2", "stop_codon 38 40 + 0")
        ],
        WHOLE,
    ),
    "isoforms that share a line": (
        IN_PHASE,
        [
            GENE,
            MRNA,
            "mRNA 1 40 + . ID=u;Parent=g",
            "CDS 1 9 + 0 ID=x;Parent=t,u",
            "CDS 20 40 + 0 ID=y;Parent=t",
            "CDS 26 40 + 0 ID=z;Parent=u",
        ],
        {"t": "MAIHVSGTK*", "u": "MAISGTK*"},
    ),
    "named under a gene": (
        REF,
        [
            "gene 1 30 + . ID=g;Name=abc",
            "CDS 1 12 + 0 ID=a;Name=one;Parent=g",
            "CDS 13 30 + 0 ID=b;Name=two;Parent=g",
        ],
        HALVES,
    ),
    "genes under a gene": (
        REF,
        [
            "gene 1 30 + . ID=g;gene=abc",
            "CDS 1 12 + 0 gene=one;Parent=g",
            "CDS 13 30 + 0 gene=two;Parent=g",
        ],
        HALVES,
    ),
    "products under an mRNA": (
        REF,
        [
            "mRNA 1 30 + . ID=rna-1;gene=abc",
            "CDS 1 12 + 0 product=one;Parent=rna-1",
            "CDS 13 30 + 0 product=two;Parent=rna-1",
        ],
        HALVES,
    ),
    "names under an mRNA": (
        IN_PHASE,
        [MRNA, "CDS 1 9 + 0 ID=a;Name=one;Parent=t", "CDS 20 40 + 0 ID=b;Name=two;Parent=t"],
        {"one": "MAI", "two": "HVSGTK*"},
    ),
    "two cistrons": (
        "ATGTAACCCC" + REF,
        [MRNA, "CDS 1 6 + 0 ID=one;Parent=t", "CDS 11 40 + 0 ID=two;Parent=t"],
        {"one": "M*", "two": "MAIHVSGTK*"},
    ),
    "a repeated line": (REF, ["CDS 1 30 + 0 ID=c;gene=abc"] * 2, WHOLE),
    "a copied id, overlapping": (
        REF,
        ["CDS 1 13 + . ID=c;Name=one", "CDS 1 30 + . ID=c;Name=abc"],
        WHOLE | {"one": "MAIH"},
    ),
    "gene_name beside gene": (
        REF,
        ["CDS 1 12 . 0 gene=M2;gene_name=one", "CDS 13 30 . 0 gene=M2;gene_name=two"],
        HALVES,
    ),
    "a copied id": (REF, ["CDS 1 12 + 0 ID=c;Name=one", "CDS 13 30 + 0 ID=c;Name=two"], HALVES),
    "slippage": (
        "ATGGCTAAACGGGTTTGCGGTGTATAAGG",
        [
            "gene 1 26 + . ID=g;Name=pol",
            "CDS 1 12 + 0 ID=A;Name=YP_1;protein_id=YP_1;Parent=g;gene=pol;product=long",
            "CDS 12 26 + 0 ID=A;Name=YP_1;protein_id=YP_1;Parent=g;gene=pol;product=long",
            "CDS 1 27 + 0 ID=B;Parent=g;gene=pol;product=short",
        ],
        {"long": "MAKRGLRCI", "short": "MAKRVCGV*"},
    ),
    "mature peptides": (
        REF,
        [
            "CDS 1 30 + 0 ID=c;gene=abc",
            "mature_protein_region_of_CDS 1 12 + . ID=a;Parent=c;product=one",
            "mature_protein_region_of_CDS 1 12 + . ID=a2;Parent=c;product=one",
            "mat_peptide 13 30 + . gene=abc;product=two",
        ],
        WHOLE | HALVES,
    ),
    "genes alone": (
        REF,
        [
            'gene 1 12 + . gene_name="one"',
            "gene 13 30 + . gene_name=two",
            "gene 2 9 + . Name=r;gene_biotype=tRNA",
        ],
        HALVES,
    ),
    "a gene beside a CDS": (
        REF,
        ["gene 1 30 + . Name=abc", "gene 2 10 + . Name=odd", "CDS 1 12 + 0 Name=one"],
        WHOLE | {"one": "MAIH"},
    ),
    "a regulatory namesake": (
        REF,
        ["promoter 1 30 + . Name=two", "CDS 13 30 + 0 Name=two"],
        {"two": "VSGTK*"},
    ),
    "two copies": (
        REF + reverse_complement(REF),
        ["CDS 1 30 + 0 gene=abc;locus_tag=a", "CDS 31 60 - 0 gene=abc;locus_tag=b"],
        WHOLE | {"abc_2": "MAIHVSGTK*"},
    ),
    "both strands": (
        REF[12:] + "CC" + reverse_complement(REF[:12]),
        ["CDS 21 32 - 0 ID=c;gene=abc", "CDS 1 18 + 0 ID=c;gene=abc"],
        WHOLE,
    ),
    "past the end": (CIRCLE, [CIRCULAR, "CDS 25 54 + 0 gene=abc"], WHOLE),
    "past the end, unsaid": (CIRCLE, ["CDS 25 54 + 0 gene=abc"], WHOLE),
    "past the end, reverse": (
        reverse_complement(CIRCLE),
        [CIRCULAR, "CDS 19 48 - 0 gene=abc"],
        WHOLE,
    ),
    "round the origin": (
        CIRCLE,
        ["CDS 25 36 + 0 ID=c;gene=abc", "CDS 1 18 + 0 ID=c;gene=abc"],
        WHOLE,
    ),
    "round the origin, sorted": (
        CIRCLE,
        [CIRCULAR, "CDS 1 18 + 0 ID=c;gene=abc", "CDS 25 36 + 0 ID=c;gene=abc"],
        WHOLE,
    ),
    "round the origin, reverse": (
        reverse_complement(CIRCLE),
        ["CDS 1 12 - 0 ID=c;gene=abc", "CDS 19 36 - 0 ID=c;gene=abc"],
        WHOLE,
    ),
    "end to end, reverse": (
        reverse_complement(SPLICED),
        ["CDS 1 20 - 2 ID=c;gene=abc", "CDS 31 40 - 0 ID=c;gene=abc"],
        WHOLE,
    ),
    "a phase": ("CC" + REF + "C", ["CDS 1 33 + 2 gene=abc"], WHOLE),
    "selenocysteine": (
        REF.replace("GGG", "TGA"),
        ["CDS 1 30 + 0 gene=abc;transl_except=(pos:19..21%2Caa:Sec)"],
        {"abc": "MAIHVSUTK*"},
    ),
}


@pytest.mark.parametrize(("sequence", "lines", "expected"), MODELS.values(), ids=MODELS)
def test_lines_make_the_right_proteins(annotated, sequence, lines, expected):
    alignment = annotated([sequence], gff(*lines))
    assert (proteins_of(alignment), row_names(alignment, 0)) == (expected, [])
    assert annotated.report["warnings"] == []


def test_bed_codes_where_it_is_thick_or_is_a_whole_gene(annotated):
    bed = (
        "ref\t0\t30\tabc\t0\t+\nref\t3\t21\tprimer\t0\t+\t3\t21\t0\nref\t6\t30\ttwo\t0\t+\t12\t30\n"
    )
    assert proteins_of(annotated([REF], bed)) == WHOLE | {"two": "VSGTK*"}


def test_bed_with_blocks_must_say_where_it_is_thick(annotated):
    with pytest.raises(AlignviewError, match=r"line 1.*'six' is not a position"):
        annotated([REF], "ref\t0\t30\tabc\t0\t+\tsix\t30\t0\t1\t30\t0\n")


@needs("gffread")
@pytest.mark.parametrize("form", ["gff3", "gtf"])
def test_shuffled_isoforms_translate_as_in_gffread(annotated, write, tmp_path, form):
    rng, lines = random.Random(1), []
    # No stop on either strand, in any frame.
    sequence = "".join(rng.choices("ACG", k=3000)).replace("CA", "GA")
    for gene in range(10):
        strand, start = rng.choice("+-"), 300 * gene
        lines.append(f"gene {start + 1} {start + 300} {strand} . ID=g{gene}")
        for name in (f"t{gene}a", f"t{gene}b"):
            cuts = sorted(rng.sample(range(start + 5, start + 300, 7), 6))
            lines.append(f"mRNA {cuts[0]} {cuts[-1]} {strand} . ID={name};Parent=g{gene}")
            size = -rng.randrange(3)
            for low, high in list(zip(cuts[::2], cuts[1::2], strict=True))[:: int(f"{strand}1")]:
                lines.append(
                    f"CDS {low} {high} {strand} {-size % 3} ID=x{len(lines)};Parent={name}"
                )
                size += high + 1 - low
    write(fasta([sequence], ["ref"]), "ref.fa")
    write(gff(*lines), "gff3")
    run_in(tmp_path, "gffread gff3 -g ref.fa -y proteins")
    run_in(tmp_path, "gffread gff3 -T -o gtf")
    theirs = {record.id: str(record.seq) for record in SeqIO.parse(tmp_path / "proteins", "fasta")}
    shuffled = (tmp_path / form).read_text().splitlines()
    rng.shuffle(shuffled)
    assert proteins_of(annotated([sequence], "\n".join(shuffled))) == theirs
    assert len(theirs) == 20


def test_a_protein_answers_to_all_its_names(annotated):
    lines = [
        "gene 1 30 + . ID=g;Name=abc",
        "CDS 1 30 + 0 ID=c1;Name=YP_1;product=big one;Parent=g",
        "gene 1 30 + . ID=h;Name=poly",
        "CDS 1 12 + 0 Name=one;product=peptide;Parent=h",
        "CDS 13 30 + 0 Name=two;product=peptide;Parent=h",
    ]
    alignment = annotated([REF, VAR], gff(*lines))
    for name in ("abc", "ABC", "c1", "YP_1", "big one"):
        assert [change["name"] for change in alignment.amino_acid_changes(name)] == ["abc:G7E"]
    assert row_names(alignment, 1) == ["abc:G7E", "two:G3E"]
    for name in ("poly", "peptide"):
        with pytest.raises(AlignviewError, match="Name one of: 'one', 'two'"):
            alignment.translate(name)
    slipping = annotated([MODELS["slippage"][0]], gff(*MODELS["slippage"][1]))
    assert slipping.translate("pol") == slipping.translate("long")


def test_genbank_is_checked_against_its_own_translations(annotated):
    circle = SimpleLocation(24, 36, 1) + SimpleLocation(0, 18, 1)
    sequence = CIRCLE.replace("ATGGCT", "GTGGCT")
    cds = {"gene": "POLY", "transl_table": "11", "translation": "MAIHVSGTK"}
    features = [
        ("CDS", circle, cds),
        ("mat_peptide", SimpleLocation(0, 15, 1), {"gene": "POLY", "product": "NS1"}),
    ]
    rows = [sequence, CIRCLE.replace("GGG", "GAG")]
    alignment = annotated(rows, genbank(sequence, *features, topology="circular"))
    assert proteins_of(alignment) == {"POLY": "MAIHVSGTK*", "NS1": "VSGTK"}
    assert (row_names(alignment, 1), annotated.report["warnings"]) == (["POLY:G7E", "NS1:G3E"], [])
    annotated(rows[::-1], genbank(sequence, *features))
    assert "'POLY' differs from the file's /translation" in annotated.report["warnings"][0]


@pytest.mark.parametrize("names", ["gene=S", "locus_tag={}"])
def test_a_gene_on_every_row_counts_once(annotated, names):
    rows = ["---" + REF, "CCC" + VAR, "--C" + VAR]
    lines = [
        gff(f"CDS {start} {start + 29} + 0 ID=c;{names.format(name)}", sequence=name)
        for name, start in [("b", 4), ("S", 1), ("c", 2)]
    ]
    alignment = annotated(rows, "".join(lines), "Sbc")
    assert (annotated.report["features"], annotated.report["matched"]) == (1, 3)
    assert row_names(alignment, 2) == ["S:G7E"]


@pytest.mark.parametrize(("version", "row"), [(1, "ref"), (2, "NC_1")])
def test_genes_attached_in_each_format_still_translate(load, tmp_path, version, row):
    shutil.copytree(FIXTURES / f"genes_v{version}", tmp_path / "kept")
    alignment = load(tmp_path / "kept/genes.h5")
    assert row_names(alignment, 1) == ["S:H4-", "S:V5-", "S:G7E"]
    assert of_feature(alignment._store, "S", None, None).reference.name == row
    warnings = reports(alignment._store)["annotations"]["warnings"]
    assert ["Attach the file again" in each for each in warnings] == [True] * (version == 1)
