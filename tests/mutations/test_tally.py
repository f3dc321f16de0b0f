"""A gene's changes are the same from runs as from cells, and are those of a slow obvious loop."""

import pickle
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from Bio.Data.IUPACData import ambiguous_dna_values
from Bio.Seq import reverse_complement, translate

from alignview.attachments.genes.genetic_code import ANY_CODON
from alignview.core.spans import Span
from alignview.mutations import alike, ends, tally
from alignview.mutations.codons import Codons, of_feature, of_frame
from alignview.sequences.reference import Consensus
from alignview.store import pieces, scan
from tests.helpers.annotating import REF, cds
from tests.helpers.lineages import NAMES, annotate, lineages
from tests.helpers.making import random_cells, texts
from tests.helpers.relatives import relatives

pytestmark = pytest.mark.usefixtures("small_steps")


def from_both(alignment, codons):
    """The changes as they are found, and as they are when no band is read as runs."""
    found = tally.tallied_changes(alignment._matrix, codons)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pieces, "SEEK", 10**9)
        return found, tally.tallied_changes(alignment._matrix, codons)


@pytest.mark.parametrize("seed", range(8))
def test_runs_give_what_cells_give(load, write, seed):
    cells, mixed = lineages(seed), seed % 4 == 3
    if mixed:
        cells[256:512] = random_cells(256, cells.shape[1], "ACGT" * 20 + "-N", seed)
    alignment = annotate(load, write, cells)
    store = alignment._store
    assert store.differences.diverse.tolist() == [False, mixed, False]
    some = np.flatnonzero(np.random.default_rng(seed).random(len(cells)) < 0.6).tolist()
    view = alignment.view(filter=[{"by": "row", "in": some}], sort=[{"by": "length"}])
    for at, name in enumerate(NAMES):
        codons = of_feature(store, name, None if (seed + at) % 3 else seed + 1, [None, 2][at % 2])
        if (seed + at) % 3 == 1:
            codons = replace(codons, reference=Consensus(store))
        ours, theirs = from_both(view if (seed + at) % 2 else alignment, codons)
        assert ours == theirs != [], name


def test_rows_whose_hashes_collide_are_still_told_apart(load, write, monkeypatch):
    alignment = annotate(load, write, lineages(0))
    monkeypatch.setattr(alike, "_hashes", lambda _, bounds: np.diff(bounds) // 2)
    ours, theirs = from_both(alignment, of_feature(alignment._store, "back", None, None))
    assert ours == theirs != []


def test_an_exception_holds_inside_a_run_of_unknowns(load, write):
    rows = [REF] * 3 + [REF[:4] + "N" * 12 + REF[16:]] * 5
    alignment = annotate(load, write, np.array([list(row.encode()) for row in rows], "u1"), cds())
    codons = of_feature(alignment._store, "S", None, None)
    codons = replace(codons, rules=replace(codons.rules, exceptions=[(3, ANY_CODON, "U")]))
    for changes in from_both(alignment, codons):
        assert [(each["name"], each["rows"]) for each in changes] == [("S:H4U", 5)]


@pytest.mark.parametrize("seed", range(3))
def test_the_first_residue_on_a_way_is_the_one_that_a_loop_finds(load, seed):
    cells, rng = lineages(seed, 300), np.random.default_rng(seed)
    cells[rng.random(300) < 0.7, 100:140], cells[7] = ord("-"), ord(".")
    store, rows = load(cells, format="fasta", alphabet="dna")._store, rng.integers(300, size=400)
    assert not store.differences.diverse.any()
    for start, end in [(0, 260), (259, -1), (100, 130), (139, 20), (110, -1), (0, -1)]:
        way = range(start, end, 1 if end > start else -1)
        slow = [
            next((col for col in way if int(cells[row, col]) not in b"-.~"), end) for row in rows
        ]
        assert ends.first_in_store(store, rows, np.arange(400), start, end).tolist() == slow


def test_no_codons_have_no_changes(load):
    alignment = load(["AC", "AT"], alphabet="dna")
    codons = of_frame(alignment._store, 1, Span(0, 2), None, None)
    assert tally.tallied_changes(alignment._matrix, codons) == []


def slow_changes(reference, rows):
    found = Counter()
    for row in rows:
        for at in range(0, len(reference), 3):
            theirs, ours = reference[at : at + 3], row[at : at + 3]
            was, now = translate(theirs), translate(ours)
            other = any(a not in ambiguous_dna_values[b] for a, b in zip(theirs, ours, strict=True))
            if other and now not in "XBZJ":
                found[f"S:{was}{at // 3 + 1}{now}"] += 1
    return found


@pytest.mark.parametrize("strand", "+-")
def test_rows_without_indels_have_biopythons_changes(load, write, strand):
    cells = relatives(5, 400, 150, odd=b"acguRYNNn", changes=8)
    cells[cells == ord("-")] = ord("N")
    unsure = ~np.isin(cells[0], list(b"ACGT"))
    cells[0, unsure] = ord("G")
    alignment = annotate(load, write, cells, cds(140, strand, 6))
    rows = [row[5:140].upper().replace("U", "T") for row in texts(cells)]
    rows = rows if strand == "+" else list(map(reverse_complement, rows))
    for changes in from_both(alignment, of_feature(alignment._store, "S", None, None)):
        assert {each["name"]: each["rows"] for each in changes} == slow_changes(rows[0], rows)


def test_rows_with_one_deletion_are_translated_once(load, write, monkeypatch):
    deleted = REF[:10] + "---" + REF[13:]
    rows = [REF] * 100 + [deleted] * 30 + [deleted.replace("GGG", "GAG")] * 20
    rows += [deleted[:16] + "N" * size + deleted[16 + size :] for size in range(1, 9)]
    alignment = annotate(load, write, np.array([list(row.encode()) for row in rows], "u1"), cds())
    translated, original = [], Codons.translate
    monkeypatch.setattr(
        Codons, "translate", lambda self, rows: translated.extend(rows) or original(self, rows)
    )
    found = [(each["name"], each["rows"]) for each in alignment.amino_acid_changes("S")]
    assert found == [("S:H4-", 58), ("S:V5L", 58), ("S:G7E", 20)]
    assert len(translated) == 2


@pytest.mark.parametrize("step", [1, -1])
def test_an_insertion_in_equally_common_places_gets_the_leftmost(load, write, step):
    rows = [REF[:12] + extra + REF[12:] for extra in ["------", *["CCC---", "---CCC"][::step]]]
    alignment = annotate(load, write, np.array([list(row.encode()) for row in rows], "u1"), cds())
    for changes in from_both(alignment, of_feature(alignment._store, "S", None, None)):
        assert [(c["name"], c["col_start"], c["rows"]) for c in changes] == [("S:ins4:P", 12, 2)]


def test_a_share_and_its_tally_can_be_sent_to_another_process(load, write, monkeypatch):
    alignment = annotate(load, write, lineages(1))
    expected = alignment.amino_acid_changes("joined")

    def sent(value):
        return pickle.loads(pickle.dumps(value))

    monkeypatch.setattr(
        scan.cluster, "mapped", lambda work, items: (sent(sent(work)(item)) for item in items)
    )
    assert alignment.amino_acid_changes("joined") == expected != []
