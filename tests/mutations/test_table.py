"""A view's mutations, and the carriers of each, are those that slow obvious loops find."""

import csv
import gzip
import io
from collections import Counter, defaultdict

import numpy as np
import pytest
from Bio.Seq import translate

from alignview import AlignviewError
from alignview.mutations.amino_acids import compare
from alignview.mutations.codons import of_feature
from alignview.mutations.queries.prevalence import prevalence
from alignview.mutations.translation import CHANGED, UNKNOWN
from tests.helpers.annotating import REF, VAR, cds, gff
from tests.helpers.lineages import NAMES, annotate, lineages
from tests.helpers.making import DNA, PROTEIN, fasta, folded, random_cells, texts
from tests.helpers.relatives import relatives


def slow_mutations(rows, reference, standard, by_column=False):
    """Each name's carriers and coverage, in order of position, and insertions' apart."""
    reference, rows = folded(reference, standard), [folded(row, standard) for row in rows]
    rows = [row.strip("-").rjust(len(row.rstrip("-"))).ljust(len(row)) for row in rows]
    filled, found, inserted = [c for c, base in enumerate(reference) if base != "-"], {}, {}
    for number, (col, after) in enumerate(zip(filled, [*filled[1:], None], strict=True), 1):
        number = col + 1 if by_column else number
        covering = {at: row for at, row in enumerate(rows) if row[col] in standard + "-"}
        for letter in (standard + "-") * (reference[col] in standard):
            carriers = [at for at, row in covering.items() if row[col] == letter != reference[col]]
            if carriers:
                found[f"{reference[col]}{number}{letter}"] = carriers, len(covering)
        for at, row in covering.items() if after else ():
            text = row[col + 1 : after].replace("-", "").strip()
            if text and set(text) <= set(standard):
                inserted.setdefault(f"ins_{number}:{text}", ([], len(covering)))[0].append(at)
    return found, inserted


def figures(records):
    return {each["name"]: (each["count"], each["coverage"]) for each in records}


def counted(found, least=0):
    return {name: (len(who), n) for name, (who, n) in found.items() if len(who) / n >= least}


def carriers(alignment, text, **more):
    return alignment.view(filter=[{"by": "query", "text": text, **more}]).store_rows().tolist()


def queried(alignment, names, reference):
    answers = prevalence(alignment._matrix, names, None, None, reference)
    return figures({"name": each["query"]} | each["groups"][0] for each in answers)


@pytest.mark.usefixtures("by_site")
@pytest.mark.parametrize("seed", [0, 1, 2, 3, 4, 7])
def test_residues_deletions_and_insertions(load, seed):
    standard, reference = [DNA, DNA, PROTEIN][seed % 3], [3, None][seed % 2]
    odd = b"acgtUuRYnN-.~?" if standard == DNA else b"acX*B-.~?"
    cells = relatives(seed, 700, 280, standard.encode(), odd)
    cells[9], cells[np.arange(700) % 9 > 0, 100:102] = ord("-"), ord("-")
    cells[3, 100:102] = ord("-")
    if seed > 3:
        cells[256:512] = random_cells(256, 280, standard * 3 + "--?", seed)
    whole = load(cells, format="fasta", alphabet="dna" if standard == DNA else "protein")
    assert whole._store.differences.diverse.tolist() == [False, seed > 3, False]
    line = whole.consensus() if reference is None else texts(cells)[reference]
    some = list(range(0, 700, 3))
    view = whole.view(filter=[{"by": "row", "in": some}], sort=[{"by": "length"}])
    for alignment, rows in [(view, cells[some]), (whole, cells)]:
        found, inserted = slow_mutations(texts(rows), line, standard, reference is None)
        listed = alignment.mutations(0, reference=reference)
        assert list(figures(listed).items()) == list(counted(found).items())
        assert all(each["proportion"] == each["count"] / each["coverage"] for each in listed)
        for least in (0, 0.05):
            listed = alignment.mutations(least, reference=reference, insertions=True)
            assert figures(listed) == counted(found | inserted, least)
        assert queried(alignment, list(found | inserted), reference) == counted(found | inserted)
    assert inserted
    for name in [*list(found)[::40], *list(inserted)[:3]]:
        assert carriers(whole, name, reference=reference) == (found | inserted)[name][0]


@pytest.mark.usefixtures("by_site")
@pytest.mark.parametrize("seed", range(8))
def test_amino_acids_are_those_of_each_rows_whole_translation(load, write, seed):
    cells, reference = lineages(seed), [None, None, 5][seed % 3]
    if seed % 2:
        # A guide with no indel of its own, which lets most rows go untranslated.
        cells[0][np.isin(cells[0], list(b"-.~"))] = ord("C")
        cells[:256:2] = cells[0]
    if seed == 7:
        cells[256:512] = random_cells(256, cells.shape[1], "ACGT" * 20 + "-N", seed)
    alignment, expected, others = annotate(load, write, cells), {}, defaultdict(list)
    for name in NAMES:
        codons = of_feature(alignment._store, name, reference, None)
        found = compare(codons, codons.translate(np.arange(len(cells))))
        for line, at in np.argwhere(found.kinds == CHANGED).tolist():
            was, now = chr(codons.expected.letters[0, at]), chr(found.letters[line, at])
            coverage = int((found.kinds[:, at] < UNKNOWN).sum())
            expected.setdefault(f"{name}:{was}{at + 1}{now}", ([], coverage))[0].append(line)
        for line, change in found.others:
            others[change.name].append(line)
    listed = alignment.mutations(0, amino_acids=True, reference=reference)
    assert figures(listed) == counted(expected) == queried(alignment, list(expected), reference)
    for name in list(expected)[::150]:
        assert carriers(alignment, name, reference=reference) == expected[name][0]
    names = [name for name in others if "X" not in name]
    counts = {name: count for name, (count, _) in queried(alignment, names, reference).items()}
    assert counts == {name: len(others[name]) for name in names} != {}


def test_a3m_insertions_count_unless_they_are_the_references_own(load):
    alignment = load(fasta(["MKwVL", "MKwVL", "MKVaaL", "MK-aaL", "MKV-"]), "x.a3m")
    listed = alignment.mutations(0, reference=0, insertions=True)
    assert figures(listed) == {"V4-": (1, 5), "ins_4:AA": (2, 5)}
    assert carriers(alignment, "ins_4:A?", reference=0) == [2, 3]
    with pytest.raises(AlignviewError, match="lies in no column"):
        carriers(alignment, "W3A", reference=0)


def test_two_sets_are_listed_side_by_side(annotated):
    rows = [REF, VAR, VAR, "N" * 21 + REF[21:], REF[:-1] + "G"]
    alignment = annotated(rows, cds(), ["ref", *"abcd"])
    first, last = (alignment.view(filter=[{"by": "row", "in": some}]) for some in ([1, 2], [3]))

    def sides(**options):
        listed = first.mutations(reference=0, **options)
        return [(m["name"], m["proportion"], *m["other"].values()) for m in listed]

    assert sides(against="rest") == [("G20A", 1, 0, 2, 0), ("A30G", 0, 1, 3, 1 / 3)]
    assert sides(against="rest", amino_acids=True) == [("S:G7E", 1, 0, 2, 0)]
    assert sides(against=last) == [("G20A", 1, 0, 0, None)]
    with pytest.raises(AlignviewError, match="has no rows"):
        alignment.mutations(against="rest")
    with pytest.raises(AlignviewError, match="same alignment"):
        alignment.mutations(against=annotated([REF], cds()))


def test_a_table_follows_replaced_genes_and_references(annotated, write):
    alignment = annotated([REF, VAR, VAR], cds(), ["ref", "a", "b"])
    assert list(figures(alignment.mutations(amino_acids=True))) == ["S:G7E"]
    alignment.attach(write(gff("CDS 4 30 + 0 ID=c;gene=T")))
    assert list(figures(alignment.mutations(amino_acids=True))) == ["T:G6E"]
    assert list(figures(alignment.mutations())) == ["A20G"]
    assert carriers(alignment, "20") == [0]
    alignment.attach("ref", "reference")
    assert list(figures(alignment.mutations())) == ["G20A"]
    assert carriers(alignment, "20") == [1, 2]


def test_rest_the_command_and_python_give_one_table(client, upload, run, load, write):
    text = fasta(["--GTAC", "ACGTAC", "ACTT-C", "ANTTAC"])
    expected = "name\tcount\tcoverage\tproportion\nG3T\t2\t4\t0.5\nA5-\t1\t4\t0.25\n"
    route = f"{upload(text)}/mutations?reference=1"
    assert client.get(route).json["mutations"] == load(text).mutations(reference=1)
    assert client.get(f"{route}&format=tsv").text == expected
    assert run("mutations", write(text), "--reference", "s1").stdout == expected
    assert "numbered by column" in run("mutations", write(text + ">e\nACGTAC\n")).stderr
    assert len(client.get(f"{route}&min_proportion=0.5").json["mutations"]) == 1
    for more, cause in [("min_proportion=2", "from 0 to 1"), ("amino_acids=1", "need genes")]:
        assert cause in client.get(f"{route}&{more}").json["error"]


def test_too_long_a_table_is_refused(load, monkeypatch):
    monkeypatch.setenv("ALIGNVIEW_MAX_RECORDS", "3")
    with pytest.raises(AlignviewError, match="Raise the least proportion"):
        load(["AAAA", "CCCC"]).mutations(reference=0)


def test_rare_variants_do_not_make_a_column_variable(load):
    alignment = load(["AAA"] * 17 + ["ACN", "ACN", "CAC"])
    for least, cols in [(None, [0, 1, 2]), (0.05, [0, 1, 2]), (0.055, [1, 2]), (0.1, [1])]:
        view = alignment.view(columns={"variable": True, "min_proportion": least})
        assert view.store_cols().tolist() == cols


def test_real_genomes_give_their_files_own_lines_and_biopythons_translation(samples, run, load):
    source, genes = samples / "maple/B.1.429.maple.gz", samples / "gene_maps/sarscov2_orfs"

    def listed(*options):
        lines = csv.DictReader(
            io.StringIO(run("mutations", source, *options).stdout), delimiter="\t"
        )
        return {line["name"]: int(line["count"]) for line in lines}

    _, reference, *lines = gzip.decompress(source.read_bytes()).decode().upper().split("\n")
    points = Counter(
        tuple(line.split()) for line in lines if line[:2] in ("A\t", "C\t", "G\t", "T\t")
    )
    found = listed("--reference", "reference", "--min-proportion", 0)
    assert {name: n for name, n in found.items() if name[-1] != "-"} == {
        f"{reference[int(at) - 1]}{at}{base}": n for (base, at), n in points.items()
    }
    amino = listed(
        "--reference", f"{genes}.fasta", "--annotations", f"{genes}.gff3", "--amino-acids"
    )
    assert {"S:S13I", "S:W152C", "S:L452R", "S:D614G", "ORF1b:D1183Y"} <= set(amino)
    spikes = texts(load(source).window(cols=slice(21562, 22918)))
    codons = Counter(row[-3:] for row in spikes if row.lstrip("-").count("-") % 3 == 0)
    arginine = sum(n for codon, n in codons.items() if "-" not in codon and translate(codon) == "R")
    assert amino["S:L452R"] == arginine
