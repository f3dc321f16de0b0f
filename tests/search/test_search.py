import itertools
import random
import re

import pytest
from Bio.Seq import reverse_complement

from alignview import AlignviewError
from alignview.search import blocks, hits
from tests.helpers.making import PROTEIN, fasta, random_cells, similar_cells, texts
from tests.helpers.serving import read_frame

MEANS = {"N": "ACGTNR", "R": "AGR", "Y": "CT", "W": "AT"}


def ungapped(row):
    columns = [at for at, letter in enumerate(row) if letter not in "-.~"]
    return "".join(row[at] for at in columns).upper().replace("U", "T"), columns


def slow_hits(rows, motif, mismatches=0, reverse=False):
    found = []
    strands = {"+": motif, "-": reverse_complement(motif)} if reverse else {"+": motif}
    for index, (text, columns) in enumerate(map(ungapped, rows)):
        for start in range(len(text) - len(motif) + 1):
            for strand, wanted in strands.items():
                pairs = zip(wanted, text[start : start + len(motif)], strict=True)
                if sum(letter not in MEANS.get(code, code) for code, letter in pairs) <= mismatches:
                    ends = {
                        "col_start": columns[start],
                        "col_end": columns[start + len(motif) - 1] + 1,
                    }
                    found.append({"row": index, **ends, **({"strand": strand} if reverse else {})})
    return found


@pytest.mark.parametrize(
    ("motif", "mismatches", "reverse"),
    [
        ("A", 0, False),
        ("ACGT", 0, True),
        ("RNYW", 0, True),
        ("ACGTA", 1, False),
        ("GATTACAGC", 3, True),
        ("ACNNGTTA", 1, False),
    ],
)
@pytest.mark.parametrize("letters", ["ACGT" * 3 + "acgu--.NR", "ACGT"])
def test_motifs_agree_with_a_slow_loop(load, letters, motif, mismatches, reverse):
    rows = [*texts(random_cells(60, 200, letters)), "-" * 200]
    found = load(rows, format="fasta").search(motif.lower(), mismatches=mismatches, reverse=reverse)
    assert list(found) == slow_hits(rows, motif, mismatches, reverse) != []


@pytest.mark.parametrize("widest", [1 << 21, 1000])
@pytest.mark.parametrize("length", [6, 9, 17])
def test_long_exact_motifs_are_found_across_gaps_and_parts(load, monkeypatch, widest, length):
    monkeypatch.setattr(blocks, "WIDEST", widest)
    rows = texts(similar_cells(9, 3000, "ACGT-", 0.002))
    rows[1] = rows[0][:995] + "-" * 1500 + rows[0][995:1500]
    motif = ungapped(rows[0][992:])[0][:length]
    assert list(load(rows).search(motif)) == slow_hits(rows, motif)
    start, end = ungapped(rows[2])[0][:length], ungapped(rows[2])[0][-length:]
    assert {hit["col_start"] for hit in load(rows).search(f"<{start}")} == {0}
    assert {hit["col_end"] for hit in load(rows).search(f"{end}>")} == {3000}


@pytest.mark.parametrize(
    ("pattern", "expression"),
    [
        ("C-x(2,4)-[ST]-{P}.", "C.{2,4}[ST][^P]"),
        ("<x(0,3)-[ACDE]", "^.{0,3}[ACDE]"),
        ("[ST](2)-x(1,9)-C>", "[ST]{2}.{1,9}C$"),
        ("C-x(0,2)-D-x(1,3)-[E>]", "C.{0,2}D.{1,3}(E|$)"),
        ("BxZ", "[DN].[EQ]"),
    ],
)
def test_prosite_patterns_give_the_shortest_match_at_each_start(load, pattern, expression):
    rows, expected = texts(random_cells(60, 40, "ACDENPQST--")), []
    for index, (text, columns) in enumerate(map(ungapped, rows)):
        for start in range(len(text)):
            for end in range(start + 1, len(text) + 1):
                if re.compile(f"(?:{expression})(?=.{{{len(text) - end}}}$)").match(text, start):
                    expected.append(
                        {"row": index, "col_start": columns[start], "col_end": columns[end - 1] + 1}
                    )
                    break
    assert list(load(rows, alphabet="protein").search(pattern)) == expected != []


@pytest.mark.parametrize("limit", [1, 7, 500])
def test_pages_join_up_with_nothing_lost_or_repeated(client, upload, limit):
    rows = texts(random_cells(20, 60, "ACGT-"))
    root, found, cursor = upload(rows), [], ""
    while cursor is not None:
        page = client.get(f"{root}/search?motif=AT&reverse=1&limit={limit}&cursor={cursor}").json
        found, cursor = found + page["hits"], page["next"]
    assert found == slow_hits(rows, "AT", reverse=True)


def test_a_page_that_runs_out_of_time_goes_on_from_its_cursor(load, monkeypatch):
    monkeypatch.setattr(hits, "BAND_SECONDS", 0)
    alignment, pattern = load(random_cells(6, 300, PROTEIN)), "[AC]-x(0,100)-W-x(0,100)-W"
    found, cursor, pages = [], "", 0
    while cursor is not None:
        page = hits.page(alignment._matrix, hits.Query(pattern), 1000, cursor, 0)
        found, cursor, pages = found + page.hits(False), page.next, pages + 1
    monkeypatch.undo()
    assert pages > 3
    assert found == list(alignment.search(pattern)) != []


@pytest.mark.parametrize(
    ("motif", "cause"),
    [
        ("AC[GT", "'\\[GT' cannot be read"),
        ("AEG", "'E' is not a base"),
        ("Ax(4,2)", "lower number first"),
        ("x(0,999)A", "Shorten it"),
        ("(A+)+$", "cannot be read"),
        ("--", "no residue"),
    ],
)
def test_a_malformed_pattern_names_its_part(load, motif, cause):
    with pytest.raises(AlignviewError, match=cause):
        load(["ACGT"]).search(motif)


def test_names_are_found_by_a_part_or_by_a_list(load, run, write, client, upload):
    text = fasta(["AC", "AC", "AG", "AT"], ["aab one", "aAa two", "Émile aa", "aab"])
    alignment = load(text)

    def rows(name, **options):
        return [hit["row"] for hit in alignment.search(name=name, **options)]

    assert (rows("AA"), rows("émi"), rows("ne"), rows("two", descriptions=True)) == (
        [0, 1, 3],
        [2],
        [],
        [1],
    )
    assert rows(["aab", "aa"]) == rows("aab, nobody") == [0, 3]
    assert client.post(f"{upload(text)}/search", json={"names": ["aAa"]}).json == {
        "hits": [{"row": 1}],
        "next": None,
    }
    assert run("search", write(text), "--motif", "AG").stdout.splitlines()[1:] == [
        "3\tÉmile\t1\t2\t+"
    ]


def test_a_command_scans_a_large_store_on_processes(run, write, monkeypatch):
    monkeypatch.setattr("alignview.cli.questions.PROCESSES_FROM_CELLS", 0)
    rows = texts(random_cells(1000, 5000))
    lines = run("search", write(rows), "--motif", "GATTACAG").stdout.splitlines()[1:]
    expected = [
        at + 1 for at, row in enumerate(rows) for _ in range(row.replace("-", "").count("GATTACAG"))
    ]
    assert [int(line.split()[0]) for line in lines] == expected != []


def test_a_dot_is_any_residue_and_no_other_character_is_dropped(load):
    alignment = load(["MLGAGW", "MLGGKW", "MW-LGG"], alphabet="protein")

    def rows(motif):
        return [hit["row"] for hit in alignment.search(motif)]

    assert rows("[LIV]G.G") == rows("L-G-.-G.") == rows("L.(2)G") == [0]
    assert (rows("LGG"), rows("LGG."), rows("L-G-G."), rows("GG>.")) == ([1, 2], [1], [1, 2], [2])
    assert rows(".MW") == []
    for motif in ("LG~G", "LG_G", "LG1G", "LG{2}", "L[G.]G"):
        with pytest.raises(AlignviewError, match="cannot be read"):
            rows(motif)


def with_insertions(count):
    """Rows of an A3M, with insertions at both ends too."""
    rng = random.Random(5)
    return [
        "".join(
            "".join(rng.choices("acgt", k=rng.choice([0, 0, 0, 1, 6]))) + cell
            for cell in [*rng.choices("ACG-", k=30), ""]
        )
        for _ in range(count)
    ]


@pytest.mark.parametrize("limit", [1, 3, 500])
@pytest.mark.parametrize("widest", [1 << 21, 8])
def test_motifs_run_through_a3m_insertions(client, upload, monkeypatch, limit, widest):
    monkeypatch.setattr(blocks, "WIDEST", widest)
    rows, expected = with_insertions(12), []
    for index, row in enumerate(rows):
        places = [at for at, letter in enumerate(row) if letter != "-"]
        for first, last in itertools.pairwise(places):
            for strand, motif in [("+", "T."), ("-", ".A")]:
                if re.match(motif, (row[first] + row[last]).upper()):
                    start, end = (len(re.sub("[a-z]", "", row[:at])) for at in (first, last + 1))
                    start = min(start, 29)
                    ends = {"col_start": start, "col_end": max(end, start + 1)}
                    expected.append({"row": index, **ends, "strand": strand})
    root, found, cursor = upload(rows, format="a3m"), [], ""
    while cursor is not None:
        page = client.get(f"{root}/search?motif=TN&reverse=1&limit={limit}&cursor={cursor}").json
        found, cursor = found + page["hits"], page["next"]
    assert found == expected


def test_a3m_insertions_are_numbered_and_found(client, upload, load):
    text = ">query\nMKVLAAGHWY\n>hit/11-23\nMKIpqrLAAGHWF\n"
    alignment, root = load(text), upload(text)
    backwards = alignment.view(sort=[{"by": "length", "descending": True}])
    assert list(alignment.search("IPQRL")) == [{"row": 1, "col_start": 2, "col_end": 4}]
    assert [hit["row"] for hit in backwards.search("IPQRL")] == [0]
    assert list(alignment.search("KILA")) == []
    assert (alignment.row_details(1)["length"], alignment.row_details(1)["gaps"]) == (13, 0)
    columns = [
        client.get(f"{root}/locate?reference=1&position={position}").json["column"]
        for position in range(11, 24)
    ]
    assert columns == [0, 1, 2, 3, 3, 3, 3, 4, 5, 6, 7, 8, 9]
    numbers = read_frame(client.get(f"{root}/tiles/numbers/2/0/0/0").data)[1]
    assert numbers[1].tolist() == [11, 12, 13, *range(17, 24)]
