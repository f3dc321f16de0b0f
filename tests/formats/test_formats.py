"""Every reader: write, vary, read back."""

import bz2
import gzip
import io
import lzma
import random
import zipfile

import pytest

from alignview import AlignviewError
from alignview.formats import archives, assembly, fasta, text
from tests.helpers.making import PROTEIN, random_cells, rows_of, texts


def cut(row, width):
    return [row[at : at + width] for at in range(0, len(row), width)]


def blocks(rows, names, width, line):
    parts = zip(*(cut(row, width) for row in rows), strict=True)
    return "\n".join(
        "".join(line(name, piece, index) + "\n" for name, piece in zip(names, block, strict=True))
        for index, block in enumerate(parts)
    )


def spaced(piece):
    return " ".join(cut(piece, 10))


def write_as(kind, rows, names, width):
    pairs, sizes = list(zip(names, rows, strict=True)), f" {len(rows)} {len(rows[0])}\n"
    named = blocks(rows, names, width, lambda name, piece, _: f"{name:24} {piece}")

    def nexus(flag, matrix):
        return (
            f"#NEXUS\n[a [nested] comment]\nbegin data;\ndimensions ntax={len(rows)} "
            f"nchar={len(rows[0])};\nformat datatype=protein gap=- {flag};\n"
            f"matrix\n{matrix};\nend;\n"
        )

    def wrapped(head, tail=""):
        return "".join(head(name) + "\n".join(cut(row, width)) + tail + "\n" for name, row in pairs)

    return {
        "fasta": lambda: wrapped(lambda name: f">{name} about it\n"),
        "pir": lambda: wrapped(lambda name: f">P1;{name}\nabout it\n", "*"),
        "clustal": lambda: "CLUSTAL W (1.83) multiple sequence alignment\n\n" + named,
        "stockholm": lambda: f"# STOCKHOLM 1.0\n#=GF ID x\n{named}//\n",
        "nexus interleaved": lambda: nexus("interleave", named),
        "nexus": lambda: nexus("", wrapped(lambda name: f"'{name}' ")),
        "phylip sequential": lambda: sizes + wrapped(lambda name: f"{name}  "),
        "phylip interleaved": lambda: (
            sizes
            + blocks(
                rows, names, width, lambda n, piece, at: ("" if at else f"{n:10} ") + spaced(piece)
            )
        ),
        "msf": lambda: (
            f"PileUp\n\n MSF: {len(rows[0])} Type: P Check: 0 ..\n\n"
            + "".join(f" Name: {name} Len: {len(row)} Check: 0 Weight: 1\n" for name, row in pairs)
            + "\n//\n\n"
            + blocks(rows, names, width, lambda name, piece, _: f"{name:>20}  {spaced(piece)}")
        ),
    }[kind]()


def zipped(data, *others):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in ("folder/a.txt", *others):
            archive.writestr(name, data)
    return file.getvalue()


KINDS = [
    "fasta",
    "pir",
    "clustal",
    "stockholm",
    "nexus",
    "nexus interleaved",
    "msf",
    "phylip sequential",
    "phylip interleaved",
]
EDITS = [
    lambda t: t.replace("\n", "  \n"),
    lambda t: "\n\n" + t + "\n\n",
    lambda t: "# saved by a tool\n" + t,
    lambda t: "My alignment, March 2024\n\n" + t,
    lambda t: t.rstrip("\n"),
]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
PACKERS = {
    "gzip": gzip.compress,
    "bgzip": lambda data: gzip.compress(data[:50]) + gzip.compress(data[50:]) + gzip.compress(b""),
    "bzip2": bz2.compress,
    "xz": lzma.compress,
    "zstd": archives.zstd.compress,
    "zip": lambda data: zipped(data, "__MACOSX/._a.txt"),
}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(12))
def test_a_file_as_people_save_it_reads_like_a_clean_one(load, kind, seed):
    rng = random.Random(f"{kind} {seed}")
    rows = texts(random_cells(rng.randint(1, 9), rng.randint(1, 150), PROTEIN + "--", seed))
    rows = [row.lower() for row in rows] if seed % 4 == 3 else rows
    names = [f"{rng.choice(['sé', 'a_long|name/', 'x.'])}{index}" for index in range(len(rows))]
    content = write_as(kind, rows, names, rng.choice([20, 60, 1000]))
    for edit in rng.sample(EDITS, 2):
        content = edit(content)
    data = content.replace("\n", rng.choice(["\n", "\r\n", "\r"])).encode(rng.choice(ENCODINGS))
    alignment = load(rng.choice([bytes, bytes, *PACKERS.values()])(data))
    assert (alignment.names(), rows_of(alignment)) == (names, rows)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("width", [60, 30_000])
def test_rows_larger_than_every_buffer_read_the_same(load, monkeypatch, kind, width):
    for module, limit, size in [
        (archives, "BLOCK", 997),
        (text, "LONGEST_PIECE", 1500),
        (fasta, "LONGEST_HELD", 3000),
        (assembly, "MEMORY_BYTES", 5000),
        (assembly, "BATCH_BYTES", 1000),
    ]:
        monkeypatch.setattr(module, limit, size)
    rows, names = texts(random_cells(20, 30_000, PROTEIN + "-")), [f"n{i}" for i in range(20)]
    alignment = load(write_as(kind, rows, names, width).replace("\n", "\r\n"))
    assert (alignment.names(), rows_of(alignment), alignment.warnings) == (names, rows, [])


@pytest.mark.parametrize("kind", sorted(set(KINDS) - {"fasta"}))
def test_a_file_cut_short_is_never_taken_for_whole(load, kind):
    rows = texts(random_cells(4, 100, PROTEIN))
    content = write_as(kind, rows, ["a", "b", "c", "d"], 60)
    try:
        assert load(content[:-30]).warnings
    except AlignviewError as error:
        assert "whole" in str(error) or "cut short" in str(error)


@pytest.mark.parametrize("kind", sorted(set(PACKERS) - {"bgzip"}))
def test_a_truncated_archive_is_named(load, data_dir, kind):
    data = PACKERS[kind](write_as("fasta", texts(random_cells(50, 900)), range(50), 60).encode())
    with pytest.raises(AlignviewError, match=f"{kind} archive is .*cut short"):
        load(data[: len(data) // 2])
    assert not list(data_dir.iterdir())


@pytest.mark.parametrize("seed", range(8))
def test_a3m_keeps_match_columns_and_insertions(load, seed):
    rng, rows = random.Random(seed), texts(random_cells(30, 40, PROTEIN + "-", seed))
    inserted = [
        [(at, "kv"[: rng.randint(1, 2)]) for at in sorted(rng.sample(range(41), index % 4))]
        for index in range(30)
    ]
    written = [
        "".join(dict(pairs).get(at, "") + row[at : at + 1] for at in range(41))
        for row, pairs in zip(rows, inserted, strict=True)
    ]
    start = f"#40\t1\n>ss_pred\n{'H' * 40}\n>ss_conf\n{'9' * 40}\n"
    alignment = load(start + write_as("fasta", written, range(30), 25) + "\0")
    assert rows_of(alignment) == rows
    assert [alignment.insertions(row) for row in range(30)] == inserted
    assert alignment.tracks() == {"ss_pred": "H" * 40, "ss_conf": "9" * 40}
    assert "--format fasta" in alignment.warnings[0]


def test_a3m_is_recognised_when_its_first_insertion_comes_late(load):
    alignment = load(["MKVE" * 250] * 4000 + ["MKaaVE" + "MKVE" * 249])
    assert (alignment.shape, alignment.insertions(4000)) == ((4001, 1000), [(2, "aa")])
    assert alignment.insertions(3999) == []


def test_the_extension_only_breaks_a_tie(load):
    rows = ["MaKVE", "MKVcE"]
    assert rows_of(load(rows, "x.fasta")) == rows
    assert rows_of(load(rows, "x.a3m")) == ["MKVE", "MKVE"]
    assert rows_of(load("CLUSTAL W\n\na AC\nb AG\n", "x.phy")) == ["AC", "AG"]
    assert rows_of(load(["MKV", "MaaRV"], format="fasta")) == ["MKV--", "MaaRV"]


def test_stockholm_gives_tracks_and_descriptions_in_any_block_order(load):
    alignment = load(
        "# STOCKHOLM 1.0\n#=GS b DE the\n#=GS b DE second\n\na AC\n#=GR a PP 99\nb AG\n"
        "#=GC SS_cons <<\n\nb TT\na GU\n#=GC SS_cons >>\n//\n"
    )
    assert rows_of(alignment) == ["ACGU", "AGTT"]
    assert (alignment.tracks(), alignment.descriptions()) == (
        {"SS_cons": "<<>>"},
        ["", "the second"],
    )


@pytest.mark.parametrize("kind", ["stockholm", "clustal", "phylip sequential", "nexus", "msf"])
def test_a_file_of_several_alignments_opens_the_first_or_the_one_chosen(load, kind):
    first, second = ["MKVE", "MKVF"], ["WWL", "WWI", "WYL"]
    content = "\n".join(
        write_as(kind, rows, list("abc")[: len(rows)], 60) for rows in (first, second)
    )
    assert rows_of(load(content)) == first
    assert "2 alignments" in load(content).warnings[0]
    assert (rows_of(load(content, alignment=1)), load(content, alignment=1).warnings) == (
        second,
        [],
    )
    with pytest.raises(AlignviewError, match="holds 2 alignments"):
        load(content, alignment=2)


def test_ambiguous_phylip_names_the_options_that_settle_it(load):
    content = "2 5\nA CC\nG TT\nC AA\nT GG\n"
    with pytest.raises(AlignviewError, match=r"relaxed-interleaved or --format phylip-relaxed-seq"):
        load(content)
    assert rows_of(load(content, format="phylip-relaxed-sequential")) == ["CCGTT", "AATGG"]


@pytest.mark.parametrize(
    ("content", "rows"),
    [
        (">a\n  1 ACGT ACGT 8\n  9 AC\n>b\n10 20\nACGT\tACGTAC\n", ["ACGTACGTAC"] * 2),
        (">a\nAC\n;note > this\n\nGT\n >b x>y\nAC\xa0GT\n", ["ACGT"] * 2),
        (">a\n0101\n>b\n01-1\n", ["0101", "01-1"]),
        (">\nAC\n>\nAG\n>empty\n", ["AC", "AG", "--"]),
        ("\ufeff>a\nAC\n\ufeff>b\nAG\n", ["AC", "AG"]),
        (">P1;a\n\nMK*V*\nC;a note\n>P1;b\nx\nMKLV\n*\n", ["MK*V", "MKLV"]),
        ("CLUSTAL\n\ns AC\ns AG\n\ns GG\ns TT\n", ["ACGG", "AGTT"]),
        (
            "#NEXUS begin data; dimensions ntax=2 nchar=4; format datatype=dna gap=~ matchchar=.;"
            "\nmatrix a A{AG}~T\nb .C(CT).; end;",
            ["AR-T", "ACYT"],
        ),
    ],
)
def test_layout_among_residues_is_not_read_as_residues(load, content, rows):
    assert rows_of(load(content)) == rows


def test_names_keep_their_blanks_and_their_code_page(load):
    assert load("2 2\nB. virginiAC\nx         AG\n").names() == ["B. virgini", "x"]
    data = ">Мыш ь\nACGT\n".encode("cp1251")
    assert "--encoding" in load(data).warnings[0]
    assert (load(data, encoding="cp1251").names(), load(data, encoding="cp1251").warnings) == (
        ["Мыш"],
        [],
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b" \n\n", "empty"),
        (bytes(range(256)) * 4, "binary"),
        ("@r1\nACGT\n+\n>III\n", "line 1: this is FASTQ.*Align"),
        ("@HD\tVN:1.6\n", "SAM"),
        ("r1\t0\tchr1\t5\t60\t4M\t*\t0\t0\tACGT\tIIII\n", "SAM"),
        (gzip.compress(b"BAM\x01" + bytes(40), mtime=0), "BAM"),
        ("##fileformat=VCFv4.2\n", "#CHROM line"),
        ("LOCUS       X  4 bp\n", "GenBank"),
        ("((a:1,b:2),c);\n", "a tree"),
        ("#NEXUS\nbegin trees;\ntree t = (a,b);\nend;\n", "a tree"),
        ("{\\rtf1 >a\\par ACGT}", "RTF"),
        (b"\xd0\xcf\x11\xe0" + bytes(60), "Word"),
        ("ACGTACGTACGTACGTACGTACGT\n", "no name"),
        ("ACGTACGTACGTACGTACGTACGT\n>b\nAC\n", "before the first name"),
        ("hello there\nsome words\n", "does not start an alignment"),
        (">a\n>b\n", "2 names but no residues"),
        (">a\nACGT>b\nACGT\n", r"record 1 \('a'\).*new line"),
        (">a\nAC\n>b\nA1C\n", "record 2.*digit"),
        (">a\nAC—GT\n", "word processors"),
        (">a\nAC\0\0\0\0GT\n", "binary"),
        ("CLUSTAL\n\na AC\nb AG\n\na GG\nc TT\n", "line 7: the name 'c'"),
        ("CLUSTAL\n\na AC\nb AG\na GG\nb TT\n", "more columns or more rows"),
        ("3 4\na ACGT\nb ACGT\n", "4 residues short"),
        ("1 4\na ACGT\nb ACGT\n", "line 3: there is more"),
        ("#NEXUS\nbegin data; dimensions nchar=2; format transpose; matrix\n;", "TRANSPOSE"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_bad_input_is_named_and_leaves_nothing(load, data_dir, content, message):
    with pytest.raises(AlignviewError, match=f"^bad.txt[:,].*{message}"):
        load(content, "bad.txt")
    assert not list(data_dir.iterdir())


def test_zips_that_are_not_one_alignment_are_named(load):
    with pytest.raises(AlignviewError, match="holds 2 files"):
        load(zipped(">a\nA\n", "b.txt"))
    with pytest.raises(AlignviewError, match="Word document"):
        load(zipped("x", "[Content_Types].xml", "word/document.xml"))


@pytest.mark.parametrize(
    ("rows", "alphabet"),
    [
        (["N" * 900 + "ACGTACGTAC"], "dna"),
        (["ACGT" * 50 + "EQ"], "dna"),
        (["ACGTRYKMSW" * 30], "dna"),
        (["acguacgu"], "rna"),
        (["MUCKLEUG"], "protein"),
        (["CASSTG"], "protein"),
        (["GATCAGEL", "GATCAGEF"], "protein"),
    ],
)
def test_the_alphabet_is_detected_and_can_be_overridden(load, rows, alphabet):
    assert load(rows).alphabet == alphabet
    assert load(rows, alphabet="rna").alphabet == "rna"
