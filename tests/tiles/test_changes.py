"""The marks of each row's changes, their names, and the rulers' numbers, against slow loops."""

import numpy as np
import pytest

from alignview.mutations.amino_acids import compare
from alignview.mutations.codons import of_feature
from alignview.store import differencing, pieces
from alignview.store.reader import Store
from alignview.tiles import against
from alignview.tiles.changes import residues
from alignview.tiles.kinds import Layer, frame
from alignview.tiles.layout import layout
from tests.helpers.annotating import REF, gff
from tests.helpers.making import (
    DNA,
    PROTEIN,
    fasta,
    folded,
    random_cells,
    similar_cells,
    slow_consensus,
    texts,
)
from tests.helpers.relatives import relatives
from tests.helpers.serving import read_frame

UNSEQUENCED, UNKNOWN, SHIFTED = 1, 2, 3
SYNONYMOUS, NON_SYNONYMOUS, INSERTION, DELETION, FRAMESHIFT = range(128, 133)
SYMBOLS = {
    "synonymous": SYNONYMOUS,
    "non-synonymous": NON_SYNONYMOUS,
    "insertion": INSERTION,
    "deletion": DELETION,
    "frameshift": FRAMESHIFT,
}
MASKED = {"sort": [{"by": "name", "descending": True}], "columns": {"max_gap_fraction": 0.15}}


@pytest.fixture(params=["runs", "cells"])
def path(request, monkeypatch):
    monkeypatch.setattr(differencing, "SPARSENESS", 10**9 if request.param == "cells" else 2)
    monkeypatch.setattr(pieces, "WORD", 0)
    monkeypatch.setattr(pieces, "PIECE_CELLS", 1 << 12)
    monkeypatch.setattr(residues, "STRIP", 512)
    monkeypatch.setattr(against, "FRAME_STRIP", 256)
    return request.param


def tile(alignment, key):
    return read_frame(frame(alignment._matrix, key))[1]


def tiles(alignment, name):
    matrix = alignment._matrix
    keys = Layer.named(name, matrix).covering(matrix.everything)
    return [(box, tile(alignment, key)) for key, box in keys.items()]


def planes(alignment, level, rest):
    rows, columns = alignment.shape
    found = np.zeros((3, rows, -(-columns // 4**level)), np.uint8)
    for box, part in tiles(alignment, f"changes/{level}/{rest}"):
        found[:, box.rows.slice, box.cols.in_blocks(4**level).slice] = part
    return found


def ends_of(text):
    return len(text) - len(text.lstrip("-")), len(text.rstrip("-"))


def slow_row(ours, theirs, standard, numbered):
    """Each column's ground, and each change as its symbol and columns."""
    (start, end), (low, high) = ends_of(ours), ends_of(theirs) if numbered else (0, len(ours))
    grounds, found, last = [0] * len(ours), [], None
    for col, (now, was) in enumerate(zip(ours, theirs, strict=True)):
        symbol = None
        if not start <= col < end:
            grounds[col] = UNSEQUENCED
        elif now == was == "-":
            continue
        elif now == was:
            pass
        elif now == "-":
            symbol = DELETION
        elif was == "-":
            symbol = INSERTION if low <= col < high else None
        elif now not in standard:
            grounds[col] = UNKNOWN
        elif was in standard:
            symbol = ord(now)
        if symbol in (DELETION, INSERTION) and symbol == last:
            found[-1][1].append(col)
        elif symbol:
            found.append((symbol, [col]))
        last = symbol
    return grounds, found


def slow_planes(rows, cols, level):
    places = {col: place // 4**level for place, col in enumerate(cols)}
    found = np.zeros((3, len(rows), places[cols[-1]] + 1), np.uint8)
    for line, (grounds, listed) in enumerate(rows):
        for col, block in places.items():
            found[0, line, block] = max(found[0, line, block], grounds[col])
        blocks = {}
        for symbol, own in listed:
            shown = [col for col in own if col in places]
            if level and isinstance(own, tuple):  # A codon, marked at its middle.
                shown = [own[1]] if own[1] in shown else shown[:1]
            for block in {places[col] for col in shown}:
                blocks.setdefault(block, []).append(symbol)
        for block, symbols in blocks.items():
            first = max(symbols)
            like = first * (len(symbols) > 1)
            found[1:, line, block] = first, max(set(symbols) - {first}, default=like)
    return found


def check(view, rest, rows):
    for level in range(3):
        expected = slow_planes(
            [rows[at] for at in view.store_rows()], list(view.store_cols()), level
        )
        assert np.argwhere(planes(view, level, rest) != expected).tolist() == []


@pytest.mark.parametrize("seed", range(3))
def test_marks_are_those_of_a_loop_against_each_kind_of_reference(load, write, path, seed):
    standard = PROTEIN if seed == 2 else DNA
    cells = relatives(seed, 300, 1100, standard.encode(), b"acgtUuRYnNXx-.~?", 6)
    cells[7], cells[9, :300], cells[11, 200:] = ord("-"), ord("-"), ord("-")
    alignment = load(cells, format="fasta", alphabet="dna" if standard == DNA else "protein")
    assert alignment._store.has_runs == (path == "runs")
    rows = [folded(text, standard) for text in texts(cells)]
    consensus = "".join(slow_consensus("".join(col), standard) for col in zip(*rows, strict=True))
    own = "".join(letter if letter in standard else "N" for letter in rows[20])
    alignment.attach(write(fasta([own], ["own"])), "reference")
    for level, theirs in [(0, consensus), (10, rows[9]), (301, own)]:
        expected = [slow_row(row, theirs, standard, level > 0) for row in rows]
        check(alignment, f"{level}/0/0", expected)
        if level == 10:
            check(alignment.view(sort=MASKED["sort"]), f"{level}/0/0", expected)


def test_hidden_columns_take_their_changes_with_them(load, path):
    cells = relatives(4, 100, 1100)
    cells[:40, 100:400:3] = ord("-")
    view = load(cells, format="fasta", alphabet="dna").view(MASKED)
    rows = [folded(text, DNA) for text in texts(cells)]
    assert 500 < view.shape[1] < 1000
    expected = [slow_row(rows[at], rows[50], DNA, True) for at in view.store_rows()]
    assert np.array_equal(
        planes(view, 0, "51/0/0"), slow_planes(expected, list(view.store_cols()), 0)
    )
    coarse = slow_planes(expected, list(view.store_cols()), 2)
    assert np.array_equal(planes(view, 2, "51/0/0")[:2], coarse[:2])


@pytest.mark.parametrize("reference", [None, 3])
def test_each_mark_is_named_as_the_rows_details_name_it(load, path, reference):
    cells = relatives(5, 40, 500, changes=8)
    alignment = load(cells, format="fasta", alphabet="dna")
    rest = f"{0 if reference is None else reference + 1}/0/0"
    marks = planes(alignment, 1, rest)
    for row in range(0, 40, 3):
        listed = alignment.row_details(row, reference=reference)["changes"]
        listed = [c for c in listed if not (c.get("terminal") and c["kind"] == "insertion")]
        for block in range(125):
            here = [
                c for c in listed if c["col_start"] < 4 * block + 4 and c["col_end"] > 4 * block
            ]
            found = tile(alignment, f"named/1/{rest}/{row}/{block}")
            assert [name for name, _ in found["changes"]] == [c["name"] for c in here]
            real = [kind for _, kind in found["changes"] if kind not in ("unknown", "unsequenced")]
            assert np.count_nonzero(marks[1:, row, block]) <= len(real)
            assert marks[1, row, block] or "substitution" not in real


def test_a_crowded_block_says_that_it_has_more(load):
    alignment = load(["A" * 2000, "A" * 2000, "C" * 20 + "A" * 1970 + "C" + "A" * 9])
    assert tile(alignment, "changes/2/1/0/0/0/0")[:, 2, 0].tolist() == [0, ord("C"), ord("C")]
    found = tile(alignment, "named/2/1/0/0/2/0")
    assert (len(found["changes"]), found["more"]) == (8, True)
    assert tile(alignment, "named/2/1/0/0/2/124") == {
        "changes": [["A1991C", "substitution"]],
        "more": False,
    }


def test_a_name_is_whole_and_reads_no_further_than_its_change(load, monkeypatch):
    alignment = load(["A" * 900_000, "A" * 5000 + "-" * 3000 + "A" * 891_999 + "-"], alphabet="dna")
    tile(alignment, "named/2/1/0/0/0/0")
    spans, read = [], Store.row
    monkeypatch.setattr(Store, "row", lambda *given: spans.append(given[2]) or read(*given))
    assert tile(alignment, "named/2/1/0/0/1/400")["changes"] == [["del5001-8000", "deletion"]]
    assert max(map(len, spans)) < 10_000
    assert tile(alignment, "named/2/1/0/0/1/56249")["changes"] == [["del900000", "unsequenced"]]


def test_diverse_rows_are_marked_only_in_narrow_blocks(load):
    assert layout(load(similar_cells(50, 30_000, rate=0.001))._matrix)["marked_level"] >= 4
    assert layout(load(random_cells(50, 3000))._matrix)["marked_level"] == 1
    assert layout(load(random_cells(50, 3000, PROTEIN))._matrix)["marked_level"] == 0


def test_a_gene_is_marked_by_effect_against_the_row_that_carries_it(annotated):
    def row(gene, inserted="---", flank="CC"):
        return flank + gene[:15] + inserted + gene[15:] + "TT" * 200

    changed = REF.replace("GGG", "GAG")
    rows = {
        "ref": row(REF),
        "changed": row(changed, flank="CA"),
        "silent": row(changed.replace("GCT", "GCC")),
        "deleted": row(changed.replace("ATACAT", "------")),
        "inserted": row(changed, "CCC"),
        "shifted": row(REF.replace("ACCAAA", "A-CAAA")),
        "unread": row("------" + changed[6:].replace("CAT", "NNN"), flank="--"),
    }
    alignment = annotated(list(rows.values()), gff("CDS 3 32 + 0 ID=c;gene=S"), list(rows))
    letters = dict(zip([0, 1, 2, 3, *range(128, 133)], ".u?>sNIDF", strict=True))
    ground, first, _ = planes(alignment, 0, "0/7/0")[:, :, :37]
    drawn = np.where(first, first, ground)
    assert ["".join(letters.get(at, chr(at)) for at in line) for line in drawn.tolist()] == [
        ".....................................",
        ".A.....................NNN...........",
        ".....sss...............NNN...........",
        "........DDDDDD.........NNN...........",
        ".................III...NNN...........",
        "..........................FFF>>>>>>..",
        "uuuuuuuu...???.........NNN...........",
    ]
    assert tile(alignment, "named/1/0/7/0/1/6")["changes"] == [
        ["S:G7E", "non-synonymous"],
        ["G22A", "substitution"],
    ]
    assert tile(alignment, "ticks/0/0/7/0/0/0")["against"] == "ref"
    # With no translation, the same rows are against the consensus, which has the change.
    assert planes(alignment, 0, "0/0/0")[1, :2, 24].tolist() == [ord("G"), 0]


def spliced(load, write, strand):
    cells = relatives(6, 80, 1600, odd=b"NR--", changes=8)
    cells[0] = np.where(np.isin(cells[0], list(b"ACGT")), cells[0], ord("-"))
    cells[0, 150:156], cells[1:30, 400:1000:7] = ord("-"), ord("-")
    alignment = load(cells, format="fasta", alphabet="dna")
    exons = [(31, 330), (601, 1200)]
    lines = (f"CDS {start} {end} {strand} 0 ID=c;gene=G" for start, end in exons)
    alignment.attach(write(gff(*lines, sequence="s0")))
    filled = np.flatnonzero(cells[0] != ord("-"))
    parts = [filled[start - 1 : end] for start, end in exons]
    return alignment, cells, parts


@pytest.mark.parametrize("strand", "+-")
@pytest.mark.parametrize("reference", [0, 40])
def test_marks_in_a_gene_are_its_comparison(load, write, path, strand, reference):
    alignment, cells, parts = spliced(load, write, strand)
    rows = [folded(text, DNA) for text in texts(cells)]
    inside = {col for part in parts for col in range(part[0], part[-1] + 1)}
    codons = of_feature(alignment._store, "G", reference, None)
    found, expected = compare(codons, codons.translate(np.arange(80))), []
    for line, row in enumerate(rows):
        grounds, listed = slow_row(row, rows[reference], DNA, True)
        grounds = [0 if g == UNKNOWN and col in inside else g for col, g in enumerate(grounds)]
        listed = [(symbol, [col for col in own if col not in inside]) for symbol, own in listed]
        for at, own in enumerate(codons.cols.tolist()):
            kind, now, was = (
                found.kinds[line, at],
                found.letters[line, at],
                codons.expected.letters[0, at],
            )
            for col in own:
                grounds[col] = max(grounds[col], [0, 0, 0, UNKNOWN, SHIFTED, UNSEQUENCED][kind])
            if kind == 1:
                listed.append((SYNONYMOUS, tuple(own)))
            elif kind == 2:
                gapped = DELETION if now == ord("-") else INSERTION if was == ord("-") else None
                listed.append((gapped or NON_SYNONYMOUS, own if gapped == DELETION else tuple(own)))
        for change in (change for at, change in found.others if at == line):
            own = range(change.col_start, change.col_end)
            if change.kind == "frameshift":
                first = codons.cols[change.slot // 2]
                own = range(min(first), max(first) + 1)
            listed.append((SYMBOLS[change.kind], list(own)))
        expected.append((grounds, listed))
    for view in (alignment, alignment.view(MASKED)):
        for level in (0, 2):
            lines = [expected[at] for at in view.store_rows()]
            slow = slow_planes(lines, list(view.store_cols()), level)
            marks = planes(view, level, f"{reference + 1}/7/0")
            assert np.argwhere(marks[:2] != slow[:2]).tolist() == []
            unlike = slow[1] != DELETION
            assert np.array_equal(marks[2][unlike], slow[2][unlike])


@pytest.mark.parametrize("what", [1, 4])
def test_a_frame_is_marked_as_it_is_painted(load, path, what):
    alignment = load(similar_cells(20, 1500, "ACGTN"))
    ground, first, _ = planes(alignment, 0, f"0/{what + 1}/0")
    for box, painted in tiles(alignment, f"amino/{what}/0/0"):
        for col, codon in zip(box.cols.indices, painted["codon"], strict=True):
            if codon >= 0:
                kinds = [int(line[codon]) for line in painted["kinds"]]
                symbols = [[0, SYNONYMOUS, NON_SYNONYMOUS, UNKNOWN][kind] for kind in kinds]
                assert (ground + first)[:, col].tolist() == symbols


def ticks_of(view, level, rest):
    found = tiles(view, f"ticks/{level}/{rest}")
    return {number: col for _, part in found for col, number, _ in part["ticks"]}


@pytest.mark.parametrize("name", ["ref", "ref/501-9999", "ref/9999-1"])
def test_round_positions_lie_at_their_columns_though_the_reference_has_gaps(load, name):
    cells = random_cells(4, 9000, "ACGT-")
    alignment = load(fasta(cells, [name, "a", "b", "c"]))
    cols = np.flatnonzero(cells[0] != ord("-")).tolist()
    first, step = {"ref": (1, 1), "ref/501-9999": (501, 1), "ref/9999-1": (9999, -1)}[name]
    expected = {first + step * at: col for at, col in enumerate(cols)}
    assert ticks_of(alignment, 0, "1/0/0") == expected
    for level, every in [(1, 50), (2, 200), (3, 1000)]:
        found = ticks_of(alignment, level, "1/0/0")
        assert found.items() <= expected.items()
        assert {number for number in expected if number % every == 0} <= set(found)
    view = alignment.view(columns={"max_gap_fraction": 0.3})
    own = {col: at for at, col in enumerate(view.store_cols().tolist())}
    assert ticks_of(view, 0, "1/0/0") == {n: own[col] for n, col in expected.items() if col in own}
    found = ticks_of(view, 2, "1/0/0")
    assert {number for number in expected if number % 200 == 0} <= set(found)
    assert all(abs(view.store_cols()[col] - expected[n]) < 16 for n, col in found.items())


@pytest.mark.parametrize("strand", "+-")
def test_codons_are_numbered_along_a_spliced_gene(load, write, strand):
    alignment, _, parts = spliced(load, write, strand)
    codons = np.concatenate(parts)[:: 1 if strand == "+" else -1].reshape(-1, 3).tolist()
    expected = {at + 1: cols[1] for at, cols in enumerate(codons)}
    assert ticks_of(alignment, 0, "0/7/0") == expected
    found = ticks_of(alignment, 2, "0/7/0")
    assert found.items() <= expected.items()
    assert {1, *range(50, 301, 50)} <= set(found)
    view = alignment.view(MASKED)
    shown = view.store_cols().tolist()
    found = ticks_of(view, 0, "0/7/0")
    assert set(found) == {at + 1 for at, cols in enumerate(codons) if set(cols) & set(shown)}
    assert all(shown[col] in codons[number - 1] for number, col in found.items())


def test_a_frames_codons_count_from_its_own_end(load):
    alignment = load(similar_cells(3, 9000))
    assert ticks_of(alignment, 1, "0/2/0")[1000] == 1 + 3 * 999 + 1
    assert ticks_of(alignment, 1, "0/4/0")[1000] == 8999 - 3 * 999 - 1
