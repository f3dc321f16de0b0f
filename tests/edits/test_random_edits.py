"""Seeded lists of edits against plain strings. An edited alignment must answer as its own file."""

import pickle
import random

import numpy as np
import pytest

from alignview import AlignviewError
from alignview.core.spans import Span
from alignview.runtime import memory
from alignview.store.levels import top_level
from alignview.tiles.overview import overview
from tests.helpers.making import DNA, fasta, random_cells, rows_of, slow_overview, texts
from tests.helpers.plain_edits import Row, plainly, random_edit
from tests.helpers.relatives import relatives


def start(kind, seed):
    if kind == "tiny":
        return random_cells(4, 12, "ACGT--.N", seed)
    if kind == "diverse":
        return random_cells(300, 600, "ACGTacgt----N", seed)
    return relatives(seed, 700, 2500, odd=b"acgtRYnN-.~")


def walk(alignment, cells, seed, count):
    """Each version, with its rows as plain strings."""
    rng = random.Random(seed)
    rows = [Row(f"s{at}", text, at) for at, text in enumerate(texts(cells))]
    while count:
        edit = random_edit(rows, rng)
        if edit["do"] == "add_consensus" and len(rows) > 100 and rng.random() < 0.7:
            continue
        if (after := plainly(rows, edit)) is None:
            with pytest.raises(AlignviewError):
                alignment.edit([edit])
            continue
        alignment, rows, count = alignment.edit([edit]), after, count - 1
        yield alignment, rows, edit


def check_counts(alignment, rows):
    cells = np.array([list(row.text.upper().encode()) for row in rows], np.uint8)
    cells[np.isin(cells, list(b".~"))] = ord("-")
    counts = alignment.column_stats().counts
    assert set(map(chr, np.unique(cells))) <= counts.keys()
    for symbol, line in counts.items():
        assert np.array_equal(line, (cells == ord(symbol)).sum(axis=0)), symbol


@pytest.mark.parametrize(
    ("kind", "seed"),
    [("tiny", seed) for seed in range(12)] + [(k, s) for k in ("diverse", "alike") for s in (0, 1)],
)
def test_every_version_has_the_cells_names_and_counts_of_plain_strings(load, kind, seed):
    original = load(cells := start(kind, seed))
    versions = []
    for number, (alignment, rows, edit) in enumerate(walk(original, cells, seed, 50)):
        assert rows_of(alignment) == [row.text for row in rows], edit
        assert alignment.names() == [row.name for row in rows], edit
        if kind == "tiny" or number % 3 == 0:
            check_counts(alignment, rows)
        versions.append((alignment, rows))
    # Backwards, counts come from later states.
    for alignment, rows in versions[::-7]:
        assert rows_of(alignment) == [row.text for row in rows]
        check_counts(alignment, rows)
    assert np.array_equal(original.window(), cells)


@pytest.mark.parametrize(("kind", "seed"), [("alike", s) for s in range(2, 7)] + [("diverse", 2)])
def test_every_question_gets_the_answer_of_a_file_with_the_edited_rows(load, kind, seed):
    original = load(cells := start(kind, seed))
    for number, (edited, rows, _) in enumerate(walk(original, cells, seed, 14)):
        if number not in (3, 13):
            continue
        plain = load(fasta([row.text for row in rows], [row.name for row in rows]), alphabet="dna")
        for form in ("fasta", "phylip", "maple", "mutations"):
            assert b"".join(edited.export(format=form)) == b"".join(plain.export(format=form))
        assert list(edited.search("ACGNNTA", reverse=True)) == list(
            plain.search("ACGNNTA", reverse=True)
        )
        assert list(edited.search(name="new")) == list(plain.search(name="new"))
        assert edited.mutations(0.01, reference=1) == plain.mutations(0.01, reference=1)
        assert edited.row_details(2) == plain.row_details(2)
        for spec in [
            {"sort": [{"by": "identity", "to": 0}], "columns": {"variable": True}},
            {"sort": [{"by": "length"}, {"by": "name"}]},
            {"filter": [{"by": "residue", "column": 100, "in": "AC-"}]},
        ]:
            ours, theirs = edited.view(spec), plain.view(spec)
            assert np.array_equal(ours.window(), theirs.window())
            assert not ours.shape[0] or ours.consensus() == theirs.consensus()
        store, level = edited._store, (1, 2)
        expected = slow_overview(plain.window(), plain.consensus(), DNA, level)
        assert np.array_equal(overview(store, level, store.everything), expected)
        steps, blocks = top_level(store.shape[1]), Span(0, 5)
        assert np.allclose(store.profile(steps, blocks), plain._store.profile(steps, blocks))


@pytest.mark.parametrize("seed", range(6))
def test_edits_of_a_few_rows_or_of_all_alike_leave_questions_to_the_runs(load, seed):
    cells = relatives(seed, 600, 2500, odd=b"acgtRYnN-")
    cells[7], cells[:, 300:305] = ord("-"), ord("-")
    rows, edited = [Row("", text) for text in texts(cells)], load(cells)
    everyone = [{"row_start": 0, "row_end": 600}]
    edits = [
        {"do": "insert_columns", "column": 20, "count": 3},
        {"do": "insert_gaps", "rows": [5, 500], "column": 7, "count": 1},
        {"do": "move_rows", "rows": [300, 1], "to": 550},
        {"do": "delete_columns", "col_start": 900, "col_end": 1000},
        {"do": "delete_columns", "col_start": 0, "col_end": 2},
        *({"do": do} for do in ["reverse_complement", "fill_ends", "clear_ends"] * 2),
    ]
    random.Random(seed).shuffle(edits)
    slide = {"do": "shift", "rows": everyone, "col_start": 100, "col_end": 300, "by": 4}
    for edit in [slide, *edits]:
        edited, rows = edited.edit([edit]), plainly(rows, edit)
        differences = edited._store.differences
        assert not differences.diverse.any()
        runs = differences.read(np.arange(600))
        assert texts(runs.cells()) == [row.text for row in rows], edit
        listed = runs.listed()
        assert ((listed.starts[1:] >= listed.ends[:-1]) | (np.diff(listed.lines) > 0)).all()
        assert (np.diff(runs.point_lines() * runs.width + runs.columns(runs.points)) > 0).all()
        check_counts(edited, rows)


def test_a_cluster_s_worker_gets_the_same_alignment(load):
    *_, (edited, rows, _) = walk(load(cells := start("tiny", 0)), cells, 0, 30)
    sent = pickle.dumps(edited._store)
    memory.forget()
    store = pickle.loads(sent)
    assert texts(store.cells(store.everything.rows, store.everything.cols)) == [
        r.text for r in rows
    ]
