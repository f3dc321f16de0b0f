import warnings

import pytest

from alignview import AlignviewError
from alignview.export import fields, names
from tests.export.test_export import exported
from tests.helpers.making import fasta


def records(data):
    headings, *lines = (line.split("\t") for line in data.decode().split("\n")[:-1])
    assert len(set(headings)) == len(headings)
    return [dict(zip(headings, line, strict=True)) for line in lines]


def values(alignment):
    return [alignment.row_details(row, limit=1)["metadata"] for row in range(alignment.shape[0])]


def test_a_views_table_attaches_to_its_fasta_with_the_same_result(load, write, monkeypatch):
    for module in (fields, names):
        monkeypatch.setattr(module, "ROWS_AT_ONCE", 2)
    headers = ["z", "b/1-4", "c one", "c two", "lacking", "é", "a"]
    alignment = load(fasta(["ACGT"] * 7, headers))
    table = (
        'strain,when,name,ct\nb,2021-03,"x, y",-1.50\nc one,2020-01-02,Perú,+2\n'
        "c two,2019,,1e3\né,2022-10-XX,z,NA\na,2020,q,1\nz,2020,q,2\n"
    )
    first = alignment.attach(write(table))
    view, block = alignment.view(sort=[{"by": "name"}]), (slice(1, 7), slice(1, 4))
    with pytest.warns(UserWarning, match="2 rows share their names, such as 'c'") as caught:
        data = exported(view, *block, format="metadata")
    assert len(caught) == 1
    assert data.decode().splitlines()[:2] == [
        "strain\twhen\tname\tct",
        "b/2-4\t2021-03\tx, y\t-1.50",
    ]
    again = load(exported(view, *block))
    report = again.attach(write(data))
    assert (report["fields"], report["warnings"]) == (first["fields"], [])
    assert values(again) == values(view)[1:]


def test_formulas_become_text_with_a_warning_only_for_the_exported_rows(load, write):
    alignment = load(["AC"] * 4)
    alignment.attach(write('id,note\ns0,-2.5\ns1,=A1\ns2,"a\tb ""c"""\ns3,-1+1\n'))
    with warnings.catch_warnings(action="error"):
        assert exported(alignment, slice(1), format="metadata") == b"id\tnote\ns0\t-2.5\n"
    with pytest.warns(UserWarning, match="Changed 3 texts"):
        notes = [line["note"] for line in records(exported(alignment, format="metadata"))]
    assert notes == ["-2.5", "'=A1", "a b 'c'", "'-1+1"]


def test_numbers_that_would_be_read_otherwise_are_warned_of(load, write):
    alignment = load(["AC"] * 2)
    alignment.attach(write("id;reads\ns0;1.234\ns1;-2,5\n"), decimal="comma")
    with pytest.warns(UserWarning, match="'reads' has decimal commas"):
        assert exported(alignment, format="metadata") == b"id\treads\ns0\t1.234\ns1\t-2,5\n"


@pytest.mark.parametrize(("form", "kind"), [("metadata", "metadata"), ("newick", "tree")])
def test_without_its_attachment_a_format_is_refused(load, form, kind):
    with pytest.raises(AlignviewError, match=f"needs the alignment's {kind}, and none is attached"):
        exported(load(["AC", "AG"]), format=form)
