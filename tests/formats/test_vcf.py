"""VCF: what each call means, how its reference is given, and what is refused."""

import gzip
import json
import random

import numpy as np
import pytest

from alignview import AlignviewError
from alignview.core import runs
from alignview.core.options import ReadOptions
from alignview.formats import archives, text, transposing, vcf
from tests.helpers.consumers import needs, run_in
from tests.helpers.making import fasta, random_cells, rows_of, similar_cells, texts
from tests.helpers.serving import until

REFERENCE = "ACGTTTACGA"
COLUMNS = "#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT"


def vcf_of(*records, keys="GT", above=""):
    """A record is 'POS REF ALT calls', perhaps after 'CHROM:' and with '@INFO' on its ALT."""
    lines = []
    for record in records:
        site, ref, alt, *calls = record.split()
        (chrom, _, position), (alt, _, info) = site.rpartition(":"), alt.partition("@")
        lines.append([chrom or "r", position, ".", ref, alt, ".", ".", info or ".", keys, *calls])
    names = [f"s{index}" for index in range(len(lines[0]) - 9)]
    body = "".join("\t".join(line) + "\n" for line in [COLUMNS.split() + names, *lines])
    return f"##fileformat=VCFv4.2\n{above}{body}"


SMALL = vcf_of("2 C T,G 0 1 2", "9 G A . 0 1")
ROWS = [REFERENCE, "ACGTTTACNA", "ATGTTTACGA", "AGGTTTACAA"]


@pytest.fixture
def on_reference(load, write):
    def read(content, reference=f">r\n{REFERENCE}\n"):
        return load(content, "in.vcf", reference=write(reference))

    return read


@pytest.mark.parametrize(
    ("records", "rows", "warning"),
    [
        (["1 A G,R,N 1 2 3 ."], ["GCGTTTACGA", "RCGTTTACGA", "NCGTTTACGA", "NCGTTTACGA"], ""),
        (["1 a g 1/1 1|1 0/0 ./. ./1"], ["GCGTTTACGA"] * 2 + [REFERENCE] + ["NCGTTTACGA"] * 2, ""),
        (["1 A G,T 0/1 2|1 0/0/0/1/2"], ["RCGTTTACGA", "KCGTTTACGA", "DCGTTTACGA"], "3 hetero"),
        (["2 CGT TGA 1 ."], ["ATGATTACGA", "ANNNTTACGA"], ""),
        (["3 GTTT G,GTT,AC 1 2 3"], ["ACG---ACGA", "ACG-TTACGA", "ACAC--ACGA"], ""),
        (["3 GT G 0/1"], ["ACGNTTACGA"], "1 heterozygous call"),
        (["1 ACG G 1"], ["--GTTTACGA"], ""),
        (["4 TTT T 1"], ["ACGT--ACGA"], ""),
        (["3 G GAA,TC,<INS> 1 2 3 0"], [REFERENCE, "ACTTTTACGA"] + [REFERENCE] * 2, "3 insertions"),
        (["3 GTT G 1 0", "4 T C,* 2 1"], ["ACG--TACGA", "ACGCTTACGA"], ""),
        (["3 GTT G 1 1 .", "4 T C . 0 1"], ["ACG--TACGA"] * 2 + ["ACNCNTACGA"], ""),
        (["3 GTT G 1", "4 TTT T 1", "3 G A 1"], ["ACA---ACGA"], ""),
        (["4 T * 1 0"], ["ACGNTTACGA", REFERENCE], "1 call of '*' as N"),
        (["9 G A 1 0", "2 C T 1 0", "2 C A . 1"], ["ATGTTTACAA", "AAGTTTACGA"], ""),
        (["2 C <DEL>@END=5 1", "7 N <DEL>@SVLEN=-2 1"], ["AC---TA--A"], ""),
        (["2 C <INV>@END=5 1 0"], ["ACNNNTACGA", REFERENCE], "1 call of a breakend"),
        (["2 C <*>@END=5 ./. 0/0", "9 G . . 0"], ["ANNNNTACNA", REFERENCE], ""),
        (["1 A " + "C," * 10 + "T 11 0"], ["TCGTTTACGA", REFERENCE], ""),
    ],
)
@pytest.mark.parametrize("more", ["", ":7,1:x"])
def test_each_kind_of_call_gives_its_bases(on_reference, records, rows, warning, more):
    records = [" ".join(r.split()[:3] + [c + more for c in r.split()[3:]]) for r in records]
    alignment = on_reference(vcf_of(*records, keys="GT:AD:X" if more else "GT"))
    assert rows_of(alignment) == [REFERENCE, *rows]
    general, *others = alignment.warnings
    assert "between its records" in general
    assert [warning in other for other in others] == [True] * bool(warning)


def test_without_a_reference_a_record_is_a_column(load):
    alignment = load(vcf_of("2 C T 0 1 .", "3 GTT G 1 0 0", "5 T A,* 2 1 2", "b:5 A AT,G 1 2 0"))
    assert (rows_of(alignment), alignment.names()) == (["C--A", "TTAG", "NTNA"], ["s0", "s1", "s2"])
    assert "one column a record" in alignment.warnings[0]


@pytest.mark.parametrize(
    "content",
    [
        SMALL.replace("\n", "\r\n"),
        SMALL.replace("\n", "\t\t\n\n"),
        SMALL.partition("\n")[2].rstrip(),
        SMALL.replace("\nr\t", "\nrenamed\t"),
        gzip.compress(SMALL[:70].encode()) + gzip.compress(SMALL[70:].encode()),
    ],
)
def test_a_vcf_is_read_however_it_was_saved(on_reference, content):
    assert rows_of(on_reference(content, f">r\n{REFERENCE[:4].lower()}\n{REFERENCE[4:]}")) == ROWS


def test_records_that_failed_a_filter_are_used_and_counted(on_reference):
    alignment = on_reference(SMALL.replace("A\t.\t.", "A\t.\tLowQual"))
    assert rows_of(alignment) == ROWS
    assert "1 record whose FILTER" in alignment.warnings[1]


def test_a_reference_may_have_several_sequences_gaps_unknowns_or_uracil(on_reference):
    segments = on_reference(vcf_of("b:1 T C 1", "a:2 C A 1"), ">a\nACG\n>none\nGG\n>b x\nTT\n")
    assert rows_of(segments) == ["ACGGGTT", "AAGGGCT"]
    assert rows_of(on_reference(vcf_of("2 C T 1"), ">r\nA--CG\n")) == ["ACG", "ATG"]
    assert rows_of(on_reference(vcf_of("2 A C 0 1"), ">r\nANG\n")) == ["ANG", "AAG", "ACG"]
    assert rows_of(on_reference(vcf_of("1 T C 1", "2 C T 1"), ">r\nUCG\n")) == ["UCG", "CUG"]
    with pytest.raises(AlignviewError, match="line 3: the reference has no sequence named 'c'"):
        on_reference(vcf_of("c:1 T C 1"), ">a\nACG\n>b\nTT\n")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (vcf_of("1 A G 1", "2 G T 0"), "line 4: REF is 'G' at 2, where the reference has 'C'"),
        (vcf_of("2 CGA C 1"), "line 3: REF is 'CGA' at 2, where the reference has 'CGT'"),
        (vcf_of("11 A G 1"), "line 3: POS 11 lies outside the reference"),
        (vcf_of("0 A G 1"), "line 3: POS 0 lies outside"),
        (vcf_of("9 GAA G 1"), "line 3: POS 9 to 11 lies outside"),
        (vcf_of("x A G 1"), "line 3: POS is 'x'"),
        (vcf_of("2 C T 0 1", "2 C A 1 1"), "line 4: this record overlaps the one on line 3.*'s1'"),
        (vcf_of("3 GTT G 1", "1 A C 1", "5 T C 1"), "line 5: this record overlaps .* line 3"),
        (vcf_of("1 A G 2"), "line 3: the genotype '2' names an allele"),
        (vcf_of("1 A G A"), "line 3: 'A' is not a genotype"),
        (SMALL.replace("\t0\t1\t2", "\t0\t\t2"), "line 3: '' is not a genotype"),
        (vcf_of("1 A E 1"), "line 3: ALT has 'E'"),
        (vcf_of("1 A G 1", "b:2 C T 1"), "line 4: CHROM changes from 'r' to 'b'"),
        (vcf_of("1 A G 9", keys="DP"), "line 3: FORMAT is 'DP'"),
        (SMALL[:-3], "line 4: this record has 2 calls, and the file has 3 samples"),
        (SMALL[:-20], "line 4: this record has 0 calls"),
        (SMALL[:-1] + "\t0\n", "line 4: this record has 4 calls"),
        (SMALL + SMALL, "line 6: a second VCF starts here"),
        (vcf_of("1 A G"), "line 2: this VCF lists sites but no samples"),
        (SMALL.replace("\t", " "), "line 2: .* with tabs between"),
    ],
)
def test_a_faulty_vcf_is_refused_with_its_line(on_reference, content, message):
    with pytest.raises(AlignviewError, match=f"in.vcf, {message}"):
        on_reference(content)


@pytest.mark.parametrize("widest", [runs.WIDEST, 10])
def test_lines_in_pieces_and_calls_through_the_disk_change_nothing(
    on_reference, monkeypatch, widest
):
    monkeypatch.setattr(archives, "BLOCK", 37)
    monkeypatch.setattr(text, "LONGEST_PIECE", 50)
    monkeypatch.setattr(transposing, "HELD", 200)
    monkeypatch.setattr(vcf, "_WAITING", (5, 50))
    monkeypatch.setattr(runs, "WIDEST", widest)
    cells, rng = similar_cells(300, 40, "ACGTN", rate=0.2), random.Random(0)
    reference, records = texts(random_cells(1, 40, "ACGT"))[0], []
    for at in rng.sample(range(40), 40):
        alleles = reference[at] + "ACGT".replace(reference[at], "")
        calls = [str(alleles.index(b)) if b in alleles else "." for b in texts(cells.T)[at]]
        calls = [rng.choice([c, f"{c}/{c}", f"{c}:12"]) if at % 2 else c for c in calls]
        records.append(f"{at + 1} {alleles[0]} {','.join(alleles[1:])} {' '.join(calls)}")
    alignment = on_reference(vcf_of(*records), f">r\n{reference}\n")
    assert rows_of(alignment) == [reference, *texts(cells)]
    assert alignment.names()[1:] == [f"s{index}" for index in range(300)]


def test_commands_take_the_reference_and_a_store_follows_its_content(run, write, tmp_path):
    file, reference = write(SMALL), write(f">s1\n{REFERENCE}\n")

    def id_with(*more, file=file):
        return json.loads(run("info", file, "--json", *more).stdout)["id"]

    assert run("export", file, "--reference", reference).stdout.split()[1::2] == ROWS
    first = id_with("--reference", reference)
    assert id_with("--reference", write(reference.read_text())) == first != id_with()
    reference.write_text(">s1\nTCGTTTACGA\n")
    assert id_with("--reference", reference) != first
    plain = write(ROWS)
    assert id_with("--reference", reference, file=plain) == id_with(file=plain)
    piped = run("import", "-", "-o", tmp_path / "o.h5", "--reference", reference, input=SMALL)
    assert "4 rows, 10 columns" in piped.stderr
    assert "The reference is row 1, 's1'" in piped.stderr


def test_options_without_a_reference_make_the_ids_that_they_always_did():
    assert ReadOptions("a3m", strict=True).identity == ("a3m", None, True, None, None)


def form(*fields):
    parts = (
        f'--b\r\nContent-Disposition: form-data; name="{name}"; filename="{name}"\r\n\r\n{body}\r\n'
        for name, body in fields
    )
    return {"data": "".join(parts) + "--b--\r\n", "content_type": "multipart/form-data; boundary=b"}


@pytest.mark.parametrize("wait", ["true", "false"])
def test_an_upload_brings_its_reference(client, wait):
    fields = ("reference", f">r\n{REFERENCE}\n"), ("file", SMALL)
    root = client.post(f"/api/alignments?wait={wait}", **form(*fields)).headers["Location"]
    until(lambda: client.get(root).json["status"] == "ready")
    assert client.get(f"{root}/window").json["sequences"] == ROWS
    assert client.get(f"{root}/attachments").json["reference"]["row"] == 0
    late = client.post(f"/api/alignments?wait={wait}", **form(*fields[::-1]))
    assert (late.status_code, "Send the reference first" in late.json["error"]) == (400, True)


def test_with_another_format_an_uploaded_reference_is_attached(client, data_dir):
    short = client.post("/api/alignments", **form(("reference", ">r\nAC"), ("file", fasta(ROWS))))
    assert "the sequence is 2 long" in short.json["error"]
    assert not list(data_dir.glob("*.h5*"))
    fields = ("reference", f">r\n{REFERENCE}\n"), ("file", fasta(ROWS))
    root = client.post("/api/alignments", **form(*fields)).headers["Location"]
    assert client.get(f"{root}/attachments").json["reference"]["sequence"] == "r"


def masked(cells):
    return texts(np.where(cells == ord("-"), np.uint8(ord("N")), cells))


@needs("snp-sites")
def test_what_snp_sites_writes_gives_its_alignment_back(load, write, tmp_path):
    cells = similar_cells(30, 200, "ACGTRN-", rate=0.05)
    write(cells, "in.fa")
    run_in(tmp_path, "snp-sites -v -o out.vcf in.fa")
    lines = (tmp_path / "out.vcf").read_text().splitlines()
    sites = [int(line.split()[1]) - 1 for line in lines if line[0] != "#"]
    assert rows_of(load(tmp_path / "out.vcf")) == masked(cells[:, sites])
    whole = load(tmp_path / "out.vcf", reference=write(cells[:1]))
    assert masked(whole.window()[1:, sites]) == masked(cells[:, sites])


def test_the_sample_of_snp_sites_agrees_with_its_source(load, samples):
    file, source = samples / "vcf/snp_sites.vcf", load(samples / "vcf/snp_sites.source.fasta.gz")
    sites = [int(line.split()[1]) - 1 for line in file.read_text().splitlines() if line[0] != "#"]
    assert load(file).names() == source.names()
    assert rows_of(load(file)) == [row.upper() for row in masked(source.window()[:, sites])]


@needs("bcftools")
def test_the_sample_of_usher_agrees_with_bcftools(load, samples, write, tmp_path):
    file, reference = (samples / f"vcf/usher_422.{end}" for end in ("vcf.gz", "reference.fasta"))
    alignment = load(file, reference=reference)
    write(file.read_bytes(), "in.vcf.gz")
    run_in(tmp_path, r"bcftools query -f %POS[\t%TGT]\n -o calls in.vcf.gz")
    expected = np.tile(load(reference).window(), (423, 1))
    for position, *calls in map(str.split, (tmp_path / "calls").read_text().splitlines()):
        expected[1:, int(position) - 1] = list("".join(calls).replace(".", "N").encode())
    assert np.array_equal(alignment.window(), expected)
