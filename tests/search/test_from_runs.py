"""Excerpts of runs and whole rows of cells give the same hits, which are those of a slow loop."""

import pickle
import random
import re
import shutil

import numpy as np
import pytest

import alignview
from alignview.runtime import cluster
from alignview.search import blocks, excerpts, hits, motifs, prospects
from alignview.store import differencing, tiling, upgrade
from tests.conftest import FIXTURES
from tests.helpers.making import PROTEIN, random_cells, texts
from tests.helpers.relatives import relatives


@pytest.fixture
def excerpted(monkeypatch):
    """Makes runs seem free, and lists the rows of each block that is cut from them."""
    monkeypatch.setattr(tiling, "BLOCK_CELLS", 1)
    monkeypatch.setattr(differencing, "SPARSENESS", 2)
    for effort in ("RESIDUE", "EXCERPT", "COLUMN"):
        monkeypatch.setattr(blocks, effort, 0)
    seen, cut = [], excerpts.Layout.excerpts

    def watched(layout, *windows):
        seen.append(len(layout._origins))
        return cut(layout, *windows)

    monkeypatch.setattr(excerpts.Layout, "excerpts", watched)
    return seen


@pytest.fixture
def of_format_1(monkeypatch, tmp_path):
    monkeypatch.setattr(upgrade, "LEAST_CELLS", 0)
    monkeypatch.setattr(blocks, "BAND_CELLS", 1 << 14)
    shutil.copy(FIXTURES / "relatives_v1.h5", tmp_path)
    return alignview.open(tmp_path / "relatives_v1.h5")


def shortest_end(motif, text, start):
    states = {(start, 0)}
    for element in motif.elements:
        reached = {state for state in states if element.or_end and state[0] == len(text)}
        for count in range(element.most + 1):
            reached |= states if count >= element.least else set()
            states = {
                (at + 1, n + (text[at] not in element.letters))
                for at, n in states
                if at < len(text)
            }
        if not (states := {state for state in reached if state[1] <= motif.mismatches}):
            return None
    return min((at for at, _ in states if at == len(text) or not motif.at_end), default=None)


def slow_table(cells, query, alphabet):
    motif = motifs.parse(query.motif, alphabet, query.mismatches)
    strands, table, known = [motif, motif.reverse_complement()][: 1 + query.reverse], [], {}
    for row, line in enumerate(texts(cells)):
        cols = [at for at, letter in enumerate(line) if letter not in "-.~"]
        text = re.sub("[-.~]", "", line).upper()
        for start in range(len(text)):
            ahead = text[start : start + motif.longest + 1]
            if ahead not in known:
                known[ahead] = [shortest_end(each, ahead, 0) for each in strands]
            for strand, size in enumerate(known[ahead]):
                if size and not (start and strands[strand].at_start):
                    table.append([row, cols[start], cols[start + size - 1] + 1, strand])
    return table


def some_query(rng, cells, alphabet):
    """A piece of a row, and so often one that its own runs have made, loosened in some ways."""
    text = ""
    while len(text) < 2:
        text = re.sub("[-.~]", "", texts(cells[[rng.randrange(len(cells))]])[0]).upper()
    size, anchor = min(len(text), rng.choice([1, 2, 4, 7, 12, 20, 55])), rng.choice("<>      ")
    start = {"<": 0, ">": len(text) - size}.get(anchor, rng.randint(0, len(text) - size))
    elements = list(text[start : start + size].replace("?", "X"))
    for at in rng.sample(range(size), min(size - 1, rng.choice([0, 0, 1, 3]))):
        own = elements[at]
        elements[at] = rng.choice(["x", "R", "A", f"[{own}C]", "{G}", "x(0,3)", f"{own}(1,4)"])
    if rng.random() < (0.3 if anchor != " " else 0.03):
        elements.append("[G>]")
    pattern = "<" * (anchor == "<") + "-".join(elements) + ">" * (anchor == ">")
    mismatches = min(rng.choice([0, 0, 1, 2, 4]), motifs.parse(pattern, alphabet).shortest - 1)
    return hits.Query(pattern, None, mismatches, alphabet == "dna" and rng.random() < 0.4)


def paged(matrix, query, limit=10**6, seconds=60):
    table, cursor = [], ""
    while cursor is not None:
        page = hits.page(matrix, query, limit, cursor, seconds)
        assert len(page.table) <= limit
        table, cursor = table + page.table.tolist(), page.next
    return table


def from_cells(matrix, query):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(hits, "prospects_in", lambda *_: None)
        return paged(matrix, query)


@pytest.mark.parametrize("seed", range(12))
def test_any_motif_in_any_view_has_the_hits_of_a_slow_loop(load, excerpted, monkeypatch, seed):
    rng, alphabet = random.Random(seed), "protein" if seed % 4 == 3 else "dna"
    letters = PROTEIN.encode() if alphabet == "protein" else [b"ACGT", b"AT"][seed % 4 == 2]
    cells = relatives(seed, 40, 200, letters, b"acgtUuRYnNXx---.~?", rng.choice([2, 6]))
    cells[7], cells[8, 3:] = ord("-"), ord(".")
    monkeypatch.setattr(blocks, "MOST_RESIDUES", rng.choice([300, 1 << 19]))
    monkeypatch.setattr(prospects, "MOST_TRIED", rng.choice([3, 48]))
    view = load(cells, format="fasta", alphabet=alphabet).view(
        sort=[{"by": "length"}] if seed % 2 else [],
        columns={"max_gap_fraction": 0.15} if seed % 3 == 1 else {},
    )
    shown, total = cells[np.ix_(view.store_rows(), view.store_cols())], 0
    for _ in range(12):
        query = some_query(rng, shown, alphabet)
        expected = slow_table(shown, query, alphabet)
        assert paged(view._matrix, query) == expected, query
        assert from_cells(view._matrix, query) == expected, query
        total += len(expected)
    assert total and excerpted


@pytest.mark.parametrize(
    ("row", "motif"),
    [
        ("ACGTCA--------TGCAAGGC", "GTCATGC"),
        ("ACGTCAGgau-TCATGCAAGGC", "CAGGATTC"),
        ("ACG-C-G----T-A-G-A-G-C", "CGCGTAGAGC"),
        ("ACGTCAG----NNNNNNNAGGC", "CAGNN"),
        ("ACGTCAG----NNNNNNNAGGC", "NNAGG"),
        ("ACGTCAG----NNNNNNNAGGC", "NNN"),
        ("------------CATGCAAGGC", "<CATG"),
        ("ACGTCAG----TC---------", "AGTC>"),
        ("-----AG----TC---------", "<AGTC>"),
    ],
)
def test_a_hit_that_runs_have_made_is_found(load, excerpted, row, motif):
    rows = ["ACGTCAG----TCATGCAAGGC"] * 30 + [row]
    cells, query = np.array([list(each.encode()) for each in rows], np.uint8), hits.Query(motif)
    found = paged(load(cells, format="fasta", alphabet="dna")._matrix, query)
    assert found == slow_table(cells, query, "dna")
    assert found[-1][0] == 30 and excerpted


@pytest.mark.parametrize(("limit", "seconds"), [(1, 60), (7, 60), (1000, 0)])
def test_pages_of_runs_join_up(load, excerpted, monkeypatch, limit, seconds):
    monkeypatch.setattr(hits, "BAND_SECONDS", seconds)
    monkeypatch.setattr(blocks, "MOST_RESIDUES", 200)
    monkeypatch.setattr(blocks, "PIECE_WORDS", 500)
    monkeypatch.setattr("alignview.search.matching.MOST_STEPS", 1)
    cells, query = relatives(1, 20, 150), hits.Query("AT", reverse=True)
    found = paged(load(cells, format="fasta")._matrix, query, limit, seconds)
    assert found == slow_table(cells, query, "dna") != []
    assert len(excerpted) > 3


def test_diverse_bands_are_searched_as_cells_between_the_others(load, excerpted, monkeypatch):
    monkeypatch.setattr(blocks, "BAND_CELLS", 1 << 16)
    cells = relatives(4, 900, 256)
    cells[256:512] = random_cells(256, 256, "ACGT-n")
    query = hits.Query("GATC", reverse=True)
    found = paged(load(cells, format="fasta")._matrix, query)
    assert found == slow_table(cells, query, "dna") != []
    assert sum(excerpted) == 900 - 256


def test_rows_whose_excerpts_would_be_most_of_them_are_searched_whole(load, excerpted, monkeypatch):
    monkeypatch.setattr(blocks, "RESIDUE", 1)
    cells, query = relatives(5, 40, 300), hits.Query("ACGTA", mismatches=1)
    matrix = load(cells, format="fasta")._matrix
    found = blocks.prospects_in(matrix, [motifs.parse("ACGTA", "dna", 1)])
    monkeypatch.setattr(hits, "prospects_in", lambda *_: found)
    monkeypatch.setattr(blocks, "RESIDUE", 1000)
    assert paged(matrix, query) == slow_table(cells, query, "dna") != []
    assert found and not excerpted


def test_only_a_sliver_of_near_identical_rows_is_read(load, monkeypatch):
    cells, sizes, find = relatives(6, 300, 20_000, changes=12), [], hits.Matcher.find

    def watched(matcher, text, *rest):
        sizes.append(len(text))
        return find(matcher, text, *rest)

    monkeypatch.setattr(hits.Matcher, "find", watched)
    rows = [re.sub("[-.~]", "", row).upper().replace("U", "T") for row in texts(cells)]
    motif = re.findall("[ACGT]{20}", rows[0])[100]
    found = [hit["row"] for hit in load(cells, format="fasta").search(motif)]
    assert found == [at for at, row in enumerate(rows) if motif in row]
    assert 0 < sum(sizes) < cells.size / 100


def test_a_store_of_format_1_gets_its_differences_after_a_quick_first_page(
    excerpted, monkeypatch, of_format_1
):
    monkeypatch.setattr(hits, "PATIENT_SECONDS", 3600)
    alignment, query = of_format_1, hits.Query("GATC")
    store, expected = alignment._store, slow_table(alignment.window(), query, "dna")
    first = hits.page(store, query, 5, None, 60)
    assert store.differences is None
    rest = hits.page(store, query, 10**6, first.next, 60)
    assert store.has_runs
    assert excerpted
    assert first.table.tolist() + rest.table.tolist() == expected


def test_a_long_first_page_of_a_store_of_format_1_goes_on_from_runs(
    excerpted, monkeypatch, of_format_1
):
    monkeypatch.setattr(hits, "PATIENT_SECONDS", 0)
    alignment, query = of_format_1, hits.Query("GATC")
    assert paged(alignment._store, query) == slow_table(alignment.window(), query, "dna") != []
    assert excerpted


def test_the_work_on_runs_can_be_sent_to_another_process(load, excerpted, monkeypatch):
    def shipped(work, items):
        return map(pickle.loads(pickle.dumps(work)), pickle.loads(pickle.dumps(items)))

    monkeypatch.setattr(cluster, "mapped", shipped)
    cells, query = relatives(2, 60, 200), hits.Query("GAT", reverse=True)
    view = load(cells, format="fasta").view(sort=[{"by": "length"}])
    assert paged(view._matrix, query) == slow_table(cells[view.store_rows()], query, "dna") != []
    assert excerpted


def test_runs_over_another_guide_than_was_studied_are_not_used(load, excerpted, monkeypatch):
    cells, query = relatives(2, 60, 200), hits.Query("GAT")
    stale = prospects.Prospects(cells[0, ::-1], [motifs.parse("GAT", "dna")])
    monkeypatch.setattr(hits, "prospects_in", lambda *_: stale)
    assert (
        paged(load(cells, format="fasta")._matrix, query) == slow_table(cells, query, "dna") != []
    )
    assert not excerpted


def test_very_wide_rows_are_resumed_in_their_middle(load, excerpted, monkeypatch):
    monkeypatch.setattr(blocks, "WIDEST", 64)
    cells, query = relatives(3, 12, 300), hits.Query("GA", reverse=True)
    found = paged(load(cells, format="fasta")._matrix, query, 11)
    assert found == slow_table(cells, query, "dna") != []
    assert excerpted
