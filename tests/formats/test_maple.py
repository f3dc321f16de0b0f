"""MAPLE: what it means, how it is told from FASTA, and what is refused."""

import gzip
import itertools
import sys

import numpy as np
import pytest

from alignview import AlignviewError
from alignview.core import runs
from alignview.formats import archives, differences, maple, maple_start, text
from alignview.formats.numerals import MARGIN, numbers_before
from tests.helpers.making import rows_of, similar_cells, texts

SMALL = ">reference\nacgtacgtac\n>a one\nt\t1\nn\t3\t2\n-\t9\t2\n>same\n>b\nr\t10\n"
ROWS = ["ACGTACGTAC", "TCNNACGT--", "ACGTACGTAC", "ACGTACGTAR"]


def as_maple(rows):
    lines = [">REF", rows[0].lower()]
    for index, row in enumerate(rows[1:]):
        lines.append(f">s{index}")
        changes = [new if new != old else "" for old, new in zip(rows[0], row, strict=True)]
        for symbol, run in itertools.groupby(enumerate(changes, 1), lambda pair: pair[1]):
            places = [place for place, _ in run]
            length = f"\t{len(places)}" * (len(places) > 1)
            lines += [f"{symbol.lower()}\t{places[0]}{length}"] * bool(symbol)
    return "\n".join(lines) + "\n"


def test_numbers_of_every_length_are_read():
    numbers = [0, 7, *(int("9182736455463728"[:size]) for size in range(1, 17))]
    parts = [b"%d" % number for number in numbers]
    ends = len(MARGIN) + np.cumsum([len(part) + 1 for part in parts]) - 1
    for between in b"\t/:a\xff":
        values, digits = numbers_before(MARGIN + bytes([between]).join(parts), ends)
        assert (values.tolist(), digits.tolist()) == (numbers, list(map(len, parts)))


@pytest.mark.parametrize(
    "content",
    [
        SMALL,
        SMALL.replace("reference", "REF"),
        SMALL.replace("reference", "NC_045512.2 by another name"),
        SMALL.replace("acgtacgtac", "ACGT\nacgt\n\nac"),
        SMALL.replace("\n", "\r\n"),
        SMALL.replace("\t", " "),
        SMALL.replace("\t", " \t ").replace("\n", "\t \n  "),
        SMALL.replace("\n", "\n\n# a comment > with a mark\n"),
        SMALL.replace("t\t1\n", "T\t1\t1\n"),
        SMALL.replace("t\t1\n", "").replace(">same", "t\t1\n>same"),
        gzip.compress(SMALL.encode()),
        SMALL.encode("utf-16"),
    ],
)
def test_maple_is_detected_and_read_however_it_was_saved(load, content):
    alignment = load(content)
    assert (rows_of(alignment), alignment.names()[1:]) == (ROWS, ["a", "same", "b"])
    assert alignment.warnings == []


@pytest.mark.parametrize("widest", [runs.WIDEST, 100])
@pytest.mark.parametrize("block", [61, 1 << 20])
def test_rows_survive_any_cutting_and_a_reference_too_wide_for_runs(
    load, monkeypatch, widest, block
):
    monkeypatch.setattr(archives, "BLOCK", block)
    monkeypatch.setattr(text, "LONGEST_PIECE", 100)
    monkeypatch.setattr(maple, "PIECE_BYTES", 700)
    monkeypatch.setattr(maple_start, "HELD_BYTES", 2000)
    monkeypatch.setattr(sys.modules["alignview.formats.sniff"], "HEAD_BYTES", 100)
    monkeypatch.setattr(differences, "BATCH_WORDS", 50)
    monkeypatch.setattr(differences, "PIECE_CELLS", 4000)
    monkeypatch.setattr(runs, "WIDEST", widest)
    cells = similar_cells(40, 9000, rate=0.004)
    cells[1:4] = cells[0]
    cells[5, 3900:4200], cells[6, :30], cells[7, -9:] = b"N-A"
    assert rows_of(load(as_maple(texts(cells)))) == texts(cells)


@pytest.mark.parametrize(
    ("content", "rows"),
    [
        (">reference\nacgt\n>a\nacct\n", ["acgt", "acct"]),
        (">REF\nA C\n>a\nA\tT\n", ["AC", "AT"]),
        (">REF\nAC 2\nG 3\n>a\nAT 2\nG 3\n", ["ACG", "ATG"]),
        (">REF\nA 1\n>a\nC 1\n", ["A", "C"]),
        (">x\nacgt\n>empty\n", ["acgt", "----"]),
        (">reference\nacgt\n>same\n>too\n", ["ACGT"] * 3),
    ],
)
def test_fasta_and_maple_are_not_taken_for_each_other(load, content, rows):
    assert rows_of(load(content)) == rows


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        ("n\t2\t4\nt\t5", "line 7: 't 5' overlaps 'n 2 4' on line 6"),
        ("t\t5\na\t9\nc\t5", "line 8: 'c 5' overlaps 't 5' on line 6"),
        ("t\t11", "line 6: 't 11' lies outside the reference, whose positions are 1 to 10"),
        ("t\t0", "line 6: 't 0' lies outside"),
        ("n\t8\t4", "line 6: 'n 8 4' lies outside"),
        ("t\t100000002", "line 6: 't 100000002' lies outside"),
        ("n\t8\t0", "line 6: 'n 8 0' has a length of 0"),
        *(
            (f"\n{entry}", "line 7: .* is not a MAPLE entry")
            for entry in ["t", "t2", "2", "tt 2", "2 t", "t -2", "t 2.0", "n 1 2 3", "acgt", "% 2"]
        ),
        ("t\t1" + "0" * 20 + "2", "line 6: .* is not a MAPLE entry"),
    ],
)
def test_a_bad_entry_is_refused_with_its_line(load, entries, message):
    with pytest.raises(AlignviewError, match=f"bad.maple, {message}"):
        load(f">reference\nacgtacgtac\n>a\nt\t1\n>b\n{entries}\n", "bad.maple")


def test_lines_are_counted_across_pieces(load, monkeypatch):
    monkeypatch.setattr(maple, "PIECE_BYTES", 20)
    with pytest.raises(AlignviewError, match="line 206: 't 9' lies outside"):
        load("\n>REF\nac\ngt\n" + ">a\nt\t1\n" * 100 + ">b\nt\t9\n")


def test_maple_without_its_reference_is_refused(load):
    with pytest.raises(AlignviewError, match="line 2: this is MAPLE without its reference"):
        load(">a\nt\t210\nc\t400\n>b\nt\t210\n")


def test_a_file_that_ends_inside_a_line_is_doubted(load):
    assert "last line has no line end" in load(SMALL[:-2]).warnings[0]
