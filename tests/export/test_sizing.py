import numpy as np
import pytest

from alignview.core.options import ExportOptions
from alignview.export import prepare, sizing
from alignview.store.grid import Grid
from tests.helpers.making import PROTEIN, fasta, random_cells, similar_cells, texts

ALIGNMENTS = ["fasta", "fasta-ungapped", "a3m", "clustal", "stockholm", "phylip", "nexus"]
FORMATS = [*ALIGNMENTS, "maple", "mutations", "tsv"]


def fragments():
    """Rows grow shorter down the file, so that its top is no fair sample. One name is long."""
    cells = similar_cells(900, 5000)
    cells[np.arange(5000) > 5000 - 4 * np.arange(900)[:, None]] = ord("-")
    return fasta(cells, [f"s{row}" + "x" * 200 * (row == 451) for row in range(900)])


def described_proteins():
    headers = [f"P{row} {'é' * (row // 10)}" for row in range(700)]
    return fasta(random_cells(700, 40, PROTEIN + "-" * 15), headers)


def with_insertions():
    rows = texts(random_cells(400, 60, PROTEIN))
    return fasta([row[:30] + "k" * (at % 2 * 70) + row[30:] for at, row in enumerate(rows)])


def with_markup():
    lines = ["# STOCKHOLM 1.0", *["#=GF CC " + "words " * 12] * 300]
    for at, row in enumerate(texts(random_cells(300, 90, "ACGU."))):
        lines += [f"#=GS r{at} AC {'Q' * 60}", f"r{at} {row}", f"#=GR r{at} PP {'9' * 90}"]
    return "\n".join([*lines, f"#=GC SS_cons {'.' * 90}", "//\n"])


def tiny():
    return fasta(["ACGT", "A-GA"])


@pytest.mark.parametrize(
    "make", [fragments, described_proteins, with_insertions, with_markup, tiny]
)
@pytest.mark.parametrize("part", ["all", "block", "view"])
def test_each_estimate_is_near_the_size_of_the_file(client, upload, make, part):
    root = upload(make())
    asked = (
        {"row_start": 1, "row_end": 600, "col_start": 1, "col_end": 35} if part == "block" else {}
    )
    if part == "view":
        view = {"sort": [{"by": "name", "descending": True}], "columns": {"variable": True}}
        asked = {"view": client.post(f"{root}/views", json=view).json["id"]}
    for kind in FORMATS:
        query = {**asked, "format": kind}
        size = client.get(f"{root}/export", query_string={**query, "check": 1}).json["bytes"]
        real = len(client.get(f"{root}/export", query_string=query).data)
        assert size == pytest.approx(real, rel=0.25), kind


def test_a_tables_size_counts_its_fields(load, write):

    alignment = load(similar_cells(600, 20))
    table = "".join(f"s{row}\t{'word' * (5 + row // 40)}\n" for row in range(600))
    alignment.attach(write(f"name\tnote\n{table}", "t.tsv"))
    for kind in ("metadata", "mutations"):
        prepared = prepare(alignment._matrix, alignment._matrix.everything, ExportOptions(kind))
        assert prepared.size() == pytest.approx(len(b"".join(prepared.pieces)), rel=0.1)


def test_a_check_gives_the_blocks_shape_and_no_size_where_it_would_be_a_guess(client, upload):
    cells = similar_cells(2000, 300, rate=0)
    cells[::40] = random_cells(50, 300, "ACGT")
    url = f"{upload(cells)}/export?check=1&row_start=1&col_start=10&col_end=9999&format="
    assert client.get(f"{url}pdf&row_end=8").json == {
        "warnings": [],
        "rows": 7,
        "columns": 290,
        "bytes": None,
    }
    # A few rows have nearly all the differences, so a sample says little.
    assert [client.get(url + kind).json["bytes"] for kind in ("vcf", "maple")] == [None, None]


@pytest.mark.parametrize("kind", ["fasta-ungapped", "a3m", "maple", "mutations"])
def test_an_estimate_reads_no_more_of_a_taller_alignment(client, upload, monkeypatch, kind):
    monkeypatch.setattr(sizing, "INFLATED_CELLS", 32 * 256 * 256)
    root, read, chunk = upload(random_cells(256 * 100, 256)), set(), Grid.chunk

    def counted(grid, index, *more, **named):
        if grid.shape == (256 * 100, 256):
            read.add(tuple(index))
        return chunk(grid, index, *more, **named)

    monkeypatch.setattr(Grid, "chunk", counted)
    assert client.get(f"{root}/export?check=1&format={kind}").json["bytes"] > 256 * 100 * 100
    assert 16 < len(read) <= 33
