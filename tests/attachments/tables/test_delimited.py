import csv
import io
from random import Random

import pytest

from alignview import AlignviewError
from alignview.attachments.tables import columns
from alignview.attachments.tables.delimited import read_table
from alignview.core.options import ReadOptions
from alignview.formats.reading import Reading
from alignview.runtime.limits import Limits

CELLS = ["", "a", "a\0", "Perú", " b", "c  ", "\u3000中\u2003", "x" * 96, "x" * 97, " "]
QUOTED = ['"a"', '""', '" d,;\te "', '","']
AWKWARD = ['"two\nlines"', '"say ""no"""', "5'3\"", '"a"b', ' "a"']


@pytest.fixture
def read(tmp_path):
    def read(text, block=500):
        blocks = (text[at : at + block] for at in range(0, len(text), block))
        return read_table(blocks, Reading("t", ReadOptions(), Limits(), tmp_path)).columns

    return read


def drawn(rng, separator):
    lines = [f"sep={separator}", separator.join(['"id"', "b", "c", "d"])]
    lines += [separator.join("1234")] * 200
    for _ in range(12):
        kinds = rng.choice([CELLS, CELLS + QUOTED, CELLS + QUOTED + AWKWARD])
        ragged = rng.random() < 0.3
        for _ in range(60):
            cells = [rng.choice([str(rng.randrange(900)), ""]), *rng.choices(kinds, k=3)]
            lines.append(separator.join([*cells, "", " "][: rng.randrange(7) if ragged else 4]))
    return "\n".join(lines) + rng.choice(["", "\n"])


@pytest.mark.parametrize("separator", "\t,;¦")
@pytest.mark.parametrize("seed", range(4))
def test_cells_are_those_that_the_csv_module_reads(read, monkeypatch, separator, seed):
    monkeypatch.setattr(columns, "RECORDS_AT_ONCE", 50)
    rng = Random(seed)
    text = drawn(rng, separator)
    reader = csv.reader(
        io.StringIO(text.partition("\n")[2]),
        delimiter=separator,
        skipinitialspace=separator != "\t",
    )
    records = [[cell.strip() for cell in [*record, "", "", "", ""][:4]] for record in reader]
    expected = zip(*filter(any, records), strict=True)
    for column, cells in zip(read(text, [37, 500, 2000, 10**6][seed]), expected, strict=True):
        assert list(column.texts) == list(dict.fromkeys(cells))
        assert tuple(column.texts.take(column.codes)) == cells


@pytest.mark.parametrize(
    ("last", "cause"),
    [
        ("a,b,c\n", "record 602: this has 3 cells where the others have 2"),
        ('"a,b\nc,d\ne,f\n', "record 602: this has 1 cell where the others have 2"),
        ("a," + "b" * 140_000 + "\n", "line 1,202: a cell is too long"),
        ("a,b,c\n" + 'a,"b\n' + "c" * 140_000, "line 1,204: a cell is too long"),
    ],
    ids=["ragged", "unclosed", "long", "both"],
)
def test_a_late_fault_is_placed_by_all_the_blocks_before_it(read, last, cause):
    with pytest.raises(AlignviewError, match=cause):
        read("id,x\n" + "a,b\n\n" * 300 + 'a,"b\nc"\n' * 100 + "a,b\n,\n" * 200 + last)
